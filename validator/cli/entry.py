"""Starts the command, and turns every way in which it can end into an exit status."""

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
            stream.reconfigure(errors="backslashreplace")  # for ASCII and Windows consoles
    try:
        status = _run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("\nfoliavalidator: interrupted", file=sys.stderr)
        status = ExitStatus.INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        status = ExitStatus.PIPE_CLOSED
    except Exception as error:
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

    flags = parse(arguments)
    gc.freeze()  # what has been imported is here to stay, so collections can pass it over
    return run(flags)


def _cause(error: Exception) -> str:
    if isinstance(error, UsageError):
        return str(error)
    if isinstance(error, OSError):
        return f"cannot write {error.filename or 'the output'}: {error.strerror}"
    return f"internal failure, {type(error).__name__}: {error}; --traceback shows where"


def _discard_output() -> None:
    """Or Python would try to write what is left when it exits, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
