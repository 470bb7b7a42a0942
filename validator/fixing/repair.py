"""Repairs a document in memory, in rounds, and keeps only what loses nothing and breaks nothing."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from foliavalidator.api import inspect
from foliavalidator.diagnostics import Severity
from foliavalidator.edits import DeclareUtf8, Edit, Fix, Rename, Splice
from foliavalidator.engine.collector import Judged
from foliavalidator.engine.inspection import Inspection
from foliavalidator.fixing.guard import loss_between
from foliavalidator.fixing.original import Original
from foliavalidator.fixing.renaming import Renaming
from foliavalidator.fixing.splicing import splices_for
from foliavalidator.options import Options
from foliavalidator.reading.source import Source
from foliavalidator.splices import apply

# One repair can uncover the next: a rebuilt sentence no longer fits its paragraph.
MOST_ROUNDS = 30
# It also gets the rules that had findings at the start.
Chooser: TypeAlias = Callable[[Judged, Collection[str]], Fix | None]


@dataclass(frozen=True)
class Draft:
    """A state of the document, and how it was reached."""

    inspection: Inspection
    text: str | None = None  # None as long as nothing has changed
    rounds: tuple[list[Splice], ...] = ()
    fixed: int = 0
    former_ids: dict[str, str] = field(default_factory=dict)

    def errors(self) -> Counter[tuple[str, str | None, str]]:
        """Told apart by what no repair changes."""
        if error := self.inspection.error:
            return Counter([(error.rule, None, "")])
        found: Counter[tuple[str, str | None, str]] = Counter()
        for rule, severity, finding in self.inspection.findings:
            if severity is Severity.ERROR:
                anchor = None if finding.cause else finding.place.anchor
                what = "" if finding.cause else finding.place.subject.partition(" ")[0]
                found[rule, anchor and self.former_ids.get(anchor, anchor), what] += 1
        return found


class Repair:
    """`draft` is the result. `refused` has, by rule, the harm that its repairs would do."""

    def __init__(self, source: Source, options: Options, choose: Chooser) -> None:
        # Every rule has a say in whether the result is acceptable, also those that are not shown.
        limits = replace(options.limits, diagnostics=1 << 60)
        enable = (*options.enable, *options.select)
        self._options = replace(options, select=(), enable=enable, disable=(), limits=limits)
        self._source, self._choose = source, choose
        self.refused: dict[str, str] = {}
        self.start = self.draft = Draft(self._inspect(source))
        self._at_start = {judged.rule for judged in self.start.inspection.findings}
        self.original: Original | None = None
        if fixes := self._fixes(self.draft, ()):
            self.original = Original(source, options.limits)
            if any(isinstance(edit, DeclareUtf8) for _, fix in fixes for edit in fix.edits):
                self.original.read_as_utf8()  # all other repairs wait for this one
            self._repair()

    def _inspect(self, source: Source) -> Inspection:
        with inspect(source, self._options) as inspection:
            return inspection

    def _fixes(self, draft: Draft, left_out: Collection[str]) -> list[tuple[Judged, Fix]]:
        wanted = (judged for judged in draft.inspection.findings if judged.rule not in left_out)
        return [
            (judged, fix)
            for judged in wanted
            if (fix := self._choose(judged, self._at_start)) and not fix.waits
        ]

    def _repair(self) -> None:
        if self._attempt(()) is None:
            return
        # Some repair does harm. Take the rules one by one, as long as that gets anywhere.
        while True:
            before, self.refused = self.draft, {}
            rules = {judged.rule for judged, _ in self._fixes(self.draft, ())}
            for rule in sorted(rules):
                if harm := self._attempt(rules - {rule}):
                    self.refused[rule] = harm
            if self.draft is before:
                return

    def _attempt(self, left_out: Collection[str]) -> str | None:
        """Returns the harm that the repairs would do, in which case nothing is kept."""
        draft = said = self.draft
        for _ in range(MOST_ROUNDS):
            if (following := self._round(draft, left_out)) is None:
                break
            draft = following
            if isinstance(draft.rounds[-1][0], DeclareUtf8):  # the same bytes, read as meant
                said = draft
        for rule, _, _ in draft.errors() - self.draft.errors():
            return f"they would bring a new error, {rule}"
        if draft is not said:
            before, after = said.inspection.well_formed, draft.inspection.well_formed
            if loss := loss_between(before, after, self._options.limits):
                return loss
        self.draft = draft
        return None

    def _round(self, draft: Draft, left_out: Collection[str]) -> Draft | None:
        assert self.original
        fixes = self._fixes(draft, left_out)
        edits: list[Edit] = [edit for _, fix in fixes for edit in fix.edits]
        former = draft.former_ids
        if renames := [edit for edit in edits if isinstance(edit, Rename)]:
            # IDs go first and alone, since what seems stale or dangling may only be misdirected.
            renaming = Renaming(renames, draft.inspection.source, self._options)
            fixes = [each for each in fixes if any(isinstance(e, Rename) for e in each[1].edits)]
            edits, former = list(renaming.edits), former | renaming.former
        text = self.original.text if draft.text is None else draft.text
        if not edits or not (splices := splices_for(text, edits)):
            return None
        text = apply(text, splices)
        inspection = self._inspect(replace(self._source, data=self.original.encoded(text)))
        causes = {
            (j.rule, n if j.finding.group is None else j.finding.group)
            for n, (j, _) in enumerate(fixes)
        }
        return Draft(inspection, text, (*draft.rounds, splices), draft.fixed + len(causes), former)
