"""Starts the command, and turns every way in which it can end into an exit status."""

import errno
import gc
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from foliavalidator.cli.exit_status import ExitStatus
from foliavalidator.options import UsageError
from foliavalidator.wording import visible


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Python gives a pipe the locale's encoding, which on Windows is an old code page.
            is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="backslashreplace")
    try:
        status = _run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("\nfoliavalidator: interrupted", file=sys.stderr)
        status = ExitStatus.INTERRUPTED
    except Exception as error:
        if _is_closed_pipe(error):
            _discard_output()
            sys.exit(int(ExitStatus.PIPE_CLOSED))
        if not isinstance(error, UsageError) and {"-b", "--traceback"}.intersection(arguments):
            raise
        print(f"foliavalidator: error: {visible(_cause(error))}", file=sys.stderr)
        if isinstance(error, OSError):
            _discard_output()
        status = ExitStatus.USAGE
    gc.freeze()  # spares the last collection
    sys.exit(int(status))


def _run(arguments: list[str]) -> ExitStatus:
    gc.disable()  # `collect_garbage` takes over, at moments when little is alive
    from foliavalidator.cli.command import parse
    from foliavalidator.cli.run import run

    return run(parse(arguments))


def _is_closed_pipe(error: Exception) -> bool:
    """Windows calls it an invalid argument."""
    is_invalid = isinstance(error, OSError) and (error.errno, error.filename) == (
        errno.EINVAL,
        None,
    )
    return isinstance(error, BrokenPipeError) or (is_invalid and sys.platform == "win32")


def _cause(error: Exception) -> str:
    if isinstance(error, UsageError):
        return str(error)
    if isinstance(error, OSError):
        return f"cannot write {error.filename or 'the output'}: {error.strerror}"
    return f"internal failure, {type(error).__name__}: {error}; --traceback shows where"


def _discard_output() -> None:
    """Or Python would try to write what is left when it exits, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
