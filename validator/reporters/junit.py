"""JUnit XML, with a test case for each file."""

from html import escape

from foliavalidator.diagnostics import Report, Severity, Status
from foliavalidator.reporters.base import Reporter, one_line, shown_path
from foliavalidator.reporters.spool import new_spool
from foliavalidator.reporters.summary import Summary
from foliavalidator.wording import plural, visible


class JunitReporter(Reporter):
    def start(self) -> None:
        self._cases = new_spool()  # the totals come before them

    def add(self, report: Report) -> None:
        if report.status is Status.SKIPPED:
            return
        name, path = escape(visible(report.path)), shown_path(report.path)
        text = escape("\n".join(one_line(path, each) for each in report.diagnostics), quote=False)
        counts = (plural(n, level) for level in Severity if (n := report.count(level)))
        tag = "failure" if report.status is Status.CHECKED else "error"
        body = f'<{tag} message="{", ".join(counts)}">{text}</{tag}>'
        if report.passes(self.style.strict):
            body = text and f"<system-out>{text}</system-out>"
        # Jenkins would split a path in classname at its last dot.
        self._cases.write(
            f'<testcase classname="foliavalidator" name="{name}" file="{name}">{body}</testcase>\n'
        )

    def finish(self, summary: Summary) -> None:
        totals = (
            f'tests="{summary.files}" failures="{summary.failing}" errors="{summary.unchecked}"'
        )
        self.stream.write(
            f'<?xml version="1.0" encoding="UTF-8"?>\n<testsuites {totals}>\n'
            f'<testsuite name="foliavalidator" {totals}>\n'
        )
        with self._cases:
            self._cases.seek(0)
            for line in self._cases:
                self.stream.write(line.encode("ascii", "xmlcharrefreplace").decode())
        self.stream.write("</testsuite>\n</testsuites>\n")
