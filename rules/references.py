"""References to IDs. All are judged at the end, when every ID is known."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from foliavalidator.diagnostics import Severity
from foliavalidator.edits import Edit, Fix, Remove, RemoveAttribute, SetAttribute
from foliavalidator.schemas.table import ELEMENTS, OLD_NAMES, REFERABLE
from foliavalidator.shapes import Deferred, Document, Finding, Group, Place, rule
from foliavalidator.text.wrefs import Wref, leaves_the_document, misdirected_wrefs, suspect_wrefs
from foliavalidator.wording import did_you_mean, quote, shorten

SPEC = "span_annotation_category"
DROPS = "unsafe: drops the reference"


def _near_miss(id_: str, document: Document) -> str | None:
    guesses = (id_.strip().removeprefix("#"), id_.lower(), id_.upper())
    meant = next(
        (guess for guess in guesses if guess != id_ and document.ids.all_with(guess)), None
    )
    return meant and f"did you mean {quote(meant)}?"


@rule("unresolved-wref", on=misdirected_wrefs, spec=SPEC, fix=DROPS)
def unresolved_wref(wrefs: list[Wref], document: Document) -> Iterator[Deferred]:
    """A word reference names an ID that no element has.

    This happens when text is tokenised again, or words are removed, while the spans stay.

    Bad:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity><wref id="w2"/></entity></entities></s>
    Good:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity><wref id="w1"/></entity></entities></s>
    """

    def judge(wref: Wref) -> Finding | None:
        if document.ids.all_with(wref.id):
            return None
        return Finding(
            wref.place,
            f"<wref> refers to {quote(wref.id)}, but no element has that ID",
            _near_miss(wref.id, document) or "give the ID of a word, or remove the reference",
            fix=Fix("drop the reference", (Remove(wref.place.element),)),
        )

    return (partial(judge, wref) for wref in wrefs)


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
        )

    return (partial(judge, wref) for wref in wrefs)


@rule(
    "wref-text-mismatch",
    on=suspect_wrefs,
    severity=Severity.WARNING,
    spec=SPEC,
    fix="safe: writes the text of the word",
)
def wref_text_mismatch(wrefs: list[Wref], document: Document) -> Iterator[Deferred]:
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

    def judge(wref: Wref) -> Finding | None:
        if (text := wref.right_hint(document)) is None or wref.word is None:
            return None
        return Finding(
            wref.place._replace(attribute="t"),
            f"<wref> says {quote(wref.hint or '')}, but the word {quote(wref.id)} is {quote(text)}",
            f"write t={quote(text)}, or correct the id",
            ((Place(wref.word[0]), "the word is here"),),
            Fix("update t", (SetAttribute(wref.place.element, "t", text),), safe=True),
        )

    return (partial(judge, wref) for wref in wrefs if wref.hint)


class Pointer(NamedTuple):
    """A reference other than a <wref>."""

    place: Place
    name: str
    ids: list[str]
    type: str | None


def pointers(document: Document) -> list[Pointer]:
    """The references within this document that are not already known to be right."""
    found = []
    for attribute in ("id", "merge", "split"):
        for group in document.block.groups_having(attribute):
            if group.shape.name not in ("wref", "meta"):
                for element, value in zip(group.elements, group.values(attribute), strict=True):
                    ids, type_ = (
                        [value] if attribute == "id" else value.split(),
                        element.get("type"),
                    )
                    targets = document.ids.any_of_each(ids)
                    is_right = all(t and type_ in (None, t[1]) for t in targets)
                    if not is_right and not leaves_the_document(element):
                        place = document.place(element, attribute)
                        found.append(Pointer(place, group.shape.name, ids, type_))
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
        if not missing:
            return None
        index, attribute = pointer.place.element, pointer.place.attribute or "id"
        edit: Edit = Remove(index) if pointer.name == "xref" else RemoveAttribute(index, attribute)
        if rest := [id_ for id_ in pointer.ids if id_ not in missing]:
            edit = SetAttribute(index, attribute, " ".join(rest))
        what = f"<{pointer.name}>" if attribute == "id" else attribute
        return Finding(
            pointer.place,
            f"{what} refers to {quote(missing[0])}, but no element has that ID",
            _near_miss(missing[0], document) or "correct the ID, or remove the reference",
            fix=Fix("drop the reference", (edit,)),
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
                hint = did_you_mean(id_, known) if len(known) < 20 else ""
                yield Finding(
                    place,
                    f"there is no submetadata {quote(id_)}",
                    f"add <submetadata xml:id={quote(id_)}> to <metadata>{hint}",
                    fix=Fix("drop the reference", (RemoveAttribute(place.element, "metadata"),)),
                )
