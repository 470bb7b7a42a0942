"""Makes a choice for which the whole corpus has to be checked first.

That is so if its faults lie between documents, or if a baseline says which of them to spare.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from foliavalidator.corpus.choosing import Change, Planner
from foliavalidator.diagnostics import Diagnostic, Report, Status
from foliavalidator.engine.registry import ACROSS_DOCUMENTS, RULES
from foliavalidator.fixes.action import Fixed, carry_out, refusal_note
from foliavalidator.fixes.draft import Step
from foliavalidator.fixes.requests import Decision, Findings, Request, choice_of, given_choice
from foliavalidator.inputs.errors import Unwritable
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.report.causes import key_of_cause
from foliavalidator.run.job import FileResult
from foliavalidator.settings.flags import Flags
from foliavalidator.wording import cause_id

_ABOUT_THE_REPAIR = ("fix-refused", Unwritable.rule)


class Choosing:
    """Give `add` the results of a check, call `carry_out`, and pass new results to `completed`."""

    def __init__(self, flags: Flags, options_for: Callable[[str], Options]) -> None:
        self._decision = Decision.parse(flags.choose or "")
        self._cause = flags.cause
        self._writes = not flags.diff
        self._options_for = options_for
        self._sources: dict[str, Source] = {}
        self._faults: defaultdict[str, list[Diagnostic]] = defaultdict(list)
        self._without_choice: Counter[str] = Counter()
        self._done: defaultdict[str, list[Fixed]] = defaultdict(list)

    def add(self, result: FileResult) -> None:
        path = result.report.path
        if result.source:
            self._sources[path] = result.source
        for each in result.report.diagnostics:
            if self._cause in (None, cause_id(*key_of_cause(each))):
                if any(offer.name == self._decision.name for offer in each.choices):
                    self._faults[path].append(each)
                else:
                    self._without_choice[path] += each.places

    def carry_out(self) -> None:
        planner = Planner(self._sources.__getitem__, self._options_for)
        changes = planner.changes(self._decision.name, self._faults)
        changes, obstacles = planner.feasible(changes, lambda source: self._writes)
        for path, reason in obstacles:
            self._done[path].append(Fixed(Report(path, (refusal_note(reason),))))
        for path, steps in self._in_order(changes):
            self._make(given_choice(steps), path)
        for path, diagnostics in self._faults.items():
            own = [each for each in diagnostics if RULES[each.rule].family not in ACROSS_DOCUMENTS]
            if own:
                request = choice_of(self._decision, partial(_behind, own))
                self._make(request, path)

    def completed(self, result: FileResult) -> FileResult:
        """Return a file's result with what was done to it, or could not be done."""
        report = result.report
        done = self._done[report.path]
        notes = [d for each in done for d in each.report.diagnostics if d.rule in _ABOUT_THE_REPAIR]
        failures = [each.report.status for each in done if each.report.status is not Status.CHECKED]
        report = replace(
            report,
            diagnostics=(*notes, *report.diagnostics),
            status=failures[0] if failures else report.status,
            fixed=sum(each.report.fixed for each in done),
            without_choice=self._without_choice[report.path],
        )
        return result._replace(report=report, printed=b"".join(each.patch for each in done))

    def _in_order(self, changes: list[Change]) -> Iterable[tuple[str, list[Step]]]:
        """Join the changes to the links in one file. For a patch, join all of a file's changes."""
        joined: defaultdict[tuple[str, bool], list[Step]] = defaultdict(list)
        for change in changes:
            joined[change.path, self._writes and bool(change.for_paths)] += change.steps
        return [(path, steps) for (path, _), steps in joined.items()]

    def _make(self, request: Request, path: str) -> None:
        fixed = carry_out(request, self._sources[path], self._options_for(path), write=self._writes)
        notes = tuple(each for each in fixed.report.diagnostics if each.rule in _ABOUT_THE_REPAIR)
        self._done[path].append(fixed._replace(report=replace(fixed.report, diagnostics=notes)))


def _behind(diagnostics: list[Diagnostic], faults: Findings) -> Findings:
    """Pick the findings that these diagnostics are made of, by their fingerprints."""
    wanted = Counter((each.rule, *mark[:3]) for each in diagnostics for mark in each.marks)
    picked = []
    for fault in reversed(faults):  # Of places that look alike, a baseline knows the first.
        key = (fault.rule, *fault.finding.marks[0][:3])
        if wanted[key] > 0:
            wanted[key] -= 1
            picked.append(fault)
    return picked
