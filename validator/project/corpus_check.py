"""One pass over a corpus: find the files, check them, apply the baseline, and count."""

import os
from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import TYPE_CHECKING

from foliavalidator.diagnostics import Report, Status
from foliavalidator.inputs.discovery import Discovery, Entry, count_entries
from foliavalidator.options import StrPath
from foliavalidator.project.paths import Shard, paths_to_check
from foliavalidator.report.summary import Summary
from foliavalidator.run.job import FileResult
from foliavalidator.run.runner import Runner
from foliavalidator.settings.call import call_to_repeat
from foliavalidator.settings.coverage import coverage_of
from foliavalidator.settings.merging import Settings
from foliavalidator.wording import listing

if TYPE_CHECKING:
    from foliavalidator.corpus.baseline import Baseline
    from foliavalidator.corpus.changes.documents import Documents


def read_baseline(settings: Settings) -> "Baseline | None":
    path = settings.flags.write_baseline or settings.baseline
    if not path:
        return None
    from foliavalidator.corpus.baseline import Baseline

    return Baseline(path, may_be_new=bool(settings.flags.write_baseline))


class CorpusCheck:
    """Go through `results` once. The other members then tell about the corpus as a whole."""

    def __init__(
        self,
        settings: Settings,
        paths: Iterable[StrPath | Entry],
        new_discovery: Callable[[], Discovery],
        runner: Runner,
    ) -> None:
        self.settings = settings
        self._flags = settings.flags
        self._named = [path if isinstance(path, Entry) else os.fspath(path) for path in paths]
        self._paths = paths_to_check(self._named, self._flags, settings.finds_definitions)
        self._shard = Shard(self._flags.shard)
        self._new_discovery = new_discovery
        self.discovery = new_discovery()
        self.runner = runner
        self.summary = Summary(strict=settings.strict, call=call_to_repeat(settings, self._named))
        self.summary.coverage = coverage_of(settings)
        self._documents = self._with_earlier_versions() if self._flags.against else None
        self.baseline = read_baseline(settings)
        if self.baseline:
            runner.is_known = self.baseline.knows

    def results(
        self, on_done: Callable[[], None] = lambda: None
    ) -> Generator[FileResult, None, None]:
        """Yield the result for each file, in order. Closing the iterator stops the workers.

        `on_done` is called after each file. Under --corpus, that is long before its result comes.
        """
        needs_all = self._flags.choose and (self.settings.corpus or self.baseline)
        checked = self._after_choosing(on_done) if needs_all else self._checked(on_done)
        with closing(checked) as results:
            for result in results:
                self.summary.changes.update(result.changes)
                if result.is_absent and not (result.report.diagnostics or result.report.baselined):
                    continue
                self.summary.add(result.report)
                yield result
        if self._documents:
            self.summary.changes.update(documents_unchanged=self._documents.left_out)
        if self.baseline and not self._flags.write_baseline:
            self._find_stale_entries(self.baseline)

    def _checked(self, on_done: Callable[[], None]) -> Generator[FileResult, None, None]:
        entries = self._shard.of(self.discovery.entries(self._paths))
        with ExitStack() as stack:
            if self._documents:
                entries = stack.enter_context(closing(self._documents.paired(entries)))
            for result in stack.enter_context(closing(self.runner.results(entries, on_done))):
                if self.baseline:
                    result = result._replace(report=self._new_faults(result, self.baseline))
                yield result

    def _with_earlier_versions(self) -> "Documents":
        from foliavalidator.corpus.changes.documents import Documents

        flags = self._flags
        self._paths = list(self._paths)
        named = self._named or ["."] if flags.tracked else self._paths
        return Documents(
            against=flags.against or "",
            named=[path for path in named if isinstance(path, str)],
            discovery=self.discovery,
            limits=self.settings.options.limits,
            is_tracked=flags.tracked,
            may_be_fixed=flags.fix,
            leaves_out_same=self.settings.only_compares,
            warn=self.settings.warn,
        )

    def _after_choosing(self, on_done: Callable[[], None]) -> Generator[FileResult, None, None]:
        """Check the corpus, make the choice, and check it again if that has written any file."""
        from foliavalidator.project.choosing import Choosing

        self._paths = list(self._paths)
        self.runner.action = self.runner.action._replace(fix=False, diff=False)
        choosing = Choosing(self._flags, self.runner.options_for)
        unchanged = []
        for result in self._checked(lambda: None):
            choosing.add(result)
            if self._flags.diff:
                unchanged.append(result)
        choosing.carry_out()
        if not self._flags.diff:
            self.baseline = read_baseline(self.settings)
            self.discovery = self._new_discovery()
        for result in unchanged if self._flags.diff else self._checked(on_done):
            yield choosing.completed(result)

    def count_files(self) -> int | None:
        """Return None where counting would use up a pipe or unpack an archive."""
        if self._flags.files_from or self._flags.tracked or self._flags.against:
            return None
        return count_entries(self._shard.of(self._new_discovery().entries(self._named)))

    @property
    def has_found_nothing(self) -> bool:
        """It is no mistake if a shard gets no file, or a hook gets only other XML."""
        if self.summary.files or self.summary.changes.total() or self._shard.has_left_out_entries:
            return False
        had_files = self.summary.statuses or self.discovery.excluded_names or self._flags.tracked
        return not (self._flags.skip_unrelated and had_files)

    def give_warnings(self) -> None:
        cache = self.runner.cache
        if cache and cache.problem:
            self.settings.warn(f"the cache {cache.path} is not used: {cache.problem}")
        if self._documents and self.summary.files and not self.summary.has_compared:
            self.settings.warn(self._documents.why_nothing_was_compared(self.summary.changes))
        if self.baseline and self.baseline.unguarded:
            files = listing(self.baseline.unguarded, most=3)
            self.settings.warn(
                f"the baseline knows only the first fault of {files}, "
                "so a new one there would pass; --write-baseline records them all"
            )

    def _new_faults(self, result: FileResult, baseline: "Baseline") -> Report:
        """Return the report without the faults that the baseline knows, or has just recorded."""
        report = result.report
        has_run = self.settings.has_run(report.path)
        if not self._flags.write_baseline:
            limits = self.settings.options.limits
            return baseline.without_known(report, has_run, result.source, limits)
        baseline.record(report, has_run)
        if report.status is not Status.CHECKED:
            return report
        return replace(report, diagnostics=(), omitted=(), baselined=report.counts().total())

    def _find_stale_entries(self, baseline: "Baseline") -> None:
        flags = self._flags
        # The entry of a missing document is stale only if we would have seen it had it moved.
        has_folder = any(isinstance(path, str) and os.path.isdir(path) for path in self._named)
        has_seen_all = not flags.shard and not self.summary.unchecked
        baseline.finish(is_whole=(has_folder or flags.tracked) and has_seen_all)
        if not flags.prune_baseline:
            self.summary.stale = baseline.stale
