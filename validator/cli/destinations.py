"""Where a run's results go: the terminal, the report files, and standard output for documents."""

import io
import os
import sys
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import TextIO

from foliavalidator.cli import incumbent
from foliavalidator.cli.flags import Colour, Flags
from foliavalidator.corpus.job import Outcome
from foliavalidator.diagnostics import Report, Severity
from foliavalidator.options import Limits, UsageError
from foliavalidator.reading.errors import InputError
from foliavalidator.reading.parser import GrowingTree, Malformed, TextTooLong
from foliavalidator.reading.source import Source
from foliavalidator.reporters import Format, reporter_for
from foliavalidator.reporters.base import Reporter, Style
from foliavalidator.reporters.causes import Call
from foliavalidator.reporters.summary import Summary
from foliavalidator.schemas.model import FOLIA
from foliavalidator.wording import did_you_mean, listing, quote, visible

MOST_REPEATED_PATHS = 4
FOR_PEOPLE = (Format.TEXT, Format.CONCISE)
PIPED_WIDTH = 120
VIRTUAL_TERMINAL_PROCESSING = 4


class Destinations:
    def __init__(self, flags: Flags, strict: bool, files: ExitStack) -> None:
        self._flags, self.summary = flags, Summary(strict=strict, call=_call(flags))
        is_taken = flags.output or flags.explicit or flags.diff
        self._stream = sys.stderr if is_taken else sys.stdout
        style = Style(width=PIPED_WIDTH, folds=not flags.show_all, strict=strict)
        self._others = [
            reporter_for(format, files.enter_context(_create(path)), style)
            for format, path in list(map(_format_and_path, flags.report or ()))
        ]
        if self._stream.isatty():
            import shutil

            style = style._replace(width=shutil.get_terminal_size().columns, wraps=True)
        if flags.format not in FOR_PEOPLE and isinstance(self._stream, io.TextIOWrapper):
            self._stream.reconfigure(encoding="utf-8", errors="backslashreplace")
        style = style._replace(
            colour=wants_colour(flags.color, self._stream), errors_only=flags.nowarn and not strict
        )
        self._main: Reporter = reporter_for(flags.format, self._stream, style)
        self._gives_verdicts = flags.format is Format.TEXT and not sys.stderr.isatty()

    def prints(self, outcome: Outcome) -> bool:
        is_for_people = self._flags.format in FOR_PEOPLE and not self._flags.debug
        return bool(outcome.report.diagnostics or outcome.printed or not is_for_people)

    def add(self, outcome: Outcome, report: Report) -> None:
        """`report` is the outcome's, after the baseline."""
        flags, strict = self._flags, self.summary.strict
        self.summary.add(report)
        for reporter in self._others:
            reporter.add(report)
        self._main.add(_errors_of(report) if flags.nowarn and not strict else report)
        self._stream.flush()
        if outcome.printed and (flags.diff or report.passes(strict)):
            _print_bytes(outcome.printed)
        if outcome.traceback:
            print(*map(visible, outcome.traceback.splitlines()), sep="\n", file=sys.stderr)
        if flags.debug:
            counts = {f"{level} {rule}": n for (rule, level), n in report.counts().items()}
            print(f"debug: {visible(report.path)}: {report.status} {counts}", file=sys.stderr)
        if self._gives_verdicts:
            sys.stderr.write(incumbent.verdict_line(report, strict))

    def finish(self) -> None:
        for reporter in self._others:
            reporter.finish(self.summary)
        is_for_people = self._flags.format in FOR_PEOPLE
        if self._flags.statistics:
            (self._stream if is_for_people else sys.stderr).write(self.summary.statistics())
        self._main.finish(self.summary)
        self._stream.flush()


def wants_colour(choice: Colour, stream: TextIO) -> bool:
    if choice is not Colour.AUTO:
        return choice is Colour.ALWAYS
    if os.environ.get("NO_COLOR"):
        return False
    return bool(os.environ.get("FORCE_COLOR")) or (
        stream.isatty() and os.environ.get("TERM") != "dumb" and _obeys_escapes(stream)
    )


def _obeys_escapes(terminal: TextIO) -> bool:
    """Windows' console has to be asked to. Its NUL device claims to be a terminal too."""
    if sys.platform != "win32":
        return True
    import ctypes
    import msvcrt

    kernel, mode = ctypes.windll.kernel32, ctypes.c_ulong()
    handle = ctypes.c_void_p(msvcrt.get_osfhandle(terminal.fileno()))
    return bool(
        kernel.GetConsoleMode(handle, ctypes.byref(mode))
        and kernel.SetConsoleMode(handle, mode.value | VIRTUAL_TERMINAL_PROCESSING)
    )


def _call(flags: Flags) -> Call:
    """The flags that decide which files are taken, and which rules there are."""
    given = {
        "--config": [flags.config],
        "--plugin": flags.plugin,
        "--exclude": flags.exclude,
        "--extension": [flags.extension],
        "--files-from": [flags.files_from],
        "--limit": flags.limit,
    }
    words = [f"{name}={value}" for name, values in given.items() for value in values or () if value]
    switches = {
        "--no-config": flags.no_config,
        "--tracked": flags.tracked,
        "--skip-unrelated": flags.skip_unrelated,
    }
    words += (name for name, is_on in switches.items() if is_on)
    paths = [f"./{path}" if path.startswith("-") else path for path in flags.paths or ()]
    is_short = len(paths) <= MOST_REPEATED_PATHS and "./-" not in paths
    return Call(tuple(words), tuple(paths)) if is_short else Call(tuple(words))


def _format_and_path(report: str) -> tuple[Format, str]:
    name, _, path = report.partition("=")
    if not path:
        raise UsageError(
            f"--report needs FORMAT=PATH, such as html=report.html, not {quote(report)}"
        )
    if name not in list(Format):
        hint = did_you_mean(name, Format) or f"; the formats are {listing(list(Format))}"
        raise UsageError(f"there is no format {quote(name)}{hint}")
    return Format(name), path


def _create(path: str) -> TextIO:
    with suppress(InputError, Malformed, TextTooLong):
        if os.path.isfile(path) and GrowingTree(
            Source(path, path), Limits(), 4096
        ).root_tag.startswith(FOLIA):
            raise UsageError(f"--report would overwrite the FoLiA document {visible(path)}")
    os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
    return open(path, "w", encoding="utf-8", errors="backslashreplace", newline="\n")


def _errors_of(report: Report) -> Report:
    errors = tuple(each for each in report.diagnostics if each.severity is Severity.ERROR)
    return replace(report, diagnostics=errors)


def _print_bytes(content: bytes) -> None:
    """Exact in a pipe or file. On a terminal it is for reading, and may not act."""
    if sys.stdout.isatty():
        lines = content.decode("utf-8", "surrogateescape").expandtabs().splitlines()
        sys.stdout.writelines(f"{visible(line)}\n" for line in lines)
    else:
        sys.stdout.buffer.write(content)
    sys.stdout.flush()
