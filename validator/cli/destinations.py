"""Where the results of a run go: the terminal, the report files, and standard output."""

import io
import os
import sys
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, TextIO

from foliavalidator.diagnostics import Report, Severity
from foliavalidator.options import Limits
from foliavalidator.report import Format, reporter_for
from foliavalidator.report.base import Style
from foliavalidator.report.summary import Summary
from foliavalidator.run.job import FileResult
from foliavalidator.settings import foliatools_flags
from foliavalidator.settings.flags import Colour, Flags
from foliavalidator.wording import visible

if TYPE_CHECKING:
    from foliavalidator.cli.report_file import ReportFile

FORMATS_FOR_PEOPLE = (Format.TEXT, Format.CONCISE)
PIPED_WIDTH = 120
ENABLE_VIRTUAL_TERMINAL_PROCESSING = 4  # a mode of the Windows console


class Destinations:
    """Hands each result to all reporters. `files` closes the report files."""

    def __init__(self, flags: Flags, summary: Summary, files: ExitStack) -> None:
        self._flags = flags
        self._summary = summary
        self._is_for_people = flags.format in FORMATS_FOR_PEOPLE
        self._prints_verdicts = flags.format is Format.TEXT and not sys.stderr.isatty()

        style = Style(width=PIPED_WIDTH, folds=not flags.show_all, strict=summary.strict)
        self._report_files = _open_report_files(flags.report, style, files) if flags.report else []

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

    def will_print(self, result: FileResult) -> bool:
        if self._flags.debug or not self._is_for_people:
            return True
        return bool(result.report.diagnostics or result.printed)

    def add(self, result: FileResult, limits: Limits) -> None:
        report = result.report
        strict = self._summary.strict
        for file in self._report_files:
            file.add(report, result.source, limits)
        shown = _only_errors(report) if self._main.style.errors_only else report
        self._main.add_with_source(shown, result.source, limits)
        self._stream.flush()

        if result.printed and (self._flags.diff or report.passes(strict)):
            _print_bytes(result.printed)
        for line in result.traceback.splitlines():
            print(visible(line), file=sys.stderr)
        if self._flags.debug:
            counts = {f"{level} {rule}": n for (rule, level), n in report.counts().items()}
            print(f"debug: {visible(report.path)}: {report.status} {counts}", file=sys.stderr)
        if self._prints_verdicts:
            sys.stderr.write(foliatools_flags.verdict_line(report, strict))

    def finish(self) -> None:
        for file in self._report_files:
            file.finish(self._summary)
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


def _open_report_files(values: list[str], style: Style, files: ExitStack) -> list["ReportFile"]:
    from foliavalidator.cli.report_file import ReportFile

    return [files.enter_context(ReportFile(value, style)) for value in values]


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
