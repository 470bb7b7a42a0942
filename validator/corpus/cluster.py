"""Spreads the work over a Dask cluster, whose workers see the files under the same paths."""

import logging
import os
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from foliavalidator.corpus.job import Outcome, Slot, Task, failure, perform
from foliavalidator.options import UsageError
from foliavalidator.wording import shorten, visible

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
AHEAD_PER_THREAD = 8


def fill_on_cluster(address: str, slots: Iterator[Slot]) -> Iterator[Slot]:
    window: deque[tuple[Slot, Any]] = deque()
    with _connect(address) as client:
        ahead = AHEAD_PER_THREAD * max(4, sum(client.nthreads().values()))
        for slot in slots:
            task = None if slot.outcome else slot.task
            future = task and client.submit(_perform_boxed, _Box(_portable(task)), pure=False)
            window.append((slot, future))
            if len(window) > ahead:
                yield _finished(*window.popleft())
        while window:
            yield _finished(*window.popleft())


class _Box:
    """Keeps Dask from taking a tuple apart."""

    def __init__(self, task: Task) -> None:
        self.task = task


def _perform_boxed(box: _Box) -> Outcome:
    return perform(box.task)


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise UsageError("--scheduler needs Dask: install foliavalidator with [dask]") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except (OSError, ValueError, TypeError) as error:
        raise UsageError(visible(f"cannot use the scheduler at {address}: {error}")) from None
    return client


def _portable(task: Task) -> Task:
    """A worker has another current folder."""
    options = task.options
    schemas, plugins, set_dirs = (
        [os.path.abspath(path) for path in paths]
        for paths in (options.schemas, options.plugins, options.set_dirs)
    )
    return task._replace(
        options=replace(options, schemas=schemas, plugins=plugins, set_dirs=set_dirs)
    )


def _finished(slot: Slot, future: Any) -> Slot:
    if future is not None and slot.task:
        try:
            slot.outcome = future.result()
        except Exception as error:
            slot.outcome = failure(slot.task, f"Dask reports {shorten(repr(error))}")
    return slot
