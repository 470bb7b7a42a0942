"""Text content, and its consistency between levels."""

from collections.abc import Callable, Iterator
from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING

from foliavalidator import Result
from foliavalidator.diagnostics import ANY_IDENTITY, Severity
from foliavalidator.edits import Fix
from foliavalidator.schemas.model import FOLIA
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
    rule,
    text_severity,
)
from foliavalidator.text.comparison import compare
from foliavalidator.text.disagreements import Disagreement, disagreements
from foliavalidator.text.matching import spelt
from foliavalidator.text.memory import TextMemory
from foliavalidator.text.model import CONTENTS, text_model
from foliavalidator.text.parts import COMPARED, CURRENT, Part, Text
from foliavalidator.wording import quote

if TYPE_CHECKING:
    from foliavalidator.text.alignment import Alignment

SPEC = "text_annotation"


def blank_texts(document: Document) -> list[Element]:
    return document.per_block(text_model).blank


@rule("empty-text", on=blank_texts, of_absence=True, spec=SPEC)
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
    mismatched = {each.own.element for each in document.per_block(disagreements) if each.alignment}
    for element in texts:
        name, text = name_of(element), model.texts[element]
        if any(name_of(inner) in SPACING for inner in element.iterdescendants()):
            continue
        if "\xad" in text.value or (text.value.strip() and model.preserves(element)):
            continue
        is_empty = not text.raw and not any(map(is_markup, element))
        is_error = is_empty or (name == "t" and name_of(element.getparent()) == "w")
        if not is_error and text.element in mismatched:
            continue
        message = f"<{name}> is empty" if is_empty else f"<{name}> holds only {quote(text.raw)}"
        advice = "fill it in, or remove the element"
        if text.raw.strip():
            advice = "nothing of it can be seen: join it to the token that it belongs to"
        severity = None if is_error else Severity.WARNING
        yield document.finding(element, message, advice, severity=severity)


def repeated_texts(document: Document) -> list[Group]:
    groups = document.block.groups_named(CONTENTS)
    is_in_alternative = any(f"{FOLIA}alt" in group.parent_tags for group in groups)
    return groups if is_in_alternative or document.per_block(text_model).has_repeated_texts else []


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
        is_owner = parent in document.per_block(text_model).parts or name_of(parent) == "alt"
        if first is not element and is_owner:
            yield document.finding(
                element,
                f"<{name_of(parent)}> has a second <{name}> of class {quote(class_)}",
                "give one of them another class, or remove it if it says the same",
                related=[(first, "the first is here")],
            )


def _place_of(text: Text, owner: Part, anchor: str | None = None) -> Place:
    context = "" if owner.id else text.value[:80]
    return Place(text.element, owner.id or anchor, f"t {text.value[:40]}", context=context)


@rule(
    "text-mismatch",
    on=disagreements,
    spec=SPEC,
    fix='unsafe: adds or removes space="no", or replaces a word by its counterpart',
)
def text_mismatch(found: list[Disagreement], document: Document) -> Iterator[Result]:
    """The text of an element is not what its parts spell.

    Parts are joined by a space, unless one has space="no". Runs of white space, invisible
    characters and Unicode composition make no difference. Hidden tokens and suggestions are left
    out, and each text class is checked on its own. Before FoLiA 1.5 this is a warning.

    Bad:
        <s><t>It ran.</t><w><t>It</t></w><w><t>ran</t></w><w><t>.</t></w></s>
    Good:
        <s><t>It ran.</t><w><t>It</t></w><w space="no"><t>ran</t></w><w><t>.</t></w></s>
    """
    for parent, own, _, alignment in found:
        if alignment:
            yield from _mismatches(parent, own, alignment, document)


def _mismatches(
    parent: Part, own: Text, alignment: "Alignment", document: Document
) -> Iterator[Result]:
    from foliavalidator.text.mismatch import Narrator
    from foliavalidator.text.reconciling import Reconciler

    memory, anchor = document.state(TextMemory), document.per_block(text_model).anchor_of(parent)
    memory.blamed.add(own.element)
    if whole := _bare_text_in_correction(parent, own, alignment, document):
        yield whole._replace(former_identities=(ANY_IDENTITY,))
        return
    narrator, reconciler = Narrator(parent, alignment), Reconciler(parent, own, alignment, memory)
    related = ((_place_of(own, parent), f"the text of <{parent.name}>"),)
    layout = alignment.layout

    def place_of(part: Part) -> Place:
        text = None if part.name == "correction" else layout.text_of(part)
        return _place_of(text, part, anchor) if text else Place(part.element, part.id or anchor)

    former: list[str] = []
    reached = -9
    for difference in alignment.differences:
        # Release 0.1 gave one finding for differences in a row, at the first or beside it.
        if (first := difference.words.start) > reached + 3:
            near = range(max(0, first - 1), min(first + 2, len(alignment.words)))
            former = [Finding(place_of(alignment.owner(n)), "").identity for n in near]
        reached = difference.words.stop
        memory.near_mismatch.update(
            alignment.owner(n).element
            for n in range(max(0, first - 1), min(first + 1, len(alignment.words)))
        )
        account = narrator.broken_word(difference) or narrator.account(difference)
        culprit = account.culprit
        memory.blamed.update(alignment.owner(n).element for n in difference.words)
        if len(difference.words) == 1 and culprit.name == "w" and difference.end > difference.start:
            memory.counterparts[culprit.element] = alignment.key[difference.start : difference.end]
        # One wrong sentence is one error, and so is a row of words that have nothing in common.
        is_one = culprit.name != "w" or not difference.is_alone
        unit = culprit if culprit.name != "w" else parent
        finding = Finding(
            place_of(culprit),
            account.message,
            account.help,
            related,
            severity=text_severity(document),
            comparison=narrator.comparison(difference),
            group=f"{own.element} {unit.element}" if is_one else None,
            topic=account.topic,
            what=f"{layout.tier[1]} {account.what}",
            former_identities=tuple(former),
        )
        yield partial(_with_fix, finding, reconciler.fix_for(difference))


def _with_fix(finding: Finding, fix: Callable[[], Fix | None]) -> Finding:
    return finding._replace(fix=fix())


def _bare_text_in_correction(
    parent: Part, own: Text, alignment: "Alignment", document: Document
) -> Finding | None:
    """A <t> directly in <new> is the text of the corrected element, and not a word in it."""
    if alignment.layout.tier in parent.texts:
        return None
    correction = max(
        (c for c in parent.children if c.element < own.element), key=attrgetter("element")
    )
    if not any(branch.children for branch in correction.children):
        return None
    return Finding(
        _place_of(own, parent, document.per_block(text_model).anchor_of(parent)),
        f"this correction makes {quote(own.value)} the whole text of <{parent.name}>, "
        "whose parts spell something else",
        "if it only replaces the words in <original>, put a <w> around the <t> in <new>",
        ((Place(correction.element), "the correction is here"),),
        severity=text_severity(document),
        topic="a correction replaces words by a bare text",
    )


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
    for parent, own, layout, alignment in found:
        if not alignment:
            texts = key_of(own.value), key_of(spelt(layout))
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
