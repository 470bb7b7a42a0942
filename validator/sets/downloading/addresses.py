"""Decides which hosts a document may make us connect to."""

import ipaddress
import socket
from collections.abc import Collection

from foliavalidator.sets.model import UnusableSet
from foliavalidator.wording import shorten

_NAT64 = ipaddress.ip_network("64:ff9b::/96")


class Unreachable(UnusableSet):
    """The server did not give us the definition this time, so a cached copy may be used."""


def is_public(address: str) -> bool:
    ip = ipaddress.ip_address(address.partition("%")[0])
    if isinstance(ip, ipaddress.IPv6Address):
        embedded = _embedded_ipv4(ip)
        if embedded is not None:
            return is_public(str(embedded))
        if ip.is_site_local:
            return False
    return ip.is_global and not ip.is_multicast and not ip.is_reserved


def _embedded_ipv4(ip: ipaddress.IPv6Address) -> ipaddress.IPv4Address | None:
    if ip in _NAT64:
        return ipaddress.IPv4Address(ip.packed[-4:])
    return ip.ipv4_mapped or ip.sixtofour


def is_allowed(host: str, port: int, allowed_hosts: Collection[str]) -> bool:
    """Return whether --allow-host names this host."""
    names = {name.lower().replace("[", "").replace("]", "") for name in allowed_hosts}
    return host.lower() in names or f"{host.lower()}:{port}" in names


def vetted_addresses(host: str, port: int, allowed_hosts: Collection[str]) -> list[str]:
    """Return the host's addresses, unless one is private and the host is not allowed.

    Connect to these and not to the name, which could resolve differently a second time.
    """
    try:
        answers = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        advice = "check the network, or put the definition in a folder and pass --set-dir"
        raise Unreachable(f"the host {shorten(host)} cannot be found", advice) from None
    addresses = list(dict.fromkeys(str(socket_address[0]) for *_, socket_address in answers))
    are_public = all(is_public(address) for address in addresses)
    if not are_public and not is_allowed(host, port, allowed_hosts):
        raise UnusableSet(
            f"{shorten(host)} is a loopback or private address, which is refused",
            f"if you trust that host, pass --allow-host {shorten(host)}",
        )
    return addresses
