"""References from spans to words."""

from collections.abc import Iterator

from foliavalidator import Document, Finding, Fix, Place, SetAttribute, Severity, quote, rule
from foliavalidator.document.ids import IdEntry
from foliavalidator.document.text.state import TextState
from foliavalidator.document.text.wrefs import Wref, all_suspect_wrefs
from foliavalidator.edits import MoveToEnd
from foliavalidator.schemas.table import REFERABLE
from foliavalidator.wording import quoted_listing, shorten

SPEC = "span_annotation_category"
LAYER_TOO_EARLY = "a layer comes before its words"


@rule(
    "unresolved-wref",
    on=all_suspect_wrefs,
    spec=SPEC,
    fix="unsafe: points it at the word that is plainly meant, writes one reference for each word "
    "of a list, or drops a reference to a word that is gone, unless it is the last of its span",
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
    unresolved = [wref for wref in wrefs if not wref.word and wref.id not in document.ids]
    if not unresolved:
        return
    from foliavalidator.document.id_mistakes import numbered_next_to
    from foliavalidator.rules.references.unresolved import UnresolvedWrefs

    if document.unread.has_lost_tags:  # An ID that fits between the others may be on a lost tag.
        unresolved = [
            wref
            for wref in unresolved
            if not any(id_ in document.ids for id_ in numbered_next_to(wref.id))
        ]
    adviser = UnresolvedWrefs(unresolved, document)
    for wref in unresolved:
        advice = adviser.advice_for(wref)
        yield document.finding(
            wref.place,
            f"<wref> refers to {quote(wref.id)}, but no element has that ID",
            advice.help,
            fix=advice.fix,
            group=advice.topic or wref.id,
            topic=advice.topic,
        )


@rule("unreferable-wref", on=all_suspect_wrefs, spec=SPEC)
def unreferable_wref(wrefs: list[Wref], document: Document) -> Iterator[Finding]:
    """A word reference points at something that is not a word, morpheme or phoneme.

    Bad:
        <s xml:id="s1"/><s><entities><entity><wref id="s1"/></entity></entities></s>
    Good:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity><wref id="w1"/></entity></entities></s>
    """
    for wref in wrefs:
        targets = [] if wref.word else document.ids.all_with(wref.id)
        # An unknown element has no name, and another rule reports it.
        if not targets or any(target.name in REFERABLE or not target.name for target in targets):
            continue
        yield document.finding(
            wref.place,
            f"<wref> refers to {quote(wref.id)}, which is a <{shorten(targets[0].name)}>",
            "refer to a <w>, <hiddenw>, <morpheme> or <phoneme>; for others use <relation>",
            related=[(Place(targets[0].position), "this is the target")],
            group=wref.id,
        )


@rule(
    "forward-wref",
    on=all_suspect_wrefs,
    spec=SPEC,
    fix="unsafe: moves the layer to the end of its parent, if that holds all of its words",
)
def forward_wref(wrefs: list[Wref], document: Document) -> Iterator[Finding]:
    """A word reference comes before the word that it points at.

    All layers that only have to move behind the other children of their parent are one fault.

    Bad:
        <s><entities><entity><wref id="w1"/></entity></entities><w xml:id="w1"><t>Rome</t></w></s>
    Good:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity><wref id="w1"/></entity></entities></s>
    """
    too_early = [(wref, word) for wref in wrefs if (word := _later_word(wref, document))]
    reaching_outside = {
        wref.span.layer
        for wref, word in too_early
        if wref.span.layer and word.position not in wref.span.layer.scope
    }
    for wref, word in too_early:
        layer = wref.span.layer
        advice = "move the layer after the words that it refers to"
        fix = topic = None
        if layer in reaching_outside:
            advice = (
                f"the layer refers to a word outside its <{layer.parent_name}>: correct the ID, "
                "or move the layer to the end of an element that holds all of its words"
            )
        elif layer:
            advice += f", to the end of its <{layer.parent_name}>"
            edit = MoveToEnd(layer.position, layer.scope.start)
            fix = Fix("move the layer after its words", (edit,))
            topic = LAYER_TOO_EARLY
        yield document.finding(
            wref.place,
            f"<wref> refers to {quote(wref.id)}, which comes later in the document",
            advice,
            related=[(Place(word.position), "the word is here")],
            fix=fix,
            group=topic or (str(layer.position) if layer else wref.place.anchor),
            topic=topic,
        )


def _later_word(wref: Wref, document: Document) -> IdEntry | None:
    """Return the first word with the reference's ID, if it comes after the reference."""
    if wref.word:
        return None
    words = [target for target in document.ids.all_with(wref.id) if target.name in REFERABLE]
    return words[0] if words and words[0].position > wref.place.element else None


@rule(
    "wref-text-mismatch",
    on=all_suspect_wrefs,
    severity=Severity.WARNING,
    spec=SPEC,
    fix="safe: writes the text of the word, if no word nearby has the text that it replaces",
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
    stale = [(wref, text) for wref in wrefs if (text := wref.right_hint(document))]
    if not stale:
        return
    from foliavalidator.document.text.words_by_text import WordsByText

    words = WordsByText(document.ids, [wref.hint or "" for wref, _ in stale])
    mismatched = document.state(TextState).mismatched
    for wref, text in stale:
        assert wref.hint and wref.word
        advice = f"write t={quote(text)}, or correct the id"
        fix = None
        others = words.near(wref.word.position, wref.hint, other_than=wref.id)
        if others := others or _numbered_neighbours_with(wref.hint, wref.id, document):
            advice += f": t fits {quoted_listing(others)}"
        elif wref.word.position not in mismatched:
            fix = Fix("update t", (SetAttribute(wref.place.element, "t", text),), safe=True)
        yield document.finding(
            wref.place,
            f"<wref> says {quote(wref.hint)}, but the word {quote(wref.id)} is {quote(text)}",
            advice,
            attribute="t",
            related=[(Place(wref.word.position), "the word is here")],
            fix=fix,
            group=f"{wref.id} {wref.hint}",
        )._replace(what=f"wref t={wref.hint[:80]}")


def _numbered_neighbours_with(text: str, id_: str, document: Document) -> list[str]:
    """Return the IDs that are one off in a number, and whose element has this text."""
    from foliavalidator.document.id_mistakes import numbered_next_to
    from foliavalidator.document.text.words_by_text import has_text

    return [other for other in numbered_next_to(id_) if has_text(other, text, document.ids)]
