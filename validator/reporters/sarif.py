"""SARIF 2.1.0, within the limits of GitHub code scanning."""

import os
from collections import Counter
from itertools import chain, islice
from pathlib import Path
from urllib.parse import quote

from foliavalidator.diagnostics import Diagnostic, Report, Severity
from foliavalidator.engine.registry import RULES, Rule
from foliavalidator.reporters.base import (
    JsonItems,
    Reporter,
    fingerprinted,
    repository_path,
    to_json,
    with_help,
)
from foliavalidator.reporters.rule_text import markdown_of, plain_text_of
from foliavalidator.reporters.spool import new_spool
from foliavalidator.reporters.summary import Summary
from foliavalidator.version import __version__
from foliavalidator.wording import visible

SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json"
MOST_RESULTS = 25_000  # GitHub rejects the whole upload if there are more
LONGEST_DESCRIPTION = 1_024


class SarifReporter(Reporter):
    def start(self) -> None:
        self._results = {severity: new_spool() for severity in Severity}
        self._counts: Counter[Severity] = Counter()

    def add(self, report: Report) -> None:
        for diagnostic, fingerprint in fingerprinted(report):
            self._counts[diagnostic.severity] += 1
            if self._counts[diagnostic.severity] <= MOST_RESULTS:
                result = _result(diagnostic, report.path, fingerprint)
                self._results[diagnostic.severity].write(to_json(result) + "\n")

    def finish(self, summary: Summary) -> None:
        invocation: dict[str, object] = {"executionSuccessful": not summary.unchecked}
        if (total := self._counts.total()) > MOST_RESULTS:
            text = f"only the {MOST_RESULTS:,} most severe of {total:,} results are listed"
            invocation["toolExecutionNotifications"] = [{"message": {"text": text}}]
        rules = list(map(_rule, RULES.values()))
        run = {
            "tool": {"driver": {"name": "foliavalidator", "version": __version__, "rules": rules}},
            "invocations": [invocation],
            "columnKind": "unicodeCodePoints",
        }
        head = f'"$schema": "{SCHEMA}", "version": "2.1.0", "runs": [{to_json(run)[:-1]}'
        self.stream.write(f'{{{head}, "results": [')
        items = JsonItems(self.stream)
        for spool in self._results.values():
            spool.seek(0)
        for line in islice(chain(*self._results.values()), MOST_RESULTS):
            items.write(line.rstrip())
        for spool in self._results.values():
            spool.close()
        self.stream.write("]}]}\n")


def _rule(rule: Rule) -> dict[str, object]:
    summary, reason, _, _ = rule.explanation
    full = " ".join(f"{summary} {reason}".split())
    found: dict[str, object] = {
        "id": rule.id,
        "shortDescription": {"text": summary[:LONGEST_DESCRIPTION]},
        "fullDescription": {"text": full[:LONGEST_DESCRIPTION]},
        "help": {"text": plain_text_of(rule), "markdown": markdown_of(rule)},
        "defaultConfiguration": {"level": rule.severity},
    }
    return found | {"helpUri": rule.link} if rule.link else found


def _result(diagnostic: Diagnostic, path: str, fingerprint: str) -> dict[str, object]:
    start, end = (diagnostic.line, diagnostic.column), (diagnostic.end_line, diagnostic.end_column)
    related = [
        _location(other.path or path, other[:2], other[:2])
        | {"id": number, "message": {"text": _literal(visible(other.message))}}
        for number, other in enumerate(diagnostic.related, 1)
    ]
    return {
        "ruleId": diagnostic.rule,
        "level": diagnostic.severity,
        "message": {"text": _literal(with_help(diagnostic))},
        "locations": [_location(path, start, max(start, end))],
        "relatedLocations": related,
        # GitHub reads only the second. Left to itself, its action hashes the bytes from the line's
        # start: one value for all alerts on a line, noise if compressed, and none in an archive.
        "partialFingerprints": {
            "foliavalidator/v1": fingerprint,
            "primaryLocationLineHash": f"{fingerprint}:1",
        },
    }


def _location(path: str, start: tuple[int, int], end: tuple[int, int]) -> dict[str, object]:
    path = repository_path(path)
    uri = Path(path).as_uri() if os.path.isabs(path) else quote(os.fsencode(path))
    keys = ("startLine", "startColumn", "endLine", "endColumn")
    region = dict(zip(keys, (*start, *end), strict=True))
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}


def _literal(text: str) -> str:
    """In a message, braces are placeholders and [text](target) is a link."""
    if "](" in text:
        text = text.replace("[", "\\[").replace("]", "\\]")
    return text.replace("{", "{{").replace("}", "}}")
