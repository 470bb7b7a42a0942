"""One self-contained page. The findings are data in it, which its scripts show as text."""

import os
from collections import Counter
from collections.abc import Iterator
from functools import partial

from foliavalidator.diagnostics import Diagnostic, Report, Severity, Status
from foliavalidator.engine.registry import RULES
from foliavalidator.inputs.source import Source
from foliavalidator.options import MEGABYTE, Limits
from foliavalidator.page.assembly import assemble
from foliavalidator.page.fault import as_data, fault_view
from foliavalidator.page.sentence_source import DocumentText
from foliavalidator.report.base import JsonItems, Reporter, to_json
from foliavalidator.report.causes import PAST_THE_LIMIT, Key, key_of_cause
from foliavalidator.report.coverage import coverage_data
from foliavalidator.report.inventory import Inventory
from foliavalidator.report.overview import cause_data, commands_data, verdict_data
from foliavalidator.report.summary import Summary
from foliavalidator.wording import visible

# These keep the page small enough to open and to send. Its counts are exact all the same.
MAX_PER_RULE = 50  # in one file
MAX_CAUSES_SHOWN = 500  # In one file, this many causes have at least one finding shown.
MAX_SENTENCES_PER_CAUSE = 20
MAX_SENTENCES = 2_000
MAX_CHARACTERS = 20 * MEGABYTE  # A fault further into a document is shown by its line alone.
LINES_AROUND = 2
_STYLES = ("page_report.css", "coverage.css")
_SCRIPTS = ("page_report.js", "coverage.js")


class HtmlReporter(Reporter):
    def start(self) -> None:
        self._inventory = Inventory()
        page = assemble(__package__, "page_report.html", _STYLES, _SCRIPTS)
        head, self._foot = page.html.split("$DATA")
        self.stream.write(head + '{"files": [')
        self._files = JsonItems(self.stream)
        self._sentences: Counter[Key] = Counter()

    def add(self, report: Report) -> None:
        self.add_with_source(report, None, Limits())

    def add_with_source(self, report: Report, source: Source | None, limits: Limits) -> None:
        if report.status is Status.SKIPPED:
            return
        text = None
        findings = []
        for diagnostic in _shown(report):
            if source and report.status is Status.CHECKED and self._gets_sentence(diagnostic):
                text = text or DocumentText.read(source, limits, MAX_CHARACTERS)
                view = fault_view(diagnostic, text, LINES_AROUND, partial(_text_of_file, limits))
            else:
                view = fault_view(diagnostic, None, LINES_AROUND)
            findings.append(as_data(view))
        entry = {"path": visible(report.path), "causes": _causes_in(report), "findings": findings}
        self._files.write(_embedded(entry | self._inventory.add(report)))

    def _gets_sentence(self, diagnostic: Diagnostic) -> bool:
        """Count one more sentence, and return True, if there is still room for it."""
        key = key_of_cause(diagnostic)
        if self._sentences[key] >= MAX_SENTENCES_PER_CAUSE:
            return False
        if self._sentences.total() >= MAX_SENTENCES:
            return False
        self._sentences[key] += 1
        return True

    def finish(self, summary: Summary) -> None:
        causes = [
            cause_data(cause) | {"commands": commands_data(cause, summary.call)}
            for cause in summary.causes.ranked()
        ]
        rest = {
            "verdict": verdict_data(summary),
            "fix_advice": summary.fix_advice(),
            "causes": causes,
            "rules": {rule: RULES[rule].explanation.summary for rule, _ in summary.findings},
            "coverage": coverage_data(summary),
            **self._inventory.totals(),
        }
        self.stream.write(f"], {_embedded(rest).removeprefix('{')}{self._foot}")


def _text_of_file(limits: Limits, path: str) -> DocumentText | None:
    """Read another document of the run, unless it is in an archive."""
    if not os.path.isfile(path):
        return None
    return DocumentText.read(Source(path, path), limits, MAX_CHARACTERS)


def _shown(report: Report) -> Iterator[Diagnostic]:
    causes: set[Key] = set()
    per_rule: Counter[tuple[str, Severity]] = Counter()
    for diagnostic in report.diagnostics:
        key = key_of_cause(diagnostic)
        per_rule[key.rule, key.severity] += 1
        is_first_of_cause = key not in causes and len(causes) < MAX_CAUSES_SHOWN
        if is_first_of_cause or per_rule[key.rule, key.severity] <= MAX_PER_RULE:
            causes.add(key)
            yield diagnostic


def _causes_in(report: Report) -> list[dict[str, object]]:
    counts = Counter(key_of_cause(diagnostic) for diagnostic in report.diagnostics)
    for rule, severity, count in report.omitted:
        counts[Key(rule, severity, PAST_THE_LIMIT)] += count
    return [
        {"rule": key.rule, "severity": key.severity, "cause": visible(key.text), "count": count}
        for key, count in counts.items()
    ]


def _embedded(value: object) -> str:
    """Return JSON that cannot end the script element that it stands in."""
    return to_json(value).replace("<", "\\u003c")
