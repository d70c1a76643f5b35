"""The logic of a call, without any I/O, so that the blocking and the async client agree."""

from __future__ import annotations

import random
import time
from collections.abc import AsyncIterable, Iterable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypedDict

import httpx

from .bodies import Collector, CorruptData
from .codec import Mode, Violation
from .credentials import Source
from .errors import Error, Timeout, TransportError
from .failures import decode_error, retry_after
from .headers import check_content_length, check_host, extra_headers, merged
from .hooks import RequestInfo, ResponseInfo, log_attempt
from .proofs import Proof, hide, printable
from .redirects import Hop, follow, strip_headers
from .requests import prepare
from .responses import RawResponse, decode_result
from .routes import Route
from .settings import Defaults, Settings
from .uploads import AsyncContent, ChunkedBody, Upload, upload_of

if TYPE_CHECKING:
    from .oauth import Grant

__all__ = [
    "MAX_WAIT",
    "Call",
    "CallOptions",
    "Defaults",
    "are_more_options",
    "jittered",
    "transport_error",
]

MAX_WAIT = 300.0
"""The most seconds for which a server can make a call wait."""
_MAX_BACKOFF = 30.0
_MAX_ERROR_BYTES = 16 * 1024 * 1024
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout, httpx.ProxyError)
_BROKEN = (httpx.NetworkError, httpx.TimeoutException, httpx.RemoteProtocolError, CorruptData)


class MoreOptions(TypedDict, total=False):
    """The options of a call that are not keywords, so that no field has to give up its name."""

    response: ResponseInfo
    """Gets the status and the headers of the call's last response."""


class CallOptions(TypedDict, total=False):
    """The keywords of every route's method. Each overrides the client's setting for one call."""

    timeout: float | None
    max_retries: int
    headers: Mapping[str, str]
    """Sent in addition to the client's."""
    options: MoreOptions


class Call:
    """One call of a route, through all its redirects and attempts.

    An attempt is ``use`` for each of the ``sources``, then ``begin``, its requests and ``end``.
    """

    def __init__(
        self,
        settings: Settings,
        route: Route,
        arg: object,
        content: AsyncContent | None,
        options: CallOptions,
        link: httpx.URL | None = None,
    ) -> None:
        """The ``link`` to a page replaces the route's own URL."""
        _check_names(options)
        self.settings = settings
        self.route = route
        self._prepared = prepared = prepare(route, arg, settings.permissions)
        self.timeout = options.get("timeout", _longer(settings.timeout, prepared.silence))
        self.max_retries = self._retries_left = options.get("max_retries", settings.max_retries)
        self._backoff = settings.backoff
        self._wanted = options.get("options", {}).get("response")
        body = prepared.body if content is None else upload_of(content)
        self._upload = body if isinstance(body, Upload) else None
        self._bytes = body if isinstance(body, bytes) else None
        self.given_url, self._is_linked = link or self._url(), link is not None
        # Where a retry starts, and the request to send next.
        self._first = self._hop = Hop(route.method, self.given_url, body is not None)
        self._extra_headers = merged(settings.headers, extra_headers(options.get("headers", {})))
        self._check_framing(merged(prepared.headers, self._extra_headers))
        self._default_headers = self._defaults()
        self.sources = settings.credentials.sources(
            route, self._extra_headers, settings.main_url(route)
        )
        self._proof = Proof()
        self._tokens: list[tuple[Grant, object]] = []
        self._may_refresh = True
        self._resume_headers: dict[str, str] = {}
        self._response: httpx.Response | None = None

    def _url(self) -> httpx.URL:
        try:
            return httpx.URL(self.settings.base_url_of(self.route) + self._prepared.target)
        except httpx.InvalidURL as cause:
            raise Violation(f"does not fit in a URL ({cause})").to_error() from None

    def _check_framing(self, given: httpx.Headers) -> None:
        check_host(given, self.given_url)
        upload = self._upload
        size = upload.size if upload else len(self._bytes or b"")
        self._size = check_content_length(given, size)
        if upload and size is None and self._size is not None:
            upload.declare_size(self._size)

    def _defaults(self) -> dict[str, str]:
        route, settings, prepared = self.route, self.settings, self._prepared
        headers = {
            "User-Agent": settings.defaults.user_agent,
            "Accept": route.accept,
            "Accept-Encoding": "identity" if route.may_stream or route.response.stream else "gzip",
            **prepared.body_headers,
        }
        if route.idempotency_key:
            import uuid

            headers[route.idempotency_key] = str(uuid.uuid4())
        return headers

    @property
    def url(self) -> httpx.URL:
        return self._hop.url

    @property
    def status_and_headers(self) -> tuple[int, Mapping[str, str]]:
        """Those of the last attempt's response."""
        response = self._response
        return (0, {}) if response is None else (response.status_code, response.headers)

    @property
    def upload(self) -> Upload | None:
        """The content to send with the next request."""
        return self._upload if self._hop.has_body else None

    def use(self, source: Source, provider: object, secret: object) -> None:
        """Gives the next attempt the ``secret`` that came from ``provider``."""
        self._proof.add(source, secret)
        if grant := source.grant:
            self._tokens.append((grant, provider))
            self._proof.secrets += [grant.oauth.client_secret, grant.oauth.refresh_token]

    def begin(self) -> RequestInfo | None:
        """Starts an attempt. Returns what to give the hook, if there is one."""
        route, settings = self.route, self.settings
        self._started, self._response = time.monotonic(), None
        self._headers = merged(
            self._default_headers,
            self._prepared.headers,
            settings.setting_headers if route.credentials or route.security else {},
            self._proof.headers,
            self._extra_headers,
            self._resume_headers,
        )
        if not settings.before_request:
            return None
        secret = settings.credentials.secret_headers
        shown = {name: value for name, value in self._headers.items() if name not in secret}
        url = printable(self._with_keys(self.url)).copy_with(userinfo=b"")
        headers = httpx.Headers(shown, encoding="utf-8")
        return RequestInfo(route.name, self._hop.method, str(url), headers)

    def adopt(self, changed: RequestInfo) -> None:
        """Takes the headers as the hook has left them."""
        secret = self.settings.credentials.secret_headers
        hidden = {name: value for name, value in self._headers.items() if name in secret}
        self._headers = merged(hidden, extra_headers(changed.headers))
        self._check_framing(self._headers)
        self._started = time.monotonic()

    def end(self, failure: httpx.RequestError | None = None) -> ResponseInfo | None:
        """Ends an attempt. Returns what to give the hook, if there is one and a response came."""
        response, info = self._response, None
        if response is not None:
            info = ResponseInfo() if self.settings.after_response else None
            for each in filter(None, (info, self._wanted)):
                each.route, each.status = self.route.name, response.status_code
                each.headers = response.headers
        outcome = response.status_code if response and not failure else type(failure).__name__
        log_attempt(self.route, outcome, time.monotonic() - self._started)
        return info

    def _with_keys(self, url: httpx.URL) -> httpx.URL:
        hop = self._hop
        return self._proof.url(
            url, is_redirected=hop.redirects > 0, has_left_origin=hop.has_left_origin
        )

    def _request_headers(self) -> httpx.Headers:
        headers = self._headers.copy()
        if self.route.request.body == "multipart":
            headers.update(self._prepared.body_headers)
        if cookies := self._prepared.cookies + self._proof.cookies:
            headers["Cookie"] = "; ".join(filter(None, [*cookies, headers.get("Cookie")]))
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
        hop, headers = self._hop, self._request_headers()
        content = self._bytes if hop.has_body and chunks is None else chunks
        request = http.build_request(
            hop.method, hop.url, headers=headers, content=content, timeout=self.timeout
        )
        if http.params:
            # httpx replaces the whole query with the parameters of the caller's client.
            params = http.params
            for name in hop.url.params if self._is_linked else ():
                params = params.remove(name)
            added = b"" if hop.redirects else str(params).encode()
            query = b"&".join(filter(None, [hop.url.query, added]))
            request.url = hop.url.copy_with(query=query or None)
        request.url = self._with_keys(request.url)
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
        hop = None
        if not self.route.succeeds_with(response.status_code):
            hop = follow(
                self._hop,
                response,
                is_download=self.route.may_stream,
                can_resend=self._upload is None or self._upload.can_rewind,
            )
        if hop is None:
            self._response = response
            return False
        self._hop = hop
        if response.status_code == 303:
            # The call has been carried out, so it must never be sent again.
            self._first = hop
        return True

    def keeps_open(self, response: httpx.Response) -> bool:
        status = response.status_code
        body = self.route.succeeds_with(status) and self.route.message_for(status).body
        if body != "file":
            return body in ("stream", "events", "lines")
        is_empty = status in (204, 205, 304) or response.headers.get("Content-Length") == "0"
        return not is_empty and self._hop.method != "HEAD"

    def collector(self, response: httpx.Response) -> Collector:
        if not self.route.succeeds_with(response.status_code):
            return Collector(response, self.timeout, limit=_MAX_ERROR_BYTES)
        body = self.route.message_for(response.status_code).body
        # Raw bytes are a file of any size, so like a download they time out only if they stall.
        timeout = None if body == "bytes" else self.timeout
        return Collector(response, timeout, decodes=body is not None)

    @property
    def mode(self) -> Mode:
        return Mode(self.settings.permissions, response=True)

    def result(self, received: RawResponse) -> Any:
        try:
            result = decode_result(self.route, received, self.mode)
        except Error as error:
            self.without_secrets(error)
            raise
        if self.route.response.body != "stream":
            return result
        received.download.result = result
        return received.download

    def _hide(self, text: str) -> str:
        names = self.settings.credentials.secret_headers
        given = [value for name, value in self._headers.items() if name in names]
        # A server may repeat a header's secret without its scheme, or without its cookie's name.
        parts = [part for value in given for part in value.replace(";", " ").split()[-1:]]
        cookies = [pair.partition("=")[2] for pair in self._headers.get("Cookie", "").split(";")]
        return hide(text, [*self._proof.secrets, *parts, *cookies])

    def without_secrets(self, error: Error) -> Error:
        error.args = (self._hide(str(error)),)
        return error

    def wait_after_response(self, received: RawResponse) -> float:
        """The seconds until the next attempt. Raises the response's error if there is no retry."""
        if received.status == 401 and self._repeats_with_new_token():
            return 0.0
        asked = retry_after(received)
        may_repeat = received.status == 429 or (received.status >= 500 and self.route.idempotent)
        if not (may_repeat and (asked or 0) <= MAX_WAIT and self._take_retry()):
            rejections = self.settings.defaults.rejections
            error = decode_error(self.route, received, self.mode, rejections, self._hide)
            raise self.without_secrets(error)
        return self._next_backoff() if asked is None else asked

    def wait_after_failure(self, cause: httpx.RequestError) -> float:
        """The seconds until the next attempt. Raises the failure if there is no retry."""
        never_sent = isinstance(cause, _NEVER_SENT) and not self._hop.redirects
        if not (
            (never_sent or (isinstance(cause, _BROKEN) and self.route.idempotent))
            and self._take_retry()
        ):
            # A traceback prints the cause, which may quote what the server sent.
            is_clean = self._hide(str(cause)) == str(cause)
            error = self.without_secrets(transport_error(self.route, cause))
            raise error from (cause if is_clean else type(cause)(self._hide(str(cause))))
        return self._next_backoff()

    def resume(self, last_event_id: str) -> bool:
        """Prepares to ask for the rest of a stream. False if the call cannot be sent again."""
        self._resume_headers = {"Last-Event-ID": last_event_id}
        self._retries_left, self._backoff = self.max_retries, self.settings.backoff
        self._may_refresh = True
        return self.route.idempotent and self._restart()

    def _repeats_with_new_token(self) -> bool:
        # Another origin never saw the token.
        if not self._tokens or self._hop.has_left_origin:
            return False
        for grant, token in self._tokens:
            grant.refuse(token)
        may_refresh, self._may_refresh = self._may_refresh, False
        return may_refresh and self._restart()

    def _take_retry(self) -> bool:
        self._retries_left -= 1
        return self._retries_left >= 0 and self._restart()

    def _restart(self) -> bool:
        """Goes back to the start of an attempt. False if the body cannot be sent again."""
        self._hop, self._tokens = self._first, []
        self._proof.clear()
        return self.upload is None or self.upload.can_send

    def _next_backoff(self) -> float:
        wait, self._backoff = jittered(self._backoff)
        return wait


def jittered(backoff: float) -> tuple[float, float]:
    """The seconds to wait now, and the backoff for the next time."""
    delay = min(backoff, _MAX_BACKOFF)
    return delay * random.uniform(0.5, 1.0), 2 * delay


def _check_names(options: CallOptions) -> None:
    for name in options.keys() - CallOptions.__annotations__.keys():
        raise TypeError(f"{name!r} is not an option of a call; fields go in the route's argument")
    if "options" in options and not are_more_options(options["options"]):
        raise TypeError('`options` must be a dict such as {"response": ResponseInfo()}')


def are_more_options(value: object) -> bool:
    return isinstance(value, dict) and value.keys() <= MoreOptions.__annotations__.keys()


def _longer(timeout: float | None, silence: float | None) -> float | None:
    return timeout if timeout is None or silence is None else max(timeout, silence)


def transport_error(route: Route, cause: httpx.RequestError) -> TransportError:
    # The cause keeps its request, unless it never had one.
    with suppress(RuntimeError):
        cause.request.url = printable(cause.request.url)
    if isinstance(cause, httpx.TimeoutException):
        return Timeout(f"{route.name} timed out")
    return TransportError(f"{route.name} failed: {str(cause) or type(cause).__name__}")
