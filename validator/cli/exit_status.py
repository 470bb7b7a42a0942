"""The exit statuses of the command."""

from enum import IntEnum


class ExitStatus(IntEnum):
    VALID = 0
    INVALID = 1
    USAGE = 2  # a wrong call, or an internal failure
    UNREADABLE = 3  # a path could not be read or written
    INTERRUPTED = 130  # what a shell reports for SIGINT
    PIPE_CLOSED = 141  # what a shell reports for SIGPIPE
