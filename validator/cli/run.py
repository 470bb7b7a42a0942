"""One run of the command, from its flags to its exit status."""

import gc
import os
import sys
from collections.abc import Iterable
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import TYPE_CHECKING

from foliavalidator.cli import incumbent
from foliavalidator.cli.destinations import Destinations
from foliavalidator.cli.exit_status import ExitStatus
from foliavalidator.cli.flags import Flags
from foliavalidator.cli.information import about_the_rules, about_the_tool
from foliavalidator.cli.inputs import MissingList, Shard, named_paths
from foliavalidator.cli.progress import ProgressBar
from foliavalidator.cli.settings import Settings
from foliavalidator.corpus.archives import SEPARATOR
from foliavalidator.corpus.discovery import STANDARD_INPUT, Discovery
from foliavalidator.corpus.job import Action, Outcome
from foliavalidator.corpus.runner import Runner
from foliavalidator.diagnostics import Report, Status
from foliavalidator.options import UsageError
from foliavalidator.reporters.summary import Summary
from foliavalidator.wording import listing, plural, visible

if TYPE_CHECKING:
    from foliavalidator.baseline import Baseline


def run(flags: Flags) -> ExitStatus:
    if text := about_the_tool(flags):
        sys.stdout.write(text)
        return ExitStatus.VALID
    if flags.lsp:
        from foliavalidator.cli.lsp import serve

        return serve(flags)
    if (
        flags.prune_baseline
        and not flags.baseline
        and flags.paths
        and flags.paths[0].endswith(".json")
    ):
        flags.baseline, *flags.paths = flags.paths  # as --write-baseline takes it
    settings = Settings(flags)
    if text := about_the_rules(flags):
        sys.stdout.write(text)
        return ExitStatus.VALID
    if flags.test_rules:
        from foliavalidator.cli.rule_tests import run_examples

        if flags.paths:
            raise UsageError("--test-rules takes no paths; name a plugin with --plugin FILE")
        return run_examples(settings.options)
    _refuse_conflicts(flags, settings)
    settings.check_selection()
    try:
        paths = named_paths(flags)
    except MissingList as error:
        _tell(f"error: {error}")
        return ExitStatus.UNREADABLE
    return _Run(flags, settings).validate(paths)


def _refuse_conflicts(flags: Flags, settings: Settings) -> None:
    repairs = flags.fix or flags.diff
    conflicts = {
        "--unsafe-fixes needs --fix or --diff": flags.unsafe_fixes and not repairs,
        "-o and -x do not go with --fix or --diff": repairs and (flags.output or flags.explicit),
        "--fix cannot write to standard input; --diff shows the repairs": (
            flags.fix and not flags.diff and STANDARD_INPUT in (flags.paths or ())
        ),
        "--corpus has to see all documents, so it does not go with --shard": (
            settings.corpus and flags.shard
        ),
        "--prune-baseline needs a baseline: name it with --baseline FILE": (
            flags.prune_baseline and not settings.baseline
        ),
        "--prune-baseline does not go with --write-baseline, which takes in new faults": (
            flags.prune_baseline and flags.write_baseline
        ),
        "--jobs needs a number from 1 up": flags.jobs is not None and flags.jobs < 1,
    }
    for message, applies in conflicts.items():
        if applies:
            raise UsageError(message)


class _Run:
    def __init__(self, flags: Flags, settings: Settings) -> None:
        self._flags, self._settings = flags, settings
        self._shard = Shard(flags.shard)
        self._discovery = self._new_discovery()
        self._baseline: Baseline | None = None
        if path := flags.write_baseline or settings.baseline:
            from foliavalidator import baseline

            self._baseline = baseline.Baseline(path, may_be_new=bool(flags.write_baseline))

    def validate(self, paths: Iterable[str]) -> ExitStatus:
        flags, baseline, progress = self._flags, self._baseline, ProgressBar(self._count_files)
        runner = self._runner(progress)
        gc.freeze()  # what has been loaded is here to stay, so collections can pass it over
        with ExitStack() as stack:
            destinations = Destinations(flags, self._settings.strict, stack)
            stack.callback(progress.hide)
            entries = self._shard.of(self._discovery.entries(paths))
            for outcome in stack.enter_context(closing(runner.outcomes(entries))):
                if destinations.prints(outcome):
                    progress.hide()
                destinations.add(outcome, self._without_known(outcome))
            progress.hide()
            if baseline and not flags.write_baseline:
                baseline.finish(is_whole=self._has_seen_all(destinations.summary))
                destinations.summary.stale = 0 if flags.prune_baseline else baseline.stale
            destinations.finish()
        if runner.cache and runner.cache.problem:
            _tell(f"warning: the cache {runner.cache.path} is not used: {runner.cache.problem}")
        if baseline and baseline.unguarded:
            _tell(
                f"warning: the baseline knows only the first fault of "
                f"{listing(baseline.unguarded, most=3)}, "
                "so a new one there would pass; --write-baseline records them all"
            )
        if baseline and flags.write_baseline and destinations.summary.files:
            _tell(f"{flags.write_baseline} holds {plural(baseline.write(), 'finding')}")
        elif baseline and flags.prune_baseline and destinations.summary.files:
            left = plural(baseline.write(keeps_missing=True), "finding")
            _tell(
                f"{self._settings.baseline} holds {left}; {baseline.stale:,} stale ones are removed"
            )
        return self._status(destinations.summary)

    def _without_known(self, outcome: Outcome) -> Report:
        baseline, report = self._baseline, outcome.report
        if baseline is None:
            return report
        has_run = self._settings.has_run(report.path)
        if not self._flags.write_baseline:
            return baseline.without_known(
                report, has_run, outcome.source, self._settings.options.limits
            )
        baseline.record(report, has_run)
        if report.status is not Status.CHECKED:
            return report
        return replace(report, diagnostics=(), omitted=(), baselined=report.counts().total())

    def _has_seen_all(self, summary: Summary) -> bool:
        """Whether a document that has only moved would have turned up."""
        flags = self._flags
        has_folder = flags.tracked or any(map(os.path.isdir, flags.paths or ()))
        return has_folder and not flags.shard and not summary.unchecked

    def _new_discovery(self) -> Discovery:
        settings = self._settings
        return Discovery(settings.options.limits, settings.excludes, self._flags.extension)

    def _count_files(self) -> int | None:
        """None where counting would use up a pipe, or unpack an archive."""
        if self._flags.files_from or self._flags.tracked:
            return None
        count = 0
        for entry in self._shard.of(self._new_discovery().entries(self._flags.paths or ())):
            if SEPARATOR in entry.name:
                return None
            count += 1
        return count

    def _runner(self, progress: ProgressBar) -> Runner:
        flags = self._flags
        action = Action(
            fix=flags.fix,
            diff=flags.diff,
            unsafe=flags.unsafe_fixes,
            collect_facts=self._settings.corpus,
            output=flags.output or flags.explicit,
            explicit=flags.explicit,
            keep_version=flags.keep_version,
            output_repairs=incumbent.excused_rules(flags),
            traceback=flags.traceback or flags.debug > 0,
        )
        runner = Runner(
            options_for=self._settings.options_for,
            action=action,
            jobs=flags.jobs,
            scheduler=flags.scheduler,
            on_done=progress.advance,
        )
        if self._baseline:
            runner.is_known = self._baseline.knows
        if flags.cache and not (action.fix or action.diff or action.output):
            from foliavalidator.corpus.cache import Cache

            runner.cache = Cache(flags.cache_dir)
        return runner

    def _status(self, summary: Summary) -> ExitStatus:
        if summary.statuses[Status.FAILED]:
            return ExitStatus.USAGE
        if summary.statuses[Status.UNREADABLE]:
            return ExitStatus.UNREADABLE
        # A hook gets whatever XML a commit has, and a shard can be left without a file.
        is_hook = self._flags.skip_unrelated and (
            summary.statuses or self._discovery.excluded_names or self._flags.tracked
        )
        if not (summary.files or is_hook or self._shard.has_others):
            _tell("error: no FoLiA document was found; check the paths, --exclude and -E")
            return ExitStatus.UNREADABLE
        return (
            ExitStatus.INVALID if summary.failing and not self._flags.ignore else ExitStatus.VALID
        )


def _tell(message: str) -> None:
    print(f"foliavalidator: {visible(message)}", file=sys.stderr)
