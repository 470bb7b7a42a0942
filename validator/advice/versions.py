"""The advisers for the version that a document follows, and for names of older versions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial

from foliavalidator import (
    FOLIA_VERSION,
    Document,
    Edit,
    Finding,
    Fix,
    RenameElement,
    Result,
    SetAttribute,
    name_of,
)
from foliavalidator.schemas.table import NEEDS_SET


def missing_version(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        written = document.element_at(finding.place).get("version")
        if not (written or "").strip():
            version = _likeliest_version(document)
            verb = "add" if written is None else "write"
            finding = finding._replace(
                help=f'{verb} version="{version}", which its declarations fit',
                fix=Fix(f'write version="{version}"', (SetAttribute(0, "version", version),)),
            )
        yield finding


invalid_version = missing_version


class _Renamings(defaultdict[str, list[Edit]]):
    """The edits for each old name. It is reported once, so one fix has them all."""

    def __init__(self) -> None:
        super().__init__(list)


def outdated_name(findings: Iterable[Finding], document: Document) -> Iterator[Result]:
    def with_fix(finding: Finding, edits: list[Edit]) -> Finding:
        return finding._replace(fix=Fix(finding.help or "", tuple(edits), safe=True))

    for finding in findings:
        name = name_of(document.element_at(finding.place))
        edits = document.state(_Renamings)[finding.message]
        if name == "suggestion" or edits:
            yield finding
        else:
            yield partial(with_fix, finding, edits)
        if name != "suggestion":
            edits.append(RenameElement(finding.place.element, name))


def _likeliest_version(document: Document) -> str:
    """Text has been declared since FoLiA 1.5, and structure and provenance since 2.0."""
    declarations = document.declarations
    if declarations.metadata_place is None or declarations.processors:
        return FOLIA_VERSION
    declared = declarations.by_annotation.keys()
    declares_all = document.usage.sets.keys() <= declared
    has_all_sets = all(declarations.set_names.get(each) for each in declared & NEEDS_SET)
    if declares_all and has_all_sets:
        return FOLIA_VERSION
    return "1.5.1" if "text" in declared else "1.4.3"
