"""Text content, and its consistency between levels."""

from collections.abc import Iterator

from foliavalidator import (
    REMOVE_ELEMENT,
    Document,
    Element,
    Finding,
    Severity,
    name_of,
    quote,
    rule,
)
from foliavalidator.choices import KEEP_PARTS, KEEP_TEXT
from foliavalidator.document.block import Group
from foliavalidator.document.text.disagreements import Disagreement, disagreements
from foliavalidator.document.text.model import CORRECTIONS, TEXTS, text_model, text_severity
from foliavalidator.document.text.parts import COMPARED, CURRENT, Part
from foliavalidator.document.text_value import SOFT_HYPHEN, SPACING, is_markup, key_of
from foliavalidator.rules.text.showing import comparison, name_characters, place_of_text
from foliavalidator.schemas.model import FOLIA

SPEC = "text_annotation"


def blank_texts(document: Document) -> list[Element]:
    return document.per_block(text_model).blank


@rule("empty-text", on=blank_texts, of_absence=True, spec=SPEC, choices=(REMOVE_ELEMENT,))
def empty_text(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A <t> or <ph> is empty.

    One that holds only white space or invisible characters is an error in a word, and a warning
    elsewhere. A line break or hyphenation break counts as content.

    Bad:
        <s><t/></s>
    Good:
        <s/>
    """
    model = document.per_block(text_model)
    for element in elements:
        name = name_of(element)
        text = model.texts[element]
        has_break = any(name_of(inner) in SPACING for inner in element.iterdescendants())
        is_preserved = bool(text.value.strip()) and model.preserves(element)
        if has_break or is_preserved or SOFT_HYPHEN in text.value:
            continue
        if not text.raw and not any(is_markup(child) for child in element):
            yield document.finding(element, f"<{name}> is empty", _advice_for_blank(""))
            continue
        is_error = name == "t" and name_of(element.getparent()) == "w"
        message = f"<{name}> holds only {quote(text.raw)}"
        if characters := name_characters(text.raw):
            message += f", which is {characters}"
        severity = None if is_error else Severity.WARNING
        yield document.finding(element, message, _advice_for_blank(text.raw), severity=severity)


def _advice_for_blank(characters: str) -> str:
    if characters.strip() == "\ufeff":
        return "it is left over from the start of a text file: remove it with its element"
    if characters.strip():
        return "nothing of it can be seen: join it to the token that it belongs to"
    if characters.strip(" \t\r\n"):
        return "white space is no text: remove the element"
    return "fill it in, or remove the element"


def possibly_repeated_texts(document: Document) -> list[Group]:
    """Return the texts of the block, unless the text model has shown that none is repeated."""
    groups = document.block.groups_named(TEXTS)
    is_in_alternative = any(f"{FOLIA}alt" in group.parent_tags for group in groups)
    return groups if is_in_alternative or document.per_block(text_model).has_repeated_texts else []


@rule("duplicate-text", on=possibly_repeated_texts, spec=SPEC, choices=(REMOVE_ELEMENT,))
def duplicate_text(groups: list[Group], document: Document) -> Iterator[Finding]:
    """An element has two <t>, or two <ph>, of one class.

    Without a class, the class is current.

    Bad:
        <w><t>colour</t><t>color</t></w>
    Good:
        <w><t>colour</t><t class="original">color</t></w>
    """
    parts = document.per_block(text_model).parts
    firsts: dict[tuple[Element | None, str, str], Element] = {}
    for element in document.block.elements(groups):
        parent = element.getparent()
        name = name_of(element)
        text_class = element.get("class") or "current"
        first = firsts.setdefault((parent, name, text_class), element)
        if first is not element and (parent in parts or name_of(parent) == "alt"):
            yield document.finding(
                element,
                f"<{name_of(parent)}> has a second <{name}> of class {quote(text_class)}",
                "give one of them another class, or remove it if it says the same",
                related=[(first, "the first is here")],
            )


@rule(
    "text-mismatch",
    on=disagreements,
    spec=SPEC,
    fix='unsafe: adds or removes space="no", or replaces a word by one that is spelt much like it',
    choices=(KEEP_TEXT, KEEP_PARTS),
)
def text_mismatch(all_disagreements: list[Disagreement], document: Document) -> Iterator[Finding]:
    """The text of an element is not what its parts spell.

    Parts are joined by a space, unless one has space="no". The cells of a row are joined by " | ".
    Runs of white space, invisible characters and Unicode composition make no difference. Hidden
    tokens and suggestions are left out, and each text class is checked on its own. Each difference
    is a fault of its own, but texts that have next to nothing in common are one fault. Before
    FoLiA 1.5 this is a warning.

    Bad:
        <s><t>It ran.</t><w><t>It</t></w><w><t>ran</t></w><w><t>.</t></w></s>
    Good:
        <s><t>It ran.</t><w><t>It</t></w><w space="no"><t>ran</t></w><w><t>.</t></w></s>
    """
    model = document.per_block(text_model)
    for parent, own, _, alignment in all_disagreements:
        if alignment:
            yield document.finding(
                place_of_text(own, parent, model.anchor_of(parent)),
                f"the text of <{parent.name}> is not what its parts spell",
                "correct whichever is wrong",
                severity=text_severity(document),
            )


@rule("old-whitespace", on=disagreements, severity=Severity.WARNING, spec=SPEC)
def old_whitespace(all_disagreements: list[Disagreement], document: Document) -> Iterator[Finding]:
    """A text agrees with its parts only under the rules for white space before FoLiA 2.4.1.

    White space at the inner edge of a <t> or of markup used to count, and is now trimmed.

    This takes a hand, since the space may belong inside the markup or outside it.

    Bad:
        <s><t>It<t-style> ran</t-style></t><w><t>It</t></w><w><t>ran</t></w></s>
    Good:
        <s><t>It <t-style>ran</t-style></t><w><t>It</t></w><w><t>ran</t></w></s>
    """
    model = document.per_block(text_model)
    for parent, own, joined, alignment in all_disagreements:
        if alignment is None:
            yield document.finding(
                place_of_text(own, parent, model.anchor_of(parent)),
                f"the text of <{parent.name}> fits its parts only under the old white space rules",
                "move white space out of the edges of markup, or use <t-hspace/>",
            )._replace(comparison=comparison(parent, key_of(own.value), key_of(str(joined))))


def corrected_parts(document: Document) -> list[Part]:
    """Return the elements that may have more than one text of their own through corrections."""
    corrected = document.per_block(text_model).with_children_named(CORRECTIONS)
    return [p for p in corrected if p.name in COMPARED and (p.texts or len(p.children) > 1)]


@rule("corrected-text-conflict", on=corrected_parts, spec="correction_annotation")
def corrected_text_conflict(parts: list[Part], document: Document) -> Iterator[Finding]:
    """An element has a text, and a correction gives it a different one of the same class.

    Before FoLiA 1.5 this is a warning.

    This takes a hand, since no repair changes a text that a correction is about.

    Bad:
        <w><t>teh</t><correction><new><t>the</t></new><original><t>teh</t></original></correction></w>
    Good:
        <w><correction><new><t>the</t></new><original><t>teh</t></original></correction></w>
    """
    model = document.per_block(text_model)
    for part in parts:
        for text_key in part.own_text_keys():
            tag, text_class = text_key
            own = part.own_text(text_key)
            if own is None or tag != "t":
                continue
            # An <original> speaks only for the class "original".
            for branch in part.branches(text_key if text_class == "original" else CURRENT):
                other = branch.texts.get(text_key)
                if other is None or key_of(other.value) == key_of(own.value):
                    continue
                model.state.damaged.add(part.position)
                yield document.finding(
                    place_of_text(other, part, model.anchor_of(part)),
                    f"<{part.name}> has the text {quote(own.value)}, "
                    f"and its correction has {quote(other.value)}",
                    "keep the text in the correction only",
                    related=[(place_of_text(own, part), "the other text is here")],
                    severity=text_severity(document),
                )
