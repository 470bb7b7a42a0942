"""JSON for programs. docs/reports.md describes the keys."""

from foliavalidator.diagnostics import Diagnostic, Related, Report, Status
from foliavalidator.reporters.base import JsonItems, Reporter, to_json
from foliavalidator.reporters.summary import Summary

SLICE = 1_000  # diagnostics encoded at a time


class JsonReporter(Reporter):
    def start(self) -> None:
        self.stream.write('{"version": 1, "files": [')
        self._files = JsonItems(self.stream)

    def add(self, report: Report) -> None:
        if report.status is Status.SKIPPED:
            return
        head = {
            "path": report.path,
            "valid": report.valid,
            "status": report.status,
            "omitted": sum(count for _, _, count in report.omitted),
            "baselined": report.baselined,
            "fixed": report.fixed,
        }
        self._files.write(to_json(head)[:-1] + ', "diagnostics": [')
        items = JsonItems(self.stream)
        for start in range(0, len(report.diagnostics), SLICE):
            some = report.diagnostics[start : start + SLICE]
            items.write(to_json(list(map(_diagnostic, some)))[1:-1])
        self.stream.write("]}")

    def finish(self, summary: Summary) -> None:
        self.stream.write(f'\n], "summary": {to_json(summary.as_dict())}}}\n')


def _diagnostic(diagnostic: Diagnostic) -> dict[str, object]:
    found: dict[str, object] = {
        "rule": diagnostic.rule,
        "severity": diagnostic.severity,
        "message": diagnostic.message,
        "line": diagnostic.line,
        "column": diagnostic.column,
        "end_line": diagnostic.end_line,
        "end_column": diagnostic.end_column,
        "related": list(map(_related, diagnostic.related)),
        "help": diagnostic.help,
        "element_id": diagnostic.element_id,
        "fix": diagnostic.fix and diagnostic.fix._asdict(),
    }
    if diagnostic.comparison:
        found["comparison"] = diagnostic.comparison._asdict()
    return found


def _related(related: Related) -> dict[str, object]:
    found = {"line": related.line, "column": related.column, "message": related.message}
    return found | {"path": related.path} if related.path else found
