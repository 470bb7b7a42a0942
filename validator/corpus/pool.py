"""A pool of worker processes.

The standard library's pools fail as a whole when a worker dies. This one knows which file the
worker had, reports an internal error for that file alone, and goes on.
"""

import multiprocessing
import signal
import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import wait

from foliavalidator.corpus.job import Job, Task, internal_error, perform
from foliavalidator.options import MEGABYTE

if sys.platform == "win32":
    from multiprocessing.connection import PipeConnection as Connection
else:
    from multiprocessing.connection import Connection

MAX_WORKERS_ON_WINDOWS = 60  # before Python 3.13, `wait` takes no more handles there
MAX_WAITING_PER_WORKER = 32  # the outcomes that may wait for a slow job before them
USES_FORK = sys.platform == "linux"


def can_fork() -> bool:
    return USES_FORK and threading.active_count() == 1


class Pool:
    def __init__(self, size: int) -> None:
        self._size = min(size, MAX_WORKERS_ON_WINDOWS) if sys.platform == "win32" else size
        self._workers: list[_Worker] = []
        self._in_order: deque[Job] = deque()  # all jobs that were taken and not yet yielded
        self._unsent: deque[Job] = deque()  # those of them that still need a worker

    def run(self, jobs: Iterator[Job]) -> Iterator[Job]:
        """Yield the jobs in their order, each with its outcome."""
        try:
            self._keep_workers_busy(jobs)
            while self._in_order:
                if self._in_order[0].outcome is None:
                    self._receive()
                else:
                    yield self._in_order.popleft()
                self._keep_workers_busy(jobs)
        finally:
            for worker in self._workers:
                worker.stop()

    def _keep_workers_busy(self, jobs: Iterator[Job]) -> None:
        self._send()
        while not self._unsent and len(self._in_order) < MAX_WAITING_PER_WORKER * self._size:
            job = next(jobs, None)
            if job is None:
                return
            self._in_order.append(job)
            if job.pending_task:
                self._unsent.append(job)
                self._send()

    def _send(self) -> None:
        while self._unsent:
            if len(self._workers) < self._size and all(worker.jobs for worker in self._workers):
                self._workers.append(_Worker(self._workers))
            least_busy = min(self._workers, key=lambda worker: len(worker.jobs))
            if not least_busy.accepts(self._unsent[0]):
                return
            least_busy.send(self._unsent.popleft())

    def _receive(self) -> None:
        ready = wait([worker.connection for worker in self._workers])
        for worker in [worker for worker in self._workers if worker.connection in ready]:
            try:
                outcome = worker.connection.recv()
            except (EOFError, OSError):
                self._remove_dead(worker)
            else:
                worker.jobs.popleft().outcome = outcome

    def _remove_dead(self, worker: "_Worker") -> None:
        """Blame the job that the worker was doing, and give its other job to another worker."""
        worker.process.join(1)
        code = worker.process.exitcode or 0
        worker.stop()
        self._workers.remove(worker)
        if worker.jobs:
            job = worker.jobs.popleft()
            assert job.task
            how = f"signal {-code}" if code < 0 else f"exit status {code}"
            job.outcome = internal_error(job.task, f"its worker process died with {how}")
            self._unsent.extendleft(worker.jobs)


class _Worker:
    def __init__(self, others: list["_Worker"]) -> None:
        context = multiprocessing.get_context("fork" if USES_FORK else "spawn")
        self.connection, child_end = context.Pipe()
        inherited = [worker.connection for worker in (self, *others)] if USES_FORK else []
        self.process = context.Process(target=_serve, args=(child_end, inherited), daemon=True)  # type: ignore[attr-defined]
        self.process.start()
        child_end.close()
        self.jobs: deque[Job] = deque()

    def accepts(self, job: Job) -> bool:
        """Return whether the worker can take this job now.

        A second small job saves it from waiting. A large one could block both ends of the pipe.
        """
        if not self.jobs:
            return True
        return len(self.jobs) == 1 and _is_small(job.task) and _is_small(self.jobs[0].task)

    def send(self, job: Job) -> None:
        self.jobs.append(job)
        with suppress(OSError):  # the worker has died, which the pool notices when it receives
            self.connection.send(job.task)

    def stop(self) -> None:
        self.connection.close()
        self.process.terminate()
        self.process.join()


def _is_small(task: Task | None) -> bool:
    return task is not None and task.source.data is None and task.size < MEGABYTE


def _serve(connection: Connection, inherited: list[Connection]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C, and stops us
    for parent_end in inherited:  # while they are open, the parent's death would go unnoticed
        parent_end.close()
    with suppress(EOFError, OSError):
        while True:
            connection.send(perform(connection.recv()))
