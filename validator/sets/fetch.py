"""One download, within limits on time, size and redirects."""

import threading
import time
from collections.abc import Collection, Mapping
from concurrent.futures import Future
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import urljoin

import urllib3
from urllib3.util import Url, parse_url

from foliavalidator.sets.addresses import Unreachable, is_allowed, vetted_addresses
from foliavalidator.sets.certificates import distrust_in, trusting_context
from foliavalidator.sets.formats import LARGEST_DEFINITION
from foliavalidator.sets.model import Unusable
from foliavalidator.sets.proxies import Proxy, proxy_for
from foliavalidator.version import __version__
from foliavalidator.wording import shorten

SECONDS = 20.0
MOST_REDIRECTS = 5
PAUSES = (0.5, 1.0, 2.0)  # in seconds, before each further try
PROXY_ADVICE = "check HTTPS_PROXY, HTTP_PROXY and NO_PROXY; credentials go in as USER:PASSWORD@HOST"
ADVICE = "check the URL, or put the definition in a folder and pass --set-dir"
_ASKED_AS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


class Download(NamedTuple):
    content: bytes | None  # None if it has not changed
    conditions: dict[str, str]  # the headers with which to ask whether it has


def fetch(url: str, conditions: Mapping[str, str], allowed_hosts: Collection[str]) -> Download:
    """A thread does the work, because no socket timeout bounds a lookup or a dripping server."""
    result: Future[Download] = Future()
    deadline = time.monotonic() + SECONDS

    def work() -> None:
        try:
            result.set_result(_follow(url, conditions, allowed_hosts, deadline))
        except Exception as error:
            result.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    try:
        return result.result(SECONDS)
    except TimeoutError:
        raise Unreachable(f"the download took over {SECONDS:g} seconds", ADVICE) from None
    except ValueError:
        raise Unusable("the URL is malformed", ADVICE) from None
    except (urllib3.exceptions.HTTPError, OSError) as error:
        raise distrust_in(error) or _failure(error) from None


def _failure(error: Exception) -> Unreachable:
    inner: BaseException = error
    while inner.__cause__:
        inner = inner.__cause__
    cause = shorten(str(inner) or type(inner).__name__)
    if isinstance(error, urllib3.exceptions.ProxyError) or cause.startswith("Tunnel"):
        return Unreachable(f"the proxy cannot be used: {cause}", PROXY_ADVICE)
    return Unreachable(f"the download failed: {cause}", ADVICE)


def _follow(
    url: str, conditions: Mapping[str, str], allowed_hosts: Collection[str], deadline: float
) -> Download:
    for _ in range(MOST_REDIRECTS + 1):
        with _get_patiently(parse_url(url), conditions, allowed_hosts, deadline) as response:
            if target := response.get_redirect_location():
                url = urljoin(url, target)
            elif response.status == 304 and conditions:
                return Download(None, dict(conditions))
            elif response.status == 200:
                known = response.headers
                asked = {ask: known[name] for name, ask in _ASKED_AS.items() if name in known}
                return Download(_body(response, deadline), asked)
            elif response.status == 407:
                raise Unreachable("the proxy asks for credentials (HTTP status 407)", PROXY_ADVICE)
            else:
                raise Unusable(f"the server answers with HTTP status {response.status}", ADVICE)
    raise Unusable(f"the server redirects more than {MOST_REDIRECTS} times", ADVICE)


def _get_patiently(
    url: Url, conditions: Mapping[str, str], allowed_hosts: Collection[str], deadline: float
) -> urllib3.BaseHTTPResponse:
    """Asks again while the server is busy, or has a fault that may pass."""
    pauses = iter(PAUSES)
    while True:
        response = _get(url, conditions, allowed_hosts)
        if response.status < 500 and response.status not in (408, 429):
            return response
        response.close()
        pause, wish = next(pauses, None), _wished_pause(response)
        if pause is None or time.monotonic() + max(pause, wish) >= deadline:
            message = f"the server answers with HTTP status {response.status}"
            message += f", and asks to wait {wish:,.0f} seconds" * (wish > 1)
            advice = "try again later, or put the definition in a folder and pass --set-dir"
            raise Unreachable(message, advice)
        time.sleep(max(pause, wish))


def _wished_pause(response: urllib3.BaseHTTPResponse) -> float:
    with suppress(urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
        return float(urllib3.Retry().get_retry_after(response) or 0)
    return 0


def _get(
    url: Url, conditions: Mapping[str, str], allowed_hosts: Collection[str]
) -> urllib3.BaseHTTPResponse:
    if url.scheme not in ("http", "https") or not url.host:
        raise Unusable("only http and https URLs are fetched", ADVICE)
    host, port = url.host.strip("[]"), url.port or (443 if url.scheme == "https" else 80)
    headers = {"User-Agent": f"foliavalidator/{__version__}", "Host": url.netloc or host}

    def ask(
        pool: urllib3.PoolManager | urllib3.HTTPConnectionPool, at: str
    ) -> urllib3.BaseHTTPResponse:
        return pool.request(
            "GET",
            at,
            headers={**headers, **conditions},
            redirect=False,
            retries=False,
            timeout=urllib3.Timeout(connect=SECONDS / 4, read=SECONDS + 1),
            preload_content=False,
        )

    if proxy := proxy_for(url.scheme, host, port):
        if not is_allowed(host, port, allowed_hosts):
            _vet_for_proxy(host, port)
        return ask(_through(proxy, url.scheme), url.url)
    addresses = vetted_addresses(host, port, allowed_hosts)
    while True:
        pool = urllib3.HTTPConnectionPool(addresses[0], port)
        if url.scheme == "https":
            pool = urllib3.HTTPSConnectionPool(
                addresses[0], port, server_hostname=host, ssl_context=trusting_context()
            )
        try:
            return ask(pool, url.request_uri)
        except urllib3.exceptions.ConnectTimeoutError:  # a refused connection is one too
            del addresses[0]
            if not addresses:
                raise


def _vet_for_proxy(host: str, port: int) -> None:
    try:
        vetted_addresses(host, port, ())
    except Unreachable as error:  # on some networks only the proxy can look up names
        advice = f"if you trust that host, --allow-host {shorten(host)} leaves it to the proxy"
        raise Unreachable(error.message, advice) from None


def _through(proxy: Proxy, scheme: str) -> urllib3.ProxyManager:
    is_secure = proxy.url.startswith("https:")
    return urllib3.ProxyManager(
        proxy.url,
        proxy_headers=proxy.headers,
        proxy_ssl_context=trusting_context() if is_secure else None,
        ssl_context=trusting_context() if scheme == "https" else None,
    )


def _body(response: urllib3.BaseHTTPResponse, deadline: float) -> bytes:
    content = bytearray()
    for chunk in response.stream(1 << 16):
        content += chunk
        if len(content) > LARGEST_DEFINITION:
            raise Unusable(f"it is larger than {LARGEST_DEFINITION >> 20} MB", ADVICE)
        if time.monotonic() > deadline:
            raise TimeoutError
    return bytes(content)
