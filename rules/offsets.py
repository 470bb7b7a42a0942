"""Offsets: where a text stands in the text of an enclosing or a named element."""

from collections.abc import Callable, Iterator
from functools import cache, lru_cache, partial
from typing import NamedTuple

from foliavalidator.diagnostics import Severity
from foliavalidator.edits import Fix, SetAttribute
from foliavalidator.schemas.model import Kind
from foliavalidator.schemas.table import names
from foliavalidator.schemas.values import OFFSET
from foliavalidator.shapes import (
    Deferred,
    Document,
    Element,
    Finding,
    Group,
    Place,
    nfc,
    rule,
    text_severity,
    without_invisibles,
)
from foliavalidator.text.memory import TextMemory
from foliavalidator.text.model import TextModel, text_model
from foliavalidator.text.parts import Part, Text, Tier
from foliavalidator.text.stored import stored_text
from foliavalidator.wording import quote

SPEC = "text_annotation"
OWNERS = names(Kind.STRUCTURE, Kind.SUBTOKEN) - {"hiddenw"} | {"str"}
REFERENCES = OWNERS - {"row", "tablehead", "table"} | {"hiddenw"}
NEARBY = 5_000  # characters
MOST_SEARCHED = 500_000_000


class Reference(NamedTuple):
    element: int
    name: str
    texts: tuple[str, str] | None  # the value and the raw value
    id: str | None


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
    groups, reference_in = document.block.groups_having("offset"), cache(_reference)
    found = [claim for group in groups for claim in _claims(group, model, reference_in, document)]
    for part in model.parents if waiting else ():
        for claim in waiting.pop(part.element, ()):
            reference = reference_in(part, claim.tier)
            if not (
                reference.texts and _stands_at(claim.text.value, reference.texts[0], claim.offset)
            ):
                found.append(claim._replace(reference=reference))
    return found


def _claims(
    group: Group,
    model: TextModel,
    reference_in: Callable[[Part, Tier], Reference],
    document: Document,
) -> Iterator[Claim]:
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
        if above is not None and (whole := above.texts.get(tier) or model.held_text(above, tier)):
            if (
                offset >= 0
                and whole.value.startswith(text.value, offset)
                and above.name != "hiddenw"
            ):
                continue
        reference = ref or (reference_in(above, tier) if above else None)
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
    return Reference(part.element, part.name, (text.value, text.raw) if text else None, part.id)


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
            cause=f"{reference.id or reference.name} {tag} {class_}",
        )

    return (partial(judge, claim) for claim in found if not _has_text(claim.reference))


def _has_text(reference: Reference | str | None) -> bool:
    return (
        isinstance(reference, Reference) and bool(reference.texts) and reference.name != "hiddenw"
    )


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
    context = document, document.state(TextMemory), document.state(OtherForms)
    return (partial(_judge_offset, *context, claim) for claim in found)


def _judge_offset(
    document: Document, memory: TextMemory, forms: "OtherForms", claim: Claim
) -> Finding | None:
    place, owner, _, text, offset, _ = claim
    if owner in memory.blamed:
        return None
    reference, value = _resolved(claim, document), text.value
    if reference is None or reference.texts is None or reference.name == "hiddenw":
        return None
    whole, (visible, raw) = reference.texts[0], forms[reference.texts]
    fits_old_rules = False
    if offset >= 0:
        if whole.startswith(value, offset) or visible.startswith(without_invisibles(value), offset):
            return None
        fits_old_rules = raw.startswith((value, nfc(text.raw)), offset)
    if _is_explained(claim, reference, memory):
        return None
    where = f"the text of <{reference.name}>"
    message = f"{quote(value)} is not at offset {offset} of {where}"
    if fits_old_rules:
        message = f"{quote(value)} is at offset {offset} only under the old white space rules"
    elif 0 <= offset < len(whole):
        message += f", which has {quote(whole[offset : offset + (len(value) or 1)])} there"
    right, is_only = _right_offset(value, whole, offset, forms.may_search(whole))
    if right is None:
        advice, fix = (
            f"it is not {'in' if is_only else 'near there in'} {where}: "
            "correct the text, or drop the offset",
            None,
        )
    else:
        advice = (
            f'the {"right" if is_only else "nearest"} offset is {right}: write offset="{right}"'
        )
        edit = SetAttribute(place.element, "offset", str(right))
        fix = Fix("correct the offset", (edit,), is_only)
    severity = Severity.WARNING if fits_old_rules else _severity(claim, document)
    return Finding(place, message, advice, _counted_in(reference.element), fix, severity)


@lru_cache(maxsize=16)
def _counted_in(element: int) -> tuple[tuple[Place, str]]:
    return ((Place(element), "the offset counts in the text of this"),)


class OtherForms(dict[tuple[str, str], tuple[str, str]]):
    """The value without invisible characters, and the raw value in NFC, converted once."""

    searched = 0

    def may_search(self, whole: str) -> bool:
        """Searching all of a very long text for each of its words would be quadratic."""
        self.searched += len(whole)
        return len(whole) < NEARBY or self.searched < MOST_SEARCHED

    def __missing__(self, texts: tuple[str, str]) -> tuple[str, str]:
        self[texts] = without_invisibles(texts[0]), nfc(texts[1])
        return self[texts]


def _is_explained(claim: Claim, reference: Reference, memory: TextMemory) -> bool:
    """Whether this follows from a mismatch or other fault of the texts that is reported."""
    if not memory.blamed.isdisjoint((claim.text.element, reference.element)):
        return True
    spelt = memory.spelt.get((reference.element, claim.tier))
    if spelt is None:
        return reference.element in memory.doubtful or claim.owner in memory.doubtful
    return _stands_at(claim.text.value, spelt, claim.offset)


def _right_offset(value: str, whole: str, offset: int, everywhere: bool) -> tuple[int | None, bool]:
    """The nearest place where the value stands, and whether it is known to be the only one."""
    if everywhere and ((first := whole.find(value)) < 0 or whole.find(value, first + 1) < 0):
        return None if first < 0 else first, True
    offset, reach = min(max(offset, 0), len(whole)), len(whole) if everywhere else NEARBY
    before = whole.rfind(value, max(0, offset - reach), offset + len(value))
    after = whole.find(value, offset, offset + reach)
    nearest = after if before < 0 or 0 <= after - offset < offset - before else before
    return None if nearest < 0 else nearest, False
