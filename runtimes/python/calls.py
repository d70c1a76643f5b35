"""The logic of a call, without any I/O, so that the blocking and the async client agree."""

from __future__ import annotations

import base64
import random
from collections.abc import AsyncIterable, Iterable, Mapping
from typing import Any, NamedTuple, TypedDict

import httpx

from .bodies import Collector, CorruptData
from .codec import Violation
from .errors import Timeout, TransportError
from .headers import check_content_length, check_host, extra_headers, merged
from .redirects import Hop, follow, is_usable, strip_headers
from .requests import prepare
from .responses import RawResponse, decode_error, decode_result, retry_after
from .routes import Route
from .uploads import AsyncContent, ChunkedBody, Upload

_MAX_BACKOFF = 30.0
_MAX_RETRY_AFTER = 300.0
_MAX_ERROR_BYTES = 16 * 1024 * 1024
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout, httpx.ProxyError)
_BROKEN = (httpx.NetworkError, httpx.TimeoutException, httpx.RemoteProtocolError, CorruptData)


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
        self.user_agent = defaults.user_agent
        self.headers = extra_headers(headers or {})
        self.timeout = timeout
        self.max_retries = max_retries
        self.backoff = backoff
        self.permissions = permissions

    def describe(self) -> str:
        return f"base_url={str(httpx.URL(self.default_url).copy_with(userinfo=b''))!r}"


def _checked_url(text: str | None) -> str:
    try:
        url = httpx.URL(text or "")
    except (httpx.InvalidURL, UnicodeError):
        url = httpx.URL("")
    if not is_usable(url) or url.query or url.fragment:
        raise Violation("must be an http or https URL without a query", at="base_url").to_error()
    return str(url).rstrip("/")


class Call:
    """One call of a route, through all its redirects and attempts."""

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
        self.timeout = options.get("timeout", settings.timeout)
        self._retries_left = options.get("max_retries", settings.max_retries)
        self._backoff = settings.backoff
        self._upload = None if content is None else Upload(content)
        self._token: str | None = None
        self._starts_attempt = True
        has_body = self._upload is not None or self._prepared.body is not None
        # Where a retry starts, and the request to send next.
        self._first = self._hop = Hop(route.method, self._url(), has_body)
        self._extra_headers = merged(settings.headers, extra_headers(options.get("headers", {})))
        self._check_framing(merged(self._prepared.headers, self._extra_headers))

    def _url(self) -> httpx.URL:
        settings, route = self._settings, self._route
        base = settings.default_url if settings.base_url or not route.base_url else route.base_url
        try:
            return httpx.URL(base + self._prepared.target)
        except httpx.InvalidURL as cause:
            raise Violation(f"does not fit in a URL ({cause})").to_error() from None

    def _check_framing(self, given: httpx.Headers) -> None:
        check_host(given, self.url)
        upload = self._upload
        size = upload.size if upload else len(self._prepared.body or b"")
        self._size = check_content_length(given, size)
        if upload and size is None and self._size is not None:
            upload.declare_size(self._size)

    @property
    def url(self) -> httpx.URL:
        return self._hop.url

    @property
    def upload(self) -> Upload | None:
        """The content to send with the next request."""
        return self._upload if self._hop.has_body else None

    @property
    def needs_token(self) -> bool:
        """True at the start of each attempt, if the route takes a token."""
        return self._starts_attempt and "bearer" in self._route.credentials

    def use_token(self, token: str | None) -> None:
        self._token, self._starts_attempt = token, False

    def _credentials(self) -> dict[str, str]:
        app_auth = self._settings.app_auth
        if self._token:
            return {"Authorization": f"Bearer {self._token}"}
        if not app_auth or "basic" not in self._route.credentials:
            return {}
        try:
            pair = ":".join(app_auth).encode()
        except UnicodeError:
            raise Violation("must be valid Unicode", at="app_auth").to_error() from None
        return {"Authorization": "Basic " + base64.b64encode(pair).decode()}

    def _headers(self) -> httpx.Headers:
        prepared = self._prepared
        defaults = {
            "User-Agent": self._settings.user_agent,
            "Accept": self._route.accept,
            "Accept-Encoding": "identity" if self._is_download else "gzip",
        }
        media_type = {"Content-Type": prepared.media_type} if prepared.media_type else {}
        credentials = extra_headers(self._credentials())
        headers = merged(defaults, media_type, prepared.headers, credentials, self._extra_headers)
        if self._route.request.body == "multipart":
            headers.update(media_type)
        # These have been checked. Each request of a call has its own.
        headers.pop("Host", None)
        headers.pop("Content-Length", None)
        if self._hop.has_body and self._size is not None:
            headers["Content-Length"] = str(self._size)
        return headers

    def request(
        self,
        http: httpx.Client | httpx.AsyncClient,
        chunks: Iterable[bytes] | AsyncIterable[bytes] | None,
    ) -> httpx.Request:
        hop = self._hop
        content = self._prepared.body if hop.has_body and chunks is None else chunks
        request = http.build_request(
            hop.method, hop.url, headers=self._headers(), content=content, timeout=self.timeout
        )
        if http.params:
            # httpx replaces the whole query with the parameters of the caller's client.
            added = b"" if hop.redirects else str(http.params).encode()
            query = b"&".join(filter(None, [hop.url.query, added]))
            request.url = hop.url.copy_with(query=query or None)
        strip_headers(request.headers, hop)
        if isinstance(content, bytes):
            request.stream = ChunkedBody(content)
        return request

    def auth(
        self, http: httpx.Client | httpx.AsyncClient, request: httpx.Request
    ) -> httpx.Auth | None:
        """What httpx may add: with ``None`` the URL's password, and with ``Auth`` nothing."""
        if self._hop.has_left_origin:
            return httpx.Auth()
        return http.auth or (httpx.Auth() if "Authorization" in request.headers else None)

    def follows(self, response: httpx.Response) -> bool:
        """True if the response is a redirect to follow. The next request then goes there."""
        if self.succeeded(response.status_code):
            return False
        hop = follow(
            self._hop,
            response,
            is_download=self._is_download,
            can_resend=self._upload is None or self._upload.can_rewind,
        )
        if hop is None:
            return False
        self._hop = hop
        if response.status_code == 303:
            # The call has been carried out, so it must never be sent again.
            self._first = hop
        return True

    @property
    def _is_download(self) -> bool:
        return self._route.response.body == "stream"

    def succeeded(self, status: int) -> bool:
        return 200 <= status < 300 or status == self._route.status

    def keeps_open(self, response: httpx.Response) -> bool:
        return self._is_download and self.succeeded(response.status_code)

    def collector(self, response: httpx.Response) -> Collector:
        if not self.succeeded(response.status_code):
            return Collector(response, self.timeout, limit=_MAX_ERROR_BYTES)
        body = self._route.response.body
        # Raw bytes are a file of any size, so like a download they time out only if they stall.
        timeout = None if body == "bytes" else self.timeout
        return Collector(response, timeout, decodes=body is not None)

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
        never_sent = isinstance(cause, _NEVER_SENT) and not self._hop.redirects
        if not (
            (never_sent or (isinstance(cause, _BROKEN) and self._route.idempotent))
            and self._take_retry()
        ):
            raise transport_error(self._route, cause) from cause
        return self._next_backoff()

    def _take_retry(self) -> bool:
        self._retries_left -= 1
        self._hop, self._starts_attempt = self._first, True
        return self._retries_left >= 0 and (self.upload is None or self.upload.can_send)

    def _next_backoff(self) -> float:
        delay = min(self._backoff, _MAX_BACKOFF)
        self._backoff = 2 * delay
        return delay * random.uniform(0.5, 1.0)


def transport_error(route: Route, cause: httpx.RequestError) -> TransportError:
    if isinstance(cause, httpx.TimeoutException):
        return Timeout(f"{route.name} timed out")
    return TransportError(f"{route.name} failed: {str(cause) or type(cause).__name__}")
