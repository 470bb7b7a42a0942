"""Runs jobs in other processes.

Threads would not do: a check holds Python's global lock for long stretches, and cannot be stopped.
A job may start workers of its own, which the standard process pools do not allow for.
"""

import multiprocessing
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from http import HTTPStatus
from typing import Any, Concatenate, Literal, NamedTuple, ParamSpec, TypeVar

from foliavalidator.options import UsageError
from foliavalidator.temporary import TemporaryFolderFull
from foliavalidator.web.errors import Refused
from foliavalidator.wording import shorten

MAX_IDLE = 2
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class _Message(NamedTuple):
    kind: Literal["update", "result", "refusal"]
    content: Any


class _Worker:
    def __init__(self) -> None:
        # Forking is not safe in a process that has threads.
        context = multiprocessing.get_context("spawn")
        self.connection, far_end = context.Pipe()
        self.process = context.Process(target=_work, args=(far_end,))
        self.process.start()
        far_end.close()


class Workers:
    """Gives each job a process to itself, and keeps a few idle ones for the next jobs."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._all: set[_Worker] = set()
        self._idle: list[_Worker] = []
        self._is_closed = False

    def result(
        self,
        job: Callable[Arguments, Result],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Result:
        """Run a job, wait for it, and return its result."""
        [message] = self._messages((job, arguments, keywords, False))
        result: Result = message.content
        return result

    def updates(
        self,
        job: Callable[Concatenate[Callable[[Result], None], Arguments], None],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Iterator[Result]:
        """Run a job whose first argument is a function, and yield what the job passes to that."""
        for message in self._messages((job, arguments, keywords, True)):
            if message.kind == "update":
                yield message.content

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            running = list(self._all)
        for worker in running:
            self._stop(worker)

    def _messages(self, request: object) -> Iterator[_Message]:
        worker = self._take()
        is_finished = False
        try:
            worker.connection.send(request)
            while not is_finished:
                message: _Message = worker.connection.recv()
                is_finished = message.kind != "update"
                if message.kind == "refusal":
                    raise message.content
                yield message
        except (EOFError, OSError):
            reason = "The process that did the work has stopped. It may have run out of memory."
            raise Refused(reason, HTTPStatus.INTERNAL_SERVER_ERROR) from None
        finally:
            self._give_back(worker, is_finished)

    def _take(self) -> _Worker:
        with self._lock:
            if self._is_closed:
                raise Refused("The server is stopping.", HTTPStatus.SERVICE_UNAVAILABLE)
            worker = self._idle.pop() if self._idle else _Worker()
            self._all.add(worker)
            return worker

    def _give_back(self, worker: _Worker, is_finished: bool) -> None:
        with self._lock:
            if is_finished and len(self._idle) < MAX_IDLE:
                self._idle.append(worker)
                return
        self._stop(worker)

    def _stop(self, worker: _Worker) -> None:
        with self._lock:
            if worker not in self._all:
                return
            self._all.remove(worker)
        worker.process.terminate()
        worker.process.join()


def _work(connection: Any) -> None:
    """Carry out jobs until the server goes away. This is all that a worker process does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The server stops its workers.

    def send_update(content: object) -> None:
        connection.send(_Message("update", content))

    with suppress(EOFError, OSError):
        while True:
            job, arguments, keywords, sends_updates = connection.recv()
            if sends_updates:
                arguments = (send_update, *arguments)
            try:
                answer = _Message("result", job(*arguments, **keywords))
            except Exception as error:
                answer = _Message("refusal", _as_refusal(error))
            connection.send(answer)


def _as_refusal(error: Exception) -> Refused:
    if isinstance(error, Refused):
        return error
    if isinstance(error, TemporaryFolderFull):
        return Refused(f"The check has stopped, because {error.message}.")
    if isinstance(error, UsageError):
        return Refused(f"The settings cannot be used: {error}.")
    message = f"The validator failed with {type(error).__name__}: {shorten(str(error))}"
    return Refused(message, HTTPStatus.INTERNAL_SERVER_ERROR)
