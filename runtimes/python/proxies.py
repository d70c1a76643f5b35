"""Chooses a request's proxy from the environment.

httpx can do this too, but it ignores IPv4 ranges in ``NO_PROXY`` and fails on IPv6 ones.
"""

from __future__ import annotations

import ipaddress
import re
import urllib.request

import httpx

from .codec import Violation


class Proxies:
    """The proxy settings at the time when a client was created."""

    def __init__(self) -> None:
        found = urllib.request.getproxies()
        self._exempt = found.get("no", "").lower().replace(",", " ").split()
        schemes = () if "*" in self._exempt else ("http", "https", "all")
        self._by_scheme = {name: _proxy(name, found[name]) for name in schemes if found.get(name)}

    def for_url(self, url: httpx.URL) -> httpx.Proxy | None:
        proxy = self._by_scheme.get(url.scheme) or self._by_scheme.get("all")
        return None if not proxy or any(_covers(entry, url) for entry in self._exempt) else proxy


def _proxy(scheme: str, text: str) -> httpx.Proxy:
    try:
        return httpx.Proxy(text if "://" in text else f"http://{text}")
    except (httpx.InvalidURL, ValueError):
        # The value is left out, because it may contain a password.
        raise Violation("must be a proxy's URL", at=f"{scheme.upper()}_PROXY").to_error() from None


def _covers(entry: str, url: httpx.URL) -> bool:
    """True if an entry of ``NO_PROXY`` names the URL's host."""
    scheme, _, host = entry.rpartition("://")
    if scheme not in ("", "all", url.scheme):
        return False
    if with_port := re.fullmatch(r"(\[.*\]|[^:]*):([0-9]+)/?", host):
        host = with_port[1]
        if with_port[2] != str(url.port or (443 if url.scheme == "https" else 80)):
            return False
    try:
        network = ipaddress.ip_network(re.sub(r"[][]", "", host), strict=False)
        return ipaddress.ip_address(url.host) in network
    except ValueError:
        domain = host.strip("*/")
        suffix = domain if domain.startswith(".") else "." + domain
        return url.host == domain or url.host.endswith(suffix)
