"""The state that the blocking and the async client share. Their own modules add the I/O."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import ClassVar, Generic, TypeVar

import httpx

from .bodies import Decompressor
from .calls import Defaults, Settings
from .codec import shown
from .connections import Connections, Http
from .convert import permission_set
from .responses import RawResponse, coding_error
from .routes import Route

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


class TransportBase(Generic[Http, Token]):
    def __init__(
        self,
        connections: Connections[Http],
        settings: Settings,
        token: str | Callable[[], Token] | None,
    ) -> None:
        self.connections: Connections[Http] = connections
        self.settings = settings
        self._token = token

    def _get_token(self) -> str | Token | None:
        return self._token() if callable(self._token) else self._token


class ClientBase(Generic[Http, Token]):
    _DEFAULTS: ClassVar[Defaults]
    _transport: TransportBase[Http, Token]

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
        permissions: Iterable[str] | None = None,
        http_client: Http | None = None,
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
        :param permissions: The caller's permissions, for ``Omitted`` members. The default is all
            that the package was generated with.
        :param http_client: For proxies, certificates and pool limits. It is left open.
        """
        settings = Settings(
            self._DEFAULTS,
            base_url=base_url,
            app_auth=app_auth,
            headers=headers,
            timeout=timeout,
            max_retries=max_retries,
            backoff=backoff,
            permissions=permission_set(
                self._DEFAULTS.permissions if permissions is None else permissions
            ),
        )
        self._open(http_client, settings, token)

    def _open(
        self, http: Http | None, settings: Settings, token: str | Callable[[], Token] | None
    ) -> None:
        """Sets the transport."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._transport.settings.describe()})"
