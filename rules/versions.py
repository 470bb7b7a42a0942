"""The version that a document states, and names from earlier versions."""

import re
from collections.abc import Iterator

from foliavalidator.diagnostics import Severity
from foliavalidator.edits import Fix, SetAttribute
from foliavalidator.schemas.model import FOLIA, FOLIA_VERSION
from foliavalidator.schemas.table import NEEDS_SET, OLD_NAMES, OLD_ON_SUGGESTION
from foliavalidator.shapes import (
    NEWEST_VERSION,
    Document,
    Element,
    Finding,
    Tally,
    name_of,
    rule,
    the_root,
    usages,
)
from foliavalidator.wording import quote

OLD_TAGS = {FOLIA + name: name for name in OLD_NAMES}


@rule(
    "missing-version",
    on=the_root,
    of_absence=True,
    spec="introduction",
    fix="unsafe: adds a version",
)
def missing_version(roots: list[Element], document: Document) -> Iterator[Finding]:
    """The root does not say which version of FoLiA the document follows.

    All other checks go on, under the lenient rules of the oldest versions.

    Bad:
        <FoLiA xml:id="d"><metadata><annotations/></metadata><text/></FoLiA>
    Good:
        <FoLiA xml:id="d" version="2.5.3"><metadata><annotations/></metadata><text/></FoLiA>
    """
    if roots[0].get("version") is None:
        version = _likeliest_version(document)
        advice = f'add version="{version}", which its declarations fit'
        yield document.finding(roots[0], "<FoLiA> has no version", advice, fix=_stating(version))


def _likeliest_version(document: Document) -> str:
    """Text has been declared since 1.5, and structure and provenance since 2.0."""
    header = document.header
    if header is None:
        return FOLIA_VERSION
    document.per_block(usages)
    used, declared = document.state(Tally).sets.keys(), header.by_annotation.keys()
    lacks_set = any(not header.set_names.get(each) for each in declared if each in NEEDS_SET)
    if header.processors or (used <= declared and not lacks_set):
        return FOLIA_VERSION
    return "1.5.1" if "text" in declared else "1.4.3"


def _stating(version: str) -> Fix:
    return Fix(f'write version="{version}"', (SetAttribute(0, "version", version),))


@rule("invalid-version", on=the_root, spec="introduction", fix="unsafe: fills in an empty version")
def invalid_version(roots: list[Element], document: Document) -> Iterator[Finding]:
    """The version is not numbers separated by dots.

    A suffix after the numbers, as in 2.5.3-dev, gets a warning only.

    Bad:
        <FoLiA xml:id="d" version="two"><metadata><annotations/></metadata><text/></FoLiA>
    Good:
        <FoLiA xml:id="d" version="2"><metadata><annotations/></metadata><text/></FoLiA>
    """
    version = roots[0].get("version")
    if version is not None and not version.strip():
        meant = _likeliest_version(document)
        advice = f'write version="{meant}", which its declarations fit'
        yield document.finding(
            roots[0], "the version is empty", advice, attribute="version", fix=_stating(meant)
        )
    elif version is not None and not re.fullmatch(r"\s*[0-9]+(\.[0-9]+)*\s*", version):
        has_suffix = re.fullmatch(r"[0-9]+(\.[0-9]+){2}[-+.a-zA-Z][-+.\w]*", version)
        yield document.finding(
            roots[0],
            f"{quote(version)} is not a version number",
            f"write numbers and dots only, such as {FOLIA_VERSION}",
            attribute="version",
            severity=Severity.WARNING if has_suffix else None,
        )


@rule("newer-version", on=the_root, severity=Severity.WARNING, spec="introduction")
def newer_version(roots: list[Element], document: Document) -> Iterator[Finding]:
    """The document follows a newer version of FoLiA than this validator knows.

    It is checked by the newest rules known, so what that version added will show as errors.

    Bad:
        <FoLiA xml:id="d" version="3.0"><metadata><annotations/></metadata><text/></FoLiA>
    Good:
        <FoLiA xml:id="d" version="1.5"><metadata><annotations/></metadata><text/></FoLiA>
    """
    version = roots[0].get("version", "")
    if document.version > NEWEST_VERSION:
        message = f"version {quote(version)} is newer than {FOLIA_VERSION}, and is checked as that"
        yield document.finding(roots[0], message, "upgrade foliavalidator", attribute="version")


def outdated(document: Document) -> list[tuple[list[Element], str, str]]:
    """Elements, what is old about them, and what to do."""
    block = document.block
    if not document.is_legacy:
        return [
            (group.elements, f"<{old}> is the FoLiA 1 name", f"write <{group.shape.name}>")
            for group in block.groups
            if (old := OLD_TAGS.get(group.shape.tag))
        ]
    found = [
        (
            group.elements,
            f"{name} on <suggestion> is no longer FoLiA",
            "move it to the <correction>",
        )
        for group in block.groups_named(frozenset(["suggestion"]))
        for name in OLD_ON_SUGGESTION
        if name in group.shape.attributes
    ]
    if roles := [role for role in block.old_roles if name_of(role) and role in block.index_of]:
        found.append((roles, "<relation> is the old name of this role", "write <rel>"))
    return found


@rule("outdated-name", on=outdated, severity=Severity.WARNING, spec="relation_annotation")
def outdated_name(
    found: list[tuple[list[Element], str, str]], document: Document
) -> Iterator[Finding]:
    """A FoLiA 2 document uses a name from FoLiA 1.

    The old names are alignment, aref, complexalignment, complexalignments and listitem. They are
    fine in an old document. Two old usages are reported there too, because today's libraries cannot
    read them: <relation> as a role in <statement>, and an annotator on <suggestion>.

    Bad:
        <list><listitem><t>eggs</t></listitem></list>
    Good:
        <list><item><t>eggs</t></item></list>
    """
    for elements, message, advice in found:
        finding = document.finding(elements[0], message, advice)
        yield finding._replace(cause=message, uses=len(elements))
