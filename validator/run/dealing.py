"""Deals the files of a corpus out to workers. If one dies, only its file gets an error."""

import sys
from collections import deque
from collections.abc import Iterator
from contextlib import closing
from multiprocessing.connection import wait

from foliavalidator.options import MEGABYTE
from foliavalidator.run.job import FileResult, Job, Task, internal_error, perform
from foliavalidator.run.pool import Pool, Worker, WorkerDied

MAX_WORKERS_ON_WINDOWS = 60  # before Python 3.13, `wait` takes no more handles there
MAX_WAITING_PER_WORKER = 32  # the results that may wait for a slow job before them


class Dealer:
    def __init__(self, workers: int) -> None:
        self._size = min(workers, MAX_WORKERS_ON_WINDOWS) if sys.platform == "win32" else workers
        self._pool = Pool()
        self._in_order: deque[Job] = deque()  # all jobs that were taken and not yet yielded
        self._unsent: deque[Job] = deque()  # those of them that still need a worker
        self._sent: dict[Worker, deque[Job]] = {}

    def run(self, jobs: Iterator[Job]) -> Iterator[Job]:
        """Yield the jobs in their order, each with its result."""
        with closing(self._pool):
            self._keep_workers_busy(jobs)
            while self._in_order:
                if self._in_order[0].result is None:
                    self._receive()
                else:
                    yield self._in_order.popleft()
                self._keep_workers_busy(jobs)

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
            if len(self._sent) < self._size and all(self._sent.values()):
                self._sent[self._pool.take()] = deque()
            least_busy, its_jobs = min(self._sent.items(), key=lambda item: len(item[1]))
            if not _may_follow(self._unsent[0], its_jobs):
                return
            its_jobs.append(self._unsent.popleft())
            least_busy.send(_perform, its_jobs[-1].task)

    def _receive(self) -> None:
        ready = wait([worker.connection for worker in self._sent])
        for worker in [worker for worker in self._sent if worker.connection in ready]:
            try:
                result = worker.receive().content
            except WorkerDied as death:
                self._remove_dead(worker, death)
            else:
                self._sent[worker].popleft().result = result

    def _remove_dead(self, worker: Worker, death: WorkerDied) -> None:
        """Blame the job that the worker was doing, and give its other job to another worker."""
        self._pool.stop(worker)
        if its_jobs := self._sent.pop(worker):
            job = its_jobs.popleft()
            assert job.task
            job.result = internal_error(job.task, f"its worker process died with {death}")
            self._unsent.extendleft(its_jobs)


def _perform(send_update: object, task: Task) -> FileResult:
    return perform(task)


def _may_follow(job: Job, earlier: deque[Job]) -> bool:
    """A second small job saves a worker from waiting. A large one could block the pipe's ends."""
    if not earlier:
        return True
    return len(earlier) == 1 and _is_small(job.task) and _is_small(earlier[0].task)


def _is_small(task: Task | None) -> bool:
    if task is None or (task.earlier and task.earlier.source and task.earlier.source.data):
        return False
    return task.source.data is None and task.size < MEGABYTE
