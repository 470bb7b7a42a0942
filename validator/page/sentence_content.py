"""What a sentence holds, read as the validator reads it. `sentence.py` lays it out."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

from foliavalidator.document.block import FOREIGN_DATA, name_of, type_of
from foliavalidator.document.declarations import Declarations
from foliavalidator.document.text.alignment import ATOM
from foliavalidator.document.text.common_runs import common_runs
from foliavalidator.document.text_value import is_invisible
from foliavalidator.page.sentence_model import State, state_given_by
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import FOLIA, Kind
from foliavalidator.schemas.table import names
from foliavalidator.sets.library import last_segment

_SUBTOKENS = names(Kind.SUBTOKEN)


def elements_in(element: Element) -> Iterator[Element]:
    """Yield the element and all in it, but nothing foreign. What was corrected comes first."""
    pending = [element]
    while pending:
        current = pending.pop()
        yield current
        children = [each for each in current if not _is_foreign(each)]
        if name_of(current) == "correction":
            children.sort(key=lambda branch: name_of(branch) != "original")
        pending += reversed(children)


def _is_foreign(element: Element) -> bool:
    return element.tag == FOREIGN_DATA or not str(element.tag).startswith(FOLIA)


def state_of(element: Element, top: Element) -> State | None:
    """Look from `top` down to the element. What is set aside stays so, whatever lies within it."""
    states = []
    for each in (element, *element.iterancestors()):
        if each is top:
            break
        states.append(state_given_by(name_of(each), each.get("auth")))
    set_aside = [state for state in states if state not in (None, State.NEW)]
    return set_aside[-1] if set_aside else next(filter(None, states), None)


class RowNames:
    """Names the row of each annotation. A type that is used with several sets gets one for each."""

    def __init__(self, annotations: Iterable[Element], declarations: Declarations) -> None:
        self._declarations = declarations
        self._sets: defaultdict[str, set[str]] = defaultdict(set)
        for element in annotations:
            annotation, set_name = self._type_and_set(element)
            self._sets[annotation].add(set_name)

    def of(self, element: Element) -> str:
        annotation, set_name = self._type_and_set(element)
        sets = self._sets[annotation]
        name = f"{name_of(element)}s" if name_of(element) in _SUBTOKENS else annotation
        if len(sets) < 2:
            return name
        are_ends_unlike = len({last_segment(each) for each in sets}) == len(sets)
        shown = last_segment(set_name) if are_ends_unlike else set_name
        return f"{name} ({shown or 'no set'})"

    def _type_and_set(self, element: Element) -> tuple[str, str]:
        element_type = type_of(element)
        annotation = (element_type and element_type.annotation) or ""
        declaration = self._declarations.resolve(annotation, element.get("set"))
        return annotation, (declaration.set if declaration else element.get("set")) or ""


def places_in(text: str, words: Sequence[str]) -> list[range | None]:
    """Return where each word stands in a running text, which may have more words or fewer."""
    in_text = [atom for atom in ATOM.finditer(text) if not is_invisible(atom[0][0])]
    by_word = [[each for each in ATOM.findall(w) if not is_invisible(each[0])] for w in words]
    matches: dict[int, re.Match[str]] = {}
    for run in common_runs([atom[0] for atom in in_text], [a for each in by_word for a in each]):
        matches.update(enumerate(in_text[run.first : run.first_end], run.second))

    places: list[range | None] = []
    for atoms, end in zip(by_word, accumulate(map(len, by_word)), strict=True):
        numbers = range(end - len(atoms), end)
        is_found = numbers and all(number in matches for number in numbers)
        places.append(
            range(matches[numbers[0]].start(), matches[end - 1].end()) if is_found else None
        )
    # A word may be a piece of an atom, as "can" is of "cannot".
    start = 0
    for number, word in enumerate(words):
        if word and not places[number]:
            stop = next((each.start for each in places[number : number + 9] if each), start + 200)
            if (found := text.find(word, start, stop)) >= 0:
                places[number] = range(found, found + len(word))
        if place := places[number]:
            start = place.stop
    return places
