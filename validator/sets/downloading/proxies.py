"""Chooses the proxy for a download. The environment variables work as in curl and pip."""

import ipaddress
from base64 import b64encode
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import unquote_to_bytes
from urllib.request import getproxies, proxy_bypass

from urllib3.util import parse_url

from foliavalidator.sets.downloading.addresses import Unreachable


class Proxy(NamedTuple):
    url: str  # without credentials, so that no message can show them
    headers: dict[str, str]


def proxy_for(scheme: str, host: str, port: int) -> Proxy | None:
    """Return the proxy to use, or None for a direct connection."""
    settings = getproxies()
    key = scheme if scheme in settings else "all"
    address = settings.get(key)
    if not address or _is_exempt(host, port, settings.get("no", "")):
        return None
    advice = f"set {key.upper()}_PROXY like http://USER:PASSWORD@HOST:PORT, with / as %2F"
    try:
        url = parse_url(address if "://" in address else f"http://{address}")
    except ValueError:
        url = None
    # A bare / or # in a password makes the user's name look like the host.
    if url is None or not url.host or "@" in f"{url.path}{url.query}{url.fragment}":
        raise Unreachable("the address of the proxy is malformed", advice)
    if url.scheme not in ("http", "https"):
        raise Unreachable("only HTTP and HTTPS proxies are supported", advice)
    headers = {}
    if url.auth:
        user, _, password = url.auth.partition(":")
        credentials = b64encode(unquote_to_bytes(f"{user}:{password}")).decode()
        headers["Proxy-Authorization"] = f"Basic {credentials}"
    return Proxy(f"{url.scheme}://{url.netloc}", headers)


def _is_exempt(host: str, port: int, no_proxy: str) -> bool:
    for entry in no_proxy.split(","):
        with suppress(ValueError):  # the host or the entry is a name, not an address
            if ipaddress.ip_address(host) in ipaddress.ip_network(entry.strip(), strict=False):
                return True
    return bool(proxy_bypass(f"[{host}]:{port}" if ":" in host else f"{host}:{port}"))
