"""Notes on valid documents that one of the two FoLiA libraries refuses."""

from collections.abc import Iterator
from functools import partial

from foliavalidator.diagnostics import Severity
from foliavalidator.rules.compatibility import attributes, joints, markup, metadata, nesting, text
from foliavalidator.rules.compatibility.quirk import FOLIAPY, LIBFOLIA, Quirk
from foliavalidator.shapes import Document, Finding, Result, Selector, rule

ADVICE = "the document is valid FoLiA; change it only if that library has to read it"
FINDERS = (
    attributes.in_attributes,
    attributes.in_ids,
    attributes.in_references,
    attributes.in_sets,
    metadata.in_declarations,
    metadata.in_metadata,
    nesting.in_nesting,
    nesting.in_spans,
    nesting.in_corrections,
    text.in_text,
    text.in_soft_hyphens,
    text.in_spans,
    text.in_cells,
    joints.in_joints,
    markup.in_markup,
)


def _quirks(document: Document) -> list[Quirk]:
    return [quirk for finder in FINDERS for quirk in finder(document)]


def quirks_to(library: str) -> Selector:
    return lambda document: [o for o in document.per_block(_quirks) if library in o.libraries]


def _notes(found: list[Quirk], library: str) -> Iterator[Result]:
    def judge(quirk: Quirk) -> Finding | None:
        if quirk.applies and not quirk.applies():
            return None
        message = f"{library} cannot load {quirk.what}"
        return Finding(quirk.place, message, ADVICE, cause=quirk.what, uses=0)

    for quirk in found:
        if quirk.applies:
            yield partial(judge, quirk)
        elif note := judge(quirk):
            yield note


@rule("foliapy-cannot-load", on=quirks_to(*FOLIAPY), severity=Severity.NOTE, only_if_valid=True)
def foliapy_cannot_load(found: list[Quirk], document: Document) -> Iterator[Result]:
    """The document is valid, but FoLiApy 2.5 or the schema that it applies refuses it.

    FoLiA-tools and FLAT read documents through FoLiApy. Each cause is noted once.

    Bad:
        <w><t>saw</t><pos class="V"/><alt exclusive="no"><pos class="N"/></alt></w>
    Good:
        <w><t>saw</t><pos class="V"/><alt><pos class="N"/></alt></w>
    """
    return _notes(found, *FOLIAPY)


@rule("libfolia-cannot-load", on=quirks_to(*LIBFOLIA), severity=Severity.NOTE, only_if_valid=True)
def libfolia_cannot_load(found: list[Quirk], document: Document) -> Iterator[Result]:
    """The document is valid, but libfolia 2.22 refuses it.

    Frog, ucto and folialint read documents through libfolia. Each cause is noted once.

    Bad:
        <s><t><![CDATA[salt & pepper]]></t></s>
    Good:
        <s><t>salt &amp; pepper</t></s>
    """
    return _notes(found, *LIBFOLIA)
