"""The report for people: excerpts, related places and advice, with repeats folded."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import TypeAlias

from foliavalidator.diagnostics import Comparison, Diagnostic, Excerpt, Report, Severity
from foliavalidator.reporters.base import Reporter, shown_path
from foliavalidator.reporters.excerpts import excerpt_parts
from foliavalidator.reporters.summary import Summary
from foliavalidator.wording import listing, shorten, visible

MOST_PER_MESSAGE = 3
MOST_PER_RULE = 20
FEWEST_FOLDED = 3
COLOURS = {Severity.ERROR: "bold red", Severity.WARNING: "bold yellow", Severity.NOTE: "bold cyan"}
FRAME = "blue"
Span: TypeAlias = tuple[str, str]  # text and its style


class TextReporter(Reporter):
    def add(self, report: Report) -> None:
        path, spans = shown_path(report.path), list[Span]()
        shown, folded = fold(report) if self.style.folds else (report.diagnostics, {})
        for diagnostic in shown:
            spans += self._diagnostic(path, diagnostic)
        totals = report.counts() if folded else Counter()
        for (rule, severity), hidden in folded.items():
            total = totals[rule, severity]
            more = total - sum((each.rule, each.severity) == (rule, severity) for each in shown)
            places = listing([f"{each.line}:{each.column}" for each in hidden[:3]], most=3)
            spans += [(f"{path}: ", "bold"), (f"{severity}[{rule}]", COLOURS[severity])]
            spans.append((f": {more:,} more, {total:,} in all\n", "bold"))
            spans += _remark(2, "next", f"at {places}; --show-all shows every one")
            spans.append(("\n", ""))
        self._print(spans)

    def finish(self, summary: Summary) -> None:
        is_good = summary.files and not summary.failing and not summary.unchecked
        spans = [(summary.sentence(), "bold green" if is_good else "bold red"), ("\n", "")]
        if advice := summary.fix_advice():
            spans.append((f"{advice}\n", ""))
        self._print(spans)

    def _diagnostic(self, path: str, diagnostic: Diagnostic) -> Iterator[Span]:
        colour, related = COLOURS[diagnostic.severity], diagnostic.related
        yield f"{path}:{diagnostic.line}:{diagnostic.column}: ", "bold"
        yield f"{diagnostic.severity}[{diagnostic.rule}]", colour
        yield f": {visible(diagnostic.message)}\n", "bold"
        excerpts = (diagnostic.excerpt, *(each.excerpt for each in related))
        lines = (each.line for each in excerpts if each)
        gutter = len(str(max(lines, default=0))) + 1
        yield from self._excerpt(gutter, diagnostic.excerpt, "^", colour)
        for other in related:
            where = f"{shown_path(other.path)}:" if other.path else ""
            text = f"{visible(other.message)} ({where}{other.line}:{other.column})"
            yield from _remark(gutter, "see", text)
            yield from self._excerpt(gutter, other.excerpt, "-", FRAME)
        if diagnostic.comparison:
            yield from self._comparison(gutter, diagnostic.comparison, colour)
        if diagnostic.element_id:
            yield from _remark(gutter, "xml:id", shorten(diagnostic.element_id))
        if diagnostic.help:
            yield from _remark(gutter, "help", visible(diagnostic.help))
        if fix := diagnostic.fix:
            flags = "--fix" if fix.safe else "--fix --unsafe-fixes"
            yield from _remark(gutter, "fixable", f"{visible(fix.description)} ({flags})")
        yield "\n", ""

    def _excerpt(self, gutter: int, found: Excerpt | None, sign: str, colour: str) -> list[Span]:
        if found is None or not found.text.strip():
            return []
        parts = excerpt_parts(found, max(40, self.style.width - gutter - 3))
        before, mark, after = map(self._encodable, parts)
        return [
            (f"{found.line:>{gutter}} | ", FRAME),
            (f"{before}{mark}{after}\n", ""),
            (f"{'':>{gutter}} | ", FRAME),
            (" " * _cells(before) + sign * max(1, _cells(mark)) + "\n", colour),
        ]

    def _comparison(self, gutter: int, comparison: Comparison, colour: str) -> Iterator[Span]:
        first_label, first, second_label, second, column = comparison
        width = max(len(first_label), len(second_label))
        yield from _remark(gutter, first_label.rjust(width), visible(first))
        yield from _remark(gutter, second_label.rjust(width), visible(second))
        yield " " * (gutter + width + 5 + _cells(self._encodable(first[:column]))) + "^\n", colour

    def _encodable(self, text: str) -> str:
        """The text as the stream will write it, so that marks line up on an ASCII console too."""
        encoding = self.stream.encoding or "utf-8"
        return text.encode(encoding, "backslashreplace").decode(encoding)

    def _print(self, spans: list[Span]) -> None:
        if not self.style.colour:
            self.stream.write("".join(text for text, _ in spans))
        elif spans:
            from rich.console import Console
            from rich.text import Text

            console = Console(
                file=self.stream, force_terminal=True, color_system="standard", no_color=False
            )
            with console.capture() as captured:  # rich would take a closed pipe for a verdict
                console.print(Text.assemble(*spans), end="", soft_wrap=True)
            self.stream.write(captured.get())


def fold(
    report: Report,
) -> tuple[tuple[Diagnostic, ...], dict[tuple[str, Severity], list[Diagnostic]]]:
    """The diagnostics to show, and the others by rule."""
    shown: defaultdict[tuple[str, Severity], list[str]] = defaultdict(list)
    hidden: dict[tuple[str, Severity], list[Diagnostic]] = {}
    for each in report.diagnostics:
        kind = each.rule, each.severity
        messages = shown[kind]
        if len(messages) < MOST_PER_RULE and messages.count(each.message) < MOST_PER_MESSAGE:
            messages.append(each.message)
        else:
            hidden.setdefault(kind, []).append(each)
    hidden = {kind: many for kind, many in hidden.items() if len(many) >= FEWEST_FOLDED}
    left_out = {id(each) for many in hidden.values() for each in many}
    return tuple(each for each in report.diagnostics if id(each) not in left_out), hidden


def _remark(gutter: int, label: str, text: str) -> list[Span]:
    return [(f"{'':>{gutter}} = ", FRAME), (f"{label}: ", "bold"), (f"{text}\n", "")]


def _cells(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
