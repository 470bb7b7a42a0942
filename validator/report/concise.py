"""One line for each diagnostic, for editors and grep."""

from foliavalidator.diagnostics import Report
from foliavalidator.report.base import Reporter, shown_path
from foliavalidator.report.summary import Summary


class ConciseReporter(Reporter):
    def add(self, report: Report) -> None:
        path = shown_path(report.path)
        self.stream.write("".join([f"{path}:{each}\n" for each in report.diagnostics]))

    def finish(self, summary: Summary) -> None:
        """Write no summary, so that every line is a diagnostic."""
