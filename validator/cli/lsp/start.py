"""Prepares the process for the protocol, and runs the server."""

import gc
import logging
import os
import sys
import threading
from typing import BinaryIO

from foliavalidator.cli.exit_status import ExitStatus
from foliavalidator.cli.flags import Flags
from foliavalidator.options import MEGABYTE, UsageError

STACK_SIZE = 64 * MEGABYTE  # a thread's usual stack is too small for the deepest document


def serve(flags: Flags) -> ExitStatus:
    _refuse_conflicts(flags)
    try:
        from foliavalidator.cli.lsp.server import Server
    except ImportError as error:
        if (error.name or "").partition(".")[0] not in ("pygls", "lsprotocol"):
            raise
        raise UsageError(
            "--lsp needs pygls 2 or later: pip install 'foliavalidator[lsp]'"
        ) from None
    logging.basicConfig(format="foliavalidator: %(message)s")
    threading.stack_size(STACK_SIZE)
    gc.enable()  # unlike a run of the command, this lasts for days
    is_orderly = Server(flags).run(*_private_streams())
    # The protocol asks for 1 if the editor leaves without a shutdown.
    return ExitStatus.VALID if is_orderly else ExitStatus.INVALID


def _refuse_conflicts(flags: Flags) -> None:
    if flags.paths or flags.files_from or flags.tracked:
        raise UsageError("--lsp takes no paths: the editor sends the documents")
    writing = {
        "--fix": flags.fix,
        "--diff": flags.diff,
        "--unsafe-fixes": flags.unsafe_fixes,
        "--write-baseline": flags.write_baseline,
        "--prune-baseline": flags.prune_baseline,
        "--report": flags.report,
        "-o or -x": flags.output or flags.explicit,
    }
    for name, is_given in writing.items():
        if is_given:
            raise UsageError(f"--lsp writes no files or reports, so it does not go with {name}")


def _private_streams() -> tuple[BinaryIO, BinaryIO]:
    """From here on, what a plugin or its child process prints goes to standard error."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return incoming, outgoing
