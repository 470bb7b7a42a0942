"""The one guard that stands before every write. It compares the result with the file as it was.

`broken_xml` holds the mends to the file's own characters, up to the point at which the XML is
well-formed. From there on, `words` compares the texts of the two documents.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from foliavalidator.diagnostics import Severity
from foliavalidator.edits import Recode
from foliavalidator.engine.collector import RuleFinding
from foliavalidator.fixes.draft import Draft
from foliavalidator.fixes.guard import broken_xml, words
from foliavalidator.wording import quote


class Harm(NamedTuple):
    reason: str  # It completes the sentence "The repairs were not made:".
    offsets: range = range(0)  # where it happens in the file as it was, if that is known
    new_error: str | None = None  # its rule, if that is the harm


def harms_of(result: Draft) -> list[Harm]:
    """Return all that speaks against writing this draft in place of the file."""
    history = result.history
    if result.inspection.error:
        return [Harm(f"they would bring a new error, {result.inspection.error.rule}")]
    # A file in the wrong encoding or notation has its characters only once that is undone.
    recoded = [draft for draft in history if any(isinstance(s, Recode) for s in draft.splices)]
    first = recoded[-1] if recoded else history[0]
    later = history[history.index(first) :]
    well_formed = next((draft for draft in later if not draft.inspection.recovery), result)
    return [
        *_lost_in_mending(first, well_formed),
        *_lost_words(well_formed, result),
        *_new_errors(result),
    ]


def _lost_in_mending(before: Draft, after: Draft) -> list[Harm]:
    if before is after:
        return []
    return [
        Harm(_would_drop(word), range(before.origin(start), before.origin(end) + 1))
        for word, start, end in broken_xml.lost_words(before.text, after.text)
    ]


def _lost_words(before: Draft, after: Draft) -> list[Harm]:
    if before is after:
        return []
    if definition := before.inspection.definition:
        from foliavalidator.sets.reading.guard import loss_between_definitions

        reason = loss_between_definitions(definition, after.inspection.definition)
        return [Harm(reason)] if reason else []
    if after.inspection.recovery:
        return [Harm("they would break the XML")]
    if words.outline(before.text) == words.outline(after.text):  # as when only attributes change
        return []
    limits = before.inspection.options.limits
    may_go = " ".join(step.drops for draft in after.history for step in draft.steps)
    losses = words.losses(before.inspection.source, after.inspection.source, limits, may_go)
    origins = before.origins_of_elements({loss.element for loss in losses})
    harms = []
    for element, lost, is_in_correction in losses:
        reason = _would_drop(lost)
        if is_in_correction:
            reason = f"they would change {quote(lost)} inside a correction"
        harms.append(Harm(reason, range(origins[element], origins[element] + 1)))
    return harms


def _would_drop(word: str) -> str:
    return f"they would drop {quote(word)}, which has no counterpart in what stays"


def _new_errors(result: Draft) -> list[Harm]:
    harms = []
    for each in result.inspection.findings:
        if each.severity is Severity.ERROR and result.in_file(each) is None:
            offset = result.key_of(each).offset
            reason = f"they would bring a new error, {each.rule}: {each.finding.message}"
            harms.append(Harm(reason, range(offset, offset + 1), each.rule))
    return harms


def not_spared(result: Draft, spared: Sequence[RuleFinding]) -> list[Harm]:
    """Return the places of those faults of the file that were to stay, and are gone."""
    if not spared:
        return []
    left = {id(result.in_file(each)) for each in result.inspection.findings}
    offsets = [result.history[0].key_of(each).offset for each in spared if id(each) not in left]
    reason = "they would also change a place that you have skipped, or that the baseline knows"
    return [Harm(reason, range(offset, offset + 1)) for offset in offsets]


def unsettled(result: Draft, chosen: Collection[int]) -> list[Harm]:
    """Return the places at which a choice has made nothing better.

    `chosen` has the `id` of each fault of the file that it was made for.
    """
    file = result.history[0]
    places = {file.key_of(each).offset for each in file.inspection.findings if id(each) in chosen}
    harms = []
    for each in result.inspection.findings:
        offset = result.key_of(each).offset
        if offset in places and each.severity is not Severity.NOTE:
            old = result.in_file(each)
            if old is None or id(old) in chosen:
                reason = f"the result would be no better: {each.finding.message}"
                harms.append(Harm(reason, range(offset, offset + 1)))
    return harms
