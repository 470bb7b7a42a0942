"""Works out what characters between elements are meant to be."""

import re
from collections.abc import Iterable, Iterator

from foliavalidator import ELEMENTS, Document, Element, Finding, Fix, New, Spot, name_of, quote
from foliavalidator.advice import wrong_forms
from foliavalidator.advice.remedy import Remedy, advised
from foliavalidator.advice.structure.bare_text import bare_text
from foliavalidator.advice.structure.unknown import is_unconverted
from foliavalidator.edits import NormalizeSpaces, ReplaceContent, WrapText
from foliavalidator.schemas.values import XML_WHITESPACE
from foliavalidator.wording import describe_character

# Line ends as a program prints them, and no-break spaces that were decoded wrongly.
_GARBLED_INDENTATION = r"(?:\\[nrt]|\xc2\xa0|\s)+"
_WITHOUT_T = "text is not in a <t>"
_UNUSUAL_SPACES = "unusual spaces stand between elements"


def stray_text(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        element = document.element_at(finding.place)
        in_tail = finding.place.spot is Spot.TAIL
        holder = element.getparent() if in_tail else element
        assert holder is not None
        characters = ((element.tail if in_tail else element.text) or "").strip(XML_WHITESPACE)
        if not wrong_forms.is_text(characters):
            yield _as_unusual_spaces(finding, characters, holder)
        elif re.fullmatch(_GARBLED_INDENTATION, characters):
            advice = "write real line ends and spaces between elements, or nothing"
            yield advised(finding, Remedy(advice, cause="the indentation is garbled"))
        elif attribute := wrong_forms.attribute_in_text(holder, document):
            if attribute in ELEMENTS[name_of(holder)].required:
                yield finding.symptom_of("missing-attribute")
            else:
                yield advised(finding, wrong_forms.move_text_into(attribute, holder, document))
        elif wrefs := wrong_forms.wrefs_in_text(holder, document):
            fix = Fix("write <wref>", (ReplaceContent(document.position(holder), tuple(wrefs)),))
            advice = 'write <wref id="..."/> for each word'
            yield advised(finding, Remedy(advice, fix, "references to words are written as text"))
        else:
            yield _as_running_text(finding, characters, holder, document)


def _as_unusual_spaces(finding: Finding, characters: str, holder: Element) -> Finding:
    character = describe_character(characters[0])
    message = (
        f"{character} stands between tags in <{name_of(holder)}>, and is no white space to XML"
    )
    edit = NormalizeSpaces(finding.place.element, in_tail=finding.place.spot is Spot.TAIL)
    advice = "indent with plain spaces or tabs; such characters often come from a web page"
    remedy = Remedy(advice, Fix("write plain spaces", (edit,)), _UNUSUAL_SPACES)
    return advised(finding._replace(message=message), remedy)


def _as_running_text(
    finding: Finding, characters: str, holder: Element, document: Document
) -> Finding:
    bare = bare_text(holder, document)
    if bare is None:
        return advised(finding, _general_remedy(holder, document))
    if is_unconverted(holder.getparent()):
        return finding.symptom_of("unknown-element")
    after = None if bare.after is None else document.position(bare.after)
    before = None if bare.before is None else document.position(bare.before)
    edit = WrapText(document.position(holder), New("t"), after, before)
    advice = "put it in a <t>, which holds all text in FoLiA"
    message = f"the text {quote(characters)} stands directly in <{name_of(holder)}>"
    remedy = Remedy(advice, Fix("put the text in a <t>", (edit,)), _WITHOUT_T)
    return advised(finding._replace(message=message), remedy)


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
