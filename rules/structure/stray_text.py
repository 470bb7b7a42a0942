"""Characters that stand where FoLiA expects only elements."""

from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator import (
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
from foliavalidator.document.block import Group
from foliavalidator.document.suspects import suspect_groups
from foliavalidator.schemas.values import XML_WHITESPACE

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
        holder = name_of(stray.holder)
        place = document.place(stray.element, spot=stray.spot)
        yield document.finding(
            place._replace(subject=stray.characters[:SUBJECT_LENGTH]),
            f"stray text {quote(stray.characters)} in <{holder}>",
            "move it, or remove it if it is a slip",
            topic=f"stray text in <{holder}>",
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


@rule("text-in-linebreak", on="br", severity=Severity.WARNING, spec="linebreak_annotation")
def text_in_linebreak(breaks: list[Element], document: Document) -> Iterator[Finding]:
    """A line break holds characters, which are no part of any text.

    This takes a hand, since the characters may belong before or after the break.

    Bad:
        <s><t>Rain<br>fell</br></t></s>
    Good:
        <s><t>Rain<br/>fell</t></s>
    """
    for element in breaks:
        parts = [element.text, *(child.tail for child in element)]
        if text := "".join(part for part in parts if part).strip():
            yield document.finding(element, f"<br> holds {quote(text)}", "move it after the <br/>")
