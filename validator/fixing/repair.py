"""Repairs a document in memory, in rounds, and keeps only what brings no new error."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from foliavalidator.api import inspect
from foliavalidator.diagnostics import Severity
from foliavalidator.edits import Edit, Fix, Rename
from foliavalidator.engine.collector import Judged
from foliavalidator.engine.inspection import Inspection
from foliavalidator.fixing.markup import Splice
from foliavalidator.fixing.original import Original
from foliavalidator.fixing.renaming import Renaming
from foliavalidator.fixing.splicing import apply, splices_for
from foliavalidator.options import Options
from foliavalidator.reading.source import Source

# One repair can uncover the next: a rebuilt sentence no longer fits its paragraph.
MOST_ROUNDS = 30
Chooser: TypeAlias = Callable[[Judged], Fix | None]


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
    """`draft` is the result. `refused` has, by rule, the error that its repairs would bring."""

    def __init__(self, source: Source, options: Options, choose: Chooser) -> None:
        # Every rule has a say in whether the result is acceptable, also those that are not shown.
        limits = replace(options.limits, diagnostics=1 << 60)
        enable = (*options.enable, *options.select)
        self._options = replace(options, select=(), enable=enable, disable=(), limits=limits)
        self._source, self._choose = source, choose
        self.refused: dict[str, str] = {}
        self.start = self.draft = Draft(self._inspect(source))
        self.original: Original | None = None
        if self._fixes(self.draft, ()):
            self.original = Original(source, options.limits)
            self._repair()

    def _inspect(self, source: Source) -> Inspection:
        with inspect(source, self._options) as inspection:
            return inspection

    def _fixes(self, draft: Draft, left_out: Collection[str]) -> list[tuple[str, Fix]]:
        wanted = (judged for judged in draft.inspection.findings if judged.rule not in left_out)
        return [(judged.rule, fix) for judged in wanted if (fix := self._choose(judged))]

    def _repair(self) -> None:
        if self._attempt(()) is None:
            return
        # Some repair does harm. Take the rules one by one, as long as that gets anywhere.
        while True:
            before, self.refused = self.draft, {}
            rules = {rule for rule, _ in self._fixes(self.draft, ())}
            for rule in sorted(rules):
                if harm := self._attempt(rules - {rule}):
                    self.refused[rule] = harm
            if self.draft is before:
                return

    def _attempt(self, left_out: Collection[str]) -> str | None:
        """Returns the rule of a new error, in which case nothing is kept."""
        draft = self.draft
        for _ in range(MOST_ROUNDS):
            if (following := self._round(draft, left_out)) is None:
                break
            draft = following
        for rule, _, _ in draft.errors() - self.draft.errors():
            return rule
        self.draft = draft
        return None

    def _round(self, draft: Draft, left_out: Collection[str]) -> Draft | None:
        assert self.original
        fixes = [fix for _, fix in self._fixes(draft, left_out)]
        edits: list[Edit] = [edit for fix in fixes for edit in fix.edits]
        former, fixed = draft.former_ids, len(fixes)
        if renames := [edit for edit in edits if isinstance(edit, Rename)]:
            # IDs go first and alone, since what seems stale or dangling may only be misdirected.
            renaming = Renaming(renames, draft.inspection.source, self._options)
            edits, former, fixed = list(renaming.edits), former | renaming.former, len(renames)
        text = self.original.text if draft.text is None else draft.text
        if not edits or not (splices := splices_for(text, edits)):
            return None
        text = apply(text, splices)
        inspection = self._inspect(replace(self._source, data=self.original.encoded(text)))
        return Draft(inspection, text, (*draft.rounds, splices), draft.fixed + fixed, former)
