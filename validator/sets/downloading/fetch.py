"""Makes one download, within limits on time, size and redirects."""

import os
import ssl
import threading
import time
from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import Future
from http.client import HTTPException
from typing import NamedTuple
from urllib.parse import urljoin

import truststore
import urllib3
from urllib3 import BaseHTTPResponse
from urllib3.util import Url, parse_url

from foliavalidator.sets.downloading.addresses import Unreachable, is_allowed, vetted_addresses
from foliavalidator.sets.downloading.proxies import Proxy, proxy_for
from foliavalidator.sets.model import UnusableSet
from foliavalidator.sets.reading.formats import MAX_DEFINITION_SIZE
from foliavalidator.version import __version__
from foliavalidator.wording import shorten

MAX_SECONDS = 20.0
MAX_REDIRECTS = 5
RETRY_PAUSES = (0.5, 1.0, 2.0)  # in seconds
CERTIFICATE_VARIABLE = "SSL_CERT_FILE"
ACCEPT = (
    "text/turtle, application/foliaset+xml, application/rdf+xml;q=0.9, text/n3;q=0.9, "
    "application/xml;q=0.5, text/xml;q=0.5, text/plain;q=0.3, */*;q=0.1"
)
ADVICE = "check the URL, or put the definition in a folder and pass --set-dir"
PROXY_ADVICE = "check HTTPS_PROXY, HTTP_PROXY and NO_PROXY; credentials go in as USER:PASSWORD@HOST"
# For each header of a reply, the header that asks later whether the content has changed.
_CONDITIONAL_HEADERS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_GONE_STATUSES = (404, 410)
_BUSY_STATUSES = (408, 429)


class Download(NamedTuple):
    content: bytes | None  # None if it has not changed
    conditions: dict[str, str]  # the headers with which to ask next time whether it has


class _ServerBusy(Unreachable):
    """The server has a fault that may pass."""

    def __init__(self, response: BaseHTTPResponse) -> None:
        try:
            self.retry_after = float(urllib3.Retry().get_retry_after(response) or 0)
        except (urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
            self.retry_after = 0
        message = f"the server answers with HTTP status {response.status}"
        if self.retry_after > 1:
            message += f", and asks to wait {self.retry_after:,.0f} seconds"
        advice = "try again later, or put the definition in a folder and pass --set-dir"
        super().__init__(message, advice)


def fetch(url: str, conditions: Mapping[str, str], allowed_hosts: Collection[str]) -> Download:
    """Download a URL, or raise `UnusableSet`.

    A thread does the work, because no socket timeout bounds a name lookup or a trickling reply.
    """
    result: Future[Download] = Future()
    client = _Client(conditions, allowed_hosts)

    def work() -> None:
        try:
            result.set_result(client.download_with_retries(url))
        except Exception as error:
            result.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    try:
        return result.result(MAX_SECONDS)
    except TimeoutError:
        raise Unreachable(f"the download took over {MAX_SECONDS:g} seconds", ADVICE) from None
    except ValueError:
        raise UnusableSet("the URL is malformed", ADVICE) from None
    except (urllib3.exceptions.HTTPError, OSError) as error:
        raise _explain(error) from None


class _Client:
    def __init__(self, conditions: Mapping[str, str], allowed_hosts: Collection[str]) -> None:
        self._conditions = dict(conditions)
        self._allowed_hosts = allowed_hosts
        self._deadline = time.monotonic() + MAX_SECONDS

    def download_with_retries(self, url: str) -> Download:
        """Try again while the server is busy or drops the connection."""
        for pause in RETRY_PAUSES:
            try:
                return self._download(url)
            except (_ServerBusy, urllib3.exceptions.HTTPError) as error:
                if isinstance(error, _ServerBusy):
                    seconds = max(pause, error.retry_after)
                elif _is_dropped_connection(error):
                    seconds = pause
                else:
                    raise
                if time.monotonic() + seconds >= self._deadline:
                    raise
                time.sleep(seconds)
        return self._download(url)

    def _download(self, url: str) -> Download:
        for _ in range(MAX_REDIRECTS + 1):
            with self._get(parse_url(url)) as response:
                target = response.get_redirect_location()
                if not target:
                    return self._read_reply(response)
            url = urljoin(url, target)
        raise UnusableSet(f"the server redirects more than {MAX_REDIRECTS} times", ADVICE)

    def _read_reply(self, response: BaseHTTPResponse) -> Download:
        status = response.status
        if status == 200:
            conditions = {
                condition: response.headers[name]
                for name, condition in _CONDITIONAL_HEADERS.items()
                if name in response.headers
            }
            return Download(self._read_body(response), conditions)
        if status == 304 and self._conditions:
            return Download(None, self._conditions)
        if status >= 500 or status in _BUSY_STATUSES:
            raise _ServerBusy(response)
        if status == 407:
            raise Unreachable("the proxy asks for credentials (HTTP status 407)", PROXY_ADVICE)
        # A cached copy should not hide a dead link, but it may stand in during a refusal.
        failure = UnusableSet if status in _GONE_STATUSES else Unreachable
        raise failure(f"the server answers with HTTP status {status}", ADVICE)

    def _read_body(self, response: BaseHTTPResponse) -> bytes:
        content = bytearray()
        for chunk in response.stream(1 << 16):
            content += chunk
            if len(content) > MAX_DEFINITION_SIZE:
                raise UnusableSet(f"it is larger than {MAX_DEFINITION_SIZE >> 20} MB", ADVICE)
            if time.monotonic() > self._deadline:
                raise TimeoutError
        return bytes(content)

    def _get(self, url: Url) -> BaseHTTPResponse:
        """Send one request, through the proxy if there is one."""
        if url.scheme not in ("http", "https") or not url.host:
            raise UnusableSet("only http and https URLs are fetched", ADVICE)
        host = url.host.strip("[]")
        port = url.port or (443 if url.scheme == "https" else 80)
        if proxy := proxy_for(url.scheme, host, port):
            if not is_allowed(host, port, self._allowed_hosts):
                _vet_before_proxy(host, port)
            return self._request(_proxy_pool(proxy, url.scheme), url.url, url)
        *others, last = vetted_addresses(host, port, self._allowed_hosts)
        for address in others:
            try:
                return self._request(_pool(url.scheme, address, host, port), url.request_uri, url)
            except urllib3.exceptions.ConnectTimeoutError:  # a refused connection is one too
                continue
        return self._request(_pool(url.scheme, last, host, port), url.request_uri, url)

    def _request(
        self, pool: urllib3.PoolManager | urllib3.HTTPConnectionPool, target: str, url: Url
    ) -> BaseHTTPResponse:
        headers = {
            "User-Agent": f"foliavalidator/{__version__}",
            "Host": url.netloc or "",
            "Accept": ACCEPT,
        }
        return pool.request(
            "GET",
            target,
            headers=headers | self._conditions,
            redirect=False,
            retries=False,
            timeout=urllib3.Timeout(connect=MAX_SECONDS / 4, read=MAX_SECONDS + 1),
            preload_content=False,
        )


def _vet_before_proxy(host: str, port: int) -> None:
    try:
        vetted_addresses(host, port, ())
    except Unreachable as error:  # on some networks only the proxy can look up names
        advice = f"if you trust that host, --allow-host {shorten(host)} leaves it to the proxy"
        raise Unreachable(error.message, advice) from None


def _pool(scheme: str, address: str, host: str, port: int) -> urllib3.HTTPConnectionPool:
    if scheme == "http":
        return urllib3.HTTPConnectionPool(address, port)
    return urllib3.HTTPSConnectionPool(
        address, port, server_hostname=host, ssl_context=_ssl_context()
    )


def _proxy_pool(proxy: Proxy, scheme: str) -> urllib3.ProxyManager:
    return urllib3.ProxyManager(
        proxy.url,
        proxy_headers=proxy.headers,
        proxy_ssl_context=_ssl_context() if proxy.url.startswith("https:") else None,
        ssl_context=_ssl_context() if scheme == "https" else None,
    )


def _ssl_context() -> ssl.SSLContext:
    """Trust the system's certificate authorities, among which an institute puts its own."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    # By itself, truststore reads this variable only on systems where OpenSSL does the check.
    if path := os.environ.get(CERTIFICATE_VARIABLE):
        try:
            context.load_verify_locations(path)
        except OSError as error:
            cause = "it holds no certificate" if isinstance(error, ssl.SSLError) else error.strerror
            raise Unreachable(
                f"the file that {CERTIFICATE_VARIABLE} names cannot be used: {cause}",
                f"let {CERTIFICATE_VARIABLE} name a PEM file, or unset it",
            ) from None
    return context


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """Yield the error and those that led to it. urllib3 passes some of them as arguments."""
    while error is not None:
        yield error
        wrapped = (each for each in error.args if isinstance(each, BaseException))
        error = next(wrapped, error.__cause__ or error.__context__)


def _is_dropped_connection(error: Exception) -> bool:
    dropped = (ConnectionResetError, ConnectionAbortedError, BrokenPipeError, ssl.SSLEOFError)
    cut_short = (HTTPException, urllib3.exceptions.ProtocolError)
    return any(isinstance(cause, dropped + cut_short) for cause in _causes(error))


def _explain(error: Exception) -> Unreachable:
    causes = list(_causes(error))
    for cause in causes:
        if isinstance(cause, ssl.SSLCertVerificationError):
            reason = shorten(getattr(cause, "verify_message", None) or str(cause))
            return Unreachable(
                f"the check of the server's certificate failed: {reason}",
                "if your network has an authority of its own, "
                f"name its PEM file in {CERTIFICATE_VARIABLE}",
            )
    reason = shorten(str(causes[-1]) or type(causes[-1]).__name__)
    if isinstance(error, urllib3.exceptions.ProxyError) or reason.startswith("Tunnel"):
        return Unreachable(f"the proxy cannot be used: {reason}", PROXY_ADVICE)
    return Unreachable(f"the download failed: {reason}", ADVICE)
