"""Lends each request an httpx client, and undoes what httpx does to a response unasked."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http.cookiejar import CookieJar, DefaultCookiePolicy
from typing import Any, Generic, TypeVar

import httpx

from .headers import decoded
from .proxies import Proxies

Http = TypeVar("Http", httpx.Client, httpx.AsyncClient)

_MAX_REQUESTS = 100
# An open download keeps its connection after its request has ended, so these are not limited.
_LIMITS = httpx.Limits(max_connections=None, max_keepalive_connections=20)
_HIDDEN_HEADERS = "headers_with_location"


class Connections(Generic[Http]):
    """The httpx clients behind one client.

    httpx's pool compares each of its requests with each of its connections whenever one changes.
    So every request in progress borrows a pool of its own, and at most ``limit`` are in progress.
    """

    def __init__(
        self, client: type[Http], transport: Callable[..., Any], given: Http | None
    ) -> None:
        """If the caller has ``given`` an httpx client, all requests share it."""
        self._client: type[Http] = client
        self._transport = transport
        self._given: Http | None = given
        self._all: list[Http] = []
        self._idle: dict[httpx.Proxy | None, list[Http]] = {}
        self._is_retired = False
        self.requests_ended = 0
        self.limit = _MAX_REQUESTS if given is None else _limit_of(given)
        if given is None:
            self._proxies = Proxies()
            self._trust = httpx.create_ssl_context()

    @contextmanager
    def borrow(self, url: httpx.URL) -> Iterator[Http]:
        if self._is_retired:
            raise RuntimeError("the client has been closed")
        proxy = None if self._given else self._proxies.for_url(url)
        idle = self._idle.setdefault(proxy, [])
        try:
            # The one that was used last is the most likely to have an open connection.
            http = idle.pop()
        except IndexError:
            http = self._given or self._create(proxy)
        try:
            yield http
        finally:
            idle.append(http)
            self.requests_ended += 1

    def _create(self, proxy: httpx.Proxy | None) -> Http:
        is_async = issubclass(self._client, httpx.AsyncClient)
        http = self._client(
            transport=self._transport(verify=self._trust, limits=_LIMITS, proxy=proxy),
            cookies=CookieJar(DefaultCookiePolicy(allowed_domains=[])),
            event_hooks={"response": [_hide_location_async if is_async else _hide_location]},
        )
        self._all.append(http)
        return http

    def check_progress(self, ended_before: int) -> int:
        """Returns ``requests_ended``, or raises a timeout if that has not grown."""
        if self.requests_ended == ended_before:
            raise httpx.PoolTimeout("all connections are busy")
        return self.requests_ended

    def retire(self) -> list[Http]:
        """Returns the httpx clients to close. The caller's own stays open, and usable."""
        self._is_retired = self._given is None
        return self._all


def _limit_of(given: object) -> int:
    """How many requests to hand to the caller's client. httpx has no public way to ask."""
    pool = getattr(getattr(given, "_transport", None), "_pool", None)
    if getattr(pool, "_http2", False):
        return sys.maxsize
    return max(_MAX_REQUESTS, getattr(pool, "_max_connections", sys.maxsize))


def _hide_location(response: httpx.Response) -> None:
    """httpx parses ``Location`` even if it follows no redirects, and fails on a bad one."""
    if response.has_redirect_location:
        response.extensions[_HIDDEN_HEADERS] = response.headers.copy()
        del response.headers["Location"]


async def _hide_location_async(response: httpx.Response) -> None:
    _hide_location(response)


def settle(http: httpx.Client | httpx.AsyncClient, response: httpx.Response) -> httpx.Response:
    """Gives a response its proper headers, and takes its cookies out of the caller's jar."""
    if "Set-Cookie" in response.headers:
        for cookie in response.cookies.jar:
            with suppress(KeyError):
                http.cookies.jar.clear(cookie.domain, cookie.path, cookie.name)
    response.headers = decoded(response.extensions.pop(_HIDDEN_HEADERS, response.headers))
    return response
