"""References to IDs. They are judged at the end, when every ID is known."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from foliavalidator import CommentOut
from foliavalidator.diagnostics import Severity
from foliavalidator.edits import Edit, Fix, Remove, RemoveAttribute, SetAttribute
from foliavalidator.schemas.table import ELEMENTS, OLD_NAMES, REFERABLE
from foliavalidator.shapes import Deferred, Document, Finding, Group, Place, rule, the_root
from foliavalidator.text.memory import TextMemory
from foliavalidator.text.parts import CURRENT
from foliavalidator.text.stored import stored_text
from foliavalidator.text.wrefs import Wref, leaves_the_document, misdirected_wrefs, suspect_wrefs
from foliavalidator.wording import Vocabulary, quote, quoted_listing, shorten

SPEC = "span_annotation_category"
DROPS = "unsafe: writes the ID that is plainly meant, or else drops the reference"


def _near_miss(id_: str, document: Document) -> str | None:
    guesses = (id_.strip().removeprefix("#"), id_.lower(), id_.upper())
    return next((guess for guess in guesses if guess != id_ and document.ids.all_with(guess)), None)


def _has_text(id_: str, text: str, document: Document) -> bool:
    stored = (stored_text(texts, CURRENT) for _, _, texts in document.ids.all_with(id_))
    return any(texts and texts[0] == text for texts in stored)


class _Suspects(list[Wref]):
    pass


def all_suspect_wrefs(document: Document) -> list[Wref]:
    """In the last block, when every ID is known."""
    found = document.state(_Suspects)
    found += document.per_block(suspect_wrefs)
    return found if the_root(document) else []


@rule(
    "unresolved-wref",
    on=all_suspect_wrefs,
    spec=SPEC,
    fix="unsafe: points it at the word that is plainly meant, "
    "or else drops it, unless it is its span's last",
)
def unresolved_wref(wrefs: list[Wref], document: Document) -> Iterator[Finding]:
    """A word reference names an ID that no element has.

    This happens when text is tokenised again, or words are removed, while the spans stay.

    Bad:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity><wref id="w2"/></entity></entities></s>
    Good:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity><wref id="w1"/></entity></entities></s>
    """
    from foliavalidator.text.neighbours import Neighbours, numbered_next_to

    lost = [wref for wref in wrefs if not wref.word and not document.ids.all_with(wref.id)]
    if document.unread.has_lost_tags:  # an ID that would fit between the others may be on one
        lost = [w for w in lost if not any(map(document.ids.all_with, numbered_next_to(w.id)))]
    neighbours = Neighbours(document.ids, (wref.hint for wref in lost if wref.hint))
    lost_in = Counter(wref.span for wref in lost)
    for wref in lost:
        index, meant = wref.place.element, _near_miss(wref.id, document)
        named = neighbours.named(wref.hint, index, wref.id) if wref.hint and not meant else []
        advice, fix = "give the ID of a word, or remove the reference", None
        if meant or (len(named) == 1 and _has_text(named[0], wref.hint or "", document)):
            meant = meant or named[0]
            advice = f"did you mean {quote(meant)}?"
            fix = Fix(f"refer to {quote(meant)}", (SetAttribute(index, "id", meant),))
        elif named:
            advice = f"give the ID of a word: its t fits {quoted_listing(named)}"
        elif lost_in[wref.span] == wref.references:
            advice = "give the ID of a word; without it the span covers nothing"
        elif wref.hint:  # it may be the last trace of the word
            comment = CommentOut(index, f"wref id={quote(wref.id)} t={quote(wref.hint)}")
            fix = Fix("turn the reference into a comment", (comment,))
        else:
            fix = Fix("drop the reference", (Remove(index),))
        message = f"<wref> refers to {quote(wref.id)}, but no element has that ID"
        yield Finding(wref.place, message, advice, fix=fix, group=wref.id)


@rule("unreferable-wref", on=misdirected_wrefs, spec=SPEC)
def unreferable_wref(wrefs: list[Wref], document: Document) -> Iterator[Deferred]:
    """A word reference points at something that is not a word, morpheme or phoneme.

    Bad:
        <s xml:id="s1"/><s><entities><entity><wref id="s1"/></entity></entities></s>
    Good:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity><wref id="w1"/></entity></entities></s>
    """

    def judge(wref: Wref) -> Finding | None:
        targets = document.ids.all_with(wref.id)
        # An unknown element has no name, and is reported for itself.
        if not targets or any(name in REFERABLE or not name for _, name, _ in targets):
            return None
        index, name, _ = targets[0]
        return Finding(
            wref.place,
            f"<wref> refers to {quote(wref.id)}, which is a <{shorten(name)}>",
            "refer to a <w>, <hiddenw>, <morpheme> or <phoneme>; for others use <relation>",
            ((Place(index), "this is the target"),),
            group=wref.id,
        )

    return (partial(judge, wref) for wref in wrefs)


@rule("forward-wref", on=misdirected_wrefs, spec=SPEC)
def forward_wref(wrefs: list[Wref], document: Document) -> Iterator[Deferred]:
    """A word reference comes before the word that it points at.

    Bad:
        <s><entities><entity><wref id="w1"/></entity></entities><w xml:id="w1"><t>Rome</t></w></s>
    Good:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity><wref id="w1"/></entity></entities></s>
    """

    def judge(wref: Wref) -> Finding | None:
        words = [target for target in document.ids.all_with(wref.id) if target[1] in REFERABLE]
        if not words or wref.earlier_words(words):
            return None
        return Finding(
            wref.place,
            f"<wref> refers to {quote(wref.id)}, which comes later in the document",
            "move the layer after the words that it refers to",
            ((Place(words[0][0]), "the word is here"),),
            group=wref.place.anchor,
        )

    return (partial(judge, wref) for wref in wrefs)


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
    from foliavalidator.text.neighbours import Neighbours, numbered_next_to

    neighbours = Neighbours(document.ids, (wref.hint or "" for wref, _ in stale))
    blamed = document.state(TextMemory).blamed
    for wref, text in stale:
        assert wref.hint and wref.word
        others = neighbours.named(wref.hint, wref.word[0], wref.id) or [
            id_ for id_ in numbered_next_to(wref.id) if _has_text(id_, wref.hint, document)
        ]
        advice = f"write t={quote(text)}, or correct the id"
        fix = Fix("update t", (SetAttribute(wref.place.element, "t", text),), safe=True)
        yield Finding(
            wref.place._replace(attribute="t"),
            f"<wref> says {quote(wref.hint)}, but the word {quote(wref.id)} is {quote(text)}",
            f"{advice}: t fits {quoted_listing(others)}" if others else advice,
            ((Place(wref.word[0]), "the word is here"),),
            None if others or wref.word[0] in blamed else fix,
            group=f"{wref.id} {wref.hint}",
            what=f"wref t={wref.hint[:80]}",
        )


class Pointer(NamedTuple):
    """A reference other than a <wref>."""

    place: Place
    name: str
    ids: list[str]
    type: str | None
    hint: str | None


def pointers(document: Document) -> list[Pointer]:
    """The references within this document that are not already known to be right."""
    found, block = [], document.block
    # With xlink:href on it or on its relation, an ID belongs to another document.
    links = {link for group in block.groups_having("xlink:href") for link in group.elements}
    for attribute in ("id", "merge", "split"):
        for group in block.groups_having(attribute):
            name = group.shape.name
            holders = group.parents if name == "xref" else group.elements
            if name in ("wref", "meta") or links.issuperset(holders):
                continue
            for element, value in zip(group.elements, group.values(attribute), strict=True):
                ids, type_ = [value] if attribute == "id" else value.split(), element.get("type")
                is_right = all(t and type_ in (None, t[1]) for t in document.ids.any_of_each(ids))
                if not is_right and not leaves_the_document(element):
                    place = document.place(element, attribute)
                    found.append(Pointer(place, name, ids, type_, element.get("t")))
    return found


@rule(
    "dangling-reference",
    on=pointers,
    severity=Severity.WARNING,
    spec="relation_annotation",
    fix=DROPS,
)
def dangling_reference(found: list[Pointer], document: Document) -> Iterator[Deferred]:
    """A reference names an ID that no element has.

    This covers <xref>, <ref>, <t-ref> and other markup with an id, and merge and split on a
    suggestion. With xlink:href the ID belongs to another document; --corpus checks those.

    Bad:
        <p><ref id="n2"/></p><note xml:id="n1"/>
    Good:
        <p><ref id="n1"/></p><note xml:id="n1"/>
    """

    def judge(pointer: Pointer) -> Finding | None:
        missing = [id_ for id_ in pointer.ids if not document.ids.all_with(id_)]
        if not missing or document.unread.is_cut_off or document.unread.has_lost_tags:
            return None
        index, attribute = pointer.place.element, pointer.place.attribute or "id"
        meant = _near_miss(missing[0], document)
        ids = [meant if id_ == missing[0] else id_ for id_ in pointer.ids]
        edit: Edit = RemoveAttribute(index, attribute)
        if any(ids):
            edit = SetAttribute(index, attribute, " ".join(filter(None, ids)))
        elif pointer.name == "xref":
            hint = f" t={quote(pointer.hint)}" if pointer.hint else ""
            edit = (
                CommentOut(index, f"xref id={quote(missing[0])}{hint}") if hint else Remove(index)
            )
        what = f"<{pointer.name}>" if attribute == "id" else attribute
        return Finding(
            pointer.place,
            f"{what} refers to {quote(missing[0])}, but no element has that ID",
            f"did you mean {quote(meant)}?" if meant else "correct the ID, or remove the reference",
            fix=Fix(f"refer to {quote(meant)}" if meant else "drop the reference", (edit,)),
            group=missing[0],
        )

    return (partial(judge, pointer) for pointer in found)


@rule("reference-type-mismatch", on=pointers, severity=Severity.WARNING, spec="relation_annotation")
def reference_type_mismatch(found: list[Pointer], document: Document) -> Iterator[Deferred]:
    """The type attribute of a reference is not the tag of its target.

    Bad:
        <p><ref id="n1" type="figure"/></p><note xml:id="n1"/>
    Good:
        <p><ref id="n1" type="note"/></p><note xml:id="n1"/>
    """

    def judge(pointer: Pointer, stated: str) -> Finding | None:
        targets = document.ids.all_with(pointer.ids[0])
        if len(targets) != 1 or targets[0][1] not in ELEMENTS:
            return None
        index, name, _ = targets[0]
        if OLD_NAMES.get(stated, stated) == name:
            return None
        return Finding(
            pointer.place._replace(attribute="type"),
            f"type says {quote(stated)}, but {quote(pointer.ids[0])} is a <{name}>",
            f'write type="{name}", or correct the id',
            ((Place(index), "this is the target"),),
        )

    return (partial(judge, pointer, pointer.type) for pointer in found if pointer.type)


def naming_metadata(document: Document) -> list[Group]:
    return document.block.groups_having("metadata") if document.header else []


@rule("unknown-submetadata", on=naming_metadata, spec="metadata", fix=DROPS)
def unknown_submetadata(groups: list[Group], document: Document) -> Iterator[Finding]:
    """A metadata attribute does not name a <submetadata> block.

    Bad:
        <p metadata="letter"/>
    Good:
        <submetadata xml:id="letter"/>
        <p metadata="letter"/>
    """
    assert document.header
    known = document.header.submetadata
    for group in groups:
        for element, id_ in zip(group.elements, group.values("metadata"), strict=True):
            if id_ not in known:
                place = document.place(element, "metadata")
                meant = Vocabulary(known).closest(id_) if len(known) < 20 else None
                fix = Fix("drop the reference", (RemoveAttribute(place.element, "metadata"),))
                advice = f"add <submetadata xml:id={quote(id_)}> to <metadata>"
                if meant:
                    fix = Fix(
                        f"refer to {quote(meant)}",
                        (SetAttribute(place.element, "metadata", meant),),
                    )
                    advice = f"did you mean {quote(meant)}?"
                yield Finding(
                    place, f"there is no submetadata {quote(id_)}", advice, fix=fix, group=id_
                )
