"""Takes entries to outcomes, in order: through the cache, the workers and the corpus checks."""

import os
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING

from foliavalidator.corpus.discovery import Entry
from foliavalidator.corpus.job import Action, Outcome, Slot, Task, collect_garbage, perform
from foliavalidator.engine.inspection import refusal
from foliavalidator.options import Options
from foliavalidator.reading.errors import InputError
from foliavalidator.reading.root import FOLIA_NAME

if TYPE_CHECKING:
    from foliavalidator.corpus.cache import Cache

# Below both, starting workers costs more than it saves.
WORTH_BYTES = 2 << 20
WORTH_FILES = 64


@dataclass(kw_only=True, eq=False, repr=False)
class Runner:
    options_for: Callable[[str], Options]
    action: Action
    jobs: int | None = None
    scheduler: str | None = None
    cache: "Cache | None" = None
    is_known: Callable[[str], bool] = lambda path: False  # as a document
    on_done: Callable[[], None] = lambda: None

    def outcomes(self, entries: Iterable[Entry]) -> Generator[Outcome, None, None]:
        """Close the iterator to stop the workers."""
        with ExitStack() as stack:
            if self.cache:
                stack.enter_context(closing(self.cache))
            slots = stack.enter_context(closing(self._filled(map(self._slot, entries))))
            if not self.action.collect_facts:
                yield from map(self._finish, slots)
                return
            from foliavalidator.corpus.crosscheck import CrossCheck

            check = CrossCheck()
            for slot in slots:
                check.add(slot.task, self._finish(slot))
            yield from check.outcomes()

    def _slot(self, entry: Entry) -> Slot:
        collect_garbage()
        options = self.options_for(entry.name)
        try:
            source = entry.open()
        except InputError as error:
            return Slot(None, Outcome(refusal(entry.name, error, None, options)))
        may_be_other = options.skip_unrelated or not entry.is_named
        may_be_other = may_be_other and not (
            FOLIA_NAME.search(entry.name) or self.is_known(entry.name)
        )
        if may_be_other != options.skip_unrelated:
            options = replace(options, skip_unrelated=may_be_other)
        slot = Slot(task := Task(source, options, self.action))
        if self.cache:
            slot.outcome, slot.stamp = self.cache.look_up(task)
        return slot

    def _finish(self, slot: Slot) -> Outcome:
        assert slot.outcome
        if self.cache and slot.task and slot.stamp:
            self.cache.store(slot.task, slot.stamp, slot.outcome)
        self.on_done()
        return slot.outcome._replace(source=slot.task and slot.task.source)

    def _filled(self, slots: Iterator[Slot]) -> Generator[Slot, None, None]:
        if self.scheduler:
            from foliavalidator.corpus.cluster import fill_on_cluster

            yield from fill_on_cluster(self.scheduler, slots)
            return
        jobs = self.jobs or _cores()
        if jobs > 1 and not self.jobs:
            is_worth_it, slots = _worth_workers(slots)
            jobs = jobs if is_worth_it else 1
        if jobs > 1:
            from foliavalidator.corpus.pool import Pool

            yield from Pool(jobs).fill(slots)
            return
        for slot in slots:
            if slot.outcome is None and slot.task:
                slot.outcome = perform(slot.task)
            yield slot


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _worth_workers(slots: Iterator[Slot]) -> tuple[bool, Iterator[Slot]]:
    first, size = [], 0
    for slot in slots:
        first.append(slot)
        size += slot.task.size if slot.task and not slot.outcome else 0
        if len(first) >= WORTH_FILES or (len(first) > 1 and size > WORTH_BYTES):
            return True, chain(iter(first), slots)
    return False, iter(first)
