from enum import IntEnum


class ExitStatus(IntEnum):
    VALID = 0
    INVALID = 1
    USAGE = 2  # or an internal failure
    UNREADABLE = 3
    INTERRUPTED = 130  # as a shell reports SIGINT
    PIPE_CLOSED = 141  # and SIGPIPE
