"""Prepares the process for the protocol, and runs the server."""

import gc
import logging
import os
import sys
import threading
from typing import BinaryIO

from foliavalidator.engine.large_stack import STACK_SIZE
from foliavalidator.options import UsageError
from foliavalidator.settings.flags import Flags


def serve(flags: Flags) -> int:
    """Serve the editor until it leaves, and return the exit status that the protocol asks for."""
    try:
        from foliavalidator.lsp.server import Server
    except ImportError as error:
        if (error.name or "").partition(".")[0] not in ("pygls", "lsprotocol"):
            raise
        message = "--lsp needs pygls 2 or later: pip install 'foliavalidator[lsp]'"
        raise UsageError(message) from None
    logging.basicConfig(format="foliavalidator: %(message)s")
    threading.stack_size(STACK_SIZE)
    gc.enable()  # unlike a run in the terminal, this lasts for days
    was_shut_down = Server(flags).run(*_take_standard_streams())
    return 0 if was_shut_down else 1


def _take_standard_streams() -> tuple[BinaryIO, BinaryIO]:
    """Reserve standard input and output for the protocol, and return them.

    From here on, whatever a plugin or its child process prints goes to standard error.
    """
    incoming = os.fdopen(os.dup(0), "rb")
    outgoing = os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return incoming, outgoing
