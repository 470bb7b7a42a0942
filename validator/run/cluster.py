"""Runs jobs on a Dask cluster, whose workers have to see the files under the same paths."""

import logging
import os
import sys
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from foliavalidator.options import Options, UsageError
from foliavalidator.run.job import FileResult, Job, Task, internal_error, perform
from foliavalidator.sets.library import Environment, using_environment
from foliavalidator.wording import shorten, visible

CONNECT_SECONDS = 10
WORKER_SECONDS = 60  # a batch system can take this long to start the first worker
POLL_SECONDS = 1
MAX_SUBMITTED_PER_THREAD = 8


def run_on_cluster(address: str, jobs: Iterator[Job]) -> Iterator[Job]:
    """Yield the jobs in their order, each with its result."""
    submitted: deque[tuple[Job, Any]] = deque()
    with _connect(address) as client:
        max_submitted = MAX_SUBMITTED_PER_THREAD * max(4, _wait_for_workers(client, address))
        for job in jobs:
            future = None
            if job.pending_task:
                future = client.submit(_perform_remotely, _RemoteTask(job.pending_task), pure=False)
            submitted.append((job, future))
            if len(submitted) > max_submitted:
                yield _wait_for_result(*submitted.popleft(), address)
        while submitted:
            yield _wait_for_result(*submitted.popleft(), address)


class _RemoteTask:
    """A task with what a worker needs to know of this process. Dask would take a tuple apart."""

    def __init__(self, task: Task) -> None:
        self.task = task._replace(options=_with_absolute_paths(task.options))
        self.environment = Environment.current()


def _perform_remotely(remote: _RemoteTask) -> FileResult:
    with using_environment(remote.environment):
        return perform(remote.task)


def _with_absolute_paths(options: Options) -> Options:
    """Return options that also hold in a worker, which has another current folder."""
    return replace(
        options,
        schemas=[os.path.abspath(path) for path in options.schemas],
        plugins=[os.path.abspath(path) for path in options.plugins],
        set_dirs=[os.path.abspath(path) for path in options.set_dirs],
        cache_dir=options.cache_dir and os.path.abspath(options.cache_dir),
    )


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise UsageError("--scheduler needs Dask: install foliavalidator with [dask]") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    connect: Any = distributed.Client
    try:
        return connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise _scheduler_error(address, error) from None


def _wait_for_workers(client: Any, address: str) -> int:
    """Wait until the cluster has a worker, and return the number of its threads."""
    if threads := _count_threads(client, address):
        return threads
    message = f"the scheduler at {address} has no workers; waiting {WORKER_SECONDS} seconds"
    print(f"foliavalidator: {visible(message)}", file=sys.stderr, flush=True)
    deadline = time.monotonic() + WORKER_SECONDS
    while time.monotonic() <= deadline:
        time.sleep(POLL_SECONDS)
        if threads := _count_threads(client, address):
            return threads
    raise _scheduler_error(address, f"it has had no workers for {WORKER_SECONDS} seconds")


def _count_threads(client: Any, address: str) -> int:
    try:
        return sum(client.nthreads().values())
    except (OSError, RuntimeError, AttributeError):  # the last two once the client has given up
        raise _scheduler_error(address, "the connection is lost") from None


def _wait_for_result(job: Job, future: Any, address: str) -> Job:
    while task := job.pending_task:
        try:
            job.result = future.result(POLL_SECONDS)
        except TimeoutError:  # Dask would wait for ever if the last worker has left
            _wait_for_workers(future.client, address)
        except Exception as error:
            job.result = internal_error(task, f"Dask reports {shorten(repr(error))}")
    return job


def _scheduler_error(address: str, cause: object) -> UsageError:
    return UsageError(visible(f"cannot use the scheduler at {address}: {cause}"))
