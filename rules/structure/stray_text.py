"""Characters that stand where FoLiA expects only elements."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator import (
    ELEMENTS,
    Document,
    Element,
    Finding,
    Severity,
    Spot,
    name_of,
    quote,
    rule,
    type_of,
)
from foliavalidator.document import wrong_forms
from foliavalidator.document.block import Group
from foliavalidator.document.suspects import suspect_groups
from foliavalidator.document.wrong_forms import Remedy
from foliavalidator.edits import Fix, New, NormalizeSpaces, ReplaceContent, WrapText
from foliavalidator.schemas.values import XML_WHITESPACE
from foliavalidator.wording import describe_character

# Line ends as a program prints them, and no-break spaces that were decoded wrongly.
_GARBLED_INDENTATION = r"(?:\\[nrt]|\xc2\xa0|\s)+"
_WITHOUT_T = "text is not in a <t>"
_UNUSUAL_SPACES = "unusual spaces stand between elements"
SUBJECT_LENGTH = 40


class Stray(NamedTuple):
    """Characters in `holder`. They follow the start tag of `element`, or all of it."""

    characters: str
    holder: Element
    element: Element
    spot: Spot


@rule(
    "stray-text",
    on=suspect_groups,
    spec="text_annotation",
    fix="unsafe: puts the text in a <t> or in its attribute, or makes unusual spaces plain",
)
def stray_text(groups: list[Group], document: Document) -> Iterator[Finding]:
    """Characters stand between elements, where only white space may.

    Text belongs in <t>. A no-break space is not white space to XML, so it counts as well.

    Bad:
        <s>Rain fell.</s>
    Good:
        <s><t>Rain fell.</t></s>
    """
    for stray in _strays(groups):
        remedy = _remedy(stray, document)
        if remedy is None:
            continue
        holder = name_of(stray.holder)
        if remedy.cause == _WITHOUT_T:
            message = f"the text {quote(stray.characters)} stands directly in <{holder}>"
        elif remedy.cause == _UNUSUAL_SPACES:
            character = describe_character(stray.characters[0])
            message = f"{character} stands between tags in <{holder}>, and is no white space to XML"
        else:
            message = f"stray text {quote(stray.characters)} in <{holder}>"
        place = document.place(stray.element, spot=stray.spot)
        yield document.finding(
            place._replace(subject=stray.characters[:SUBJECT_LENGTH]),
            message,
            remedy.advice,
            fix=remedy.fix,
            group=remedy.cause,
            topic=remedy.cause or f"stray text in <{holder}>",
        )


def _strays(groups: list[Group]) -> Iterator[Stray]:
    for group in groups:
        refuses_text = _refuses_text(group.elements[0])
        for element in group.elements:
            if refuses_text and element.text and (text := element.text.strip(XML_WHITESPACE)):
                yield Stray(text, element, element, Spot.TEXT)
            if element.tail and (tail := element.tail.strip(XML_WHITESPACE)):
                parent = element.getparent()
                if parent is not None and _refuses_text(parent):
                    yield Stray(tail, parent, element, Spot.TAIL)


def _refuses_text(element: Element) -> bool:
    element_type = type_of(element)
    return element_type is not None and not element_type.holds_text


def _remedy(stray: Stray, document: Document) -> Remedy | None:
    """Return None if the characters are part of a mistake that another rule reports."""
    holder = stray.holder
    if not wrong_forms.is_text(stray.characters):
        edit = NormalizeSpaces(document.position(stray.element), in_tail=stray.spot is Spot.TAIL)
        advice = "indent with plain spaces or tabs; such characters often come from a web page"
        return Remedy(advice, Fix("write plain spaces", (edit,)), _UNUSUAL_SPACES)
    if re.fullmatch(_GARBLED_INDENTATION, stray.characters):
        advice = "write real line ends and spaces between elements, or nothing"
        return Remedy(advice, cause="the indentation is garbled")
    if attribute := wrong_forms.attribute_in_text(holder, document):
        if attribute in ELEMENTS[name_of(holder)].required:
            return None  # The attribute is reported as missing.
        return wrong_forms.move_text_into(attribute, holder, document)
    if wrefs := wrong_forms.wrefs_in_text(holder, document):
        position = document.position(holder)
        fix = Fix("write <wref>", (ReplaceContent(position, tuple(wrefs)),))
        advice = 'write <wref id="..."/> for each word'
        return Remedy(advice, fix, "references to words are written as text")
    return _as_running_text(holder, document)


def _as_running_text(holder: Element, document: Document) -> Remedy | None:
    from foliavalidator.rules.structure.bare_text import bare_text
    from foliavalidator.rules.structure.unknown import is_unconverted

    bare = bare_text(holder, document)
    if bare is None:
        return _general_remedy(holder, document)
    if is_unconverted(holder.getparent()):
        return None
    after = None if bare.after is None else document.position(bare.after)
    before = None if bare.before is None else document.position(bare.before)
    edit = WrapText(document.position(holder), New("t"), after, before)
    advice = "put it in a <t>, which holds all text in FoLiA"
    return Remedy(advice, Fix("put the text in a <t>", (edit,)), _WITHOUT_T)


def _general_remedy(holder: Element, document: Document) -> Remedy:
    name = name_of(holder)
    children = ELEMENTS[name].children
    if wrong_forms.own_text(holder) in holder.values():
        return Remedy(
            "remove it, since an attribute says the same", cause="a value is repeated as text"
        )
    if "wref" in children and len(holder) == 0:
        advice = 'a span does not hold its words: refer to each with <wref id="..."/>'
        return Remedy(advice, cause="a span holds text")
    if wrong_forms.repeats_its_words(holder, wrong_forms.own_text(holder), document):
        return Remedy(wrong_forms.SPAN_HAS_NO_TEXT, cause="a span holds text")
    for wrapper in ("t", "content", "comment"):
        if wrapper in children:
            return Remedy(f"put it in a <{wrapper}>, or remove it if it is a slip")
    return Remedy("move it, or remove it if it is a slip")


@rule("text-in-linebreak", on="br", severity=Severity.WARNING, spec="linebreak_annotation")
def text_in_linebreak(breaks: list[Element], document: Document) -> Iterator[Finding]:
    """A line break holds characters, which are no part of any text.

    Bad:
        <s><t>Rain<br>fell</br></t></s>
    Good:
        <s><t>Rain<br/>fell</t></s>
    """
    for element in breaks:
        parts = [element.text, *(child.tail for child in element)]
        if text := "".join(part for part in parts if part).strip():
            yield document.finding(element, f"<br> holds {quote(text)}", "move it after the <br/>")
