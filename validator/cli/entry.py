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
from foliavalidator.temporary import TemporaryFolderFull
from foliavalidator.wording import visible


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    _set_output_encoding()
    try:
        status = _run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("\nfoliavalidator: interrupted", file=sys.stderr)
        status = ExitStatus.INTERRUPTED
    except TemporaryFolderFull as error:
        print(f"foliavalidator: error: {visible(error.message)}; {error.help}", file=sys.stderr)
        status = ExitStatus.UNREADABLE
    except Exception as error:
        if _is_closed_pipe(error):
            _discard_output()
            sys.exit(int(ExitStatus.PIPE_CLOSED))
        wants_traceback = "-b" in arguments or "--traceback" in arguments
        if wants_traceback and not isinstance(error, UsageError):
            raise
        print(f"foliavalidator: error: {visible(_describe(error))}", file=sys.stderr)
        if isinstance(error, OSError):
            _discard_output()
        status = ExitStatus.USAGE
    gc.freeze()  # this saves the garbage collection that Python runs when it exits
    sys.exit(int(status))


def _set_output_encoding() -> None:
    """Write UTF-8 to pipes. Python would use the locale's encoding, which may lack letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keeps_encoding = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            encoding = None if keeps_encoding else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _run(arguments: list[str]) -> int:
    # Garbage is collected between documents instead, when few objects are alive. The imports
    # come after this, so that they are not slowed down by collections either.
    gc.disable()
    from foliavalidator.cli.command import parse
    from foliavalidator.cli.dispatch import dispatch

    return dispatch(parse(arguments))


def _is_closed_pipe(error: Exception) -> bool:
    if sys.platform == "win32" and isinstance(error, OSError):
        if error.errno == errno.EINVAL and error.filename is None:  # Windows' way of saying it
            return True
    return isinstance(error, BrokenPipeError)


def _describe(error: Exception) -> str:
    if isinstance(error, UsageError):
        return str(error)
    if isinstance(error, OSError):
        return f"cannot write {error.filename or 'the output'}: {error.strerror}"
    return f"internal failure, {type(error).__name__}: {error}; --traceback shows where"


def _discard_output() -> None:
    """Keep Python from trying to write the rest of the output, and failing again, at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
