"""The addresses that the server answers. Only /api/validate is meant for other programs."""

import asyncio
import json
import os
from collections.abc import Callable
from contextlib import closing
from http import HTTPStatus
from itertools import count
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from foliavalidator.inputs.discovery import DOCUMENT_NAME
from foliavalidator.inputs.source import Source
from foliavalidator.page.assembly import assemble
from foliavalidator.settings.merging import Settings
from foliavalidator.web import checking, uploads
from foliavalidator.web.errors import Refused
from foliavalidator.web.review import Review, UploadReview, corpus_setup, upload_setup
from foliavalidator.web.tab import Data, Query, Tab, number_in
from foliavalidator.web.workers import Workers
from foliavalidator.wording import listing, visible

CORPUS = "corpus"
MAX_TABS = 10
UPLOADS_AT_ONCE = min(8, max(2, os.cpu_count() or 1))
STYLES = ["review.css"]
SCRIPTS = [
    "api.js",
    "navigation.js",
    "chart.js",
    "news.js",
    "overview.js",
    "reading.js",
    "ways.js",
    "stepper.js",
    "drop.js",
    "main.js",
]


class Site:
    def __init__(self, settings: Settings, workers: Workers) -> None:
        self._settings = settings
        self._workers = workers
        self._page = assemble(__package__, "review.html", STYLES, SCRIPTS, "connect-src 'self'; ")
        self._upload_slots = asyncio.Semaphore(UPLOADS_AT_ONCE)
        self._drop_numbers = count(1)
        self._tabs: dict[str, Tab] = {}
        if paths := settings.flags.paths:
            title = visible(listing(paths, most=2))
            corpus = Review(title, corpus_setup(settings), settings, workers)
            self._tabs[CORPUS] = Tab(corpus, settings)

        routes = [
            Route("/", self._show_page),
            Route("/api/validate", self._validate, methods=["POST"]),
            Route("/api/tabs", self._list_tabs),
            Route("/api/tabs", self._add_tab, methods=["POST"]),
            Route("/api/tabs/{tab}/close", self._close_tab, methods=["POST"]),
            Route("/api/tabs/{tab}/files", self._add_file, methods=["POST"]),
            Route("/api/tabs/{tab}/download", self._download),
            self._tab_route("GET", "overview", Tab.overview),
            self._tab_route("GET", "documents", Tab.documents),
            self._tab_route("GET", "sentences", Tab.sentences),
            self._tab_route("GET", "fault", Tab.fault),
            self._tab_route("GET", "preview", Tab.preview),
            self._tab_route("POST", "check", Tab.check),
            self._tab_route("POST", "skip", Tab.skip),
            self._tab_route("POST", "accept", Tab.accept),
            self._tab_route("POST", "accept-all", Tab.accept_all),
            self._tab_route("POST", "is-right", Tab.add_to_baseline),
            self._tab_route("POST", "undo", Tab.undo),
        ]
        self.application = Starlette(routes=routes, exception_handlers={Refused: _refusal})

    def start_checking(self) -> None:
        if CORPUS in self._tabs:
            self._tabs[CORPUS].review.start_checking()

    def close(self) -> None:
        for tab in list(self._tabs.values()):
            if isinstance(tab.review, UploadReview):
                tab.review.drop.close()

    def _tab_route(self, method: str, name: str, answer: Callable[[Tab, Query], Data]) -> Route:
        # Starlette runs a plain function in a thread, so it may wait for a worker.
        def endpoint(request: Request) -> Response:
            return _json(answer(self._tab(request), request.query_params))

        return Route(f"/api/tabs/{{tab}}/{name}", endpoint, methods=[method])

    def _show_page(self, request: Request) -> Response:
        policy = f"{self._page.policy}frame-ancestors 'none'"
        return HTMLResponse(self._page.html, headers={"Content-Security-Policy": policy})

    async def _validate(self, request: Request) -> Response:
        body = await _body(request)
        name = request.query_params.get("name", "")
        # A zip is opened whatever it is called.
        if uploads.may_be_archive("", body) and (not name or DOCUMENT_NAME.search(name)):
            name = "upload.zip"
        async with self._upload_slots:
            report = await run_in_threadpool(self._report_on, name, body)
        return Response(report, media_type="application/json")

    def _report_on(self, name: str, body: bytes) -> str:
        with closing(uploads.Drop()) as drop:
            document = None
            if not uploads.may_be_archive(name, body):  # Its name need not be one for a file.
                document = Source(uploads.safe_name(name), data=body)
            elif damage := self._damage(drop.add(name, body), body):
                raise Refused(f"{visible(name)} cannot be used: {damage}.", HTTPStatus.BAD_REQUEST)
            setup = upload_setup(self._settings, drop)
            if report := self._workers.result(checking.validate_upload, setup, document):
                return report
        message = " ".join(["The upload holds no FoLiA document.", *drop.notices])
        raise Refused(message, HTTPStatus.BAD_REQUEST)

    def _damage(self, path: str, body: bytes) -> str | None:
        if not uploads.may_be_archive(path, body):
            return None
        return self._workers.result(uploads.damage_of_archive, path, self._settings.options.limits)

    def _list_tabs(self, request: Request) -> Response:
        """Dropped files are listed only once they have all arrived, which their check shows."""
        tabs = [
            {"id": id_, "title": tab.review.title, "is_upload": tab.review.setup.is_upload}
            for id_, tab in list(self._tabs.items())
            if tab.review.checks
        ]
        return _json({"tabs": tabs, "largest_upload": uploads.LARGEST_UPLOAD})

    def _add_tab(self, request: Request) -> Response:
        if len(self._tabs) >= MAX_TABS:
            for id_, tab in list(self._tabs.items()):
                if isinstance(tab.review, UploadReview) and not tab.review.checks:
                    tab.review.drop.close()  # Its upload was broken off.
                    del self._tabs[id_]
                    break
            else:
                raise Refused("Close some of the dropped files before you drop more.")
        id_ = f"drop{next(self._drop_numbers)}"
        self._tabs[id_] = Tab(UploadReview(self._settings, self._workers), self._settings)
        return _json({"id": id_})

    def _close_tab(self, request: Request) -> Response:
        self._upload_review(request).drop.close()  # The corpus cannot be closed.
        del self._tabs[request.path_params["tab"]]
        return _json({})

    async def _add_file(self, request: Request) -> Response:
        query = request.query_params
        body = await _body(request)
        review = self._upload_review(request)
        name = query.get("name", "")

        def add() -> None:
            if "too_large" in query:
                review.drop.notices.insert(
                    0, f"{visible(name)} was left out. {uploads.too_large().message}"
                )
                return
            time = number_in(query, "time") or 0
            path = review.drop.add(name, body, in_folder="in_folder" in query, time=time)
            review.title = review.drop.title
            self._damage(path, body)  # The check reports that, as it does in the terminal.

        async with self._upload_slots:
            await run_in_threadpool(add)
        return _json({})

    def _download(self, request: Request) -> Response:
        name, data = self._upload_review(request).drop.download()
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
        return Response(data, headers=headers, media_type="application/octet-stream")

    def _tab(self, request: Request) -> Tab:
        if tab := self._tabs.get(request.path_params["tab"]):
            return tab
        raise Refused("These files are no longer open.", HTTPStatus.NOT_FOUND)

    def _upload_review(self, request: Request) -> UploadReview:
        review = self._tab(request).review
        if not isinstance(review, UploadReview):
            raise Refused("This is only possible for dropped files.", HTTPStatus.NOT_FOUND)
        return review


async def _body(request: Request) -> bytes:
    """Read an upload. Its size is counted here too, since it need not have been announced."""
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > uploads.LARGEST_UPLOAD:
                raise uploads.too_large()
    except ClientDisconnect:
        raise Refused("The upload was broken off.", HTTPStatus.BAD_REQUEST) from None
    return bytes(body)


def _json(data: Data, status: HTTPStatus = HTTPStatus.OK) -> Response:
    return Response(json.dumps(data), status, media_type="application/json")


def _refusal(request: Request, error: Exception) -> Response:
    assert isinstance(error, Refused)
    return _json({"error": error.message, **error.more}, error.status)
