"""Every decision of a call, without any I/O, so that the blocking and the async client agree."""

from __future__ import annotations

import base64
import random
import time
from collections.abc import AsyncIterable, Iterable, Mapping
from typing import Any, NamedTuple, TypedDict

import httpx

from .codec import Fault
from .errors import Timeout, TransportError
from .requests import checked_headers, prepare
from .responses import Reply, read_error, read_result, retry_after
from .routes import Route
from .uploads import AsyncContent, Pieces, Upload

_LONGEST_BACKOFF = 30.0
_LONGEST_RETRY_AFTER = 300.0
_MOST_REDIRECTS = 5
_LONGEST_ERROR = 16 * 1024 * 1024
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout, httpx.ProxyError)
_BROKEN = (httpx.NetworkError, httpx.TimeoutException, httpx.RemoteProtocolError)
# Any other header may be a credential.
_FOR_ANY_HOST = ("accept", "accept-encoding", "host", "range", "user-agent")


class CallOptions(TypedDict, total=False):
    """The keywords that every route's method takes. Each replaces the client's setting for one call."""

    timeout: float | None
    max_retries: int
    headers: Mapping[str, str]
    """Sent beside the client's."""


class Defaults(NamedTuple):
    """What the package was generated with."""

    user_agent: str
    base_url: str | None = None
    permissions: Iterable[str] = ()


class Settings:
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
        self.usual_url = _checked_url(base_url or defaults.base_url)
        self.app_auth = app_auth
        self.headers = httpx.Headers({"User-Agent": defaults.user_agent})
        self.headers.update(checked_headers(headers or {}))
        self.timeout = timeout
        self.max_retries = max_retries
        self.backoff = backoff
        self.permissions = permissions

    def describe(self) -> str:
        return f"base_url={str(httpx.URL(self.usual_url).copy_with(userinfo=b''))!r}"


def _checked_url(text: str | None) -> str:
    try:
        url = httpx.URL(text or "")
    except httpx.InvalidURL:
        url = httpx.URL("")
    if url.scheme not in ("http", "https") or not url.host or url.query or url.fragment:
        raise Fault("must be an http or https URL without a query", at="base_url").to_error()
    return str(url).rstrip("/")


class Call:
    """One call of a route, through all its attempts."""

    def __init__(
        self, settings: Settings, route: Route, arg: object, content: AsyncContent | None, options: CallOptions
    ) -> None:
        for name in options.keys() - CallOptions.__annotations__.keys():
            raise TypeError(f"{name!r} is no option of a call; fields go in the route's argument")
        self._settings = settings
        self._route = route
        self._prepared = prepare(route, arg, settings.permissions)
        self._headers = checked_headers(options.get("headers", {}))
        self._timeout = options.get("timeout", settings.timeout)
        self._retries_left = options.get("max_retries", settings.max_retries)
        self._backoff = settings.backoff
        self._redirects_left = _MOST_REDIRECTS
        self.upload = None if content is None else Upload(content)
        self.takes_token = "bearer" in route.auth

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
        elif settings.app_auth and "basic" in route.auth:
            headers["Authorization"] = "Basic " + base64.b64encode(":".join(settings.app_auth).encode()).decode()
        headers.update(self._headers)
        headers.update(self._prepared.headers)
        if self.upload and self.upload.size is not None:
            headers["Content-Length"] = str(self.upload.size)
        base_url = settings.usual_url if settings.base_url or not route.base_url else route.base_url
        content = self._prepared.body if chunks is None else chunks
        self._redirects_left = _MOST_REDIRECTS
        try:
            url = httpx.URL(base_url + self._prepared.target)
        except httpx.InvalidURL as cause:
            raise Fault(f"does not fit in a URL ({cause})").to_error() from None
        request = http.build_request(route.method, url, headers=headers, content=content, timeout=self._timeout)
        if isinstance(content, bytes):
            request.stream = Pieces(content)
        return request

    def redirected(self, response: httpx.Response) -> httpx.Request | None:
        """The request that a redirect asks for, where following it is safe."""
        old, new = response.request, response.next_request
        if new is None or self.upload or not self._redirects_left or response.status_code == self._route.status:
            return None
        # After a 301 or a 302 a POST becomes a GET, which suits only a download.
        changes_call = new.method != old.method and response.status_code != 303 and not self._is_download
        if changes_call or new.url.scheme not in ("https", old.url.scheme):
            return None
        self._redirects_left -= 1
        if new.method != old.method:
            new.headers.pop("Content-Type", None)
        if is_elsewhere(new, old):
            if new.method == old.method and self._prepared.body:
                # The body may be as secret as a token, so it stays on the host that it was meant for.
                return None
            for name in [name for name in new.headers if name.lower() not in _FOR_ANY_HOST]:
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
        return Collector(self._timeout, None if self.succeeded(response.status_code) else _LONGEST_ERROR)

    def result(self, reply: Reply) -> Any:
        return read_result(self._route, reply, self._settings.permissions)

    def wait_after_reply(self, reply: Reply) -> float:
        """The seconds until the next attempt. Raises the reply's error where there is none."""
        asked = retry_after(reply)
        may_repeat = reply.status == 429 or (reply.status >= 500 and self._route.idempotent)
        if not (may_repeat and (asked or 0) <= _LONGEST_RETRY_AFTER and self._take_retry()):
            raise read_error(self._route, reply, self._settings.permissions)
        return self._next_backoff() if asked is None else asked

    def wait_after_failure(self, cause: httpx.RequestError) -> float:
        """The seconds until the next attempt. Raises the failure where there is none."""
        never_sent = isinstance(cause, _NEVER_SENT) and self._redirects_left == _MOST_REDIRECTS
        if not ((never_sent or (isinstance(cause, _BROKEN) and self._route.idempotent)) and self._take_retry()):
            raise transport_error(self._route, cause) from cause
        return self._next_backoff()

    def _take_retry(self) -> bool:
        self._retries_left -= 1
        return self._retries_left >= 0 and (self.upload is None or self.upload.can_send)

    def _next_backoff(self) -> float:
        delay = self._backoff
        self._backoff = min(2 * delay, _LONGEST_BACKOFF)
        return delay * random.uniform(0.5, 1.0)


class Collector:
    """Gathers a body, which must not take longer than the timeout by arriving in drips."""

    def __init__(self, timeout: float | None, limit: int | None) -> None:
        self._deadline = None if timeout is None else time.monotonic() + timeout
        self._limit = limit
        self._chunks: list[bytes] = []
        self._size = 0

    def add(self, chunk: bytes) -> bool:
        """Returns whether more is wanted."""
        if self._deadline is not None and time.monotonic() > self._deadline:
            raise httpx.ReadTimeout("the body took too long")
        self._chunks.append(chunk)
        self._size += len(chunk)
        return self._limit is None or self._size < self._limit

    def reply(self, response: httpx.Response) -> Reply:
        return Reply(response.status_code, response.headers, b"".join(self._chunks))


def is_elsewhere(new: httpx.Request, old: httpx.Request) -> bool:
    return (new.url.scheme, new.url.host, new.url.port) != (old.url.scheme, old.url.host, old.url.port)


def transport_error(route: Route, cause: httpx.RequestError) -> TransportError:
    if isinstance(cause, httpx.TimeoutException):
        return Timeout(f"{route.name} timed out")
    return TransportError(f"{route.name} failed: {str(cause) or type(cause).__name__}")
