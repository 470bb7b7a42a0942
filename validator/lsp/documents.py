"""Keeps the open documents, and decides when they are checked.

All checks run in one worker thread, so that the server can go on reading the editor's messages.
"""

import asyncio
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import count
from traceback import format_exception
from typing import NamedTuple, TypeVar

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from foliavalidator.diagnostics import Diagnostic, Severity
from foliavalidator.lsp.check import Check, Outdated
from foliavalidator.lsp.offers import Offers
from foliavalidator.lsp.presentation import presented
from foliavalidator.lsp.project import Projects, WatchedProject
from foliavalidator.lsp.text import Text
from foliavalidator.options import UsageError
from foliavalidator.settings.flags import Flags
from foliavalidator.temporary import TemporaryFolderFull, temporary_space
from foliavalidator.wording import shorten, visible

T = TypeVar("T")
PAUSE = 0.2  # seconds without a keystroke before a check starts
LARGEST_LIVE = 5_000_000  # characters; a larger document is checked only on opening and saving
# Seconds between looks at the configuration. Not every editor can watch files for us.
WATCH_INTERVAL = 1.0


class Checked(NamedTuple):
    check: Check
    offers: Offers
    serial: int  # tells this check from all others, so that an old offer is recognised


@dataclass(eq=False)
class OpenDocument:
    uri: str
    path: str | None  # None if it is not a file, such as a new document or an old revision
    folder: str  # where the search for its configuration starts
    text: Text
    version: int
    is_open: bool = True
    checked: Checked | None = None
    shown_project: WatchedProject | None = (
        None  # the one under which the shown diagnostics were made
    )
    publishing: asyncio.Task[None] | None = None

    @property
    def name(self) -> str:
        """The path, or else a path made up from the end of the URI."""
        last_part = self.uri.partition("?")[0].rpartition("/")[2].rpartition(":")[2]
        return self.path or os.path.join(self.folder, last_part)

    @property
    def is_large(self) -> bool:
        return self.text.size > LARGEST_LIVE

    @property
    def is_checked(self) -> bool:
        return self.checked is not None and self.checked.check.text is self.text

    def stop_unless_current(self, text: Text) -> None:
        if self.text is not text or not self.is_open:
            raise Outdated


class _Failure(Exception):
    """One check or repair has failed. The server goes on."""


class Documents:
    def __init__(self, editor: LanguageServer, flags: Flags) -> None:
        self.by_uri: dict[str, OpenDocument] = {}
        self._editor = editor
        self._flags = flags
        self._projects = Projects(flags, self._warn_from_worker)
        self._worker = ThreadPoolExecutor(1)  # the rules and their caches are not thread-safe
        self._serials = count()
        self._watching: asyncio.Task[None] | None = None
        self._warnings_given: set[str] = set()

    def open(self, document: OpenDocument) -> None:
        self._forget(document.uri)
        self.by_uri[document.uri] = document
        self._loop = asyncio.get_running_loop()
        self._watching = self._watching or asyncio.create_task(self._watch_projects())
        self.publish(document)

    def change(self, document: OpenDocument, text: Text, version: int) -> None:
        document.text = text
        document.version = version
        if not document.is_large:
            self.publish(document, PAUSE)
        elif document.checked and document.checked.check.inspection:
            name = visible(document.path or document.uri)
            self._warn_once(f"{name} is too large to check while you type; saving checks it")

    def close(self, uri: str) -> None:
        self._forget(uri)
        self._editor.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))

    def stop(self) -> None:
        for document in self.by_uri.values():
            document.is_open = False  # this ends a check that is under way
        self._worker.shutdown(wait=False, cancel_futures=True)

    def publish(self, document: OpenDocument, delay: float = 0) -> None:
        """Check the document after the delay, and send its diagnostics to the editor."""
        if document.publishing:
            document.publishing.cancel()
        document.publishing = asyncio.create_task(self._publish(document, delay))

    async def ask(self, document: OpenDocument, question: Callable[[Checked], T]) -> T | None:
        """Put a question to the checked document. Return None if it changes, or on failure."""
        text = document.text

        def answer() -> T:
            return question(self._checked(document, text, self._projects.of(document.folder)))

        try:
            return await self._in_worker(document, text, answer)
        except Outdated:
            return None
        except _Failure as failure:
            self._log(document, failure)
            return None

    def warn(self, message: str) -> None:
        shown = types.ShowMessageParams(types.MessageType.Warning, f"foliavalidator: {message}")
        self._editor.window_show_message(shown)

    def _forget(self, uri: str) -> None:
        if document := self.by_uri.pop(uri, None):
            document.is_open = False
            if document.publishing:
                document.publishing.cancel()

    async def _publish(self, document: OpenDocument, delay: float) -> None:
        await asyncio.sleep(delay)
        text = document.text
        uri = document.uri

        def diagnose() -> list[types.Diagnostic]:
            # If reading the project fails, the watcher must not try again every second.
            document.shown_project = None
            project = document.shown_project = self._projects.of(document.folder, retry=True)
            check = self._checked(document, text, project).check
            return [presented(each, text, uri) for each in check.diagnostics]

        try:
            diagnostics = await self._in_worker(document, text, diagnose)
        except Outdated:
            return
        except _Failure as failure:
            self._log(document, failure)
            message = f"the document could not be checked: {failure}"
            error = Diagnostic("internal-error", Severity.ERROR, message)
            diagnostics = [presented(error, text, uri)]
        self._editor.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(uri, diagnostics, document.version)
        )

    async def _in_worker(self, document: OpenDocument, text: Text, work: Callable[[], T]) -> T:
        """Do the work in the worker thread. Raise `Outdated` if the text changes meanwhile."""

        def guarded() -> T:
            document.stop_unless_current(text)
            try:
                with temporary_space():
                    return work()
            except (UsageError, TemporaryFolderFull) as error:
                raise _Failure(shorten(str(error))) from error
            except (Exception, SystemExit) as error:  # a plugin may even call sys.exit
                raise _Failure(f"{type(error).__name__}: {shorten(str(error))}") from error

        document.stop_unless_current(text)
        result = await self._loop.run_in_executor(self._worker, guarded)
        document.stop_unless_current(text)
        return result

    def _checked(self, document: OpenDocument, text: Text, project: WatchedProject) -> Checked:
        """Return the last check if it still holds, and otherwise make a new one."""
        last = document.checked
        if last and last.check.text is text and last.check.watched is project:
            return last
        stop = partial(document.stop_unless_current, text)
        check = Check(text, document.name, document.path, project, stop)
        document.checked = Checked(check, Offers(check), next(self._serials))
        return document.checked

    async def _watch_projects(self) -> None:
        """Check a document again when its configuration or baseline changes."""
        while True:
            await asyncio.sleep(WATCH_INTERVAL)
            documents = [each for each in self.by_uri.values() if each.is_open]
            if not documents:
                continue
            for each in await self._loop.run_in_executor(self._worker, self._outdated, documents):
                if each.is_open:
                    self.publish(each)

    def _outdated(self, documents: list[OpenDocument]) -> list[OpenDocument]:
        self._projects.keep_only({each.folder for each in documents})
        return [each for each in documents if each.shown_project and each.shown_project.has_changed]

    def _warn_from_worker(self, message: str) -> None:
        self._loop.call_soon_threadsafe(self._warn_once, message)

    def _warn_once(self, message: str) -> None:
        if message not in self._warnings_given:
            self._warnings_given.add(message)
            self.warn(message)

    def _log(self, document: OpenDocument, failure: _Failure) -> None:
        message = f"{document.uri} could not be checked: {failure}"
        if self._flags.traceback:
            message += "\n" + "".join(format_exception(failure.__cause__))
        self._editor.window_log_message(types.LogMessageParams(types.MessageType.Error, message))
