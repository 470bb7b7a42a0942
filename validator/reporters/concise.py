"""A line for each diagnostic, for editors and grep."""

from foliavalidator.diagnostics import Report
from foliavalidator.reporters.base import Reporter, one_line, shown_path
from foliavalidator.reporters.summary import Summary


class ConciseReporter(Reporter):
    def add(self, report: Report) -> None:
        path, lines = shown_path(report.path), []
        for diagnostic in report.diagnostics:
            fix = diagnostic.fix
            offer = "" if fix is None else " [fixable]" if fix.safe else " [fixable, unsafe]"
            lines.append(f"{one_line(path, diagnostic)}{offer}\n")
        self.stream.write("".join(lines))

    def finish(self, summary: Summary) -> None:
        """Nothing follows, so that every line is a diagnostic."""
