"""The logic of a call, without any I/O, so that the blocking and the async client agree."""

from __future__ import annotations

import base64
import random
import time
from collections.abc import AsyncIterable, Iterable, Mapping
from typing import Any, NamedTuple, TypedDict

import httpx

from .codec import Violation
from .errors import Timeout, TransportError
from .requests import checked_headers, prepare
from .responses import RawResponse, decode_error, decode_result, retry_after
from .routes import Route
from .uploads import AsyncContent, ChunkedBody, Upload

_MAX_BACKOFF = 30.0
_MAX_RETRY_AFTER = 300.0
_MAX_REDIRECTS = 5
_MAX_ERROR_BYTES = 16 * 1024 * 1024
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout, httpx.ProxyError)
_BROKEN = (httpx.NetworkError, httpx.TimeoutException, httpx.RemoteProtocolError)
# The headers that follow a redirect to another origin. Any other may be a credential.
_CROSS_ORIGIN_HEADERS = ("accept", "accept-encoding", "host", "range", "user-agent")


class CallOptions(TypedDict, total=False):
    """The keywords of every route's method. Each overrides the client's setting for one call."""

    timeout: float | None
    max_retries: int
    headers: Mapping[str, str]
    """Sent in addition to the client's."""


class Defaults(NamedTuple):
    """What the package was generated with."""

    user_agent: str
    base_url: str | None = None
    permissions: Iterable[str] = ()


class Settings:
    """A client's settings, checked and with the defaults filled in."""

    def __init__(
        self,
        defaults: Defaults,
        *,
        base_url: str | None,
        app_auth: tuple[str, str] | None,
        headers: Mapping[str, str] | None,
        timeout: float | None,
        max_retries: int,
        backoff: float,
        permissions: frozenset[str],
    ) -> None:
        self.base_url = base_url
        self.default_url = _checked_url(base_url or defaults.base_url)
        self.app_auth = app_auth
        self.headers = httpx.Headers({"User-Agent": defaults.user_agent})
        self.headers.update(checked_headers(headers or {}))
        self.timeout = timeout
        self.max_retries = max_retries
        self.backoff = backoff
        self.permissions = permissions

    def describe(self) -> str:
        return f"base_url={str(httpx.URL(self.default_url).copy_with(userinfo=b''))!r}"


def _checked_url(text: str | None) -> str:
    try:
        url = httpx.URL(text or "")
    except httpx.InvalidURL:
        url = httpx.URL("")
    if url.scheme not in ("http", "https") or not url.host or url.query or url.fragment:
        raise Violation("must be an http or https URL without a query", at="base_url").to_error()
    return str(url).rstrip("/")


class Call:
    """One call of a route, through all its attempts."""

    def __init__(
        self,
        settings: Settings,
        route: Route,
        arg: object,
        content: AsyncContent | None,
        options: CallOptions,
    ) -> None:
        for name in options.keys() - CallOptions.__annotations__.keys():
            raise TypeError(
                f"{name!r} is not an option of a call; fields go in the route's argument"
            )
        self._settings = settings
        self._route = route
        self._prepared = prepare(route, arg, settings.permissions)
        self._headers = checked_headers(options.get("headers", {}))
        self._timeout = options.get("timeout", settings.timeout)
        self._retries_left = options.get("max_retries", settings.max_retries)
        self._backoff = settings.backoff
        self._redirects_left = _MAX_REDIRECTS
        self.upload = None if content is None else Upload(content)
        self.takes_token = "bearer" in route.credentials

    def request(
        self,
        http: httpx.Client | httpx.AsyncClient,
        token: str | None,
        chunks: Iterable[bytes] | AsyncIterable[bytes] | None,
    ) -> httpx.Request:
        settings, route = self._settings, self._route
        headers = settings.headers.copy()
        if token:
            headers.update(checked_headers({"Authorization": f"Bearer {token}"}))
        elif settings.app_auth and "basic" in route.credentials:
            headers["Authorization"] = (
                "Basic " + base64.b64encode(":".join(settings.app_auth).encode()).decode()
            )
        headers.update(self._headers)
        headers.update(self._prepared.headers)
        if self.upload and self.upload.size is not None:
            headers["Content-Length"] = str(self.upload.size)
        base_url = (
            settings.default_url if settings.base_url or not route.base_url else route.base_url
        )
        content = self._prepared.body if chunks is None else chunks
        self._redirects_left = _MAX_REDIRECTS
        try:
            url = httpx.URL(base_url + self._prepared.target)
        except httpx.InvalidURL as cause:
            raise Violation(f"does not fit in a URL ({cause})").to_error() from None
        request = http.build_request(
            route.method, url, headers=headers, content=content, timeout=self._timeout
        )
        if isinstance(content, bytes):
            request.stream = ChunkedBody(content)
        return request

    def redirected(self, response: httpx.Response) -> httpx.Request | None:
        """The request that a redirect asks for, if following it is safe."""
        old, new = response.request, response.next_request
        if (
            new is None
            or self.upload
            or not self._redirects_left
            or response.status_code == self._route.status
        ):
            return None
        # After a 301 or a 302 a POST becomes a GET, which suits only a download.
        changes_call = (
            new.method != old.method and response.status_code != 303 and not self._is_download
        )
        if changes_call or new.url.scheme not in ("https", old.url.scheme):
            return None
        self._redirects_left -= 1
        if new.method != old.method:
            new.headers.pop("Content-Type", None)
        if is_cross_origin(new, old):
            if new.method == old.method and self._prepared.body:
                # The body may be as secret as a token, so it is not sent to another origin.
                return None
            for name in [name for name in new.headers if name.lower() not in _CROSS_ORIGIN_HEADERS]:
                del new.headers[name]
        return new

    @property
    def _is_download(self) -> bool:
        return self._route.response.body == "stream"

    def succeeded(self, status: int) -> bool:
        return 200 <= status < 300 or status == self._route.status

    def keeps_open(self, response: httpx.Response) -> bool:
        return self._is_download and self.succeeded(response.status_code)

    def collector(self, response: httpx.Response) -> Collector:
        return Collector(
            self._timeout, None if self.succeeded(response.status_code) else _MAX_ERROR_BYTES
        )

    def result(self, received: RawResponse) -> Any:
        return decode_result(self._route, received, self._settings.permissions)

    def wait_after_response(self, received: RawResponse) -> float:
        """The seconds until the next attempt. Raises the response's error if there is no retry."""
        asked = retry_after(received)
        may_repeat = received.status == 429 or (received.status >= 500 and self._route.idempotent)
        if not (may_repeat and (asked or 0) <= _MAX_RETRY_AFTER and self._take_retry()):
            raise decode_error(self._route, received, self._settings.permissions)
        return self._next_backoff() if asked is None else asked

    def wait_after_failure(self, cause: httpx.RequestError) -> float:
        """The seconds until the next attempt. Raises the failure if there is no retry."""
        never_sent = isinstance(cause, _NEVER_SENT) and self._redirects_left == _MAX_REDIRECTS
        if not (
            (never_sent or (isinstance(cause, _BROKEN) and self._route.idempotent))
            and self._take_retry()
        ):
            raise transport_error(self._route, cause) from cause
        return self._next_backoff()

    def _take_retry(self) -> bool:
        self._retries_left -= 1
        return self._retries_left >= 0 and (self.upload is None or self.upload.can_send)

    def _next_backoff(self) -> float:
        delay = self._backoff
        self._backoff = min(2 * delay, _MAX_BACKOFF)
        return delay * random.uniform(0.5, 1.0)


class Collector:
    """Collects a body. The timeout applies to all of it, however slowly its chunks arrive."""

    def __init__(self, timeout: float | None, limit: int | None) -> None:
        self._deadline = None if timeout is None else time.monotonic() + timeout
        self._limit = limit
        self._chunks: list[bytes] = []
        self._size = 0

    def add(self, chunk: bytes) -> bool:
        """Returns true if more chunks are wanted."""
        if self._deadline is not None and time.monotonic() > self._deadline:
            raise httpx.ReadTimeout("the body took too long")
        self._chunks.append(chunk)
        self._size += len(chunk)
        return self._limit is None or self._size < self._limit

    def finish(self, response: httpx.Response) -> RawResponse:
        return RawResponse(response.status_code, response.headers, b"".join(self._chunks))


def is_cross_origin(new: httpx.Request, old: httpx.Request) -> bool:
    return (new.url.scheme, new.url.host, new.url.port) != (
        old.url.scheme,
        old.url.host,
        old.url.port,
    )


def transport_error(route: Route, cause: httpx.RequestError) -> TransportError:
    if isinstance(cause, httpx.TimeoutException):
        return Timeout(f"{route.name} timed out")
    return TransportError(f"{route.name} failed: {str(cause) or type(cause).__name__}")
