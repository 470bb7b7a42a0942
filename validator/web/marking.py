"""Works out which faults a baseline would hide together with one that is marked as right."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from foliavalidator.corpus.baseline.filter import SHARED_ID_RULE
from foliavalidator.corpus.baseline.matching import Matching, entries_of
from foliavalidator.diagnostics import Report
from foliavalidator.web.documents import CheckedFile


def hidden_with(
    document: CheckedFile, index: int, corpus: Sequence[CheckedFile]
) -> dict[CheckedFile, list[int]]:
    """Return the indexes of this fault and of those that have to go with it.

    A baseline has no lines. Of places that look alike it knows the first ones, so a later one can
    be hidden only together with all before it. Some entries also stand for any number of places.
    """
    is_for_any_file = document.faults[index].rule == SHARED_ID_RULE
    places: list[tuple[CheckedFile, int]] = []
    faults = []
    for each in corpus if is_for_any_file else [document]:
        for number, fault in enumerate(each.faults):
            if fault.rule == SHARED_ID_RULE or not is_for_any_file:
                faults.append(replace(fault, finding_number=len(places)))
                places.append((each, number))

    marked = places.index((document, index))
    entries = entries_of(Report("", (faults[marked],)))
    for earlier in reversed(faults[:marked]):
        if earlier.rule == faults[marked].rule:
            own = entries_of(Report("", (earlier,)))
            entries += own if own & entries else Counter()
    left = Matching(Report("", tuple(faults)), entries, lambda ids: ids).new_faults.diagnostics
    hidden: dict[CheckedFile, list[int]] = {}
    for number in sorted(set(range(len(places))) - {each.finding_number for each in left}):
        each, index = places[number]
        hidden.setdefault(each, []).append(index)
    return hidden
