"""Decides which redirects are followed, and what the request that follows one may carry."""

from __future__ import annotations

from typing import NamedTuple

import httpx

_MAX_REDIRECTS = 5
# The headers that follow a redirect to another origin. Any other may be a credential.
_CROSS_ORIGIN_HEADERS = ("accept", "accept-encoding", "last-event-id", "range", "user-agent")
_FRAMING_HEADERS = ("content-length", "host")
_BODY_HEADERS = ("content-encoding", "content-language", "content-location", "content-type")


class Hop(NamedTuple):
    """One request of a call: the first, or one that follows a redirect."""

    method: str
    url: httpx.URL
    has_body: bool
    redirects: int = 0
    has_become_get: bool = False
    has_left_origin: bool = False


def is_usable(url: httpx.URL) -> bool:
    """True if the URL is one that a socket could be asked to connect to."""
    try:
        url.raw_host.decode().encode("idna")
        return url.scheme in ("http", "https") and bool(url.host) and 0 <= (url.port or 0) < 65536
    except UnicodeError:
        return False


def follow(
    hop: Hop, response: httpx.Response, *, is_download: bool, can_resend: bool
) -> Hop | None:
    """The request that a response asks for, if it is a redirect that is safe to follow."""
    if not response.has_redirect_location or hop.redirects == _MAX_REDIRECTS:
        return None
    url, status = _target(hop.url, response.headers.get_list("Location")), response.status_code
    if url is None or url.scheme not in ("https", hop.url.scheme):
        return None
    if status in (307, 308) or hop.method in ("GET", "HEAD"):
        becomes_get = False
    elif status == 303 or is_download:
        becomes_get = True
    else:
        return None
    has_body = hop.has_body and not becomes_get
    leaves_origin = origin(url) != origin(hop.url)
    # The body may be as secret as a token, so it is not sent to another origin.
    if has_body and (leaves_origin or not can_resend):
        return None
    return Hop(
        "GET" if becomes_get else hop.method,
        url,
        has_body,
        hop.redirects + 1,
        hop.has_become_get or becomes_get,
        hop.has_left_origin or leaves_origin,
    )


def strip_headers(headers: httpx.Headers, hop: Hop) -> None:
    """Removes the headers that must not follow the redirects so far."""
    for name in list(headers):
        is_harmless = name in _CROSS_ORIGIN_HEADERS or name in _FRAMING_HEADERS
        if (hop.has_left_origin and not is_harmless) or (
            hop.has_become_get and name in _BODY_HEADERS
        ):
            del headers[name]


def _target(base: httpx.URL, locations: list[str]) -> httpx.URL | None:
    try:
        url = base.join(locations[0])
    except (httpx.InvalidURL, ValueError):
        return None
    return url if locations[0] and is_usable(url) else None


def origin(url: httpx.URL) -> tuple[str, bytes, int | None]:
    return url.scheme, url.raw_host, url.port
