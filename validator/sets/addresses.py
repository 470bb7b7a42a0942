"""Which hosts a document may make us connect to."""

import ipaddress
import socket
from collections.abc import Collection

from foliavalidator.sets.model import Unusable
from foliavalidator.wording import shorten

_NAT64 = ipaddress.ip_network("64:ff9b::/96")


class Unreachable(Unusable):
    """The server gave no answer, so an earlier copy of the definition is the best there is."""


def is_public(address: str) -> bool:
    ip = ipaddress.ip_address(address.partition("%")[0])
    if isinstance(ip, ipaddress.IPv6Address):
        inner = ipaddress.IPv4Address(int(ip) & 0xFFFFFFFF) if ip in _NAT64 else None
        if inner := inner or ip.ipv4_mapped or ip.sixtofour:
            return is_public(str(inner))
        if ip.is_site_local:
            return False
    return ip.is_global and not ip.is_multicast and not ip.is_reserved


def is_allowed(host: str, port: int, allowed: Collection[str]) -> bool:
    names = {name.lower().replace("[", "").replace("]", "") for name in allowed}
    return not names.isdisjoint((host.lower(), f"{host.lower()}:{port}"))


def vetted_addresses(host: str, port: int, allowed: Collection[str]) -> list[str]:
    """Connect to these and not to the name, which could resolve differently a second time."""
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        advice = "check the network, or put the definition in a folder and pass --set-dir"
        raise Unreachable(f"the host {shorten(host)} cannot be found", advice) from None
    addresses = list(dict.fromkeys(str(entry[4][0]) for entry in found))
    if not is_allowed(host, port, allowed) and not all(map(is_public, addresses)):
        raise Unusable(
            f"{shorten(host)} is a loopback or private address, which is refused",
            f"if you trust that host, pass --allow-host {shorten(host)}",
        )
    return addresses
