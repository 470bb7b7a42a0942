"""Works out which word a <wref> means, if no element has its ID."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property

from foliavalidator import Document, Finding, quote
from foliavalidator.advice.references.id_mistakes import (
    Explanation,
    Mistake,
    WrongReference,
    explain_references,
    form_of,
)
from foliavalidator.advice.references.words import with_wrefs
from foliavalidator.advice.references.words_by_text import WordsByText, has_text, numbered_next_to
from foliavalidator.advice.remedy import Remedy, advised, refer_to
from foliavalidator.document.text.parts import stored_value
from foliavalidator.document.text.wrefs import Wref, WrefCollector
from foliavalidator.document.text_value import letters_of
from foliavalidator.edits import (
    CommentOut,
    Edit,
    Fix,
    InsertAfter,
    New,
    Remove,
    SetAttribute,
)
from foliavalidator.schemas.table import REFERABLE
from foliavalidator.wording import quoted_listing

NONE_IS_RIGHT = "no <wref> of the document names an ID that the document has"
MIN_FOR_ONE_CAUSE = 5  # Fewer missing IDs than this may well be separate slips.


def unresolved_wref(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    unresolved = []
    for finding, wref in with_wrefs(findings, document):
        # An ID that fits between the others may be on a tag that broken XML has lost.
        neighbours = numbered_next_to(wref.id) if document.unread.has_lost_tags else ()
        if any(id_ in document.ids for id_ in neighbours):
            yield finding.symptom_of("malformed-xml")
        else:
            unresolved.append((finding, wref))
    guesser = _UnresolvedWrefs([wref for _, wref in unresolved], document)
    for finding, wref in unresolved:
        yield advised(finding, guesser.advice_for(wref), finding.group)


class _UnresolvedWrefs:
    """Looks at all unresolved word references together, to tell what each of them means."""

    def __init__(self, wrefs: list[Wref], document: Document) -> None:
        self._ids = document.ids
        self._others_are_right = len(wrefs) < document.state(WrefCollector).count
        are_many = len({wref.id for wref in wrefs}) >= MIN_FOR_ONE_CAUSE
        self._have_one_cause = are_many and not self._others_are_right
        self._explanations = explain_references(
            [_wrong_reference(wref) for wref in wrefs],
            document.ids,
            REFERABLE,
            document_id=document.id,
            file_name=document.source.name,
            others_are_right=self._others_are_right,
        )
        unexplained = [wref for wref in wrefs if _wrong_reference(wref) not in self._explanations]
        self._words = WordsByText(document.ids, [self._text_named_by(each) for each in unexplained])
        self._unresolved_in_span = Counter(wref.span.position for wref in wrefs)

    def advice_for(self, wref: Wref) -> Remedy:
        if explanation := self._explanations.get(_wrong_reference(wref)):
            return self._advice_on_mistake(wref, explanation)
        remedy = self._advice_by_text(wref) or self._advice_to_drop(wref)
        if self._have_one_cause and not remedy.cause:
            return Remedy(f"{NONE_IS_RIGHT}; {remedy.advice}", remedy.fix, NONE_IS_RIGHT)
        return remedy

    def _advice_on_mistake(self, wref: Wref, explanation: Explanation) -> Remedy:
        if explanation.only_id:
            return refer_to(wref.place, "id", explanation.only_id, explanation.mistake)
        mistake = explanation.mistake.value
        if explanation.mistake is Mistake.FILE_NAME:
            return Remedy(f"{mistake}: link to another document with <relation>", None, mistake)
        advice = f"{mistake}: write one <wref> for each word"
        if not explanation.ids:
            return Remedy(f"{advice}, each with the ID of that word alone", None, mistake)
        edits = self._one_for_each(wref, explanation.ids)
        fix = Fix("write one <wref> for each word", edits) if edits else None
        return Remedy(f"{advice}, here for {quoted_listing(explanation.ids, most=3)}", fix, mistake)

    def _one_for_each(self, wref: Wref, ids: list[str]) -> tuple[Edit, ...]:
        """Return no edits if the t attribute says that other words are meant."""
        attributes = [{"id": id_} for id_ in ids]
        if wref.hint:
            words = [self._ids.all_with(id_)[0] for id_ in ids]
            texts = [stored_value(word.texts, ("t", wref.span.text_class)) or "" for word in words]
            if not all(texts) or letters_of("".join(texts)) != letters_of(wref.hint):
                return ()
            attributes = [{"id": id_, "t": text} for id_, text in zip(ids, texts, strict=True)]
        return split_reference(wref.place.element, "wref", attributes)

    def _text_named_by(self, wref: Wref) -> str:
        """A script whose references are all wrong may have written the words for their IDs."""
        return wref.hint or ("" if self._others_are_right else wref.id)

    def _advice_by_text(self, wref: Wref) -> Remedy | None:
        text = self._text_named_by(wref)
        ids = self._words.near(wref.place.element, text, other_than=wref.id) if text else []
        if not ids:
            return None
        mistake = None if wref.hint else Mistake.TEXT
        if len(ids) == 1 and has_text(ids[0], text, self._ids):
            return refer_to(wref.place, "id", ids[0], mistake)
        advice = f"give the ID of a word: {quote(text)} fits {quoted_listing(ids)}"
        return Remedy(advice, None, mistake and mistake.value)

    @cached_property
    def _forms(self) -> set[str]:
        return {form_of(id_) for id_, (_, name, _) in self._ids if name in REFERABLE}

    def _advice_to_drop(self, wref: Wref) -> Remedy:
        if self._unresolved_in_span[wref.span.position] == wref.span.size:
            return Remedy("give the ID of a word; without it the span covers nothing")
        advice = "give the ID of a word, or remove the reference"
        if form_of(wref.id) not in self._forms:  # It may say which words are meant.
            return Remedy(advice)
        position = wref.place.element
        if wref.hint:  # It may be the last trace of the word.
            comment = CommentOut(position, f"wref id={quote(wref.id)} t={quote(wref.hint)}")
            return Remedy(advice, Fix("turn the reference into a comment", (comment,)))
        return Remedy(advice, Fix("drop the reference", (Remove(position),)))


def _wrong_reference(wref: Wref) -> WrongReference:
    return WrongReference(wref.id, wref.hint, wref.span.layer.scope if wref.span.layer else None)


def split_reference(position: int, name: str, attributes: list[dict[str, str]]) -> tuple[Edit, ...]:
    """Give the element the first set of attributes, and add a sibling for each of the others."""
    first, *others = attributes
    return (
        *(SetAttribute(position, attribute, value) for attribute, value in first.items()),
        *(InsertAfter(position, New(name, tuple(each.items()))) for each in others),
    )
