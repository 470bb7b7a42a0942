"""One validation run in the terminal: it prints the results, and gives the exit status."""

import gc
from contextlib import ExitStack, closing
from dataclasses import replace

from foliavalidator.cli.destinations import Destinations, tell
from foliavalidator.cli.exit_status import ExitStatus
from foliavalidator.cli.progress import ProgressBar
from foliavalidator.diagnostics import Status
from foliavalidator.options import Options
from foliavalidator.project import CorpusCheck, Needs, Project
from foliavalidator.report import Format
from foliavalidator.report.folding import MAX_LOCATED
from foliavalidator.settings.flags import Flags
from foliavalidator.settings.merging import Settings
from foliavalidator.wording import plural


def run(settings: Settings) -> ExitStatus:
    flags = settings.flags

    def locating_less(options: Options) -> Options:
        widespread = check.summary.causes.widespread
        return replace(options, most_located=MAX_LOCATED, only_counted=widespread)

    needs = Needs(adjust=locating_less) if _only_counts_repeats(settings) else Needs()
    check = Project(settings, needs=needs).stream(flags.paths or ())
    gc.freeze()  # all that has been loaded stays, so garbage collections need not visit it
    _print_results(check, flags)
    check.give_warnings()
    if check.has_found_nothing:
        tell("error: no FoLiA document was found; check the paths, --exclude and -E")
        return ExitStatus.UNREADABLE

    has_written_all = True
    if check.summary.files:
        _write_baseline(check, flags)
        if flags.write_sets:
            has_written_all = _write_sets(check, flags.write_sets)

    if check.summary.statuses[Status.FAILED]:
        return ExitStatus.USAGE
    if check.summary.statuses[Status.UNREADABLE] or not has_written_all:
        return ExitStatus.UNREADABLE
    return ExitStatus.INVALID if check.summary.failing and not flags.ignore else ExitStatus.VALID


def _only_counts_repeats(settings: Settings) -> bool:
    """The text report only counts most repeats. All else that uses findings needs their places."""
    flags = settings.flags
    shows_all = flags.format is not Format.TEXT or flags.show_all or flags.report
    rewrites = flags.repairs or flags.prints_documents
    compares = settings.baseline or flags.write_baseline or settings.corpus
    return not (shows_all or rewrites or compares or flags.cache)


def _print_results(check: CorpusCheck, flags: Flags) -> None:
    progress = ProgressBar(check.count_files)
    with ExitStack() as stack:
        destinations = Destinations(flags, check.summary, stack)
        stack.callback(progress.hide)
        for result in stack.enter_context(closing(check.results(progress.advance))):
            if destinations.will_print(result):
                progress.hide()
            destinations.add(result, check.settings.options.limits)
        progress.hide()
        destinations.finish()


def _write_baseline(check: CorpusCheck, flags: Flags) -> None:
    baseline = check.baseline
    if baseline and flags.write_baseline:
        tell(f"{flags.write_baseline} holds {plural(baseline.write(), 'finding')}")
    elif baseline and flags.prune_baseline:
        left = plural(baseline.write(keeps_missing=True), "finding")
        tell(f"{check.settings.baseline} holds {left}; {baseline.stale:,} stale ones are removed")


def _write_sets(check: CorpusCheck, folder: str) -> bool:
    """Write a definition of each set that the documents use. Return whether all are there."""
    from foliavalidator.sets.writing import write_sets

    written = write_sets(check.runner.class_counts, folder)
    for message in written.messages:
        tell(message)
    return written.is_complete
