"""One download, within limits on time, size and redirects."""

import threading
import time
from collections.abc import Collection, Mapping
from concurrent.futures import Future
from typing import NamedTuple
from urllib.parse import urljoin
from urllib.request import getproxies, proxy_bypass

import urllib3
from urllib3.util import Url, parse_url

from foliavalidator.sets.addresses import Unreachable, is_allowed, vetted_addresses
from foliavalidator.sets.formats import LARGEST_DEFINITION
from foliavalidator.sets.model import Unusable
from foliavalidator.version import __version__
from foliavalidator.wording import shorten

SECONDS = 20.0
MOST_REDIRECTS = 5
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
        cause = shorten(str(error.__cause__ or type(error).__name__))
        raise Unreachable(f"the download failed: {cause}", ADVICE) from None


def _follow(
    url: str, conditions: Mapping[str, str], allowed_hosts: Collection[str], deadline: float
) -> Download:
    for _ in range(MOST_REDIRECTS + 1):
        with _get(parse_url(url), conditions, allowed_hosts) as response:
            if target := response.get_redirect_location():
                url = urljoin(url, target)
            elif response.status == 304 and conditions:
                return Download(None, dict(conditions))
            elif response.status == 200:
                known = response.headers
                asked = {ask: known[name] for name, ask in _ASKED_AS.items() if name in known}
                return Download(_body(response, deadline), asked)
            else:
                is_passing = response.status >= 500 or response.status == 429
                message = f"the server answers with HTTP status {response.status}"
                raise (Unreachable if is_passing else Unusable)(message, ADVICE)
    raise Unusable(f"the server redirects more than {MOST_REDIRECTS} times", ADVICE)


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

    addresses = vetted_addresses(host, port, allowed_hosts)
    proxy = getproxies().get(url.scheme)
    if proxy and not proxy_bypass(host) and not is_allowed(host, port, allowed_hosts):
        return ask(urllib3.ProxyManager(proxy), url.url)
    while True:
        pool = urllib3.HTTPConnectionPool(addresses[0], port)
        if url.scheme == "https":
            pool = urllib3.HTTPSConnectionPool(addresses[0], port, server_hostname=host)
        try:
            return ask(pool, url.request_uri)
        except urllib3.exceptions.ConnectTimeoutError:  # a refused connection is one too
            del addresses[0]
            if not addresses:
                raise


def _body(response: urllib3.BaseHTTPResponse, deadline: float) -> bytes:
    content = bytearray()
    for chunk in response.stream(1 << 16):
        content += chunk
        if len(content) > LARGEST_DEFINITION:
            raise Unusable(f"it is larger than {LARGEST_DEFINITION >> 20} MB", ADVICE)
        if time.monotonic() > deadline:
            raise TimeoutError
    return bytes(content)
