"""Runs the page's jobs in worker processes, and words their failures for the page.

Threads would not do: a check holds Python's global lock for long stretches, and cannot be stopped.
"""

from collections.abc import Callable, Iterator
from functools import partial
from http import HTTPStatus
from typing import Any, Concatenate, ParamSpec, TypeVar

from foliavalidator.options import UsageError
from foliavalidator.run.pool import Pool, WorkerDied
from foliavalidator.temporary import TemporaryFolderFull
from foliavalidator.web.errors import Refused
from foliavalidator.wording import shorten

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Send = Callable[[Any], None]


class Workers(Pool):
    def result(
        self,
        job: Callable[Arguments, Result],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Result:
        """Run a job, wait for it, and return its result."""
        results: list[Result] = list(
            self.updates(_send_result, partial(job, *arguments, **keywords))
        )
        return results[0]

    def updates(
        self,
        job: Callable[Concatenate[Callable[[Result], None], Arguments], None],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Iterator[Result]:
        """Run a job whose first argument is a function, and yield what the job passes to that."""
        try:
            for message in self.call(_attempt, partial(job, **keywords), *arguments):
                if not message.is_result:
                    yield message.content
        except WorkerDied:
            reason = "The process that did the work has stopped. It may have run out of memory."
            raise Refused(reason, HTTPStatus.INTERNAL_SERVER_ERROR) from None
        if message.content:
            raise message.content


def _send_result(send: Send, job: Callable[[], object]) -> None:
    send(job())


def _attempt(send: Send, job: Callable[..., None], *arguments: object) -> Refused | None:
    try:
        job(send, *arguments)
    except Refused as refusal:
        return refusal
    except TemporaryFolderFull as error:
        return Refused(f"The check has stopped, because {error.message}.")
    except UsageError as error:
        return Refused(f"The settings cannot be used: {error}.")
    except Exception as error:
        message = f"The validator failed with {type(error).__name__}: {shorten(str(error))}"
        return Refused(message, HTTPStatus.INTERNAL_SERVER_ERROR)
    return None
