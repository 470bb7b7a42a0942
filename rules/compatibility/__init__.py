"""Notes on valid documents that one of the two FoLiA libraries refuses."""

from collections.abc import Iterator
from functools import partial

from foliavalidator import Document, Finding, Result, Severity, rule
from foliavalidator.rules.compatibility import (
    attributes,
    markup,
    metadata,
    nesting,
    separators,
    text,
)
from foliavalidator.rules.compatibility.quirk import FOLIAPY, LIBFOLIA, Quirk

ADVICE = "the document is valid FoLiA; change it only if that library has to read it"
FINDERS = (
    attributes.in_attributes,
    attributes.in_ids,
    attributes.in_wrefs,
    attributes.in_sets,
    metadata.in_declarations,
    metadata.in_metadata,
    nesting.in_repeated_annotations,
    nesting.in_old_names,
    nesting.in_spans,
    nesting.in_corrections,
    text.in_breaks,
    text.in_offsets,
    text.in_soft_hyphens,
    text.in_spans_over_hyphens,
    separators.in_separators,
    markup.in_xml_declaration,
    markup.in_special_markup,
)


def quirks(document: Document) -> list[Quirk]:
    return [quirk for finder in FINDERS for quirk in finder(document)]


def _notes(all_quirks: list[Quirk], library: str, document: Document) -> Iterator[Result]:
    def note(quirk: Quirk) -> Finding | None:
        if quirk.applies and not quirk.applies():
            return None
        message = f"{library} cannot load {quirk.what}"
        return document.finding(quirk.place, message, ADVICE, group=quirk.what).once(uses=0)

    for quirk in all_quirks:
        if library not in quirk.libraries:
            continue
        if quirk.applies:
            yield partial(note, quirk)
        elif finding := note(quirk):
            yield finding


@rule("foliapy-cannot-load", on=quirks, severity=Severity.NOTE, only_if_valid=True)
def foliapy_cannot_load(all_quirks: list[Quirk], document: Document) -> Iterator[Result]:
    """The document is valid, but FoLiApy 2.5 or the schema that it applies refuses it.

    FoLiA-tools and FLAT read documents through FoLiApy. Each cause is noted once.

    Bad:
        <w><t>saw</t><pos class="V"/><alt exclusive="no"><pos class="N"/></alt></w>
    Good:
        <w><t>saw</t><pos class="V"/><alt><pos class="N"/></alt></w>
    """
    return _notes(all_quirks, FOLIAPY[0], document)


@rule("libfolia-cannot-load", on=quirks, severity=Severity.NOTE, only_if_valid=True)
def libfolia_cannot_load(all_quirks: list[Quirk], document: Document) -> Iterator[Result]:
    """The document is valid, but libfolia 2.22 refuses it.

    Frog, ucto and folialint read documents through libfolia. Each cause is noted once.

    Bad:
        <s><t><![CDATA[salt & pepper]]></t></s>
    Good:
        <s><t>salt &amp; pepper</t></s>
    """
    return _notes(all_quirks, LIBFOLIA[0], document)
