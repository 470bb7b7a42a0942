"""Where the results of a run go: the terminal, the report files, and standard output."""

import io
import os
import sys
from contextlib import ExitStack
from dataclasses import replace
from typing import TextIO

from foliavalidator.corpus.job import Outcome
from foliavalidator.diagnostics import Report, Severity
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits, UsageError
from foliavalidator.parsing.parser import GrowingTree, Malformed, TextTooLong
from foliavalidator.report import Format, reporter_for
from foliavalidator.report.base import Style
from foliavalidator.report.summary import Summary
from foliavalidator.schemas.model import FOLIA
from foliavalidator.settings import foliatools_flags
from foliavalidator.settings.flags import Colour, Flags
from foliavalidator.wording import quote, suggestion, visible

FORMATS_FOR_PEOPLE = (Format.TEXT, Format.CONCISE)
PIPED_WIDTH = 120
ENABLE_VIRTUAL_TERMINAL_PROCESSING = 4  # a mode of the Windows console


class Destinations:
    """Hands each outcome to the summary and to all reporters. `files` closes the report files."""

    def __init__(self, flags: Flags, summary: Summary, files: ExitStack) -> None:
        self._flags = flags
        self._summary = summary
        self._is_for_people = flags.format in FORMATS_FOR_PEOPLE
        self._prints_verdicts = flags.format is Format.TEXT and not sys.stderr.isatty()

        style = Style(width=PIPED_WIDTH, folds=not flags.show_all, strict=summary.strict)
        # Read all of --report first, so that a mistake in one leaves no empty file for another.
        requested = [_parse_report_flag(value) for value in flags.report or ()]
        self._file_reporters = [
            reporter_for(format, files.enter_context(_create_report_file(path)), style)
            for format, path in requested
        ]

        # Documents and patches get standard output to themselves.
        self._stream = sys.stderr if flags.prints_documents or flags.diff else sys.stdout
        if not self._is_for_people and isinstance(self._stream, io.TextIOWrapper):
            self._stream.reconfigure(encoding="utf-8", errors="backslashreplace")
        self._main = reporter_for(flags.format, self._stream, self._terminal_style(style))

    def _terminal_style(self, style: Style) -> Style:
        if self._stream.isatty():
            import shutil

            style = style._replace(width=shutil.get_terminal_size().columns, wraps=True)
        return style._replace(
            colour=wants_colour(self._flags.color, self._stream),
            errors_only=self._flags.nowarn and not style.strict,
        )

    def will_print(self, outcome: Outcome) -> bool:
        if self._flags.debug or not self._is_for_people:
            return True
        return bool(outcome.report.diagnostics or outcome.printed)

    def add(self, outcome: Outcome, limits: Limits) -> None:
        report = outcome.report
        strict = self._summary.strict
        self._summary.add(report)
        for reporter in self._file_reporters:
            reporter.add_with_source(report, outcome.source, limits)
        shown = _only_errors(report) if self._main.style.errors_only else report
        self._main.add_with_source(shown, outcome.source, limits)
        self._stream.flush()

        if outcome.printed and (self._flags.diff or report.passes(strict)):
            _print_bytes(outcome.printed)
        for line in outcome.traceback.splitlines():
            print(visible(line), file=sys.stderr)
        if self._flags.debug:
            counts = {f"{level} {rule}": n for (rule, level), n in report.counts().items()}
            print(f"debug: {visible(report.path)}: {report.status} {counts}", file=sys.stderr)
        if self._prints_verdicts:
            sys.stderr.write(foliatools_flags.verdict_line(report, strict))

    def finish(self) -> None:
        for reporter in self._file_reporters:
            reporter.finish(self._summary)
        if self._flags.statistics:
            stream = self._stream if self._is_for_people else sys.stderr
            stream.write(self._summary.statistics())
        self._main.finish(self._summary)
        self._stream.flush()


def tell(message: str) -> None:
    """Print a remark about the run itself, apart from the report."""
    print(f"foliavalidator: {visible(message)}", file=sys.stderr)


def wants_colour(choice: Colour, stream: TextIO) -> bool:
    if choice is not Colour.AUTO:
        return choice is Colour.ALWAYS
    if os.environ.get("NO_COLOR"):
        return False
    if os.environ.get("FORCE_COLOR"):
        return True
    return stream.isatty() and os.environ.get("TERM") != "dumb" and _enable_escape_codes(stream)


def _enable_escape_codes(terminal: TextIO) -> bool:
    """Return whether that worked. It fails on Windows' NUL, which claims to be a terminal."""
    if sys.platform != "win32":
        return True
    import ctypes
    import msvcrt

    kernel = ctypes.windll.kernel32
    handle = ctypes.c_void_p(msvcrt.get_osfhandle(terminal.fileno()))
    mode = ctypes.c_ulong()
    return bool(
        kernel.GetConsoleMode(handle, ctypes.byref(mode))
        and kernel.SetConsoleMode(handle, mode.value | ENABLE_VIRTUAL_TERMINAL_PROCESSING)
    )


def _parse_report_flag(value: str) -> tuple[Format, str]:
    """Return the format and the path in a value of --report."""
    name, _, path = value.partition("=")
    if not path:
        example = "such as html=report.html"
        raise UsageError(f"--report needs FORMAT=PATH, {example}, not {quote(value)}")
    if name not in list(Format):
        hint = suggestion(name, list(Format), "formats")
        raise UsageError(f"there is no format {quote(name)}{hint}")
    return Format(name), path


def _create_report_file(path: str) -> TextIO:
    if os.path.isfile(path) and _is_folia(path):
        raise UsageError(f"--report would overwrite the FoLiA document {visible(path)}")
    os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
    return open(path, "w", encoding="utf-8", errors="backslashreplace", newline="\n")


def _is_folia(path: str) -> bool:
    try:
        return GrowingTree(Source(path, path), Limits(), 4096).root_tag.startswith(FOLIA)
    except (InputError, Malformed, TextTooLong):
        return False


def _only_errors(report: Report) -> Report:
    errors = tuple(each for each in report.diagnostics if each.severity is Severity.ERROR)
    return replace(report, diagnostics=errors)


def _print_bytes(content: bytes) -> None:
    """Write the exact bytes to a pipe or file, but show a terminal no control characters."""
    if sys.stdout.isatty():
        lines = content.decode("utf-8", "surrogateescape").expandtabs().splitlines()
        sys.stdout.writelines(f"{visible(line)}\n" for line in lines)
    else:
        sys.stdout.buffer.write(content)
    sys.stdout.flush()
