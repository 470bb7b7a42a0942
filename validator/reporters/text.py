"""The report for people: excerpts, related places and advice, with repeats folded."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import TypeAlias

from foliavalidator.diagnostics import Comparison, Diagnostic, Excerpt, Report, Severity
from foliavalidator.reporters.base import Reporter, shown_path
from foliavalidator.reporters.causes import key_of_cause
from foliavalidator.reporters.excerpts import excerpt_parts
from foliavalidator.reporters.folding import Folded, Folder
from foliavalidator.reporters.summary import Summary
from foliavalidator.wording import listing, plural, shorten, visible

MOST_RELATED = 3
MOST_CAUSES = 25
COLOURS = {Severity.ERROR: "bold red", Severity.WARNING: "bold yellow", Severity.NOTE: "bold cyan"}
FRAME = "blue"
Span: TypeAlias = tuple[str, str]  # text and its style


class TextReporter(Reporter):
    def start(self) -> None:
        self._folder = Folder()

    def add(self, report: Report) -> None:
        path, spans = shown_path(report.path), list[Span]()
        shown, repeats, notes = (
            self._folder.fold(report) if self.style.folds else Folded(report.diagnostics, {}, [])
        )
        for diagnostic in shown:
            spans += self._diagnostic(path, diagnostic)
        totals = report.counts() if repeats else Counter()
        for (rule, severity), hidden in repeats.items():
            total = totals[rule, severity]
            more = total - sum((each.rule, each.severity) == (rule, severity) for each in shown)
            places = listing([f"{each.line}:{each.column}" for each in hidden[:3]], most=3)
            spans += self._headline(f"{path}: ", rule, severity, f"{more:,} more, {total:,} in all")
            spans += self._remark(2, "next", f"at {places}; --show-all shows every one")
            spans.append(("\n", ""))
        for many in notes:
            rule, severity, cause = key_of_cause(many[0])
            lines = listing(list(dict.fromkeys(str(each.line) for each in many)), most=5)
            text = f"{cause} ({len(many):,} times, at line {lines})"
            spans += (*self._headline(f"{path}: ", rule, severity, text), ("\n", ""))
        self._print(spans)

    def finish(self, summary: Summary) -> None:
        spans = list(self._causes(summary)) if summary.files > 1 else []
        is_good = summary.files and not summary.failing and not summary.unchecked
        spans += [
            (self._wrapped(summary.sentence(), 0, 0), "bold green" if is_good else "bold red"),
            ("\n", ""),
        ]
        if advice := summary.fix_advice():
            spans.append((f"{advice}\n", ""))
        if summary.stale:
            spans.append(("--prune-baseline removes the stale entries.\n", ""))
        self._print(spans)

    def _causes(self, summary: Summary) -> Iterator[Span]:
        causes = summary.causes.ranked()
        if self.style.errors_only:
            causes = [cause for cause in causes if cause.severity is Severity.ERROR]
        if not causes:
            return
        shown = causes[:MOST_CAUSES] if self.style.folds else causes
        yield "By cause:\n\n", "bold"
        for cause in shown:
            yield from self._headline("", cause.rule, cause.severity, cause.text)
            extent = f"{plural(cause.places, 'place')} in {plural(cause.files, 'file')}"
            example = f"{shown_path(cause.path)}:{cause.line}:{cause.column}"
            yield (
                self._wrapped(f"    {extent}, {'first ' * (cause.places > 1)}at {example}", 0, 4)
                + "\n",
                "",
            )
            if command := cause.command(summary.call):
                share = f" {cause.fixable:,} of them" * (cause.fixable < cause.places)
                yield from [(f"    to repair{share}: ", "bold"), (f"{visible(command)}\n", "")]
        if more := len(causes) - len(shown):
            yield f"and {plural(more, 'more cause')}\n", "bold"
        if more or self._folder.has_hidden_files:
            yield "Each cause is shown for its first files only; --show-all shows everything.\n", ""
        yield "\n", ""

    def _wrapped(self, text: str, column: int, indentation: int) -> str:
        """At spaces only, for text that starts at `column`. A pipe gets one line."""
        if not self.style.wraps:
            return text
        pieces = []
        for piece in re.findall(r" *[^ ]+", text):
            if column > indentation and column + _cells(piece) > self.style.width:
                pieces.append("\n" + " " * indentation)
                piece, column = piece.lstrip(" "), indentation
            pieces.append(piece)
            column += _cells(piece)
        return "".join(pieces)

    def _headline(self, place: str, rule: str, severity: Severity, text: str) -> list[Span]:
        label = f"{severity}[{rule}]"
        if self.style.wraps and place and _cells(place) + len(label) >= self.style.width:
            place = place.rstrip() + "\n    "
        column = _cells(place.rpartition("\n")[2]) + len(label) + 1
        rest = self._wrapped(f" {visible(text)}", column, 4)
        return [(place, "bold"), (label, COLOURS[severity]), (f":{rest}\n", "bold")]

    def _remark(self, gutter: int, label: str, text: str, *, wraps: bool = True) -> list[Span]:
        text = (
            self._wrapped(f" {text}", gutter + len(label) + 4, gutter + 3) if wraps else f" {text}"
        )
        return [(f"{'':>{gutter}} = ", FRAME), (f"{label}:", "bold"), (f"{text}\n", "")]

    def _diagnostic(self, path: str, diagnostic: Diagnostic) -> Iterator[Span]:
        colour, related = COLOURS[diagnostic.severity], diagnostic.related
        rest = (
            related[MOST_RELATED:] if self.style.folds and len(related) > MOST_RELATED + 1 else ()
        )
        related = related[: len(related) - len(rest)]
        place = f"{path}:{diagnostic.line}:{diagnostic.column}: "
        yield from self._headline(place, diagnostic.rule, diagnostic.severity, diagnostic.message)
        excerpts = (diagnostic.excerpt, *(each.excerpt for each in related))
        lines = (each.line for each in excerpts if each)
        gutter = len(str(max(lines, default=0))) + 1
        yield from self._excerpt(gutter, diagnostic.excerpt, "^", colour)
        for other in related:
            where = f"{shown_path(other.path)}:" if other.path else ""
            text = f"{visible(other.message)} ({where}{other.line}:{other.column})"
            yield from self._remark(gutter, "see", text)
            yield from self._excerpt(gutter, other.excerpt, "-", FRAME)
        if rest:
            places = [f"{other.line}:{other.column}" for other in rest]
            yield from self._remark(gutter, "see", f"also {listing(places, most=4)}")
        if diagnostic.comparison:
            yield from self._comparison(gutter, diagnostic.comparison, colour)
        if diagnostic.element_id:
            yield from self._remark(gutter, "xml:id", shorten(diagnostic.element_id))
        if diagnostic.help:
            yield from self._remark(gutter, "help", visible(diagnostic.help))
        if fix := diagnostic.fix:
            flags = "--fix" if fix.safe else "--fix --unsafe-fixes"
            yield from self._remark(gutter, "fixable", f"{visible(fix.description)} ({flags})")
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
        yield from self._remark(gutter, first_label.rjust(width), visible(first), wraps=False)
        yield from self._remark(gutter, second_label.rjust(width), visible(second), wraps=False)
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


def _cells(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
