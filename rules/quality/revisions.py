"""Corrections and alternatives that change nothing."""

from collections.abc import Collection, Iterator

from foliavalidator import REMOVE_ELEMENT, Document, Element, Finding, name_of, rule

XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
BOOKKEEPING = (XML_ID, "set", "auth", "typegroup", "datetime")
AUTHORSHIP = ("processor", "annotator", "annotatortype", "confidence")
REMARKS = ("desc", "comment")
WITH_TEXT = ("t", "ph", "content", *REMARKS)
NOT_INLINE = ("t", "morphology", "phonology", "correction")


def _are_alike(one: Element, other: Element, ignored: Collection[str], document: Document) -> bool:
    """Return whether two elements have the same content, apart from the ignored attributes."""
    for a, b in zip(one.iter(), other.iter(), strict=False):
        if a.tag != b.tag or len(a) != len(b) or _characters(a) != _characters(b):
            return False
        if any(a.get(name) != b.get(name) for name in a.keys() + b.keys() if name not in ignored):
            return False
        if document.set_of(a) != document.set_of(b):
            return False
    return True


def _characters(element: Element) -> list[str]:
    """Return the element's own pieces of text. White space counts only inside a text."""
    pieces = [element.text or "", *(child.tail or "" for child in element)]
    name = name_of(element)
    if name in WITH_TEXT or name.startswith("t-"):
        return pieces
    return [piece.strip() for piece in pieces]


@rule(
    "correction-changes-nothing",
    on="new",
    severity="warning",
    spec="correction_annotation",
    by_default=False,
)
def correction_changes_nothing(news: list[Element], document: Document) -> Iterator[Finding]:
    """What a correction puts in is the same as what it takes out.

    This takes a hand, since no repair changes what a correction holds.

    Bad:
        <w><correction><new><t>the</t></new><original><t>the</t></original></correction></w>
    Good:
        <w><correction><new><t>the</t></new><original><t>teh</t></original></correction></w>
    """
    ignored = BOOKKEEPING + AUTHORSHIP
    for new in news:
        correction = new.getparent()
        if correction is None or name_of(correction) != "correction":
            continue
        original = next((child for child in correction if name_of(child) == "original"), None)
        if original is None or not 0 < len(new) == len(original):
            continue
        if all(_are_alike(a, b, ignored, document) for a, b in zip(new, original, strict=True)):
            if document.is_authoritative(correction):
                yield document.finding(
                    correction,
                    "<new> is the same as <original>",
                    "write what was meant in <new>, or replace the correction by its content",
                )


@rule(
    "empty-alternative",
    on="alt altlayers",
    severity="warning",
    spec="alternative_annotation",
    by_default=False,
    choices=(REMOVE_ELEMENT,),
)
def empty_alternative(alternatives: list[Element], document: Document) -> Iterator[Finding]:
    """An alternative offers nothing.

    Bad:
        <w><t>saw</t><pos class="V"/><alt/></w>
    Good:
        <w><t>saw</t><pos class="V"/><alt><pos class="N"/></alt></w>
    """
    for alternative in alternatives:
        if len(alternative) == 0:
            message = f"<{name_of(alternative)}> is empty"
            yield document.finding(alternative, message, "fill it in, or remove it")


@rule(
    "alternative-changes-nothing",
    on="alt altlayers",
    severity="warning",
    spec="alternative_annotation",
    by_default=False,
    choices=(REMOVE_ELEMENT,),
)
def alternative_changes_nothing(
    alternatives: list[Element], document: Document
) -> Iterator[Finding]:
    """An alternative only repeats what its parent has.

    It may do so for another annotator, or with another confidence.

    Bad:
        <w><t>saw</t><pos class="V"/><alt><pos class="V"/></alt></w>
    Good:
        <w><t>saw</t><pos class="V"/><alt><pos class="N"/></alt></w>
    """
    for alternative in alternatives:
        parent = alternative.getparent()
        offers = [child for child in alternative if name_of(child) not in REMARKS]
        if parent is None or not offers or any(alternative.get(name) for name in AUTHORSHIP):
            continue
        if all(_parent_has(offer, parent, document) for offer in offers):
            yield document.finding(
                alternative,
                f"<{name_of(alternative)}> only repeats what the <{name_of(parent)}> has",
                "give the reading that differs, or remove the alternative",
            )


def _parent_has(offer: Element, parent: Element, document: Document) -> bool:
    name = name_of(offer)
    if not name:  # it is not an element of FoLiA
        return False
    # Asking for `children` would keep all of a large parent in memory, and `annotations` does not.
    is_inline = name not in NOT_INLINE and name_of(offer.getparent()) == "alt"
    present = document.annotations(parent, name) if is_inline else document.children(parent, name)
    return any(_are_alike(offer, each, BOOKKEEPING, document) for each in present)
