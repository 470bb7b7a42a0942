"""The settings of a corpus, and all that can be checked under them."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from foliavalidator.api import inspect
from foliavalidator.diagnostics import Report
from foliavalidator.engine.inspection import Inspection
from foliavalidator.engine.registry import Rule
from foliavalidator.inputs.discovery import Discovery, Entry
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options, StrPath
from foliavalidator.project.corpus_check import CorpusCheck, read_baseline
from foliavalidator.run.job import Action, FileResult, Task, perform
from foliavalidator.run.runner import Runner
from foliavalidator.settings import foliatools_flags
from foliavalidator.settings.merging import Settings

if TYPE_CHECKING:
    from foliavalidator.corpus.baseline import Baseline
    from foliavalidator.project.corpus_report import CorpusReport


class Needs(NamedTuple):
    """What a front end needs of a project, besides what the flags say."""

    adjust: Callable[[Options], Options] = lambda options: options  # the options of each file
    may_read: Callable[[str], bool] = lambda path: True  # Other paths are never opened.
    folder: str = ""  # Relative paths lie there, and are named and matched as if they lay here.
    inventory: bool = False  # Each result has the file's checksum and the counts of its classes.


class Project:
    """Checks files as the command does, with the configuration, the baseline and the workers.

    Without `config`, the configuration is looked for from the current folder. The keywords are
    the command's flags, as in `Project(corpus=True, exclude=["drafts/"])`. A mistake in either
    raises `UsageError`. A front end passes the `Settings` that it has read, and its `needs`.
    """

    def __init__(
        self,
        config: StrPath | Settings | None = None,
        *,
        needs: Needs | None = None,
        **flags: object,
    ) -> None:
        if not isinstance(config, Settings):
            from foliavalidator.settings.keywords import settings_from

            config = settings_from(config, flags)
        config.selection.refuse_if_idle()
        self.settings = config
        self._needs = needs or Needs()

    # A corpus.

    def check(self, paths: StrPath | Iterable[StrPath | Entry]) -> "CorpusReport":
        """Check files, folders and archives, and return the reports on all their documents."""
        from foliavalidator.project.corpus_report import CorpusReport
        from foliavalidator.run.pool import can_fork

        if isinstance(paths, str | os.PathLike):
            paths = [paths]
        # A worker that is not forked runs the caller's script again, so it has to be asked for.
        jobs = self.settings.flags.jobs or (None if can_fork() else 1)
        return CorpusReport(CorpusCheck(self.settings, paths, self._discovery, self._runner(jobs)))

    def stream(self, paths: Iterable[StrPath | Entry]) -> CorpusCheck:
        """Prepare the same check as `check`, but one that keeps no results in memory."""
        runner = self._runner(self.settings.flags.jobs)
        return CorpusCheck(self.settings, paths, self._discovery, runner)

    # One document by itself, such as the text in an editor.

    def excludes(self, name: str) -> bool:
        return self._discovery().is_excluded(name)

    def knows(self, name: str) -> bool:
        """Return whether the baseline has faults of this file, which must then be a document."""
        return bool(self._baseline and self._baseline.knows(name))

    def check_source(self, source: Source) -> FileResult:
        """Check a document without the others of its corpus, and apply the baseline."""
        result = perform(Task(source, self._options_for_one(source), self._action))
        return result._replace(report=self.without_known(result.report, source), source=source)

    def inspect(self, source: Source, observers: Sequence[Rule] = ()) -> Inspection:
        """Return all findings of a document with their edits, for making a repair."""
        return inspect(source, self._options_for_one(source), observers)

    def without_known(self, report: Report, source: Source) -> Report:
        """Apply the baseline to the report on an inspection. No entry is used up by that."""
        if not (self._baseline and report.diagnostics):
            return report
        limits = self.settings.options.limits
        return self._baseline.without_known(report, lambda rule: False, source, limits)

    def look_for_moved_files(self) -> None:
        """Let the baseline follow the documents that have been moved since it last looked."""
        if self._baseline:
            self._baseline.forget_which_files_exist()

    @cached_property
    def _baseline(self) -> "Baseline | None":
        """The one for single documents. A check of a corpus prunes it, and so reads its own."""
        return read_baseline(self.settings)

    # What the settings mean for each part.

    def options_for(self, name: str) -> Options:
        return self._needs.adjust(self.settings.options_for(name))

    def _options_for_one(self, source: Source) -> Options:
        return replace(self.options_for(source.name), skip_unrelated=False)

    def _discovery(self) -> Discovery:
        settings = self.settings
        return Discovery(
            settings.options.limits,
            settings.excludes,
            settings.flags.extension,
            settings.finds_definitions,
            self._needs.may_read,
            self._needs.folder,
        )

    @property
    def _action(self) -> Action:
        flags = self.settings.flags
        return Action(
            fix=flags.fix,
            diff=flags.diff,
            unsafe=flags.unsafe_fixes,
            cause=flags.cause,
            choice=flags.choose,
            count_classes=self._needs.inventory or bool(flags.write_sets),
            take_checksum=self._needs.inventory,
            take_inventory=flags.inventory,
            output=flags.prints_documents,
            explicit=flags.explicit,
            keep_version=flags.keep_version,
            output_repairs=foliatools_flags.excused_rules(flags),
            traceback=flags.traceback or flags.debug > 0,
        )

    def _runner(self, jobs: int | None) -> Runner:
        flags = self.settings.flags
        runner = Runner(
            options_for=self.options_for,
            action=self._action._replace(collect_facts=self.settings.corpus),
            jobs=jobs,
            scheduler=flags.scheduler,
            may_read=self._needs.may_read,
            folder=self._needs.folder,
        )
        if flags.cache and not (flags.repairs or flags.prints_documents):
            from foliavalidator.run.cache import Cache

            runner.cache = Cache(flags.cache_dir)
        return runner
