"""One self-contained page. The findings are data in it, which its script shows as text."""

import base64
import hashlib
from collections import Counter
from importlib.resources import files

from foliavalidator.diagnostics import Diagnostic, Report, Severity, Status
from foliavalidator.engine.registry import RULES
from foliavalidator.reporters.base import JsonItems, Reporter, to_json
from foliavalidator.reporters.excerpts import excerpt_parts
from foliavalidator.reporters.summary import Summary
from foliavalidator.wording import visible

MOST_PER_RULE = 50  # in one file; the rest is counted
EXCERPT_WIDTH = 140


def _asset(name: str) -> str:
    return files("foliavalidator.reporters").joinpath(name).read_text("utf-8")


def _embedded(value: object) -> str:
    return to_json(value).replace("<", "\\u003c")


class HtmlReporter(Reporter):
    def start(self) -> None:
        script = _asset("page.js")
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        page = _asset("page.html").replace("$DIGEST", digest).replace("$STYLE", _asset("page.css"))
        head, self._foot = page.replace("$SCRIPT", script).split("$DATA")
        self.stream.write(head + '{"files": [')
        self._files = JsonItems(self.stream)

    def add(self, report: Report) -> None:
        if report.status is Status.SKIPPED:
            return
        seen: Counter[tuple[str, Severity]] = Counter()
        findings = []
        for each in report.diagnostics:
            seen[each.rule, each.severity] += 1
            if seen[each.rule, each.severity] <= MOST_PER_RULE:
                findings.append(_finding(each))
        counts = [(*kind, count) for kind, count in report.counts().items()]
        entry = {"path": visible(report.path), "counts": counts, "findings": findings}
        self._files.write(_embedded(entry))

    def finish(self, summary: Summary) -> None:
        rest = {
            "summary": summary.as_dict(),
            "sentence": summary.sentence(),
            "rules": {rule: RULES[rule].explanation.summary for rule, _ in summary.findings},
        }
        self.stream.write(f"], {_embedded(rest)[1:]}{self._foot}")


def _finding(diagnostic: Diagnostic) -> dict[str, object]:
    return {
        "rule": diagnostic.rule,
        "severity": diagnostic.severity,
        "place": f"{diagnostic.line}:{diagnostic.column}",
        "message": visible(diagnostic.message),
        "excerpt": diagnostic.excerpt and excerpt_parts(diagnostic.excerpt, EXCERPT_WIDTH),
        "comparison": diagnostic.comparison,
        "help": visible(diagnostic.help or ""),
        "id": visible(diagnostic.element_id or ""),
        "fix": diagnostic.fix and ("--fix" if diagnostic.fix.safe else "--fix --unsafe-fixes"),
        "related": [
            visible(f"{other.message} ({other.path or 'line'} {other.line}:{other.column})")
            for other in diagnostic.related
        ],
    }
