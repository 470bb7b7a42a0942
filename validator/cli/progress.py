"""A progress bar. It appears only on a terminal, and only once a run has taken a while."""

import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

DELAY_SECONDS = 0.5
REFRESH_SECONDS = 0.1


class ProgressBar:
    def __init__(self, count_files: Callable[[], int | None]) -> None:
        self._count_files = count_files
        self._is_terminal = sys.stderr.isatty()
        self._next_refresh = time.monotonic() + DELAY_SECONDS
        self._done = 0
        self._bar: Progress | None = None

    def advance(self) -> None:
        self._done += 1
        if self._is_terminal and time.monotonic() >= self._next_refresh:
            self._bar = self._bar or self._new_bar()
            self._bar.start()
            self._bar.update(self._bar.task_ids[0], completed=self._done, refresh=True)
            self._next_refresh = time.monotonic() + REFRESH_SECONDS

    def hide(self) -> None:
        """Remove the bar, so that something else can be printed. `advance` brings it back."""
        if self._bar:
            self._bar.stop()

    def _new_bar(self) -> "Progress":
        from rich import progress
        from rich.console import Console

        bar = progress.Progress(
            "Validating",
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeRemainingColumn(),
            console=Console(stderr=True),
            auto_refresh=False,  # that needs a thread, which is not safe when workers are forked
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        bar.add_task("", total=self._count_files())
        return bar
