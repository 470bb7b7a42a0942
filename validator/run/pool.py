"""The worker processes, for the files of a corpus and for the jobs of the review page.

The pools of the standard library fail as a whole when a worker dies, cannot stop one job, and do
not let a job start workers of its own. Here a worker belongs to one caller at a time.
"""

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

if sys.platform == "win32":
    from multiprocessing.connection import PipeConnection as Connection
else:
    from multiprocessing.connection import Connection

MAX_IDLE = 2


class WorkerDied(Exception):
    """The message says how, as in "signal 9"."""


class Message(NamedTuple):
    content: Any
    is_result: bool  # Otherwise it is an update, and the function is still running.


def can_fork() -> bool:
    """Forking is much quicker than starting Python anew, but is not safe beside other threads."""
    is_alone = threading.active_count() == 1 and not multiprocessing.current_process().daemon
    return sys.platform == "linux" and is_alone


class Worker:
    def __init__(self, others: set["Worker"]) -> None:
        forks = can_fork()
        context: Any = multiprocessing.get_context("fork" if forks else "spawn")
        self.connection: Connection
        self.connection, far_end = context.Pipe()
        inherited = [worker.connection for worker in (self, *others)] if forks else []
        self.process = context.Process(target=_serve, args=(far_end, inherited), daemon=True)
        self.process.start()
        far_end.close()

    def send(self, function: Callable[..., object], *arguments: object) -> None:
        """Ask for `function(send_update, *arguments)`, after what was asked for before."""
        with suppress(OSError):  # The worker has died, which `receive` notices.
            self.connection.send((function, arguments))

    def receive(self) -> Message:
        """Wait for an update or a result."""
        try:
            message: Message = self.connection.recv()
        except (EOFError, OSError):
            self.process.join(1)
            code = self.process.exitcode or 0
            raise WorkerDied(f"signal {-code}" if code < 0 else f"exit status {code}") from None
        return message


class Pool:
    """Starts workers when they are needed. Several threads may use it at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._all: set[Worker] = set()
        self._idle: list[Worker] = []
        self._is_closed = False

    def take(self) -> Worker:
        """Return a worker that is the caller's alone, until the caller stops it."""
        with self._lock:
            if self._is_closed:
                raise WorkerDied("the end of the program")
            worker = self._idle.pop() if self._idle else Worker(self._all)
            self._all.add(worker)
            return worker

    def call(self, function: Callable[..., object], *arguments: object) -> Iterator[Message]:
        """Give one call a worker to itself. Closing the iterator before the result stops it."""
        worker = self.take()
        is_done = False
        try:
            worker.send(function, *arguments)
            while not is_done:
                message = worker.receive()
                is_done = message.is_result
                yield message
        finally:
            if is_done and len(self._idle) < MAX_IDLE:
                self._idle.append(worker)
            else:
                self.stop(worker)

    def stop(self, worker: Worker) -> None:
        with self._lock:
            if worker not in self._all:
                return
            self._all.remove(worker)
        worker.process.terminate()
        worker.process.join()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        for worker in list(self._all):
            self.stop(worker)


def _serve(connection: Connection, inherited: list[Connection]) -> None:
    """Call functions until the parent goes away. This is all that a worker does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent handles Ctrl-C, and stops us.
    multiprocessing.current_process().daemon = False  # A daemon may not start workers itself.
    for parent_end in inherited:  # While they are open, the parent's death would go unnoticed.
        parent_end.close()

    def send_update(content: object) -> None:
        connection.send(Message(content, is_result=False))

    with suppress(EOFError, OSError):
        while True:
            function, arguments = connection.recv()
            connection.send(Message(function(send_update, *arguments), is_result=True))
