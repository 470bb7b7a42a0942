"""One self-contained page. The findings are data in it, which its script shows as text."""

import base64
import hashlib
from collections import Counter
from importlib.resources import files

from foliavalidator.diagnostics import Diagnostic, Report, Severity, Status
from foliavalidator.engine.registry import RULES
from foliavalidator.reporters.base import JsonItems, Reporter, to_json
from foliavalidator.reporters.causes import PAST_THE_LIMIT, Key, key_of_cause
from foliavalidator.reporters.excerpts import excerpt_parts
from foliavalidator.reporters.summary import Summary
from foliavalidator.wording import visible

MOST_PER_RULE = 50  # in one file; the rest is counted
MOST_CAUSES_SHOWN = 500  # with one finding at least
MOST_RELATED = 5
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
        seen: Counter[Key] = Counter()
        shown: Counter[tuple[str, Severity]] = Counter()
        findings = []
        for each in report.diagnostics:
            seen[key := key_of_cause(each)] += 1
            shown[key[:2]] += 1
            if shown[key[:2]] <= MOST_PER_RULE or (
                seen[key] == 1 and len(seen) <= MOST_CAUSES_SHOWN
            ):
                findings.append(_finding(each))
        counts = [(rule, level, n, visible(cause)) for (rule, level, cause), n in seen.items()]
        counts += ((rule, level, n, PAST_THE_LIMIT) for rule, level, n in report.omitted)
        entry = {"path": visible(report.path), "counts": counts, "findings": findings}
        self._files.write(_embedded(entry))

    def finish(self, summary: Summary) -> None:
        rest = {
            "causes": [
                {
                    key: visible(value) if isinstance(value, str) else value
                    for key, value in cause.as_dict(summary.call).items()
                }
                | {"example": visible(f"{cause.path}:{cause.line}:{cause.column}")}
                for cause in summary.causes.ranked()
            ],
            "sentence": summary.sentence(),
            "rules": {rule: RULES[rule].explanation.summary for rule, _ in summary.findings},
        }
        self.stream.write(f"], {_embedded(rest)[1:]}{self._foot}")


def _finding(diagnostic: Diagnostic) -> dict[str, object]:
    return {
        "rule": diagnostic.rule,
        "severity": diagnostic.severity,
        "cause": visible(key_of_cause(diagnostic)[2]),
        "place": f"{diagnostic.line}:{diagnostic.column}",
        "message": visible(diagnostic.message),
        "excerpt": diagnostic.excerpt and excerpt_parts(diagnostic.excerpt, EXCERPT_WIDTH),
        "comparison": diagnostic.comparison,
        "help": visible(diagnostic.help or ""),
        "id": visible(diagnostic.element_id or ""),
        "fix": diagnostic.fix and ("--fix" if diagnostic.fix.safe else "--fix --unsafe-fixes"),
        "related": [
            visible(f"{other.message} ({other.path or 'line'} {other.line}:{other.column})")
            for other in diagnostic.related[:MOST_RELATED]
        ],
    }
