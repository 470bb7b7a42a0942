"""SARIF 2.1.0, within the limits of GitHub code scanning."""

import os
from collections import Counter
from itertools import chain, islice
from pathlib import Path
from urllib.parse import quote

from foliavalidator.backlog import Backlog
from foliavalidator.diagnostics import Diagnostic, Report, Severity
from foliavalidator.engine.registry import RULES, Rule
from foliavalidator.report.base import JsonItems, Reporter, to_json, with_help
from foliavalidator.report.repository import RepositoryPaths, fingerprinted
from foliavalidator.report.rule_text import markdown_of, plain_text_of
from foliavalidator.report.summary import Summary
from foliavalidator.version import __version__
from foliavalidator.wording import visible

SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json"
MAX_RESULTS = 25_000  # GitHub rejects the whole upload if there are more
LONGEST_DESCRIPTION = 1_024


class SarifReporter(Reporter):
    def start(self) -> None:
        self._paths = RepositoryPaths()
        # The results wait here, so that the most severe ones are kept if there are too many.
        self._results = {severity: Backlog[str]() for severity in Severity}
        self._counts: Counter[Severity] = Counter()

    def add(self, report: Report) -> None:
        path = self._paths.of(report.path)
        for diagnostic, fingerprint in fingerprinted(report, path):
            self._counts[diagnostic.severity] += 1
            if self._counts[diagnostic.severity] <= MAX_RESULTS:
                result = self._result(diagnostic, path, fingerprint)
                self._results[diagnostic.severity].add(to_json(result))

    def finish(self, summary: Summary) -> None:
        open_run = to_json(self._run(summary)).removesuffix("}")
        self.stream.write(
            f'{{"$schema": "{SCHEMA}", "version": "2.1.0", "runs": [{open_run}, "results": ['
        )
        items = JsonItems(self.stream)
        results = chain.from_iterable(each.drain() for each in self._results.values())
        for result in islice(results, MAX_RESULTS):
            items.write(result)
        self.stream.write("]}]}\n")

    def _run(self, summary: Summary) -> dict[str, object]:
        """Return the run, without its results."""
        invocation: dict[str, object] = {"executionSuccessful": not summary.unchecked}
        total = self._counts.total()
        if total > MAX_RESULTS:
            text = f"only the {MAX_RESULTS:,} most severe of {total:,} results are listed"
            invocation["toolExecutionNotifications"] = [{"message": {"text": text}}]
        rules = [_rule(rule) for rule in RULES.values()]
        return {
            "tool": {"driver": {"name": "foliavalidator", "version": __version__, "rules": rules}},
            "invocations": [invocation],
            "columnKind": "unicodeCodePoints",
        }

    def _result(self, diagnostic: Diagnostic, path: str, fingerprint: str) -> dict[str, object]:
        start = (diagnostic.line, diagnostic.column)
        end = max(start, (diagnostic.end_line, diagnostic.end_column))
        related = []
        for number, other in enumerate(diagnostic.related, 1):
            point = (other.line, other.column)
            location = _location(self._paths.of(other.path) if other.path else path, point, point)
            message = {"text": _escape_message(visible(other.message))}
            related.append(location | {"id": number, "message": message})
        return {
            "ruleId": diagnostic.rule,
            "level": diagnostic.severity,
            "message": {"text": _escape_message(with_help(diagnostic))},
            "locations": [_location(path, start, end)],
            "relatedLocations": related,
            # GitHub reads only the second key. Without it, GitHub's action would hash the line,
            # which is the same for all alerts on that line, and unreadable in a compressed file.
            "partialFingerprints": {
                "foliavalidator/v1": fingerprint,
                "primaryLocationLineHash": f"{fingerprint}:1",
            },
        }


def _rule(rule: Rule) -> dict[str, object]:
    explanation = rule.explanation
    description = " ".join(f"{explanation.summary} {explanation.reason}".split())
    entry: dict[str, object] = {
        "id": rule.id,
        "shortDescription": {"text": explanation.summary[:LONGEST_DESCRIPTION]},
        "fullDescription": {"text": description[:LONGEST_DESCRIPTION]},
        "help": {"text": plain_text_of(rule), "markdown": markdown_of(rule)},
        "defaultConfiguration": {"level": rule.severity},
    }
    if rule.link:
        entry["helpUri"] = rule.link
    return entry


def _location(path: str, start: tuple[int, int], end: tuple[int, int]) -> dict[str, object]:
    uri = Path(path).as_uri() if os.path.isabs(path) else quote(os.fsencode(path))
    region = {
        "startLine": start[0],
        "startColumn": start[1],
        "endLine": end[0],
        "endColumn": end[1],
    }
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}


def _escape_message(text: str) -> str:
    """In a SARIF message, braces are placeholders and [text](target) is a link."""
    if "](" in text:
        text = text.replace("[", "\\[").replace("]", "\\]")
    return text.replace("{", "{{").replace("}", "}}")
