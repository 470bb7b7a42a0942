"""Lets through only the requests of whoever started the server.

Other programs and users on this computer can reach the port, and so can any web site that is open
in the browser. They do not have the token. A site is also known by its Origin header, or by its
own name in the Host header if it has made that name point to this computer.
"""

import asyncio
import json
import re
import secrets
from contextlib import suppress
from http import HTTPStatus

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from foliavalidator.web.errors import Refused
from foliavalidator.web.uploads import LARGEST_UPLOAD, too_large

SECONDS_TO_DISCARD = 5
# The port may be any, since a tunnel has its own.
LOOPBACK_HOST = re.compile(r"(localhost|127(\.[0-9]{1,3}){3}|\[::1\])(:[0-9]{1,5})?")
REFUSAL_PAGE = (
    '<!DOCTYPE html><html lang="en"><title>FoLiA review</title>'
    "<h1>This address does not open the review page</h1><p>{}</p></html>"
)
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class AccessControl:
    """Wraps the application, and adds the security headers to every answer."""

    def __init__(self, application: ASGIApp, token: str) -> None:
        self._application = application
        self._token = token.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        try:
            self._check(Request(scope))
        except Refused as refusal:
            await _refuse(refusal, Request(scope), receive, send_with_headers)
        else:
            await self._application(scope, receive, send_with_headers)

    def _check(self, request: Request) -> None:
        headers = request.headers
        host = headers.get("host", "").lower()
        if not LOOPBACK_HOST.fullmatch(host):
            message = "This server answers only to localhost. From elsewhere, use ssh -L."
            raise Refused(message, HTTPStatus.FORBIDDEN)
        own_origins = {f"http://{host}", f"https://{host}"}
        if not own_origins.issuperset(headers.getlist("origin")):
            raise Refused("Requests from other sites are refused.", HTTPStatus.FORBIDDEN)
        if not self._has_token(request):
            message = (
                "The token is missing or wrong. Each start of foliavalidator --serve has a new "
                "one, so open the address that the command has printed last."
            )
            raise Refused(message, HTTPStatus.UNAUTHORIZED)
        length = headers.get("content-length", "0")
        if length.isdecimal() and int(length) > LARGEST_UPLOAD:
            raise too_large()

    def _has_token(self, request: Request) -> bool:
        offered = [request.query_params.get("token", "")]
        scheme, _, credentials = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            offered.append(credentials.strip())
        return any(secrets.compare_digest(each.encode(), self._token) for each in offered)


async def _refuse(refusal: Refused, request: Request, receive: Receive, send: Send) -> None:
    """Answer at once, and then discard the body for a while.

    Many clients read the answer only after they have sent their body. If the connection were
    closed before that, they would report a broken pipe instead of the reason.
    """
    body = json.dumps({"error": refusal.message}).encode()
    content_type = b"application/json"
    if "text/html" in request.headers.get("accept", ""):  # A person has opened the address.
        body = REFUSAL_PAGE.format(refusal.message).encode()
        content_type = b"text/html; charset=utf-8"
    headers = [(b"content-type", content_type), (b"content-length", b"%d" % len(body))]
    if refusal.status is HTTPStatus.UNAUTHORIZED:
        headers.append((b"www-authenticate", b"Bearer"))
    await send({"type": "http.response.start", "status": int(refusal.status), "headers": headers})
    await send({"type": "http.response.body", "body": body, "more_body": True})
    with suppress(TimeoutError):
        async with asyncio.timeout(SECONDS_TO_DISCARD):
            while (await receive()).get("more_body"):
                pass
    await send({"type": "http.response.body"})
