"""Spreads the work over a Dask cluster, whose workers see the files under the same paths."""

import logging
import os
import sys
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from foliavalidator.corpus.job import Outcome, Slot, Task, failure, perform
from foliavalidator.options import UsageError
from foliavalidator.sets.library import Surroundings, borrowed
from foliavalidator.wording import shorten, visible

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
GLANCE_SECONDS = 1
AHEAD_PER_THREAD = 8


def fill_on_cluster(address: str, slots: Iterator[Slot]) -> Iterator[Slot]:
    window: deque[tuple[Slot, Any]] = deque()
    with _connect(address) as client:
        ahead = AHEAD_PER_THREAD * max(4, _await_workers(client, address))
        for slot in slots:
            task = None if slot.outcome else slot.task
            future = task and client.submit(_perform_boxed, _Box(_portable(task)), pure=False)
            window.append((slot, future))
            if len(window) > ahead:
                yield _finished(*window.popleft(), address)
        while window:
            yield _finished(*window.popleft(), address)


class _Box:
    """Keeps Dask from taking a tuple apart."""

    def __init__(self, task: Task) -> None:
        self.task, self.surroundings = task, Surroundings.here()


def _perform_boxed(box: _Box) -> Outcome:
    with borrowed(box.surroundings):
        return perform(box.task)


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
        raise _unusable(address, error) from None


def _unusable(address: str, cause: object) -> UsageError:
    return UsageError(visible(f"cannot use the scheduler at {address}: {cause}"))


def _await_workers(client: Any, address: str) -> int:
    """Returns the number of their threads. A batch system can take a while to start them."""
    deadline = None
    while not (threads := _threads(client, address)):
        if deadline is None:
            deadline = time.monotonic() + WORKER_SECONDS
            news = f"the scheduler at {address} has no workers; waiting {WORKER_SECONDS} seconds"
            print(f"foliavalidator: {visible(news)}", file=sys.stderr, flush=True)
        elif time.monotonic() > deadline:
            raise _unusable(address, f"it has had no workers for {WORKER_SECONDS} seconds")
        time.sleep(GLANCE_SECONDS)
    return threads


def _threads(client: Any, address: str) -> int:
    try:
        return sum(client.nthreads().values())
    except (OSError, RuntimeError, AttributeError):  # the last two once the client has given up
        raise _unusable(address, "the connection is lost") from None


def _portable(task: Task) -> Task:
    """A worker has another current folder."""
    options = task.options
    schemas, plugins, set_dirs = (
        [os.path.abspath(path) for path in paths]
        for paths in (options.schemas, options.plugins, options.set_dirs)
    )
    cache_dir = options.cache_dir and os.path.abspath(options.cache_dir)
    return task._replace(
        options=replace(
            options, schemas=schemas, plugins=plugins, set_dirs=set_dirs, cache_dir=cache_dir
        )
    )


def _finished(slot: Slot, future: Any, address: str) -> Slot:
    while future is not None and slot.task and not slot.outcome:
        try:
            slot.outcome = future.result(GLANCE_SECONDS)
        except TimeoutError:  # Dask would wait for ever if the last worker has left
            _await_workers(future.client, address)
        except Exception as error:
            slot.outcome = failure(slot.task, f"Dask reports {shorten(repr(error))}")
    return slot
