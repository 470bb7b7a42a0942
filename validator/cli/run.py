"""One validation run in the terminal, from the paths to the exit status."""

import gc
import os
from collections.abc import Iterable
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from foliavalidator.cli.destinations import Destinations, tell
from foliavalidator.cli.exit_status import ExitStatus
from foliavalidator.cli.inputs import Shard
from foliavalidator.cli.progress import ProgressBar
from foliavalidator.corpus.job import Action, Outcome
from foliavalidator.corpus.runner import Runner
from foliavalidator.diagnostics import Report, Status
from foliavalidator.inputs.discovery import count_entries
from foliavalidator.options import Options
from foliavalidator.report import Format
from foliavalidator.report.folding import MAX_LOCATED
from foliavalidator.report.summary import Summary
from foliavalidator.settings import foliatools_flags
from foliavalidator.settings.call import call_to_repeat
from foliavalidator.settings.flags import Flags
from foliavalidator.settings.merging import Settings
from foliavalidator.wording import listing, plural

if TYPE_CHECKING:
    from foliavalidator.corpus.baseline import Baseline


class Run:
    def __init__(self, flags: Flags, settings: Settings) -> None:
        self._flags = flags
        self._settings = settings
        self._shard = Shard(flags.shard)
        self._discovery = settings.discovery()
        self._baseline = self._open_baseline()
        self._progress = ProgressBar(self._count_files)
        self._runner = self._new_runner()
        self._summary = Summary(strict=settings.strict, call=call_to_repeat(flags, settings))

    def validate(self, paths: Iterable[str]) -> ExitStatus:
        gc.freeze()  # all that has been loaded stays, so garbage collections need not visit it
        self._check_and_report(paths)
        cache = self._runner.cache
        if cache and cache.problem:
            tell(f"warning: the cache {cache.path} is not used: {cache.problem}")
        if self._baseline:
            self._finish_baseline(self._baseline)
        status = self._status()
        if self._flags.write_sets and self._summary.files:
            if not self._write_sets(self._flags.write_sets) and status is not ExitStatus.USAGE:
                return ExitStatus.UNREADABLE
        return status

    def _check_and_report(self, paths: Iterable[str]) -> None:
        progress = self._progress
        with ExitStack() as stack:
            destinations = Destinations(self._flags, self._summary, stack)
            stack.callback(progress.hide)
            entries = self._shard.of(self._discovery.entries(paths))
            for outcome in stack.enter_context(closing(self._runner.outcomes(entries))):
                if destinations.will_print(outcome):
                    progress.hide()
                report = self._apply_baseline(outcome)
                destinations.add(outcome._replace(report=report), self._settings.options.limits)
            progress.hide()
            self._count_stale_entries()
            destinations.finish()

    def _count_files(self) -> int | None:
        """Return None where counting would use up a pipe or unpack an archive."""
        if self._flags.files_from or self._flags.tracked:
            return None
        entries = self._settings.discovery().entries(self._flags.paths or ())
        return count_entries(self._shard.of(entries))

    def _new_runner(self) -> Runner:
        flags = self._flags
        action = Action(
            fix=flags.fix,
            diff=flags.diff,
            unsafe=flags.unsafe_fixes,
            cause=flags.cause,
            collect_facts=self._settings.corpus,
            count_classes=bool(flags.write_sets),
            output=flags.prints_documents,
            explicit=flags.explicit,
            keep_version=flags.keep_version,
            output_repairs=foliatools_flags.excused_rules(flags),
            traceback=flags.traceback or flags.debug > 0,
        )
        runner = Runner(
            options_for=self._options_for,
            action=action,
            jobs=flags.jobs,
            scheduler=flags.scheduler,
            on_done=self._progress.advance,
        )
        if self._baseline:
            runner.is_known = self._baseline.knows
        if flags.cache and not (flags.repairs or flags.prints_documents):
            from foliavalidator.corpus.cache import Cache

            runner.cache = Cache(flags.cache_dir)
        return runner

    def _options_for(self, path: str) -> Options:
        options = self._settings.options_for(path)
        if self._needs_every_place:
            return options
        return replace(options, most_located=MAX_LOCATED)

    @cached_property
    def _needs_every_place(self) -> bool:
        """The text report only counts most repeats. All else that uses findings needs them all."""
        flags = self._flags
        if flags.format is not Format.TEXT or flags.show_all or flags.report:
            return True
        is_rewriting = flags.repairs or flags.prints_documents
        return bool(is_rewriting or flags.cache or self._baseline or self._settings.corpus)

    def _open_baseline(self) -> "Baseline | None":
        path = self._flags.write_baseline or self._settings.baseline
        if not path:
            return None
        from foliavalidator.corpus.baseline import Baseline

        return Baseline(path, may_be_new=bool(self._flags.write_baseline))

    def _apply_baseline(self, outcome: Outcome) -> Report:
        """Return the report without the faults that the baseline knows, or has just recorded."""
        report = outcome.report
        if self._baseline is None:
            return report
        has_run = self._settings.has_run(report.path)
        if not self._flags.write_baseline:
            limits = self._settings.options.limits
            return self._baseline.without_known(report, has_run, outcome.source, limits)
        self._baseline.record(report, has_run)
        if report.status is not Status.CHECKED:
            return report
        return replace(report, diagnostics=(), omitted=(), baselined=report.counts().total())

    def _count_stale_entries(self) -> None:
        flags = self._flags
        if self._baseline is None or flags.write_baseline:
            return
        # The entry of a missing document is stale only if we would have seen it had it moved.
        has_folder = flags.tracked or any(os.path.isdir(path) for path in flags.paths or ())
        has_seen_all = has_folder and not flags.shard and not self._summary.unchecked
        self._baseline.finish(is_whole=has_seen_all)
        if not flags.prune_baseline:
            self._summary.stale = self._baseline.stale

    def _finish_baseline(self, baseline: "Baseline") -> None:
        if baseline.unguarded:
            files = listing(baseline.unguarded, most=3)
            tell(
                f"warning: the baseline knows only the first fault of {files}, "
                "so a new one there would pass; --write-baseline records them all"
            )
        if not self._summary.files:
            return
        if self._flags.write_baseline:
            tell(f"{self._flags.write_baseline} holds {plural(baseline.write(), 'finding')}")
        elif self._flags.prune_baseline:
            left = plural(baseline.write(keeps_missing=True), "finding")
            path = self._settings.baseline
            tell(f"{path} holds {left}; {baseline.stale:,} stale ones are removed")

    def _write_sets(self, folder: str) -> bool:
        """Write a definition of each set that the documents use. Return whether all are there."""
        from foliavalidator.sets.writing import write_sets

        written = write_sets(self._runner.class_counts, folder)
        for message in written.messages:
            tell(message)
        return written.is_complete

    def _status(self) -> ExitStatus:
        summary = self._summary
        if summary.statuses[Status.FAILED]:
            return ExitStatus.USAGE
        if summary.statuses[Status.UNREADABLE]:
            return ExitStatus.UNREADABLE
        if not summary.files and not self._may_find_nothing():
            tell("error: no FoLiA document was found; check the paths, --exclude and -E")
            return ExitStatus.UNREADABLE
        if summary.failing and not self._flags.ignore:
            return ExitStatus.INVALID
        return ExitStatus.VALID

    def _may_find_nothing(self) -> bool:
        """A shard can be left without a file, and a hook gets whatever XML a commit has."""
        if self._shard.has_left_out_entries:
            return True
        had_files = self._summary.statuses or self._discovery.excluded_names or self._flags.tracked
        return self._flags.skip_unrelated and bool(had_files)
