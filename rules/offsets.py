"""Offsets: where a text stands in the text of an enclosing or a named element."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple
from unicodedata import normalize

from foliavalidator.diagnostics import Severity
from foliavalidator.engine.block import Group
from foliavalidator.engine.document import Document
from foliavalidator.engine.findings import Deferred, Finding, Place
from foliavalidator.engine.registry import rule
from foliavalidator.fixing.edits import Fix, SetAttribute
from foliavalidator.reading.parser import Element
from foliavalidator.rules.text import text_severity
from foliavalidator.schemas.model import Kind
from foliavalidator.schemas.table import names
from foliavalidator.schemas.values import OFFSET
from foliavalidator.text.model import TextMemory, TextModel, stored_text, text_model
from foliavalidator.text.parts import Part, Text, Tier
from foliavalidator.text.values import without_invisibles
from foliavalidator.wording import quote

SPEC = "text_annotation"
OWNERS = names(Kind.STRUCTURE, Kind.SUBTOKEN) - {"hiddenw"} | {"str"}
REFERENCES = OWNERS - {"row", "tablehead", "table"} | {"hiddenw"}
NEARBY = 2_000  # characters around a wrong offset in which the right one is sought first


class Reference(NamedTuple):
    element: int
    name: str
    texts: tuple[str, str] | None  # the value and the raw value
    label: str  # its ID, or else its index


class Claim(NamedTuple):
    """An offset that is not plainly right."""

    place: Place
    owner: int
    tier: Tier
    text: Text
    offset: int
    reference: Reference | str | None  # a string is the ID that `ref` names


class Waiting(dict[int, list[Claim]]):
    """Claims by the container that they refer to, whose text comes with its last block."""


def claims(document: Document) -> list[Claim]:
    model, waiting = document.per_block(text_model), document.state(Waiting)
    found = [c for g in document.block.groups_having("offset") for c in _claims(g, model, document)]
    for part in model.parents if waiting else ():
        for claim in waiting.pop(part.element, ()):
            reference = _reference(part, claim.tier)
            if not (
                reference.texts and _stands_at(claim.text.value, reference.texts[0], claim.offset)
            ):
                found.append(claim._replace(reference=reference))
    return found


def _claims(group: Group, model: TextModel, document: Document) -> Iterator[Claim]:
    parts, name = model.parts, group.shape.name
    columns = (group.values("offset"), group.optional_values("class"), group.optional_values("ref"))
    for element, parent, written, class_, ref in zip(
        group.elements, group.parents, *columns, strict=True
    ):
        assert parent is not None and written is not None
        offset = int(written) if written.isdecimal() and len(written) < 19 else _number(written)
        tier, text, owner = (name, class_ or "current"), model.texts[element], parts.get(parent)
        if owner is not None and owner.name not in OWNERS:
            parent, owner = _corrected(parent, parts)
        if offset is None or owner is None or owner.name not in OWNERS:
            continue
        if (owner.texts.get(tier) or owner.own_text(tier)) is not text:
            continue
        above = None if ref else parts.get(parent.getparent())
        if not ref and (above is None or above.name not in REFERENCES):
            around = (parts.get(ancestor) for ancestor in parent.iterancestors())
            above = next((part for part in around if part and part.name in REFERENCES), None)
        if above is not None and (whole := above.texts.get(tier)):
            if above.name != "hiddenw" and _stands_at(text.value, whole.value, offset):
                continue
        reference = ref or (above and _reference(above, tier))
        claim = Claim(
            document.place(element, "offset"), owner.element, tier, text, offset, reference
        )
        if above is not None and above in model.still_open:
            document.state(Waiting).setdefault(above.element, []).append(claim)
        else:
            yield claim


def _number(written: str) -> int | None:
    """None if it is not a number, which another rule reports."""
    if not OFFSET.accepts(written):
        return None
    digits = written.strip().lstrip("+-").lstrip("0")[:19] or "0"
    return -int(digits) if "-" in written else int(digits)


def _corrected(element: Element, parts: dict[Element | None, Part]) -> tuple[Element, Part | None]:
    """The element that a branch of a correction belongs to."""
    while (part := parts.get(element)) and part.name not in REFERENCES:
        if (parent := element.getparent()) is None:
            break
        element = parent
    return element, parts.get(element)


def _reference(part: Part, tier: Tier) -> Reference:
    text = part.own_text(tier)
    return Reference(
        part.element, part.name, text and (text.value, text.raw), part.id or str(part.element)
    )


def _stands_at(value: str, whole: str, offset: int) -> bool:
    return offset >= 0 and whole.startswith(value, offset)


def _resolved(claim: Claim, document: Document) -> Reference | None:
    if not isinstance(claim.reference, str):
        return claim.reference
    targets = document.ids.all_with(claim.reference)
    found = [
        Reference(index, name, stored_text(texts, claim.tier), claim.reference)
        for index, name, texts in targets
    ]
    fitting = (
        r for r in found if r.texts and _stands_at(claim.text.value, r.texts[0], claim.offset)
    )
    return next(fitting, found[0] if found else None)


def _severity(claim: Claim, document: Document) -> Severity | None:
    return Severity.WARNING if claim.tier[0] == "ph" else text_severity(document)


@rule("offset-without-reference", on=claims, spec=SPEC)
def offset_without_reference(found: list[Claim], document: Document) -> Iterator[Deferred]:
    """An offset has no text to count in.

    It counts in the text of the nearest enclosing structure element, or of the element that ref
    names. That element needs a text of its own in the same class. Before FoLiA 1.5, and for <ph>,
    this is a warning.

    Bad:
        <s><w><t offset="0">Rain</t></w></s>
    Good:
        <s><t>Rain</t><w><t offset="0">Rain</t></w></s>
    """

    def judge(claim: Claim) -> Finding | None:
        reference, (tag, class_) = _resolved(claim, document), claim.tier
        if reference is None:
            named = isinstance(claim.reference, str) and quote(claim.reference)
            why = f"no element has the ID {named}" if named else "nothing encloses it"
            message, advice = (
                f"the offset counts in nothing: {why}",
                "correct ref, or drop the offset",
            )
            return Finding(claim.place, message, advice, severity=_severity(claim, document))
        if (reference.texts and reference.name != "hiddenw") or not reference.name:
            return None
        if reference.element in document.state(TextMemory).doubtful and not reference.texts:
            return None
        lack = "is hidden" if reference.texts else f"has no <{tag}> of class {quote(class_)}"
        return Finding(
            claim.place,
            f"the offset counts in a <{reference.name}> that {lack}",
            'give it that text, name another element with ref="...", or drop the offset',
            ((Place(reference.element), "this is where it counts"),),
            severity=_severity(claim, document),
            cause=f"{reference.label} {tag} {class_}",
        )

    return (partial(judge, claim) for claim in found)


@rule(
    "wrong-offset",
    on=claims,
    spec=SPEC,
    fix="safe: writes the right offset; unsafe where the text occurs more than once",
)
def wrong_offset(found: list[Claim], document: Document) -> Iterator[Deferred]:
    """A text does not stand at its offset.

    Offsets count code points from 0, in NFC, after runs of white space have become one space. It is
    a warning before FoLiA 1.5, for <ph>, and if the offset fits the old rules for white space.

    Bad:
        <s><t>It ran</t><w><t offset="0">It</t></w><w><t offset="2">ran</t></w></s>
    Good:
        <s><t>It ran</t><w><t offset="0">It</t></w><w><t offset="3">ran</t></w></s>
    """
    return (partial(_judge_offset, claim, document) for claim in found)


def _judge_offset(claim: Claim, document: Document) -> Finding | None:
    reference, value, offset = _resolved(claim, document), claim.text.value, claim.offset
    if reference is None or reference.texts is None or reference.name == "hiddenw":
        return None
    whole, forms = reference.texts[0], document.state(OtherForms)
    visible, raw = forms.of(reference.texts)
    if _stands_at(value, whole, offset) or _stands_at(without_invisibles(value), visible, offset):
        return None
    if _is_explained(claim, reference, document.state(TextMemory)):
        return None
    right, is_only = _right_offset(value, whole, offset)
    where = f"the text of <{reference.name}>"
    message = f"{quote(value)} is not at offset {offset} of {where}"
    severity = _severity(claim, document)
    if any(_stands_at(text, raw, offset) for text in (value, normalize("NFC", claim.text.raw))):
        message = f"{quote(value)} is at offset {offset} only under the old white space rules"
        severity = Severity.WARNING
    elif 0 <= offset < len(whole):
        message += f", which has {quote(whole[offset : offset + max(len(value), 1)])} there"
    advice = f"{where} does not contain it: correct the text, or drop the offset"
    fix = None
    if right is not None:
        advice = (
            f'the {"right" if is_only else "nearest"} offset is {right}: write offset="{right}"'
        )
        edit = SetAttribute(claim.place.element, "offset", str(right))
        fix = Fix("correct the offset", (edit,), safe=is_only)
    related = ((Place(reference.element), "the offset counts in the text of this"),)
    return Finding(claim.place, message, advice, related, fix, severity)


class OtherForms:
    """A long text is converted once, however many offsets in it are wrong."""

    def __init__(self) -> None:
        self._forms: dict[tuple[str, str], tuple[str, str]] = {}

    def of(self, texts: tuple[str, str]) -> tuple[str, str]:
        """The value without invisible characters, and the raw value in NFC."""
        if texts not in self._forms:
            self._forms[texts] = without_invisibles(texts[0]), normalize("NFC", texts[1])
        return self._forms[texts]


def _is_explained(claim: Claim, reference: Reference, memory: TextMemory) -> bool:
    """Whether a mismatch or other fault of the texts has been reported, and this follows from it."""
    if not memory.blamed.isdisjoint((claim.owner, claim.text.element, reference.element)):
        return True
    spelt = memory.spelt.get((reference.element, claim.tier))
    if spelt is None:
        return reference.element in memory.doubtful or claim.owner in memory.doubtful
    return _stands_at(claim.text.value, spelt, claim.offset)


def _right_offset(value: str, whole: str, offset: int) -> tuple[int | None, bool]:
    """The nearest place where the value stands, and whether there is no other."""
    offset = min(max(offset, 0), len(whole))
    for reach in (NEARBY, len(whole)):
        before = whole.rfind(value, max(0, offset - reach), offset + len(value))
        after = whole.find(value, offset, offset + reach + len(value))
        if found := [at for at in (before, after) if at >= 0]:
            nearest = min(found, key=lambda at: abs(at - offset))
            is_first = whole.find(value) == nearest
            return nearest, is_first and whole.find(value, nearest + 1) < 0
    return None, False
