"""Workflow commands, which GitHub Actions shows as annotations."""

from foliavalidator.diagnostics import Diagnostic, Report, Severity
from foliavalidator.report.base import Reporter, with_help
from foliavalidator.report.coverage import lines_about
from foliavalidator.report.repository import RepositoryPaths
from foliavalidator.report.summary import Summary
from foliavalidator.wording import visible

COMMANDS = {Severity.ERROR: "error", Severity.WARNING: "warning", Severity.NOTE: "notice"}
LONGEST_MESSAGE = 4_096
_MESSAGE_ESCAPES = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_PROPERTY_ESCAPES = _MESSAGE_ESCAPES | str.maketrans({":": "%3A", ",": "%2C"})


class GithubReporter(Reporter):
    def start(self) -> None:
        self._paths = RepositoryPaths()

    def add(self, report: Report) -> None:
        path = self._paths.of(report.path)
        # GitHub has its own escape for a newline in a file's name.
        file = "\n".join(visible(line) for line in path.split("\n")).translate(_PROPERTY_ESCAPES)
        for diagnostic in report.diagnostics:
            self.stream.write(_annotation(diagnostic, visible(path), file))

    def finish(self, summary: Summary) -> None:
        lines = lines_about(summary) if summary.coverage else []
        self.stream.writelines(f"{line}\n" for line in (*lines, summary.sentence()))


def _annotation(diagnostic: Diagnostic, path: str, file: str) -> str:
    line = diagnostic.line
    column = diagnostic.column
    # The runner drops the columns of an annotation that spans several lines.
    end_column = max(column, diagnostic.end_column) if diagnostic.end_line == line else column
    # After ten annotations only the message reaches the log, so the message repeats the place.
    message = f"{path}:{line}:{column}: {diagnostic.rule}: {with_help(diagnostic)}"
    return (
        f"::{COMMANDS[diagnostic.severity]} file={file},line={line},endLine={line},"
        f"col={column},endColumn={end_column},title={diagnostic.rule}"
        f"::{message[:LONGEST_MESSAGE].translate(_MESSAGE_ESCAPES)}\n"
    )
