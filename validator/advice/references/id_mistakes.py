"""Recognises references that are wrong in a regular way, and finds the IDs that they mean.

A script that writes FoLiA tends to get all of its references wrong alike. It writes "#w1" as in
TEI, lists several IDs in one attribute, or keeps a prefix that the IDs no longer have. To see
through that, an ID is read as a row of *pieces*, which are its runs of letters and its numbers:
"Doc_s1.w02" has the pieces doc, s, 1, w and 2.

A reference to a word that was deleted must not be taken for such a mistake, since its repair would
put an annotation on the wrong word. `_Explainer._is_plausible` holds the evidence that is needed.
"""

import os
import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from enum import StrEnum
from typing import NamedTuple, TypeAlias

from foliavalidator.document.ids import IdIndex
from foliavalidator.document.text.parts import stored_values
from foliavalidator.document.text_value import key_of, plain_value
from foliavalidator.inputs.discovery import DOCUMENT_NAME
from foliavalidator.wording import shared_start

MAX_VALUE_LENGTH = 5_000
MAX_IN_RANGE = 1_000
MAX_IN_SCOPE = 50
_ITEM = re.compile(r"""[^\s,;|+()\[\]{}'"]+""")
_STRING_PREFIX = re.compile(r"\b[bu](?=')")  # as Python prints b'w1'
_IN_FUNCTION = re.compile(r"#?(?:\w+\()+([^(),]+)\)+")  # as in "#xpointer(id(w1))"
_NOT_IN_ID = re.compile(r"[^\w.-]+")
_RANGE_MARK = re.compile(r"\.\.+|[-\u2013]")
_PIECE = re.compile(r"[0-9]+|[^\W0-9_]+")
_LAST_NUMBER = re.compile(r"(?s).*(?<![0-9])0*([0-9]+)")

Pieces: TypeAlias = tuple[str, ...]


class Mistake(StrEnum):
    """The values complete a message, and name the cause in the summary of a corpus."""

    HASH = 'a reference is the ID alone, without "#" before it'
    FILE_NAME = "a reference is the ID alone, without the name of a file"
    OTHER_CHARACTERS = "a reference is the ID alone, without spaces, commas, quotes or brackets"
    TEXT = "a reference is the ID of a word, not its text"
    LIST = "a reference names one ID, not a list"
    RANGE = "a reference names one ID, not a range"
    SPELLING = "the references differ from the IDs in case, separators or leading zeros"
    MISSING_PREFIX = "the references lack the start of the IDs"
    OTHER_PREFIX = "the references have another prefix than the IDs"
    OTHER_NAMING = "the references have the numbers of the IDs, but other letters"


class WrongReference(NamedTuple):
    value: str  # as it is written
    hint: str | None = None  # the text that it says its target has
    scope: range | None = None  # the positions among which its target is likeliest


class Explanation(NamedTuple):
    mistake: Mistake
    ids: list[str]  # those that are meant; empty if some of a list are in doubt

    @property
    def only_id(self) -> str | None:
        return self.ids[0] if len(self.ids) == 1 else None


def explain_references(
    references: Iterable[WrongReference],
    ids: IdIndex,
    names: Collection[str] | None = None,
    *,
    document_id: str | None = None,
    file_name: str = "",
    others_are_right: bool = False,
) -> dict[WrongReference, Explanation]:
    """Return an explanation for each of the references that has one.

    `names` are the elements that these references may point at. `others_are_right` says that the
    document also has right references of the kind, which makes a general mistake less likely.
    """
    references = [each for each in set(references) if len(each.value) <= MAX_VALUE_LENGTH]
    return _Explainer(references, ids, names, document_id, file_name, others_are_right).explain()


def explain_undeclared(values: Iterable[str], declared: Collection[str]) -> dict[str, Explanation]:
    """Explain references to what the metadata declares, such as processors, by their value."""
    ids = IdIndex()
    ids.add(list(declared), [(0, "declared", None)] * len(declared))
    references = [WrongReference(value) for value in values]
    explanations = explain_references(references, ids, ["declared"])
    return {reference.value: explanation for reference, explanation in explanations.items()}


class _Item(NamedTuple):
    """One of the IDs that a reference lists, with the hint if it is the only one."""

    written: str
    hint: str | None
    scope: range | None

    @property
    def bare(self) -> str:
        return self.written.rpartition("#")[2]


class _Candidate(NamedTuple):
    position: int
    id: str
    pieces: Pieces


class _Guess(NamedTuple):
    """An item may mean `candidate`, if it has the pieces `old` in the place of `new`."""

    candidate: _Candidate
    pieces: Pieces  # of the item
    before: Pieces  # what the two share before the change
    old: Pieces
    new: Pieces
    after: Pieces  # and after it

    @property
    def change(self) -> tuple[Pieces, Pieces]:
        """What guesses with one cause have in common. A missing start differs by sentence."""
        return ((), ()) if self.mistake is Mistake.MISSING_PREFIX else (self.old, self.new)

    @property
    def mistake(self) -> Mistake:
        if not self.old and not self.new:
            return Mistake.SPELLING
        if not self.after or _numbers(self.before):
            return Mistake.OTHER_NAMING
        return Mistake.OTHER_PREFIX if self.old or self.before else Mistake.MISSING_PREFIX


class _Explainer:
    def __init__(
        self,
        references: list[WrongReference],
        ids: IdIndex,
        names: Collection[str] | None,
        document_id: str | None,
        file_name: str,
        others_are_right: bool,
    ) -> None:
        self._items = {reference: _items_of(reference) for reference in references}
        self._ids = ids
        self._names = names
        self._document_pieces = _pieces(document_id or "")
        self._own_names = {"", _stem(os.path.basename(file_name)), document_id}
        self._others_are_right = others_are_right
        self._meant: dict[_Item, list[str]] = {}
        self._mistakes: dict[_Item, Mistake] = {}
        self._in_order: list[tuple[int, str, str]] | None = None

    def explain(self) -> dict[WrongReference, Explanation]:
        items = {item for items in self._items.values() for item in items}
        if unknown := [item for item in items if not self._look_up(item)]:
            self._search(unknown)
        explanations = {}
        for reference, listed in self._items.items():
            if not any(item in self._meant for item in listed):
                continue
            # TEI writes "#w1" and "#w1 #w2" alike, so the mistake in the items comes first.
            mistakes = [self._mistakes[item] for item in listed if item in self._mistakes]
            mistakes.append(Mistake.LIST if len(listed) > 1 else Mistake.OTHER_CHARACTERS)
            meant = []
            if all(self._meant.get(item) for item in listed):
                meant = [id_ for item in listed for id_ in self._meant[item]]
            explanations[reference] = Explanation(mistakes[0], list(dict.fromkeys(meant)))
        return explanations

    def _accept(self, item: _Item, ids: list[str], mistake: Mistake | None) -> bool:
        self._meant[item] = ids
        if mistake:
            self._mistakes[item] = mistake
        return True

    def _look_up(self, item: _Item) -> bool:
        """Try what needs no search through all IDs, and return whether that was enough."""
        bare = item.bare
        path = item.written.rpartition("#")[0]
        if "#" not in path and _stem(path.removeprefix("./")) not in self._own_names:
            return self._accept(item, [], Mistake.FILE_NAME)  # That file has other words.
        if bare in self._ids:
            return self._accept(item, [bare], Mistake.HASH if "#" in item.written else None)
        for variant in (bare.lower(), bare.upper()):
            if variant in self._ids:
                return self._accept(item, [variant], Mistake.SPELLING)
        listed = _NOT_IN_ID.split(item.written.removeprefix("#"))
        if len(listed) > 1 and all(id_ in self._ids for id_ in listed):
            if len(listed) == 2 and self._ids_between(*listed) != listed:
                return self._accept(item, [], Mistake.LIST)  # "w1:w3" may be a list or a range
            return self._accept(item, listed, Mistake.LIST)
        for mark in _RANGE_MARK.finditer(item.written):
            first = item.written[: mark.start()]
            last = item.written[mark.end() :]
            if ids := self._ids_between(first.removeprefix("#"), last.removeprefix("#")):
                return self._accept(item, ids, Mistake.RANGE)
        return False

    def _ids_between(self, first_id: str, last_id: str) -> list[str]:
        first = self._ids.get(first_id)
        last = self._ids.get(last_id)
        if first is None or last is None or first.name != last.name:
            return []
        if self._in_order is None:
            self._in_order = sorted((position, name, id_) for id_, (position, name, _) in self._ids)
        start = bisect_left(self._in_order, (first.position,))
        stop = bisect_left(self._in_order, (last.position + 1,))
        if stop - start > MAX_IN_RANGE:
            return []
        return [id_ for _, name, id_ in self._in_order[start:stop] if name == first.name]

    def _search(self, items: list[_Item]) -> None:
        """Guess what each item means, and then judge each guess by all of the others."""
        candidates = _Candidates(self._ids, self._names, {_ending(item.bare) for item in items})
        guesses = {}
        for item in items:
            guess = candidates.guess(item)
            if guess and (not item.hint or self._hint_fits(item, guess) is not False):
                guesses[item] = guess
        evidence = _Evidence(is_complete=len(guesses) == len(items))
        for item, guess in guesses.items():
            evidence.add(guess, is_confirmed=bool(self._hint_fits(item, guess)))
        for item, guess in guesses.items():
            if self._is_plausible(item, guess, evidence):
                self._accept(item, [guess.candidate.id], guess.mistake)

    def _hint_fits(self, item: _Item, guess: _Guess) -> bool | None:
        """Return None if there is no hint, or no text to compare it with."""
        target = self._ids.get(guess.candidate.id) if item.hint else None
        texts = [key_of(text) for text in stored_values(target.texts)] if target else []
        return key_of(plain_value(item.hint or "")) in texts if texts else None

    def _is_plausible(self, item: _Item, guess: _Guess, evidence: "_Evidence") -> bool:
        if guess.mistake is Mistake.SPELLING:
            return True
        if len(evidence.ways_to_write[guess.candidate.id]) > 1 and not guess.new:
            return False  # "s1.w1" and "s2.w1" cannot both be "w1"
        confirmations = len(evidence.confirmed[guess.change])

        # If only numbers differ, as in "s1.w5" and "s2.w5", then mostly a word was deleted.
        if _letters(guess.pieces) == _letters(guess.candidate.pieces):
            is_in_document_id = len(guess.before + guess.new) <= len(self._document_pieces)
            starts_with_it = shared_start(guess.candidate.pieces, self._document_pieces)
            is_renamed = is_in_document_id and starts_with_it == len(self._document_pieces)
            return confirmations > 1 or (is_renamed and not self._others_are_right)

        # If "old" became "new" and "old.s1.w9" was deleted, it does not mean "new.s2.w9".
        if _numbers(guess.pieces) != _numbers(guess.candidate.pieces):
            is_in_scope = item.scope is not None and guess.candidate.position in item.scope
            is_local_name = guess.mistake is Mistake.MISSING_PREFIX and is_in_scope
            if not is_local_name and (guess.old, guess.new) != evidence.commonest_change():
                return False
        if guess.old and _letters(guess.old)[-1:] == _letters(guess.after)[-1:] != ():
            return False  # in "w1/w2" the start is no prefix, but another ID

        if _letters(guess.after) or confirmations > 0:
            return True

        # A number alone is weak evidence: "note1" is not "s1", and "1" may count from 0.
        if self._names is None or self._others_are_right or not evidence.is_complete:
            return False
        return len(evidence.supporters[guess.change]) > 1


class _Evidence:
    """What all guesses show together. A reference that is written twice counts once."""

    def __init__(self, is_complete: bool) -> None:
        self.is_complete = is_complete  # There is a guess for every reference.
        self.supporters: defaultdict[tuple[Pieces, Pieces], set[str]] = defaultdict(set)
        self.confirmed: defaultdict[tuple[Pieces, Pieces], set[str]] = defaultdict(set)
        self.ways_to_write: defaultdict[str, set[Pieces]] = defaultdict(set)  # by ID
        self._counts: Counter[tuple[Pieces, Pieces]] = Counter()
        self._commonest: tuple[Pieces, Pieces] | None = None

    def add(self, guess: _Guess, is_confirmed: bool) -> None:
        id_ = guess.candidate.id
        self.supporters[guess.change].add(id_)
        if is_confirmed:
            self.confirmed[guess.change].add(id_)
        self.ways_to_write[id_].add(guess.pieces)
        self._counts[guess.old, guess.new] += 1

    def commonest_change(self) -> tuple[Pieces, Pieces]:
        """Return the change that most guesses need, and of several the smallest."""
        if self._commonest is None:
            self._commonest = min(
                self._counts, key=lambda each: (-self._counts[each], len(each[0] + each[1]), each)
            )
        return self._commonest


class _Candidates:
    """The IDs that wrong references may mean. Only those with a wanted `_ending` are indexed."""

    def __init__(self, ids: IdIndex, names: Collection[str] | None, endings: set[str]) -> None:
        self._by_ending: defaultdict[str, list[_Candidate]] = defaultdict(list)
        self._by_numbers: defaultdict[Pieces, list[_Candidate]] = defaultdict(list)
        for id_, (position, name, _) in ids:
            if (names is None or name in names) and (ending := _ending(id_)) in endings:
                candidate = _Candidate(position, id_, _pieces(id_))
                self._by_ending[ending].append(candidate)
                self._by_numbers[_numbers(candidate.pieces)].append(candidate)
        for candidates in self._by_ending.values():
            candidates.sort()
        # In this order, the IDs that end most like a reference lie on either side of it.
        everyone = (each for candidates in self._by_ending.values() for each in candidates)
        self._backwards = sorted(everyone, key=lambda each: each.pieces[::-1])

    def guess(self, item: _Item) -> _Guess | None:
        """Return the one ID that ends most like the item, or else the one with its numbers."""
        pieces = _pieces(item.bare)
        at = bisect_left(self._backwards, pieces[::-1], key=lambda each: each.pieces[::-1])
        closest = self._backwards[max(0, at - 2) : at + 2]
        longest = max((_shared_end(pieces, each.pieces) for each in closest), default=0)
        for candidates in (closest, self._in_scope(item)):
            best = [each for each in candidates if _shared_end(pieces, each.pieces) == longest]
            if longest and len(best) == 1:
                return _compare(pieces, best[0])
        same_numbers = self._by_numbers.get(_numbers(pieces), [])
        if _numbers(pieces) and len(same_numbers) == 1:
            return _compare(pieces, same_numbers[0])
        return None

    def _in_scope(self, item: _Item) -> list[_Candidate]:
        if item.scope is None:
            return []
        candidates = self._by_ending.get(_ending(item.bare), [])
        start = bisect_left(candidates, (item.scope.start,))
        stop = bisect_left(candidates, (item.scope.stop,))
        return candidates[start:stop] if stop - start <= MAX_IN_SCOPE else []


def _stem(file_name: str) -> str:
    return DOCUMENT_NAME.sub("", file_name).removesuffix(".folia")


def _items_of(reference: WrongReference) -> list[_Item]:
    value = _STRING_PREFIX.sub("", reference.value).replace("%23", "#").replace("%20", " ")
    if call := _IN_FUNCTION.fullmatch(value):
        value = call[1]
    written = _ITEM.findall(value)
    hint = reference.hint if len(written) == 1 else None
    return [_Item(each, hint, reference.scope) for each in written]


def _compare(pieces: Pieces, candidate: _Candidate) -> _Guess:
    other = candidate.pieces
    after = _shared_end(pieces, other)
    rest = pieces[: len(pieces) - after]
    other_rest = other[: len(other) - after]
    before = shared_start(rest, other_rest)
    return _Guess(
        candidate, pieces, rest[:before], rest[before:], other_rest[before:], pieces[len(rest) :]
    )


def _pieces(id_: str) -> Pieces:
    return tuple(piece.lstrip("0") or "0" for piece in _PIECE.findall(id_.casefold()))


def _ending(id_: str) -> str:
    """Return the last number, or else the last piece. A reference and its ID share that."""
    if number := _LAST_NUMBER.match(id_):
        return number[1]
    return "".join(_pieces(id_)[-1:])


def _shared_end(first: Pieces, second: Pieces) -> int:
    return shared_start(first[::-1], second[::-1])


def _numbers(pieces: Pieces) -> Pieces:
    return tuple(piece for piece in pieces if piece.isdigit())


def _letters(pieces: Pieces) -> Pieces:
    return tuple(piece for piece in pieces if not piece.isdigit())


def form_of(id_: str) -> str:
    """Return the ID without its numbers. The ID of an element that is gone has that of the rest."""
    return re.sub("[0-9]+", "0", id_)
