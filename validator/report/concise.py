"""One line for each diagnostic, for editors and grep."""

from foliavalidator.diagnostics import FixOffer, Report
from foliavalidator.report.base import Reporter, one_line, shown_path
from foliavalidator.report.summary import Summary


class ConciseReporter(Reporter):
    def add(self, report: Report) -> None:
        path = shown_path(report.path)
        lines = [f"{one_line(path, each)}{_fix_label(each.fix)}\n" for each in report.diagnostics]
        self.stream.write("".join(lines))

    def finish(self, summary: Summary) -> None:
        """Write no summary, so that every line is a diagnostic."""


def _fix_label(fix: FixOffer | None) -> str:
    if fix is None:
        return ""
    return " [fixable]" if fix.safe else " [fixable, unsafe]"
