"""Finds the fixes that are to blame for a harm, so that all others can still be made."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Collection
from itertools import pairwise
from typing import TypeAlias

from foliavalidator.edits import Splice
from foliavalidator.fixes.draft import Draft, FaultKey
from foliavalidator.fixes.guard import Harm
from foliavalidator.wording import listing

# Repairs the document again without the fixes of these faults, and returns the harms of that.
Retry: TypeAlias = Callable[[Collection[FaultKey]], list[Harm]]


def culprits_of(
    harms: list[Harm], result: Draft, retry: Retry, *, whole_rules: bool
) -> dict[FaultKey, str]:
    """Return at least one fault whose fix does harm, each with the reason.

    The suspects of a harm are the fixes at its place, or else all. Half of them are left out at a
    time, until one is left. Harms with different suspects are examined in the same attempts.
    """
    touched = _touched_offsets(result)
    everyone = list(dict.fromkeys(key for _, key in touched))
    suspects: dict[Harm, list[FaultKey]] = {}
    taken: set[FaultKey] = set()
    for harm in harms:
        start = bisect_left(touched, harm.offsets.start, key=lambda pair: pair[0])
        stop = bisect_left(touched, harm.offsets.stop, key=lambda pair: pair[0])
        near = list(dict.fromkeys(key for _, key in touched[start:stop]))
        if near and taken.isdisjoint(near):
            suspects[harm] = near
            taken.update(near)
    suspects = suspects or {_summed_up(harms): everyone}
    while halved := {harm: _halves(keys) for harm, keys in suspects.items() if len(keys) > 1}:
        left_out = [key for _, second in halved.values() for key in second]
        remaining = {harm.offsets for harm in retry(left_out)}
        for harm, (first, second) in halved.items():
            suspects[harm] = first if harm.offsets in remaining else second
    culprits = {keys[0]: harm.reason for harm, keys in suspects.items()}
    if whole_rules:
        reasons = {key.rule: reason for key, reason in culprits.items()}
        return {key: reasons[key.rule] for key in everyone if key.rule in reasons}
    return culprits


def _touched_offsets(result: Draft) -> list[tuple[int, FaultKey]]:
    """Return each fault that got a fix, at its own offset and at each element that it edits."""
    touched = []
    for draft, following in pairwise(result.history):
        edited = [
            (edit.element, draft.key_of(fault))
            for fault, fix, _ in following.steps
            for edit in fix.edits
            if not isinstance(edit, Splice)
        ]
        origins = draft.origins_of_elements({element for element, _ in edited})
        touched += [(origins[element], key) for element, key in edited]
        touched += [(key.offset, key) for key in (draft.key_of(s.fault) for s in following.steps)]
    return sorted(touched, key=lambda pair: pair[0])


def _halves(suspects: list[FaultKey]) -> tuple[list[FaultKey], list[FaultKey]]:
    """Split them by rule first, since one rule often has most of the fixes."""
    rules = sorted({key.rule for key in suspects})
    if len(rules) == 1:
        return suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
    middle = rules[len(rules) // 2]
    return [k for k in suspects if k.rule < middle], [k for k in suspects if k.rule >= middle]


def _summed_up(harms: list[Harm]) -> Harm:
    """Return the first harm. One fix may bring many errors, so it counts the others too."""
    counts = Counter(harm.new_error for harm in harms if harm.new_error)
    if counts.total() < 2:
        return harms[0]
    errors = listing([f"{count:,} of {rule}" for rule, count in counts.most_common()])
    return harms[0]._replace(reason=f"{harms[0].reason} (in all {errors})")
