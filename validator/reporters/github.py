"""Workflow commands, which GitHub Actions shows as annotations."""

from foliavalidator.diagnostics import Report, Severity
from foliavalidator.reporters.base import Reporter, repository_path, with_help
from foliavalidator.reporters.summary import Summary
from foliavalidator.wording import visible

COMMANDS = {Severity.ERROR: "error", Severity.WARNING: "warning", Severity.NOTE: "notice"}
LONGEST_MESSAGE = 4_096
_IN_MESSAGE = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_IN_PROPERTY = _IN_MESSAGE | str.maketrans({":": "%3A", ",": "%2C"})


class GithubReporter(Reporter):
    def add(self, report: Report) -> None:
        path = repository_path(report.path)
        file = "\n".join(map(visible, path.split("\n"))).translate(_IN_PROPERTY)
        for each in report.diagnostics:
            # The runner drops the columns of an annotation that spans lines.
            end = each.end_column if each.end_line == each.line else each.column
            # Past ten annotations only the message reaches the log, so it repeats the place.
            text = f"{visible(path)}:{each.line}:{each.column}: {each.rule}: {with_help(each)}"
            self.stream.write(
                f"::{COMMANDS[each.severity]} file={file},line={each.line},endLine={each.line},"
                f"col={each.column},endColumn={max(end, each.column)},title={each.rule}"
                f"::{text[:LONGEST_MESSAGE].translate(_IN_MESSAGE)}\n"
            )

    def finish(self, summary: Summary) -> None:
        self.stream.write(summary.sentence() + "\n")
