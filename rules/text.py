"""Text content, and its consistency between levels."""

from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator.diagnostics import Severity
from foliavalidator.edits import Fix, SetText
from foliavalidator.shapes import (
    SPACING,
    Document,
    Element,
    Finding,
    Group,
    Place,
    is_markup,
    key_of,
    name_of,
    nfc,
    rule,
    text_severity,
)
from foliavalidator.text import matching
from foliavalidator.text.joining import Layout, agrees_plainly
from foliavalidator.text.memory import TextMemory
from foliavalidator.text.mismatch import Narrator, compare
from foliavalidator.text.model import CONTENTS, text_model
from foliavalidator.text.parts import COMPARED, CURRENT, Part, Reading, Text, Tier
from foliavalidator.wording import quote

SPEC = "text_annotation"


def blank_texts(document: Document) -> list[Element]:
    return document.per_block(text_model).blank


@rule("empty-text", on=blank_texts, spec=SPEC)
def empty_text(texts: list[Element], document: Document) -> Iterator[Finding]:
    """A <t> or <ph> is empty.

    One that holds only white space or invisible characters is an error in a word, and a warning
    elsewhere. A line break or hyphenation break counts as content.

    Bad:
        <s><t/></s>
    Good:
        <s/>
    """
    model = document.per_block(text_model)
    for element in texts:
        name, text = name_of(element), model.texts[element]
        if any(name_of(inner) in SPACING for inner in element.iterdescendants()):
            continue
        if "\xad" in text.value or (text.value.strip() and model.preserves(element)):
            continue
        is_empty = not text.raw and not any(map(is_markup, element))
        is_error = is_empty or (name == "t" and name_of(element.getparent()) == "w")
        message = f"<{name}> is empty" if is_empty else f"<{name}> holds only {quote(text.raw)}"
        advice = "fill it in, or remove the element"
        severity = None if is_error else Severity.WARNING
        yield document.finding(element, message, advice, severity=severity)


def repeated_texts(document: Document) -> list[Group]:
    has_any = document.per_block(text_model).has_repeated_texts
    return document.block.groups_named(CONTENTS) if has_any else []


@rule("duplicate-text", on=repeated_texts, spec=SPEC)
def duplicate_text(groups: list[Group], document: Document) -> Iterator[Finding]:
    """An element has two <t>, or two <ph>, of one class.

    Without a class, the class is current.

    Bad:
        <w><t>colour</t><t>color</t></w>
    Good:
        <w><t>colour</t><t class="original">color</t></w>
    """
    firsts: dict[tuple[Element | None, str, str], Element] = {}
    for element in document.block.elements(groups):
        parent, name, class_ = (
            element.getparent(),
            name_of(element),
            element.get("class") or "current",
        )
        first = firsts.setdefault((parent, name, class_), element)
        if first is not element and parent in document.per_block(text_model).parts:
            yield document.finding(
                element,
                f"<{name_of(parent)}> has a second <{name}> of class {quote(class_)}",
                "remove one, or give it another class",
                related=[(first, "the first is here")],
            )


class Disagreement(NamedTuple):
    parent: Part
    own: Text
    layout: Layout
    differences: list[matching.Difference]  # none if the texts agree under the old rules


def disagreements(document: Document) -> list[Disagreement]:
    model, found = document.per_block(text_model), []
    spelt: dict[Part, str] = {}
    for parent in model.parents:
        if parent.name not in COMPARED or parent.element in model.memory.doubtful:
            continue
        if parent.name == "w" and not parent.has_structure():
            continue
        if parent.element not in model.memory.incomplete and agrees_plainly(parent, spelt):
            continue
        for tier in parent.own_tiers():
            if tier[0] == "t" and (disagreement := _compare_levels(parent, tier, document)):
                found.append(disagreement)
        if found and found[-1].parent is parent and found[-1].differences:
            model.memory.doubtful.add(parent.element)
    return found


def _compare_levels(parent: Part, tier: Tier, document: Document) -> Disagreement | None:
    failed = []
    for reading in list(Reading)[: 1 if tier[1] in ("current", "original") else 2]:
        own = parent.own_text(tier, reading)
        if own is None:
            break
        layout = Layout(parent, tier, reading, document)
        if not layout.has_text or matching.agrees(own.value, layout):
            return None
        failed.append((own, layout, reading))
    if not failed:
        return None
    for own, layout, reading in failed:
        raw = nfc(own.raw)
        if matching.agrees(raw, layout) or matching.agrees(
            raw, Layout(parent, tier, reading, document, raw=True)
        ):
            return Disagreement(parent, own, layout, [])
    own, layout, _ = failed[0]
    differences = list(matching.differences(own.value, layout))
    return Disagreement(parent, own, layout, differences) if differences else None


def _place_of(text: Text, owner: Part, anchor: str | None = None) -> Place:
    return Place(text.element, owner.id or anchor, f"t {text.value[:40]}")


@rule(
    "text-mismatch",
    on=disagreements,
    spec=SPEC,
    fix="unsafe: rebuilds the parent's text from its parts, if that text has no markup",
)
def text_mismatch(found: list[Disagreement], document: Document) -> Iterator[Finding]:
    """The text of an element is not what its parts spell.

    Parts are joined by a space, unless one has space="no". Runs of white space, invisible
    characters and Unicode composition make no difference. Hidden tokens and suggestions are left
    out, and each text class is checked on its own. Before FoLiA 1.5 this is a warning.

    Bad:
        <s><t>It ran.</t><w><t>It</t></w><w><t>ran</t></w><w><t>.</t></w></s>
    Good:
        <s><t>It ran.</t><w><t>It</t></w><w space="no"><t>ran</t></w><w><t>.</t></w></s>
    """
    memory, model = document.state(TextMemory), document.per_block(text_model)
    for parent, own, layout, differences in found:
        if not differences:
            continue
        spelt, anchor = matching.spelt(layout), model.anchor_of(parent)
        memory.spelt[parent.element, layout.tier] = spelt
        memory.blamed.add(own.element)
        rebuilt = SetText(own.element, " ".join(spelt.split()))
        fix = None if own.has_children else Fix(f"rebuild the text of <{parent.name}>", (rebuilt,))
        related = ((_place_of(own, parent), f"the text of <{parent.name}>"),)
        narrator = Narrator(parent, own.value, layout)
        for difference in differences:
            culprit, message, advice, comparison = narrator.account(difference)
            for part in (culprit, *(layout.owners[word.at] for word in difference.skipped)):
                memory.blamed.add(part.element)
            text = layout.text_of(culprit)
            place = _place_of(text, culprit, anchor) if text else Place(culprit.element, anchor)
            yield Finding(place, message, advice, related, fix, text_severity(document), comparison)


@rule("old-whitespace", on=disagreements, severity=Severity.WARNING, spec=SPEC)
def old_whitespace(found: list[Disagreement], document: Document) -> Iterator[Finding]:
    """A text agrees with its parts only under the rules for white space before FoLiA 2.4.1.

    White space at the inner edge of a <t> or of markup used to count, and is now trimmed.

    Bad:
        <s><t>It<t-style> ran</t-style></t><w><t>It</t></w><w><t>ran</t></w></s>
    Good:
        <s><t>It <t-style>ran</t-style></t><w><t>It</t></w><w><t>ran</t></w></s>
    """
    model = document.per_block(text_model)
    for parent, own, layout, differences in found:
        if not differences:
            texts = key_of(own.value), key_of(matching.spelt(layout))
            yield Finding(
                _place_of(own, parent, model.anchor_of(parent)),
                f"the text of <{parent.name}> fits its parts only under the old white space rules",
                "move white space out of the edges of markup, or use <t-hspace/>",
                comparison=compare(f"<t> of <{parent.name}>", texts[0], "its parts", texts[1]),
            )


def corrected_owners(document: Document) -> list[Part]:
    """The elements that may have more than one text of their own through corrections."""
    corrected = document.per_block(text_model).with_children_named(frozenset(["correction"]))
    return [p for p in corrected if p.name in COMPARED and (p.texts or len(p.children) > 1)]


@rule("corrected-text-conflict", on=corrected_owners, spec="correction_annotation")
def corrected_text_conflict(parts: list[Part], document: Document) -> Iterator[Finding]:
    """An element has a text, and a correction gives it a different one of the same class.

    Before FoLiA 1.5 this is a warning.

    Bad:
        <w><t>teh</t><correction><new><t>the</t></new><original><t>teh</t></original></correction></w>
    Good:
        <w><correction><new><t>the</t></new><original><t>teh</t></original></correction></w>
    """
    model = document.per_block(text_model)
    for part in parts:
        for tier in part.own_tiers():
            own = part.own_text(tier)
            others = part.corrected_texts(tier, only_authoritative=tier[1] != "original")
            for other in others if own and tier[0] == CURRENT[0] else ():
                if own and key_of(other.value) != key_of(own.value):
                    model.memory.doubtful.add(part.element)
                    yield Finding(
                        _place_of(other, part, model.anchor_of(part)),
                        f"<{part.name}> has the text {quote(own.value)}, "
                        f"and its correction has {quote(other.value)}",
                        "keep the text in the correction only",
                        ((_place_of(own, part), "the other text is here"),),
                        severity=text_severity(document),
                    )
