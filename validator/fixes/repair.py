"""Repairs a document in memory, and keeps only the fixes that lose nothing and break nothing.

One fix can uncover the next fault: a corrected sentence may no longer match its paragraph. So a
repair goes in rounds. Each round makes the fixes that are asked for, and validates the result. If
the guard objects to the last result, the fixes that are to blame are left out, and it starts again.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from foliavalidator.api import inspect
from foliavalidator.api.policy import policy_for
from foliavalidator.edits import DeclareUtf8, Edit, Rename, Splice
from foliavalidator.engine.collector import RuleFinding
from foliavalidator.engine.inspection import Inspection
from foliavalidator.fixes.blame import culprits_of
from foliavalidator.fixes.draft import Draft, FaultKey, Step
from foliavalidator.fixes.guard import Harm, harms_of, not_spared, unsettled
from foliavalidator.fixes.original import Original
from foliavalidator.fixes.removal import with_all_that_goes
from foliavalidator.fixes.renaming import Renaming
from foliavalidator.fixes.requests import Request
from foliavalidator.fixes.splicing import splices_for
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.splices import apply, combine
from foliavalidator.wording import plural

MAX_ROUNDS = 30
# Looking for a culprit validates the document several times. After this many searches, all fixes
# of a culprit's rule are left out with it.
MAX_SEARCHES = 6
NO_LIMIT = 1 << 60


class Repair:
    """What `repair` has done. `before` and `after` are the same if nothing has changed."""

    def __init__(self, before: Inspection) -> None:
        self.before = before
        self.original: Original | None = None  # The file is read whole only if there is a fix.
        self.result: Draft | None = None
        self.refused: dict[FaultKey, str] = {}  # for each fix that was left out, the harm
        self.without_choice = 0  # the number of places that do not offer the choice that was made

    @property
    def after(self) -> Inspection:
        return self.result.inspection if self.result else self.before

    @property
    def text(self) -> str | None:
        """The repaired text, or None if nothing has changed."""
        return self.result.text if self.result and self.result.previous else None

    @property
    def splices(self) -> list[Splice]:
        """The changes that turn the original text into the repaired one."""
        if self.result is None:
            return []
        file, *drafts = self.result.history
        return combine(file.text, [draft.splices for draft in drafts])

    @property
    def fixed(self) -> int:
        """Count as the report does, where the findings of one group are one diagnostic."""
        count = 0
        for draft in self.result.history if self.result else ():
            faults = [(step.fault.rule, step.fault.finding.group) for step in draft.steps]
            alone = [fault for fault in faults if fault[1] is None]
            count += len(alone) + len(set(faults).difference(alone))
        return count

    @property
    def refusals(self) -> list[str]:
        """A sentence for each rule of which fixes were left out, with the harm of the first."""
        harms: dict[str, list[str]] = {}
        for key, harm in sorted(self.refused.items(), key=lambda pair: pair[0].offset):
            harms.setdefault(key.rule, []).append(harm)
        return [
            f"the repairs of {rule} were not made at {plural(len(each), 'place')}: {each[0]}"
            for rule, each in harms.items()
        ]

    def refused_in(self, inspection: Inspection) -> list[RuleFinding]:
        """Return the faults of `before` or of `after` whose fixes were left out."""
        if not (self.result and self.refused):
            return []
        draft = self.result.history[0] if inspection is self.before else self.result
        return [each for each in inspection.findings if draft.key_of(each) in self.refused]


def repair(
    source: Source, options: Options, request: Request, stop: Callable[[], None] = lambda: None
) -> Repair:
    """Make the fixes that are asked for. `stop` may raise an exception to cancel the work."""
    with inspect(source, _with_all_rules(options)) as inspection:
        done = Repair(inspection)
    picked = inspection.findings if request.pick is None else request.pick(inspection.findings)
    steps = [step for each in picked if (step := request.step_for(each))]
    if request.is_choice:
        lacking = [each for each in picked if not request.step_for(each)]
        done.without_choice = sum(max(1, each.finding.uses) for each in lacking)
    fixes = [step.fix for step in (*steps, *request.given) if not step.fix.waits]
    if not fixes:
        return done
    done.original = Original(source, options.limits)
    if any(isinstance(edit, DeclareUtf8) for fix in fixes for edit in fix.edits):
        done.original.read_as_utf8()  # All other fixes wait for this one.
    disabled = policy_for(options).rule_set.disabled
    rounds = _Rounds(Draft(inspection, done.original.text), done.original, request, disabled, stop)
    rounds.picked = {id(each) for each in picked}
    searches = 0
    while True:
        done.result, harms = rounds.attempt(done.refused)
        if not harms:
            return done
        if done.result.previous is None:  # The edits have found nothing to change.
            keys = [done.result.key_of(step.fault) for step in steps]
            done.refused = dict.fromkeys(keys, harms[0].reason) | done.refused
            return done
        searches += 1
        done.refused |= culprits_of(
            harms,
            done.result,
            lambda left_out: rounds.attempt({*done.refused, *left_out})[1],
            whole_rules=searches > MAX_SEARCHES,
        )


class _Rounds:
    def __init__(
        self,
        file: Draft,
        original: Original,
        request: Request,
        disabled: Collection[str],
        stop: Callable[[], None],
    ) -> None:
        self._file = file
        self._original = original
        self._request = request
        self._disabled = disabled
        self._stop = stop
        self._spared = request.spared(file.inspection.findings)
        self.picked: set[int] = set()  # the `id` of each fault of the file that is asked for

    def attempt(self, left_out: Collection[FaultKey]) -> tuple[Draft, list[Harm]]:
        """Make all rounds. Return the last draft, and what speaks against it."""
        draft = self._file
        for _ in range(MAX_ROUNDS):
            self._stop()
            following = self._next_draft(draft, self._steps(draft, left_out))
            if following is None:
                break
            if any(following.text == earlier.text for earlier in draft.history):
                return following, [Harm("they would undo each other")]
            draft = following
        harms = harms_of(draft) + not_spared(draft, self._spared) if draft.previous else []
        if self._request.is_choice and not harms:
            file = self._file
            picked = [each for each in file.inspection.findings if id(each) in self.picked]
            chosen = [each for each in picked if self._request.step_for(each)]
            harms = unsettled(draft, {id(e) for e in chosen if file.key_of(e) not in left_out})
        return draft, harms

    def _steps(self, draft: Draft, left_out: Collection[FaultKey]) -> list[Step]:
        steps = [self._step_for(fault, draft) for fault in draft.inspection.findings]
        if draft is self._file:
            steps += self._request.given
        ready = [step for step in steps if step and not step.fix.waits]
        if left_out:
            ready = [step for step in ready if draft.key_of(step.fault) not in left_out]
        return with_all_that_goes(ready, draft.inspection) if self._request.is_choice else ready

    def _step_for(self, fault: RuleFinding, draft: Draft) -> Step | None:
        """Return the step for a fault that is asked for, or that a step has brought to light."""
        request = self._request
        if step := request.step_for(fault):
            if request.pick is None or id(draft.in_file(fault)) in self.picked:
                return step
        if draft.previous and fault.rule not in self._disabled:
            if (step := request.follow_up(fault)) and draft.in_file(fault) is None:
                return step
        return None

    def _next_draft(self, draft: Draft, steps: list[Step]) -> Draft | None:
        """Return the draft with these fixes made, or None if they change nothing."""
        source = draft.inspection.source
        options = draft.inspection.options
        edits_by_fix = [step.fix.edits for step in steps]
        former_ids = draft.former_ids
        renames = [edit for edits in edits_by_fix for edit in _renames(edits)]
        if renames:
            # IDs are repaired first and alone. A reference that seems to be wrong may only point
            # at the wrong one of two elements with the same ID.
            renaming = Renaming(renames, source, options)
            if self._request.given:  # Those are made in the first round, or never.
                edits_by_fix = [edits for edits in edits_by_fix if not _renames(edits)]
            else:
                steps = [step for step in steps if _renames(step.fix.edits)]
                edits_by_fix = []
            edits_by_fix.append(tuple(renaming.edits))
            former_ids = former_ids | renaming.former_ids
        splices = splices_for(draft.text, edits_by_fix)
        if not splices:
            return None
        text = apply(draft.text, splices)
        with inspect(replace(source, data=self._original.encoded(text)), options) as inspection:
            return Draft(inspection, text, draft, steps, splices, former_ids)


def _renames(edits: Sequence[Edit]) -> list[Rename]:
    return [edit for edit in edits if isinstance(edit, Rename)]


def _with_all_rules(options: Options) -> Options:
    """Every rule and every finding has a say in whether a result is kept, shown or not."""
    return replace(
        options,
        select=(),
        enable=(*options.enable, *options.select),
        disable=(),
        limits=replace(options.limits, diagnostics=NO_LIMIT),
    )
