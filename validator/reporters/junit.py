"""JUnit XML, with a test case for each file, within the size that GitLab accepts."""

from collections import Counter
from html import escape
from json import dumps, loads

from foliavalidator.diagnostics import Report, Severity, Status
from foliavalidator.reporters.base import Reporter, one_line, shown_path
from foliavalidator.reporters.spool import new_spool
from foliavalidator.reporters.summary import Summary
from foliavalidator.wording import plural, visible

MOST_BYTES = 25_000_000  # GitLab drops a report of 30 MB
MOST_LISTED = 1_000  # findings of one file
FAILING, PASSING = "failing", "passing"
CASE, TEXT = "case", "text"
# Who gets room first, if there is too little.
RANKING = [(FAILING, CASE), (FAILING, TEXT), (PASSING, CASE), (PASSING, TEXT)]
NO_ROOM = "the findings are left out, to keep the report small"


class JunitReporter(Reporter):
    def start(self) -> None:
        self._cases = new_spool()  # the totals come before them
        self._needed: Counter[tuple[str, str]] = Counter()

    def add(self, report: Report) -> None:
        if report.status is Status.SKIPPED:
            return
        kind = PASSING if report.passes(self.style.strict) else FAILING
        text = _ascii(escape(_findings(report), quote=False))
        start, end = "", ""
        if kind == FAILING:
            counts = (plural(n, level) for level in Severity if (n := report.count(level)))
            tag = "failure" if report.status is Status.CHECKED else "error"
            start, end = f'<{tag} message="{", ".join(counts)}">', f"</{tag}>"
        elif text:
            start, end = "<system-out>", "</system-out>"
        name = _ascii(escape(visible(report.path)))
        # Jenkins would split a path in classname at its last dot.
        start = f'<testcase classname="foliavalidator" name="{name}" file="{name}">{start}'
        end += "</testcase>\n"
        self._needed[kind, CASE] += _size(start, text, end)
        self._needed[kind, TEXT] += len(text)
        self._cases.write(dumps([kind, start, text, end]) + "\n")

    def finish(self, summary: Summary) -> None:
        totals = (
            f'tests="{summary.files}" failures="{summary.failing}" errors="{summary.unchecked}"'
        )
        self.stream.write(
            f'<?xml version="1.0" encoding="UTF-8"?>\n<testsuites {totals}>\n'
            f'<testsuite name="foliavalidator" {totals}>\n'
        )
        for kind, count in sorted(self._write_cases().items()):
            name = plural(count, f"more {kind} file")
            body = '<failure message="there is no room to list them"/>' * (kind == FAILING)
            self.stream.write(
                f'<testcase classname="foliavalidator" name="{name}">{body}</testcase>\n'
            )
        self.stream.write("</testsuite>\n</testsuites>\n")

    def _write_cases(self) -> Counter[str]:
        """Returns how many found no room."""
        room: dict[tuple[str, str], int] = {}
        for part in RANKING:
            room[part] = min(self._needed[part], MOST_BYTES - sum(room.values()))
        left_out: Counter[str] = Counter()
        with self._cases:
            self._cases.seek(0)
            for kind, start, text, end in map(loads, self._cases):
                if (size := _size(start, text, end)) > room[kind, CASE]:
                    left_out[kind] += 1
                    continue
                room[kind, CASE] -= size
                if len(text) > room[kind, TEXT]:
                    text = NO_ROOM
                else:
                    room[kind, TEXT] -= len(text)
                self.stream.write(start + text + end)
        return left_out


def _size(start: str, text: str, end: str) -> int:
    """Of a case whose text is left out."""
    return len(start) + len(NO_ROOM) * bool(text) + len(end)


def _findings(report: Report) -> str:
    listed, path = report.diagnostics, shown_path(report.path)
    if len(listed) > MOST_LISTED:
        by_severity = (each for level in Severity for each in listed if each.severity is level)
        listed = tuple(by_severity)[:MOST_LISTED]
    lines = [one_line(path, each) for each in listed]
    if more := report.counts().total() - len(listed):
        lines.append(f"and {more:,} more")
    return "\n".join(lines)


def _ascii(text: str) -> str:
    return text.encode("ascii", "xmlcharrefreplace").decode()
