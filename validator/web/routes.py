"""The addresses that the server answers. Only /api/validate is meant for other programs."""

import asyncio
import json
import os
from collections.abc import Callable
from http import HTTPStatus
from itertools import count
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from foliavalidator.page.assembly import assemble
from foliavalidator.settings.merging import Settings
from foliavalidator.web import checking, uploads
from foliavalidator.web.errors import Refused
from foliavalidator.web.review import Review, UploadReview, corpus_setup, upload_setup
from foliavalidator.web.tab import Data, Query, Tab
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
    "overview.js",
    "repair.js",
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
            corpus = Review(title, corpus_setup(settings), workers)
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

    def _tab_route(self, method: str, name: str, answer: Callable[[Tab, Query], Data]) -> Route:
        # Starlette runs a plain function in a thread, so it may wait for a worker.
        def endpoint(request: Request) -> Response:
            return _json(answer(self._tab(request), request.query_params))

        return Route(f"/api/tabs/{{tab}}/{name}", endpoint, methods=[method])

    def _show_page(self, request: Request) -> Response:
        policy = f"{self._page.policy}frame-ancestors 'none'"
        return HTMLResponse(self._page.html, headers={"Content-Security-Policy": policy})

    async def _validate(self, request: Request) -> Response:
        name = request.query_params.get("name", uploads.USUAL_NAME)
        setup = upload_setup(self._settings.flags)
        body = await _body(request)
        async with self._upload_slots:
            report = await run_in_threadpool(
                self._workers.result, checking.validate_upload, setup, name, body
            )
        return Response(report, media_type="application/json")

    def _list_tabs(self, request: Request) -> Response:
        tabs = [
            {"id": id_, "title": tab.review.title, "is_upload": tab.review.setup.is_upload}
            for id_, tab in list(self._tabs.items())
        ]
        return _json({"tabs": tabs, "largest_upload": uploads.LARGEST_UPLOAD})

    def _add_tab(self, request: Request) -> Response:
        if len(self._tabs) >= MAX_TABS:
            raise Refused("Close some of the dropped files before you drop more.")
        id_ = f"drop{next(self._drop_numbers)}"
        self._tabs[id_] = Tab(UploadReview(self._settings.flags, self._workers), self._settings)
        return _json({"id": id_})

    def _close_tab(self, request: Request) -> Response:
        self._upload_review(request)  # The corpus cannot be closed.
        del self._tabs[request.path_params["tab"]]
        return _json({})

    async def _add_file(self, request: Request) -> Response:
        review = self._upload_review(request)
        name = request.query_params.get("name", uploads.USUAL_NAME)
        body = await _body(request)
        async with self._upload_slots:
            files = await run_in_threadpool(
                self._workers.result, uploads.unpack, name, body, self._settings.options.limits
            )
        if "in_folder" in request.query_params:
            files = [file._replace(is_member=True) for file in files]
        review.add_files(uploads.safe_name(name).partition("/")[0], files)
        return _json({})

    def _download(self, request: Request) -> Response:
        name, data = self._upload_review(request).download()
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
    return _json({"error": error.message}, error.status)
