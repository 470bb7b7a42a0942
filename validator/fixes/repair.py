"""Repairs a document in memory, and keeps only the fixes that lose nothing and break nothing.

One fix can uncover the next fault: a corrected sentence may no longer match its paragraph. So a
repair goes in rounds. Each round makes the fixes that are on offer, and validates the result.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from foliavalidator.api import inspect
from foliavalidator.diagnostics import Severity
from foliavalidator.edits import DeclareUtf8, Edit, Fix, Rename, Splice
from foliavalidator.engine.collector import RuleFinding
from foliavalidator.fixes.guard import loss_between
from foliavalidator.fixes.original import Original
from foliavalidator.fixes.renaming import Renaming
from foliavalidator.fixes.splicing import splices_for
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.pipeline import Inspection
from foliavalidator.splices import apply, combine

MAX_ROUNDS = 30
NO_LIMIT = 1 << 60

Findings: TypeAlias = Sequence[RuleFinding]
# Gets the findings of one round and those of the first round. Yields the fixes to make, in order.
Chooser: TypeAlias = Callable[[Findings, Findings], Iterable[tuple[RuleFinding, Fix]]]


class ErrorKey(NamedTuple):
    """Identifies an error from round to round, by what no fix changes about it."""

    rule: str
    nearest_id: str | None = None
    element_name: str = ""


class _ChosenFix(NamedTuple):
    rule: str
    group: str | None
    edits: Sequence[Edit]


@dataclass(frozen=True)
class Draft:
    """A version of the document, with the changes that led to it."""

    inspection: Inspection
    text: str | None = None  # None as long as nothing has changed
    rounds: tuple[list[Splice], ...] = ()
    fixed: int = 0  # the number of diagnostics that were repaired
    former_ids: dict[str, str] = field(default_factory=dict)  # the old ID for each new one

    def errors(self) -> Counter[ErrorKey]:
        if self.inspection.error:
            return Counter([ErrorKey(self.inspection.error.rule)])
        errors: Counter[ErrorKey] = Counter()
        for rule, severity, finding in self.inspection.findings:
            if severity is not Severity.ERROR:
                continue
            if finding.cause:  # it is about the whole document, so its place may change
                errors[ErrorKey(rule)] += 1
            else:
                anchor = finding.place.anchor
                former_anchor = anchor and self.former_ids.get(anchor, anchor)
                errors[ErrorKey(rule, former_anchor, finding.place.subject.partition(" ")[0])] += 1
        return errors


class Repair:
    """Makes the fixes that `choose` picks. `start` is the document before, and `draft` after."""

    def __init__(self, source: Source, options: Options, choose: Chooser) -> None:
        self._source = source
        self._options = _with_all_rules(options)
        self._choose = choose
        self.start = Draft(self._inspect(source))
        self.draft = self.start
        self.refused: dict[str, str] = {}  # for each rule, the harm that its fixes would do
        self.original: Original | None = None  # the file is read whole only if there is a fix
        if fixes := self._chosen_fixes(self.start):
            self.original = Original(source, options.limits)
            if any(isinstance(edit, DeclareUtf8) for fix in fixes for edit in fix.edits):
                self.original.read_as_utf8()  # all other fixes wait for this one
            self._repair()

    @property
    def splices(self) -> list[Splice]:
        """The changes that turn the original text into the repaired one."""
        return combine(self.original.text, self.draft.rounds) if self.original else []

    @property
    def refusals(self) -> list[str]:
        """A sentence for each rule whose fixes were left out."""
        return [
            f"the repairs of {rule} were not made: {harm}" for rule, harm in self.refused.items()
        ]

    def _repair(self) -> None:
        if self._attempt(skipped_rules=()) is None:
            return
        # Some fix does harm. Try the rules one at a time, until none of them changes anything.
        for _ in range(MAX_ROUNDS):
            draft_before = self.draft
            self.refused = {}
            rules = {fix.rule for fix in self._chosen_fixes(self.draft)}
            for rule in sorted(rules):
                harm = self._attempt(skipped_rules=rules - {rule})
                # The harm may come from a fix that was only waiting for this rule's.
                if harm and (waiting := self._waiting_rules() - rules):
                    harm = self._attempt(skipped_rules=(rules | waiting) - {rule})
                if harm:
                    self.refused[rule] = harm
            if self.draft is draft_before:
                return

    def _waiting_rules(self) -> set[str]:
        findings = self.draft.inspection.findings
        return {each.rule for each in findings if each.finding.fix and each.finding.fix.waits}

    def _attempt(self, skipped_rules: Collection[str]) -> str | None:
        """Make all rounds and keep the result, or else return the harm that it would do."""
        before = after = self.draft
        versions: set[int] = set()  # the hash of the text after each round
        for _ in range(MAX_ROUNDS):
            following = self._next_round(after, skipped_rules)
            if following is None:
                break
            if hash(following.text) in versions:
                return "they would undo each other"
            versions.add(hash(following.text))
            after = following
            if isinstance(after.rounds[-1][0], DeclareUtf8):
                before = after  # only now can the texts be read as their author meant them
        if new_errors := after.errors() - self.draft.errors():
            return f"they would bring a new error, {next(iter(new_errors)).rule}"
        if after is not before:
            if loss := self._loss(before.inspection, after.inspection):
                return loss
        self.draft = after
        return None

    def _loss(self, before: Inspection, after: Inspection) -> str | None:
        if before.definition:
            from foliavalidator.sets.guard import loss_between_definitions

            return loss_between_definitions(before.definition, after.definition)
        return loss_between(
            before.well_formed_source, after.well_formed_source, self._options.limits
        )

    def _next_round(self, draft: Draft, skipped_rules: Collection[str]) -> Draft | None:
        """Return the draft with the fixes that it offers, or None if they change nothing."""
        assert self.original
        fixes = self._chosen_fixes(draft, skipped_rules)
        edits_by_fix = [fix.edits for fix in fixes]
        former_ids = draft.former_ids
        renames = [edit for fix in fixes for edit in fix.edits if isinstance(edit, Rename)]
        if renames:
            # IDs are repaired first and alone. A reference that seems to be wrong may only point
            # at the wrong one of two elements with the same ID.
            renaming = Renaming(renames, draft.inspection.source, self._options)
            fixes = [fix for fix in fixes if any(isinstance(edit, Rename) for edit in fix.edits)]
            edits_by_fix = [renaming.edits]
            former_ids = former_ids | renaming.former_ids
        text = self.original.text if draft.text is None else draft.text
        splices = splices_for(text, edits_by_fix)
        if not splices:
            return None
        text = apply(text, splices)
        inspection = self._inspect(replace(self._source, data=self.original.encoded(text)))
        fixed = draft.fixed + _count_diagnostics(fixes)
        return Draft(inspection, text, (*draft.rounds, splices), fixed, former_ids)

    def _chosen_fixes(self, draft: Draft, skipped_rules: Collection[str] = ()) -> list[_ChosenFix]:
        chosen = self._choose(draft.inspection.findings, self.start.inspection.findings)
        return [
            _ChosenFix(each.rule, each.finding.group, fix.edits)
            for each, fix in chosen
            if each.rule not in skipped_rules and not fix.waits
        ]

    def _inspect(self, source: Source) -> Inspection:
        with inspect(source, self._options) as inspection:
            return inspection


def _with_all_rules(options: Options) -> Options:
    """Every rule and every finding has a say in whether a result is kept, shown or not."""
    return replace(
        options,
        select=(),
        enable=(*options.enable, *options.select),
        disable=(),
        limits=replace(options.limits, diagnostics=NO_LIMIT),
    )


def _count_diagnostics(fixes: list[_ChosenFix]) -> int:
    """Count as the report does, where the findings of one group are one diagnostic."""
    groups = {(fix.rule, fix.group) for fix in fixes if fix.group is not None}
    return len(groups) + sum(fix.group is None for fix in fixes)
