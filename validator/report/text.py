"""The report for people: excerpts, related places and advice, with repeats folded."""

import re
from collections.abc import Iterator
from typing import NamedTuple, TextIO

from foliavalidator.diagnostics import Comparison, Diagnostic, Excerpt, Related, Report, Severity
from foliavalidator.report.base import Reporter, excerpt_parts, shown_path
from foliavalidator.report.causes import Call, Cause, as_written, key_of_cause
from foliavalidator.report.folding import Folded, Folding, differing_parts, is_located
from foliavalidator.report.summary import Summary
from foliavalidator.wording import listing, plural, shorten, visible

MAX_RELATED = 3
MAX_CAUSES = 25
MAX_NAMED = 12  # in the line for several notes
INDENT = 4  # of the further lines of a headline
NARROWEST_EXCERPT = 40
COLOURS = {Severity.ERROR: "bold red", Severity.WARNING: "bold yellow", Severity.NOTE: "bold cyan"}
MARGIN_COLOUR = "blue"
BOLD = "bold"
SHOW_ALL = "--show-all shows every one"


class Span(NamedTuple):
    text: str
    style: str = ""  # as rich names it


EMPTY_LINE = Span("\n")


class TextReporter(Reporter):
    """Lays a diagnostic out like this, where the margin is the width of the line numbers:

    a.xml:18:28: error[rule]: the headline
     18 | an excerpt
        |    ^^^^^^^
        = help: a remark
    """

    def start(self) -> None:
        self._folding = Folding()

    def add(self, report: Report) -> None:
        if not report.diagnostics:
            return
        path = shown_path(report.path)
        folded = Folded(report.diagnostics, {}, [])
        if self.style.folds:
            folded = self._folding.fold(report)
        spans: list[Span] = []
        for diagnostic in folded.shown:
            spans += self._diagnostic(path, diagnostic)
        if folded.repeats:
            spans += self._repeats(path, report, folded)
        for notes in folded.notes:
            spans += self._notes(path, notes)
        self._print(spans)

    def finish(self, summary: Summary) -> None:
        spans = list(self._causes(summary) if summary.files > 1 else self._decisions(summary))
        if summary.coverage:
            from foliavalidator.report.coverage import lines_about

            spans += (Span(self._wrap(line, 0, INDENT) + "\n") for line in lines_about(summary))
        is_good = (
            (summary.files or summary.has_compared)
            and not summary.failing
            and not summary.unchecked
        )
        verdict = self._wrap(summary.sentence(), 0, 0)
        spans += [Span(verdict, "bold green" if is_good else "bold red"), Span("\n")]
        if advice := summary.fix_advice():
            spans.append(Span(f"{advice}\n"))
        if summary.outdated and summary.files > 1 and not self.style.errors_only:
            older = f"{summary.outdated:,} older than FoLiA 2.5; to upgrade"
            spans.append(Span(f"{older}: {visible(summary.call.command('--upgrade'))}\n"))
        if summary.stale:
            spans.append(Span("--prune-baseline removes the stale entries.\n"))
        self._print(spans)

    def _diagnostic(self, path: str, diagnostic: Diagnostic) -> Iterator[Span]:
        colour = COLOURS[diagnostic.severity]
        related = diagnostic.related
        if self.style.folds and len(related) > MAX_RELATED + 1:
            related = related[:MAX_RELATED]
        excerpts = [diagnostic.excerpt, *(each.excerpt for each in related)]
        margin = len(str(max((each.line for each in excerpts if each), default=0))) + 1

        place = f"{path}:{diagnostic.line}:{diagnostic.column}: "
        yield from self._headline(place, diagnostic.rule, diagnostic.severity, diagnostic.message)
        yield from self._excerpt(margin, diagnostic.excerpt, "^", colour)
        for other in related:
            yield from self._remark(margin, "see", f"{visible(other.message)} ({_place(other)})")
            yield from self._excerpt(margin, other.excerpt, "-", MARGIN_COLOUR)
        if further := [_place(other) for other in diagnostic.related[len(related) :]]:
            yield from self._remark(margin, "see", f"also {listing(further, most=4)}")
        if diagnostic.comparison:
            yield from self._comparison(margin, diagnostic.comparison, colour)
        if diagnostic.element_id:
            yield from self._remark(margin, "xml:id", shorten(diagnostic.element_id))
        if diagnostic.help:
            yield from self._remark(margin, "help", visible(diagnostic.help))
        if fix := diagnostic.fix:
            flags = "--fix" if fix.safe else "--fix --unsafe-fixes"
            yield from self._remark(margin, "fixable", f"{visible(fix.description)} ({flags})")
        if diagnostic.choices:
            choices = listing([visible(as_written(each)) for each in diagnostic.choices], "or")
            yield from self._remark(margin, "choices", choices)
        yield EMPTY_LINE

    def _repeats(self, path: str, report: Report, folded: Folded) -> Iterator[Span]:
        totals = report.counts()
        for (rule, severity), hidden in folded.repeats.items():
            total = totals[rule, severity]
            shown = sum(each.rule == rule and each.severity is severity for each in folded.shown)
            places = [f"{each.line}:{each.column}" for each in hidden[:3] if is_located(each)]
            text = f"{total - shown:,} more, {total:,} in all"
            yield from self._headline(f"{path}: ", rule, severity, text)
            if places:
                yield from self._remark(2, "next", f"at {listing(places)}; {SHOW_ALL}")
            else:
                yield from self._remark(2, "help", SHOW_ALL)
            yield EMPTY_LINE

    def _notes(self, path: str, notes: list[Diagnostic]) -> Iterator[Span]:
        """Give one line to notes that have the same cause, and name what each is about."""
        rule, severity, cause = key_of_cause(notes[0])
        located = [each for each in notes if is_located(each)]
        lines = list(dict.fromkeys(str(each.line) for each in located))
        subjects = differing_parts([each.message for each in located])
        if len(located) < len(notes):
            where = f"first at line {lines[0]}"
            subjects = subjects and [*subjects[: MAX_NAMED - 1], "others"]
        else:
            where = f"at {'line' if len(lines) == 1 else 'lines'} {listing(lines, most=5)}"
        text = f"{cause} ({len(notes):,} times, {where})"
        if subjects:
            text += f": {listing(subjects, most=MAX_NAMED)}"
        yield from self._headline(f"{path}: ", rule, severity, text)
        yield EMPTY_LINE

    def _causes(self, summary: Summary) -> Iterator[Span]:
        causes = summary.causes.ranked()
        if self.style.errors_only:
            causes = [cause for cause in causes if cause.severity is Severity.ERROR]
        if not causes:
            return
        shown = causes[:MAX_CAUSES] if self.style.folds else causes
        yield Span("By cause:\n\n", BOLD)
        for cause in shown:
            yield from self._cause(cause, summary.call)
        more = len(causes) - len(shown)
        if more:
            yield Span(f"and {plural(more, 'more cause')}\n", BOLD)
        if more or self._folding.has_hidden_files:
            yield Span(
                "Each cause is shown for its first files only; --show-all shows everything.\n"
            )
        yield EMPTY_LINE

    def _cause(self, cause: Cause, call: Call) -> Iterator[Span]:
        yield from self._headline("", cause.rule, cause.severity, cause.text)
        extent = f"{plural(cause.places, 'place')} in {plural(cause.files, 'file')}"
        at = "first at" if cause.places > 1 else "at"
        example = f"{shown_path(cause.path)}:{cause.line}:{cause.column}"
        yield Span(self._wrap(f"    {extent}, {at} {example}", 0, INDENT) + "\n")
        if command := cause.command(call):
            share = f" {cause.fixable:,} of them" if cause.fixable < cause.places else ""
            yield Span(f"    to repair{share}: ", BOLD)
            yield Span(f"{visible(command)}\n")
        yield from self._choices(cause, call)

    def _decisions(self, summary: Summary) -> Iterator[Span]:
        """The diagnostics of a single file have said all but what its choices would do."""
        shown = [Severity.ERROR] if self.style.errors_only else [Severity.ERROR, Severity.WARNING]
        causes = [c for c in summary.causes.ranked() if c.choices and c.severity in shown]
        for cause in causes[:MAX_CAUSES] if self.style.folds else causes:
            yield Span(
                self._wrap(f"To decide where {visible(cause.text)}:", 0, INDENT) + "\n", BOLD
            )
            yield from self._choices(cause, summary.call)
            yield EMPTY_LINE

    def _choices(self, cause: Cause, call: Call) -> Iterator[Span]:
        for choice in cause.choices.values():
            if command := cause.choice_command(choice, call):
                label = f"    {visible(as_written(choice.offer))}:"
                yield Span(label, BOLD)
                yield Span(self._wrap(f" {visible(choice.description)}", len(label), 2 * INDENT))
                yield Span(f"\n        {visible(command)}\n")

    def _headline(self, place: str, rule: str, severity: Severity, text: str) -> Iterator[Span]:
        label = f"{severity}[{rule}]"
        column = _cells(place)
        if self.style.wraps and place and column + len(label) >= self.style.width:
            place = place.rstrip() + "\n" + " " * INDENT
            column = INDENT
        wrapped = self._wrap(f" {visible(text)}", column + len(label) + 1, INDENT)
        yield Span(place, BOLD)
        yield Span(label, COLOURS[severity])
        yield Span(f":{wrapped}\n", BOLD)

    def _remark(self, margin: int, label: str, text: str, *, wraps: bool = True) -> Iterator[Span]:
        start = f"{'':>{margin}} = "
        text = f" {text}"
        if wraps:
            text = self._wrap(text, len(start) + len(label) + 1, len(start))
        yield Span(start, MARGIN_COLOUR)
        yield Span(f"{label}:", BOLD)
        yield Span(f"{text}\n")

    def _excerpt(
        self, margin: int, excerpt: Excerpt | None, underline: str, colour: str
    ) -> Iterator[Span]:
        if excerpt is None or not excerpt.text.strip():
            return
        start = f"{excerpt.line:>{margin}} | "
        parts = excerpt_parts(excerpt, max(NARROWEST_EXCERPT, self.style.width - len(start)))
        before, marked, after = (self._as_written(part) for part in parts)
        yield Span(start, MARGIN_COLOUR)
        yield Span(f"{before}{marked}{after}\n")
        yield Span(f"{'':>{margin}} | ", MARGIN_COLOUR)
        yield Span(" " * _cells(before) + underline * max(1, _cells(marked)) + "\n", colour)

    def _comparison(self, margin: int, comparison: Comparison, colour: str) -> Iterator[Span]:
        """Put two texts below each other, with a mark where they start to differ."""
        first_label, first, second_label, second, column = comparison
        width = max(len(first_label), len(second_label))
        yield from self._remark(margin, first_label.rjust(width), visible(first), wraps=False)
        yield from self._remark(margin, second_label.rjust(width), visible(second), wraps=False)
        text_start = margin + len(" = ") + width + len(": ")
        yield Span(" " * (text_start + _cells(self._as_written(first[:column]))) + "^\n", colour)

    def _wrap(self, text: str, column: int, indent: int) -> str:
        """Wrap text that starts at `column`, at spaces only. A pipe gets it on one line."""
        if not self.style.wraps:
            return text
        pieces = []
        for word in re.findall(r" *[^ ]+", text):
            if column > indent and column + _cells(word) > self.style.width:
                pieces.append("\n" + " " * indent)
                word = word.lstrip(" ")
                column = indent
            pieces.append(word)
            column += _cells(word)
        return "".join(pieces)

    def _as_written(self, text: str) -> str:
        """Escape what the stream cannot encode, so that marks line up on an ASCII console too."""
        encoding = self.stream.encoding or "utf-8"
        return text.encode(encoding, "backslashreplace").decode(encoding)

    def _print(self, spans: list[Span]) -> None:
        if self.style.colour and spans:
            self.stream.write(_in_colour(spans, self.stream))
        else:
            self.stream.write("".join(span.text for span in spans))


def _in_colour(spans: list[Span], stream: TextIO) -> str:
    """Return the text with escape codes. rich must not write it: it exits on a closed pipe."""
    from rich.console import Console
    from rich.text import Text

    console = Console(file=stream, force_terminal=True, color_system="standard", no_color=False)
    with console.capture() as captured:
        console.print(Text.assemble(*spans), end="", soft_wrap=True)
    return captured.get()


def _place(related: Related) -> str:
    path = f"{shown_path(related.path)}:" if related.path else ""
    return f"{path}{related.line}:{related.column}"


def _cells(text: str) -> int:
    """Return how many columns of a terminal the text takes up."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
