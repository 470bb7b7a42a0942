"""The open documents, and when they are checked. All checking is done by one other thread."""

import asyncio
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import count
from traceback import format_exception
from typing import NamedTuple, TypeVar

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from foliavalidator.cli.flags import Flags
from foliavalidator.cli.lsp.check import Check, Outdated
from foliavalidator.cli.lsp.offers import Offers
from foliavalidator.cli.lsp.presentation import presented
from foliavalidator.cli.lsp.project import Project, Projects
from foliavalidator.cli.lsp.text import Text
from foliavalidator.diagnostics import Diagnostic, Severity
from foliavalidator.options import UsageError
from foliavalidator.wording import shorten, visible

T = TypeVar("T")
PAUSE = 0.2  # seconds without a key before a check starts
LARGEST_LIVE = 5_000_000  # characters; a larger document is checked on opening and saving
WATCH_INTERVAL = 1.0  # seconds; not every editor can watch files, or those above its workspace


class Checked(NamedTuple):
    check: Check
    offers: Offers
    serial: int


@dataclass(eq=False)
class OpenDocument:
    uri: str
    path: str | None
    folder: str  # from where its configuration is sought
    text: Text
    version: int
    is_open: bool = True
    checked: Checked | None = None
    shown_under: Project | None = None  # the project that its diagnostics come from
    publishing: asyncio.Task[None] | None = None

    @property
    def is_large(self) -> bool:
        return self.text.size > LARGEST_LIVE

    @property
    def is_checked(self) -> bool:
        return self.checked is not None and self.checked.check.text is self.text


class Documents:
    def __init__(self, editor: LanguageServer, flags: Flags) -> None:
        self.by_uri: dict[str, OpenDocument] = {}
        self._editor, self._flags = editor, flags
        self._projects = Projects(flags, self._warn_from_worker)
        self._worker = ThreadPoolExecutor(1)  # the rules and their caches are not for threads
        self._serials = count()
        self._watching: asyncio.Task[None] | None = None
        self._warned: set[str] = set()

    def open(self, document: OpenDocument) -> None:
        self._forget(document.uri)
        self.by_uri[document.uri] = document
        self._loop = asyncio.get_running_loop()
        self._watching = self._watching or asyncio.create_task(self._watch())
        self.publish(document)

    def change(self, document: OpenDocument, text: Text, version: int) -> None:
        document.text, document.version = text, version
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
            document.is_open = False  # which ends a check that is under way
        self._worker.shutdown(wait=False, cancel_futures=True)

    def publish(self, document: OpenDocument, delay: float = 0) -> None:
        if document.publishing:
            document.publishing.cancel()
        document.publishing = asyncio.create_task(self._publish(document, delay))

    async def ask(self, document: OpenDocument, question: Callable[[Checked], T]) -> T | None:
        """None if the text changes in the meantime, or if something fails."""
        try:
            return await self._answer(document, question)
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
        text, uri = document.text, document.uri

        def shown(checked: Checked) -> list[types.Diagnostic]:
            return [presented(each, text, uri) for each in checked.check.squiggles]

        try:
            found = await self._answer(document, shown, is_for_showing=True)
        except Outdated:
            return
        except _Failure as failure:
            self._log(document, failure)
            message = f"the document could not be checked: {failure}"
            found = [presented(Diagnostic("internal-error", Severity.ERROR, message), text, uri)]
        self._editor.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(uri, found, document.version)
        )

    async def _answer(
        self, document: OpenDocument, question: Callable[[Checked], T], is_for_showing: bool = False
    ) -> T:
        text = document.text

        def stop() -> None:
            if document.text is not text or not document.is_open:
                raise Outdated

        def work() -> T:
            try:
                stop()
                if is_for_showing:  # or a failure to read it would be repeated at every look
                    document.shown_under = None
                project = self._projects.of(document.folder, is_retry=is_for_showing)
                if is_for_showing:
                    document.shown_under = project
                known = document.checked
                if not (known and known.check.text is text and known.check.project is project):
                    name = document.path or os.path.join(document.folder, _last_name(document.uri))
                    check = Check(text, name, document.path, project, stop)
                    known = document.checked = Checked(check, Offers(check), next(self._serials))
                return question(known)
            except (Exception, SystemExit) as error:  # a plugin may even call sys.exit
                kind = "" if isinstance(error, UsageError) else f"{type(error).__name__}: "
                raise _Failure(kind + shorten(str(error))) from error

        stop()
        answer = await self._loop.run_in_executor(self._worker, work)
        stop()
        return answer

    async def _watch(self) -> None:
        while True:
            await asyncio.sleep(WATCH_INTERVAL)
            documents = [each for each in self.by_uri.values() if each.is_open]
            if documents:
                for each in await self._loop.run_in_executor(self._worker, self._stale, documents):
                    if each.is_open:
                        self.publish(each)

    def _stale(self, documents: list[OpenDocument]) -> list[OpenDocument]:
        self._projects.keep_only({each.folder for each in documents})
        return [each for each in documents if each.shown_under and each.shown_under.has_changed]

    def _warn_from_worker(self, message: str) -> None:
        self._loop.call_soon_threadsafe(self._warn_once, message)

    def _warn_once(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self.warn(message)

    def _log(self, document: OpenDocument, failure: "_Failure") -> None:
        message = f"{document.uri} could not be checked: {failure}"
        if self._flags.traceback:
            message += "\n" + "".join(format_exception(failure.__cause__))
        self._editor.window_log_message(types.LogMessageParams(types.MessageType.Error, message))


class _Failure(Exception):
    """Of one check or repair. The server goes on."""


def _last_name(uri: str) -> str:
    """For a document that is no file, such as `untitled:1` or an old revision."""
    return uri.partition("?")[0].rpartition("/")[2].rpartition(":")[2]
