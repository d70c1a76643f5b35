"""The state that the blocking and the async client share. Their own modules add the I/O."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

import httpx
from typing_extensions import Self

from .bodies import Decompressor
from .codec import shown
from .connections import Connections, Http
from .hooks import RequestInfo, ResponseInfo
from .responses import RawResponse, coding_error
from .routes import Route
from .settings import MAX_EVENT_BYTES, Defaults, Settings

if TYPE_CHECKING:
    from .code_flow import Authorization

T = TypeVar("T")
# What the caller's token function returns.
Token = TypeVar("Token")


class DownloadBase(Generic[T]):
    result: T
    headers: Mapping[str, str]

    def __init__(self, route: Route, result: T, response: httpx.Response) -> None:
        self.result = result
        self.headers = response.headers
        self._route = route
        self._response = response
        self._decompressor = Decompressor(response)

    def _decoded(self, chunk: bytes) -> Iterator[bytes]:
        if chunk and (coding := self._decompressor.unknown_coding):
            status = self._response.status_code
            raise coding_error(self._route, RawResponse(status, self.headers, b"", coding))
        return filter(None, self._decompressor.feed(chunk))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({shown(self._route.response.codec, self.result)})"


class TransportBase(Generic[Http]):
    def __init__(self, connections: Connections[Http], settings: Settings) -> None:
        self.connections: Connections[Http] = connections
        self.settings = settings
        self.is_derived = False

    def derive(self, options: Mapping[str, Any]) -> Self:
        derived = copy.copy(self)
        derived.settings, derived.is_derived = self.settings.derive(options), True
        return derived

    def retire(self) -> list[Http]:
        """The httpx clients to close. They belong to the client that others were derived from."""
        return [] if self.is_derived else self.connections.retire()

    def prepare_alone(self, request: httpx.Request) -> None:
        """Completes a request that belongs to no route."""
        request.headers["User-Agent"] = self.settings.defaults.user_agent
        request.extensions["timeout"] = httpx.Timeout(self.settings.timeout).as_dict()


class ClientBase(Generic[Http, Token]):
    _DEFAULTS: ClassVar[Defaults]
    _transport: TransportBase[Http]

    def __init__(
        self,
        *,
        token: str | Callable[[], Token] | None = None,
        app_auth: tuple[str, str] | None = None,
        base_url: str | None = None,
        headers: Mapping[str, str] | None = None,
        timeout: float | None = 60.0,
        max_retries: int = 3,
        backoff: float = 0.5,
        max_event_bytes: int = MAX_EVENT_BYTES,
        permissions: Iterable[str] | None = None,
        http_client: Http | None = None,
        before_request: Callable[[RequestInfo], object] | None = None,
        after_response: Callable[[ResponseInfo], object] | None = None,
    ) -> None:
        """
        :param token: A bearer token, or a function that returns one before each attempt.
            On the async client it may be async.
        :param app_auth: An app's key and secret, for routes that accept them.
        :param base_url: Where every route is served.
        :param headers: Sent with every request.
        :param timeout: The seconds allowed for connecting, for each write and read, and for a
            whole body of JSON. ``None`` waits forever.
        :param max_retries: How many attempts may follow the first.
        :param backoff: The seconds before the first retry. They double each time, with jitter.
        :param max_event_bytes: The size of the largest event or line that a stream may have.
        :param permissions: The caller's permissions, for ``Omitted`` members. The default is all
            that the package was generated with.
        :param http_client: For proxies, certificates and pool limits. It is left open.
        :param before_request: Runs before each attempt, and may change its headers.
        :param after_response: Runs after each attempt that had a response. On the async client,
            both may be async.
        """
        options = {
            "token": token,
            "app_auth": app_auth,
            "base_url": base_url,
            "headers": headers,
            "timeout": timeout,
            "max_retries": max_retries,
            "backoff": backoff,
            "max_event_bytes": max_event_bytes,
            "permissions": permissions,
            "before_request": before_request,
            "after_response": after_response,
        }
        self._start(http_client, options)

    def _start(self, http: Http | None, options: Mapping[str, Any]) -> None:
        self._open(http, Settings(self._DEFAULTS, options, has_own_http=http is not None))

    def _open(self, http: Http | None, settings: Settings) -> None:
        """Sets the transport."""
        raise NotImplementedError

    def _derive(self, options: Mapping[str, Any]) -> Self:
        derived = copy.copy(self)
        for name in vars(self):
            # The routes that have been used are bound to this client's transport.
            if isinstance(getattr(type(self), name, None), cached_property):
                del vars(derived)[name]
        derived._transport = self._transport.derive(options)
        return derived

    def _authorize(
        self, setting: str, redirect_uri: str | None, scopes: Iterable[str] | None
    ) -> Authorization:
        from .code_flow import start

        return start(self._transport.settings, setting, redirect_uri, scopes)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._transport.settings.describe()})"
