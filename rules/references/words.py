"""References from spans to words."""

from collections.abc import Iterator

from foliavalidator import (
    REMOVE_ATTRIBUTE,
    REMOVE_ELEMENT,
    SET_VALUE,
    Document,
    Finding,
    Place,
    Severity,
    quote,
    rule,
)
from foliavalidator.document.text.wrefs import Wref, all_suspect_wrefs
from foliavalidator.document.text_value import key_of, plain_value
from foliavalidator.schemas.table import REFERABLE
from foliavalidator.wording import shorten

SPEC = "span_annotation_category"


@rule(
    "unresolved-wref",
    on=all_suspect_wrefs,
    spec=SPEC,
    fix="unsafe: points it at the word that is plainly meant, writes one reference for each word "
    "of a list, or drops a reference to a word that is gone, unless it is the last of its span",
    choices=(REMOVE_ELEMENT, SET_VALUE),
)
def unresolved_wref(wrefs: list[Wref], document: Document) -> Iterator[Finding]:
    """A word reference names an ID that no element has.

    This happens when text is tokenised again, or words are removed, while the spans stay.
    References that are wrong in the same way are one fault together: they may start with "#", list
    several IDs, or have a prefix that the IDs no longer have.

    Bad:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity><wref id="w2"/></entity></entities></s>
    Good:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity><wref id="w1"/></entity></entities></s>
    """
    for wref in wrefs:
        if not wref.word and wref.id not in document.ids:
            message = f"<wref> refers to {quote(wref.id)}, but no element has that ID"
            yield document.finding(wref.place, message, "give the ID of a word", group=wref.id)


@rule("unreferable-wref", on=all_suspect_wrefs, spec=SPEC, choices=(REMOVE_ELEMENT, SET_VALUE))
def unreferable_wref(wrefs: list[Wref], document: Document) -> Iterator[Finding]:
    """A word reference points at something that is not a word, morpheme or phoneme.

    Bad:
        <s xml:id="s1"/><s><entities><entity><wref id="s1"/></entity></entities></s>
    Good:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity><wref id="w1"/></entity></entities></s>
    """
    for wref in wrefs:
        targets = [] if wref.word else document.ids.all_with(wref.id)
        if not targets or any(target.name in REFERABLE for target in targets):
            continue
        what = f"a <{shorten(targets[0].name)}>" if targets[0].name else "no element of FoLiA"
        yield document.finding(
            wref.place,
            f"<wref> refers to {quote(wref.id)}, which is {what}",
            "refer to a <w>, <hiddenw>, <morpheme> or <phoneme>; for others use <relation>",
            related=[(Place(targets[0].position), "this is the target")],
            group=wref.id,
        )


@rule(
    "forward-wref",
    on=all_suspect_wrefs,
    spec=SPEC,
    fix="unsafe: moves the layer to the end of the nearest element that holds all of its words",
    choices=(REMOVE_ELEMENT,),
)
def forward_wref(wrefs: list[Wref], document: Document) -> Iterator[Finding]:
    """A word reference comes before the word that it points at.

    All layers that only have to move behind the other children of their parent are one fault.

    Bad:
        <s><entities><entity><wref id="w1"/></entity></entities><w xml:id="w1"><t>Rome</t></w></s>
    Good:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity><wref id="w1"/></entity></entities></s>
    """
    for wref in wrefs:
        targets = [] if wref.word else document.ids.all_with(wref.id)
        words = [target for target in targets if target.name in REFERABLE]
        if words and words[0].position > wref.place.element:
            yield document.finding(
                wref.place,
                f"<wref> refers to {quote(wref.id)}, which comes later in the document",
                "move the layer after the words that it refers to",
                related=[(Place(words[0].position), "the word is here")],
                group=str(wref.span.layer.position) if wref.span.layer else wref.place.anchor,
            )


@rule(
    "wref-text-mismatch",
    on=all_suspect_wrefs,
    severity=Severity.WARNING,
    spec=SPEC,
    fix="safe: writes the text of the word, if no word nearby has the text that it replaces",
    choices=(REMOVE_ATTRIBUTE,),
)
def wref_text_mismatch(wrefs: list[Wref], document: Document) -> Iterator[Finding]:
    """The t attribute of a word reference is not the text of the word.

    The attribute is only a reading aid, but if it differs, then either it is stale or the ID is
    wrong. It may follow the textclass of the span.

    Bad:
        <s><w xml:id="w1"><t>Rome</t></w>
          <entities><entity><wref id="w1" t="Roma"/></entity></entities></s>
    Good:
        <s><w xml:id="w1"><t>Rome</t></w>
          <entities><entity><wref id="w1" t="Rome"/></entity></entities></s>
    """
    for wref in wrefs:
        if not wref.word or not wref.hint:
            continue
        texts = wref.texts_of_word()
        if texts and key_of(plain_value(wref.hint)) not in map(key_of, texts):
            text = quote(texts[0])
            yield document.finding(
                wref.place,
                f"<wref> says {quote(wref.hint)}, but the word {quote(wref.id)} is {text}",
                f"write t={text}, or correct the id",
                attribute="t",
                related=[(Place(wref.word.position), "the word is here")],
                group=f"{wref.id} {wref.hint}",
            )._replace(what=f"wref t={wref.hint[:80]}")
