"""What `Project.check` returns."""

import io
from contextlib import closing

from foliavalidator.diagnostics import Report, Status
from foliavalidator.project.corpus_check import CorpusCheck
from foliavalidator.report.base import Style
from foliavalidator.report.json import JsonReporter


class CorpusReport:
    """The reports on all documents of a corpus, without the faults that the baseline knows."""

    reports: tuple[Report, ...]
    valid: bool  # The command would exit with 0. So under `strict`, a warning counts too.

    def __init__(self, check: CorpusCheck) -> None:
        with closing(check.results()) as results:
            reports = (result.report for result in results)
            self.reports = tuple(each for each in reports if each.status is not Status.SKIPPED)
        self._summary = summary = check.summary
        self.valid = not (summary.failing or summary.unchecked or check.has_found_nothing)
        check.give_warnings()
        if check.has_found_nothing:
            check.settings.warn("no FoLiA document was found; check the paths and the excludes")

    def __bool__(self) -> bool:
        return self.valid

    def __repr__(self) -> str:
        return f"<{self._summary.sentence()}>"

    def to_json(self) -> str:
        """Return what `--format json` prints."""
        stream = io.StringIO()
        reporter = JsonReporter(stream, Style())
        for report in self.reports:
            reporter.add(report)
        reporter.finish(self._summary)
        return stream.getvalue()
