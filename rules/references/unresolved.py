"""The advice and the fix for references to IDs that no element has."""

from collections import Counter, defaultdict
from functools import cached_property
from typing import NamedTuple

from foliavalidator import ELEMENTS, Document, quote
from foliavalidator.document.id_mistakes import (
    Explanation,
    Mistake,
    WrongReference,
    explain_references,
    form_of,
)
from foliavalidator.document.id_references import LIST_ATTRIBUTES
from foliavalidator.document.text.parts import stored_value
from foliavalidator.document.text.pointers import Pointer
from foliavalidator.document.text.words_by_text import WordsByText, has_text
from foliavalidator.document.text.wrefs import Wref, WrefCollector
from foliavalidator.document.text_value import letters_of
from foliavalidator.edits import (
    CommentOut,
    Edit,
    Fix,
    InsertAfter,
    New,
    Remove,
    RemoveAttribute,
    SetAttribute,
)
from foliavalidator.schemas.table import REFERABLE
from foliavalidator.wording import quoted_listing

NONE_IS_RIGHT = "no <wref> of the document names an ID that the document has"
MIN_FOR_ONE_CAUSE = 5  # Fewer missing IDs than this may well be separate slips.
_OTHER_NAMES = (Mistake.OTHER_PREFIX, Mistake.OTHER_NAMING)


class Advice(NamedTuple):
    help: str
    fix: Fix | None = None
    topic: str | None = None  # the cause that the reference may share with others


class UnresolvedWrefs:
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

    def advice_for(self, wref: Wref) -> Advice:
        if explanation := self._explanations.get(_wrong_reference(wref)):
            return self._advice_on_mistake(wref, explanation)
        advice = self._advice_by_text(wref) or self._advice_to_drop(wref)
        if self._have_one_cause and not advice.topic:
            return Advice(f"{NONE_IS_RIGHT}; {advice.help}", advice.fix, NONE_IS_RIGHT)
        return advice

    def _advice_on_mistake(self, wref: Wref, explanation: Explanation) -> Advice:
        if explanation.only_id:
            return _did_you_mean(wref.place.element, explanation.only_id, explanation.mistake)
        mistake = explanation.mistake.value
        if explanation.mistake is Mistake.FILE_NAME:
            return Advice(f"{mistake}: link to another document with <relation>", None, mistake)
        advice = f"{mistake}: write one <wref> for each word"
        if not explanation.ids:
            return Advice(f"{advice}, each with the ID of that word alone", None, mistake)
        edits = self._one_for_each(wref, explanation.ids)
        fix = Fix("write one <wref> for each word", edits) if edits else None
        return Advice(f"{advice}, here for {quoted_listing(explanation.ids, most=3)}", fix, mistake)

    def _one_for_each(self, wref: Wref, ids: list[str]) -> tuple[Edit, ...]:
        """Return no edits if the t attribute says that other words are meant."""
        attributes = [{"id": id_} for id_ in ids]
        if wref.hint:
            words = [self._ids.all_with(id_)[0] for id_ in ids]
            texts = [stored_value(word.texts, ("t", wref.span.text_class)) or "" for word in words]
            if not all(texts) or letters_of("".join(texts)) != letters_of(wref.hint):
                return ()
            attributes = [{"id": id_, "t": text} for id_, text in zip(ids, texts, strict=True)]
        return _split(wref.place.element, "wref", attributes)

    def _text_named_by(self, wref: Wref) -> str:
        """A script whose references are all wrong may have written the words for their IDs."""
        return wref.hint or ("" if self._others_are_right else wref.id)

    def _advice_by_text(self, wref: Wref) -> Advice | None:
        text = self._text_named_by(wref)
        ids = self._words.near(wref.place.element, text, other_than=wref.id) if text else []
        if not ids:
            return None
        mistake = None if wref.hint else Mistake.TEXT
        if len(ids) == 1 and has_text(ids[0], text, self._ids):
            return _did_you_mean(wref.place.element, ids[0], mistake)
        advice = f"give the ID of a word: {quote(text)} fits {quoted_listing(ids)}"
        return Advice(advice, None, mistake and mistake.value)

    @cached_property
    def _forms(self) -> set[str]:
        return {form_of(id_) for id_, (_, name, _) in self._ids if name in REFERABLE}

    def _advice_to_drop(self, wref: Wref) -> Advice:
        if self._unresolved_in_span[wref.span.position] == wref.span.size:
            return Advice("give the ID of a word; without it the span covers nothing")
        advice = "give the ID of a word, or remove the reference"
        if form_of(wref.id) not in self._forms:  # It may say which words are meant.
            return Advice(advice)
        position = wref.place.element
        if wref.hint:  # It may be the last trace of the word.
            comment = CommentOut(position, f"wref id={quote(wref.id)} t={quote(wref.hint)}")
            return Advice(advice, Fix("turn the reference into a comment", (comment,)))
        return Advice(advice, Fix("drop the reference", (Remove(position),)))


def _wrong_reference(wref: Wref) -> WrongReference:
    return WrongReference(wref.id, wref.hint, wref.span.layer.scope if wref.span.layer else None)


class DanglingPointers:
    """The same for the other references. Each comes with the first of its IDs that is missing."""

    def __init__(self, dangling: list[tuple[Pointer, str]], document: Document) -> None:
        by_type: defaultdict[str | None, list[WrongReference]] = defaultdict(list)
        for pointer, id_ in dangling:
            by_type[_target_name(pointer)].append(WrongReference(id_, pointer.hint))
        self._explanations = {
            name: explain_references(
                references,
                document.ids,
                [name] if name else None,
                document_id=document.id,
                file_name=document.source.name,
            )
            for name, references in by_type.items()
        }
        self._forms = {form_of(id_) for id_, _ in document.ids}
        # A translation often has the IDs of its original under another prefix. Where changing the
        # prefix would relate an element to itself, the relations lack their link to such a file.
        self._relations_leave_document = False
        for pointer, id_ in dangling:
            explanation = self._explanation_of(pointer, id_)
            if pointer.name == "xref" and explanation and explanation.mistake in _OTHER_NAMES:
                self._relations_leave_document |= explanation.only_id == pointer.owner

    def advice_for(self, pointer: Pointer, id_: str) -> Advice:
        explanation = self._explanation_of(pointer, id_)
        if explanation is None:
            fix = Fix("drop the reference", (_drop(pointer, id_),))
            is_gone = form_of(id_) in self._forms
            return Advice("correct the ID, or remove the reference", fix if is_gone else None)
        mistake, meant = explanation
        if self._may_leave_document(pointer, mistake):
            topic = "a reference seems to be meant for another document"
            return Advice(
                "if it is meant for another document, name that in xlink:href", None, topic
            )
        position = pointer.place.element
        if pointer.attribute in LIST_ATTRIBUTES and meant:
            ids: list[str] = []
            for old in pointer.ids:
                ids += meant if old == id_ else [old]
            topic = "the IDs in a list are separated by spaces" if len(meant) > 1 else mistake.value
            edit = SetAttribute(position, pointer.attribute, " ".join(ids))
            fix = Fix(f"refer to {quoted_listing(meant)}", (edit,))
            return Advice(f"{topic}; did you mean {quote(' '.join(meant))}?", fix, topic)
        if explanation.only_id:
            return _did_you_mean(position, explanation.only_id, mistake)
        advice = f"{mistake}: write one <{pointer.name}> for each target"
        if pointer.name != "xref" or pointer.hint or not meant:
            return Advice(advice, None, mistake.value)
        same_type = {"type": pointer.type} if pointer.type else {}
        edits = _split(position, "xref", [{"id": each} | same_type for each in meant])
        return Advice(advice, Fix("write one <xref> for each target", edits), mistake.value)

    def _explanation_of(self, pointer: Pointer, id_: str) -> Explanation | None:
        return self._explanations[_target_name(pointer)].get(WrongReference(id_, pointer.hint))

    def _may_leave_document(self, pointer: Pointer, mistake: Mistake) -> bool:
        if pointer.name == "xref" and mistake in _OTHER_NAMES:
            return self._relations_leave_document
        return mistake is Mistake.FILE_NAME


def _target_name(pointer: Pointer) -> str | None:
    return pointer.type if pointer.type in ELEMENTS else None


def _drop(pointer: Pointer, id_: str) -> Edit:
    position = pointer.place.element
    if remaining := [other for other in pointer.ids if other != id_]:
        return SetAttribute(position, pointer.attribute, " ".join(remaining))
    if pointer.name != "xref":
        return RemoveAttribute(position, pointer.attribute)
    if pointer.hint:
        return CommentOut(position, f"xref id={quote(id_)} t={quote(pointer.hint)}")
    return Remove(position)


def _did_you_mean(position: int, id_: str, mistake: Mistake | None = None) -> Advice:
    question = f"did you mean {quote(id_)}?"
    fix = Fix(f"refer to {quote(id_)}", (SetAttribute(position, "id", id_),))
    if mistake is None:
        return Advice(question, fix)
    return Advice(f"{mistake}; {question}", fix, mistake.value)


def _split(position: int, name: str, attributes: list[dict[str, str]]) -> tuple[Edit, ...]:
    """Give the element the first set of attributes, and add a sibling for each of the others."""
    first, *others = attributes
    return (
        *(SetAttribute(position, attribute, value) for attribute, value in first.items()),
        *(InsertAfter(position, New(name, tuple(each.items()))) for each in others),
    )
