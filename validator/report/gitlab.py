"""GitLab's Code Quality report."""

from foliavalidator.diagnostics import Report, Severity
from foliavalidator.report.base import JsonItems, Reporter, to_json
from foliavalidator.report.repository import RepositoryPaths, fingerprinted
from foliavalidator.report.summary import Summary
from foliavalidator.wording import visible

SEVERITIES = {Severity.ERROR: "major", Severity.WARNING: "minor", Severity.NOTE: "info"}


class GitlabReporter(Reporter):
    def start(self) -> None:
        self._paths = RepositoryPaths()
        self.stream.write("[")
        self._entries = JsonItems(self.stream)

    def add(self, report: Report) -> None:
        path = self._paths.of(report.path)
        for diagnostic, fingerprint in fingerprinted(report, path):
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
