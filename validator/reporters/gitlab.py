"""GitLab's Code Quality report."""

from foliavalidator.diagnostics import Report, Severity
from foliavalidator.reporters.base import (
    JsonItems,
    Reporter,
    fingerprinted,
    repository_path,
    to_json,
)
from foliavalidator.reporters.summary import Summary
from foliavalidator.wording import visible

SEVERITIES = {Severity.ERROR: "major", Severity.WARNING: "minor", Severity.NOTE: "info"}


class GitlabReporter(Reporter):
    def start(self) -> None:
        self.stream.write("[")
        self._entries = JsonItems(self.stream)

    def add(self, report: Report) -> None:
        path = repository_path(report.path)
        for diagnostic, fingerprint in fingerprinted(report):
            entry = {
                "description": visible(diagnostic.message),
                "check_name": diagnostic.rule,
                "fingerprint": fingerprint,
                "severity": SEVERITIES[diagnostic.severity],
                "location": {"path": path, "lines": {"begin": diagnostic.line}},
            }
            self._entries.write(to_json(entry))

    def finish(self, summary: Summary) -> None:
        self.stream.write("]\n")
