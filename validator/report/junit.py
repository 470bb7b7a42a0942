"""JUnit XML, with a test case for each file, within the size that GitLab accepts."""

from collections import Counter
from html import escape
from typing import NamedTuple

from foliavalidator.backlog import Backlog
from foliavalidator.diagnostics import Report, Severity, Status
from foliavalidator.report.base import Reporter, shown_path
from foliavalidator.report.summary import Summary
from foliavalidator.wording import plural, visible

MAX_BYTES = 25_000_000  # GitLab drops a report of 30 MB
MAX_LISTED = 1_000  # findings of one file
FAILING = "failing"
PASSING = "passing"
NO_ROOM = "the findings are left out, to keep the report small"


class _Case(NamedTuple):
    """One <testcase>, in three parts of XML."""

    verdict: str  # FAILING or PASSING
    start_tags: str
    findings: str
    end_tags: str

    @property
    def smallest_size(self) -> int:
        """The size that the case has when its findings are left out."""
        size = len(self.start_tags) + len(self.end_tags)
        return size + len(NO_ROOM) if self.findings else size


class JunitReporter(Reporter):
    def start(self) -> None:
        self._cases: Backlog[_Case] = Backlog()  # they wait, since the totals come before them
        # The bytes that are needed, by verdict.
        self._case_bytes: Counter[str] = Counter()
        self._finding_bytes: Counter[str] = Counter()

    def add(self, report: Report) -> None:
        if report.status is Status.SKIPPED:
            return
        case = _case_of(report, self.style.strict)
        self._case_bytes[case.verdict] += case.smallest_size
        self._finding_bytes[case.verdict] += len(case.findings)
        self._cases.add(case)

    def finish(self, summary: Summary) -> None:
        totals = (
            f'tests="{summary.files}" failures="{summary.failing}" errors="{summary.unchecked}"'
        )
        self.stream.write(
            f'<?xml version="1.0" encoding="UTF-8"?>\n<testsuites {totals}>\n'
            f'<testsuite name="foliavalidator" {totals}>\n'
        )
        left_out = self._write_cases()
        for verdict, count in sorted(left_out.items()):
            name = plural(count, f"more {verdict} file")
            body = (
                '<failure message="there is no room to list them"/>' if verdict == FAILING else ""
            )
            self.stream.write(
                f'<testcase classname="foliavalidator" name="{name}">{body}</testcase>\n'
            )
        self.stream.write("</testsuite>\n</testsuites>\n")

    def _write_cases(self) -> Counter[str]:
        """Write the cases that fit, and return how many did not, by verdict."""
        case_room, finding_room = self._divide_room()
        left_out: Counter[str] = Counter()
        for case in self._cases.drain():
            if case.smallest_size > case_room[case.verdict]:
                left_out[case.verdict] += 1
                continue
            case_room[case.verdict] -= case.smallest_size
            findings = NO_ROOM
            if len(case.findings) <= finding_room[case.verdict]:
                findings = case.findings
                finding_room[case.verdict] -= len(findings)
            self.stream.write(case.start_tags + findings + case.end_tags)
        return left_out

    def _divide_room(self) -> tuple[dict[str, int], dict[str, int]]:
        """Return the bytes for cases and for findings, by verdict. Failing files come first."""
        case_room = {}
        finding_room = {}
        left = MAX_BYTES
        for verdict in (FAILING, PASSING):
            case_room[verdict] = min(self._case_bytes[verdict], left)
            left -= case_room[verdict]
            finding_room[verdict] = min(self._finding_bytes[verdict], left)
            left -= finding_room[verdict]
        return case_room, finding_room


def _case_of(report: Report, strict: bool) -> _Case:
    name = _ascii(escape(visible(report.path)))
    findings = _ascii(escape(_list_findings(report), quote=False))
    # The path is not the classname, because Jenkins would split it at its last dot.
    start = f'<testcase classname="foliavalidator" name="{name}" file="{name}">'
    end = "</testcase>\n"
    if not report.passes(strict):
        counts = [plural(report.count(level), level) for level in Severity if report.count(level)]
        tag = "failure" if report.status is Status.CHECKED else "error"
        message = ", ".join(counts)
        return _Case(FAILING, f'{start}<{tag} message="{message}">', findings, f"</{tag}>{end}")
    if findings:
        return _Case(PASSING, f"{start}<system-out>", findings, f"</system-out>{end}")
    return _Case(PASSING, start, "", end)


def _list_findings(report: Report) -> str:
    listed = list(report.diagnostics)
    if len(listed) > MAX_LISTED:
        severities = list(Severity)
        listed.sort(key=lambda each: severities.index(each.severity))
        del listed[MAX_LISTED:]
    path = shown_path(report.path)
    lines = [f"{path}:{each.headline}" for each in listed]
    if more := report.counts().total() - len(listed):
        lines.append(f"and {more:,} more")
    return "\n".join(lines)


def _ascii(text: str) -> str:
    """Write other characters as references, so that the length of the text is its size."""
    return text.encode("ascii", "xmlcharrefreplace").decode()
