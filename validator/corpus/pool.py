"""Worker processes. Unlike the standard pools, this one knows what a dead worker held."""

import multiprocessing
import signal
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import wait

from foliavalidator.corpus.job import Slot, Task, failure, perform

if sys.platform == "win32":
    from multiprocessing.connection import PipeConnection as Connection
else:
    from multiprocessing.connection import Connection

MOST_ON_WINDOWS = 60  # before Python 3.13, `wait` takes no more handles there
AHEAD_PER_WORKER = 32  # outcomes that may wait for a slow one before them
SMALL_FILE = 1 << 20


class _Worker:
    def __init__(self, others: list["_Worker"]) -> None:
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self.connection, far_end = context.Pipe()
        inherited = [each.connection for each in (self, *others)] * (sys.platform == "linux")
        self.process = context.Process(target=_serve, args=(far_end, inherited), daemon=True)  # type: ignore[attr-defined]
        self.process.start()
        far_end.close()
        self.slots: deque[Slot] = deque()

    def accepts(self, task: Task) -> bool:
        """A second small task spares it the wait. A large one could block both ends of the pipe."""
        if len(self.slots) != 1:
            return not self.slots
        return all(
            t and t.source.data is None and t.size < SMALL_FILE for t in (task, self.slots[0].task)
        )

    def stop(self) -> None:
        self.connection.close()
        self.process.terminate()
        self.process.join()


def _serve(connection: Connection, inherited: list[Connection]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops us
    for other in inherited:  # or the parent's death would go unnoticed
        other.close()
    with suppress(EOFError, OSError):
        while True:
            connection.send(perform(connection.recv()))


class Pool:
    def __init__(self, size: int) -> None:
        self._size = min(size, MOST_ON_WINDOWS) if sys.platform == "win32" else size
        self._workers: list[_Worker] = []
        self._unsent: deque[Slot] = deque()

    def fill(self, slots: Iterator[Slot]) -> Iterator[Slot]:
        """Yield the slots in their order, each with its outcome."""
        window: deque[Slot] = deque()
        try:
            while True:
                self._send()
                while not self._unsent and len(window) < AHEAD_PER_WORKER * self._size:
                    if (slot := next(slots, None)) is None:
                        break
                    window.append(slot)
                    self._unsent += [slot] * (slot.outcome is None)
                    self._send()
                if not window:
                    return
                if window[0].outcome is None:
                    self._receive()
                else:
                    yield window.popleft()
        finally:
            for worker in self._workers:
                worker.stop()

    def _send(self) -> None:
        while self._unsent:
            if len(self._workers) < self._size and all(each.slots for each in self._workers):
                self._workers.append(_Worker(self._workers))
            worker, task = (
                min(self._workers, key=lambda each: len(each.slots)),
                self._unsent[0].task,
            )
            if task is None or not worker.accepts(task):
                return
            worker.slots.append(self._unsent.popleft())
            with suppress(OSError):  # it has died, which `_receive` deals with
                worker.connection.send(task)

    def _receive(self) -> None:
        ready = wait([worker.connection for worker in self._workers])
        for worker in [each for each in self._workers if each.connection in ready]:
            try:
                outcome = worker.connection.recv()
            except (EOFError, OSError):
                self._bury(worker)
            else:
                worker.slots.popleft().outcome = outcome

    def _bury(self, worker: _Worker) -> None:
        worker.process.join(1)
        code = worker.process.exitcode or 0
        worker.stop()
        self._workers.remove(worker)
        if worker.slots:
            victim = worker.slots.popleft()
            assert victim.task
            how = f"signal {-code}" if code < 0 else f"exit status {code}"
            victim.outcome = failure(victim.task, f"its worker process died with {how}")
            self._unsent.extendleft(worker.slots)
