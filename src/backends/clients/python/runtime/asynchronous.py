"""The async client, for asyncio and Trio."""

from __future__ import annotations

import os
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Mapping
from typing import IO, Any, ClassVar, Generic, TypeVar

import anyio
import httpx
from typing_extensions import Self

from .calls import Call, CallOptions, Defaults, Settings, is_elsewhere, transport_error
from .convert import permission_set
from .responses import Reply
from .routes import Pager, Paging, Route
from .uploads import AsyncContent

T = TypeVar("T")


async def _close(response: httpx.Response) -> None:
    # A cancelled call must still give its connection back.
    with anyio.CancelScope(shield=True):
        await response.aclose()


class AsyncDownload(Generic[T]):
    """A route's result, and content that is still on its way. Read it to its end, or use ``async with``."""

    result: T
    headers: Mapping[str, str]

    def __init__(self, route: Route, result: T, response: httpx.Response) -> None:
        self.result = result
        self.headers = response.headers
        self._route = route
        self._response = response

    async def __aiter__(self) -> AsyncIterator[bytes]:
        """The content in chunks. It can be read once."""
        try:
            async for chunk in self._response.aiter_bytes():
                yield chunk
        except httpx.RequestError as cause:
            raise transport_error(self._route, cause) from cause
        finally:
            await self.aclose()

    async def read(self) -> bytes:
        """All the content, in memory."""
        return b"".join([chunk async for chunk in self])

    async def save(self, target: str | os.PathLike[str] | IO[bytes]) -> None:
        """Streams the content to a path, or to a binary file that stays open."""
        async with self:
            if isinstance(target, (str, os.PathLike)):
                async with await anyio.open_file(target, "wb") as file:
                    await self._write_to(file)
            else:
                await self._write_to(anyio.wrap_file(target))

    async def _write_to(self, file: anyio.AsyncFile[bytes]) -> None:
        async for chunk in self:
            await file.write(chunk)

    async def aclose(self) -> None:
        await _close(self._response)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()

    def __repr__(self) -> str:
        return f"AsyncDownload({self._route.response.codec.show(self.result)})"


class Transport:
    def __init__(
        self, http: httpx.AsyncClient, settings: Settings, token: str | Callable[[], str | Awaitable[str]] | None
    ) -> None:
        self.http = http
        self.settings = settings
        self._token = token

    async def call(self, route: Route, arg: object, options: CallOptions, content: AsyncContent | None = None) -> Any:
        call = Call(self.settings, route, arg, content, options)
        while True:
            token = await self._current_token() if call.takes_token else None
            request = call.request(self.http, token, call.upload.async_chunks() if call.upload else None)
            try:
                response = await self._send(call, request)
                if call.keeps_open(response):
                    return await self._download(call, route, response)
                reply = await self._read(call, response)
            except httpx.RequestError as cause:
                wait = call.wait_after_failure(cause)
            else:
                if call.succeeded(reply.status):
                    return call.result(reply)
                wait = call.wait_after_reply(reply)
            await anyio.sleep(wait)

    async def pages(self, route: Route, paging: Paging, arg: object, options: CallOptions) -> AsyncIterator[Any]:
        pager = Pager(route, paging, arg)
        while following := pager.next_call():
            yield pager.saw(await self.call(*following, options))

    async def items(self, route: Route, paging: Paging, arg: object, options: CallOptions) -> AsyncIterator[Any]:
        async for page in self.pages(route, paging, arg, options):
            for item in getattr(page, paging.items) or ():
                yield item

    async def _current_token(self) -> str | None:
        token = self._token() if callable(self._token) else self._token
        return await token if isinstance(token, Awaitable) else token

    async def _send(self, call: Call, first: httpx.Request) -> httpx.Response:
        response = await self.http.send(first, stream=True, follow_redirects=False)
        while request := call.redirected(response):
            await _close(response)
            auth = None if is_elsewhere(request, first) else self.http.auth
            response = await self.http.send(request, stream=True, follow_redirects=False, auth=auth)
        return response

    async def _read(self, call: Call, response: httpx.Response) -> Reply:
        collector = call.collector(response)
        try:
            async for chunk in response.aiter_bytes():
                if not collector.add(chunk):
                    break
        finally:
            await _close(response)
        return collector.reply(response)

    async def _download(self, call: Call, route: Route, response: httpx.Response) -> AsyncDownload[Any]:
        try:
            return AsyncDownload(route, call.result(Reply(response.status_code, response.headers, b"")), response)
        except BaseException:
            await _close(response)
            raise


class Routes:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport


class BaseClient:
    _DEFAULTS: ClassVar[Defaults]

    def __init__(
        self,
        *,
        token: str | Callable[[], str | Awaitable[str]] | None = None,
        app_auth: tuple[str, str] | None = None,
        base_url: str | None = None,
        headers: Mapping[str, str] | None = None,
        timeout: float | None = 60.0,
        max_retries: int = 3,
        backoff: float = 0.5,
        permissions: Iterable[str] | None = None,
        http_client: httpx.AsyncClient | None = None,
    ) -> None:
        """
        :param token: A bearer token, or a function, async or not, that is asked for one before each attempt.
        :param app_auth: An app's key and secret, for routes that take them.
        :param base_url: Where every route is served.
        :param headers: Sent with every request.
        :param timeout: The seconds allowed for connecting, for each write and read, and for a whole body
            that is not a download. ``None`` waits for ever.
        :param max_retries: How many attempts may follow the first.
        :param backoff: The seconds before the first retry. They double each time, with jitter.
        :param permissions: The caller's, for ``Omitted`` members. By default all that the package holds.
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
            permissions=permission_set(self._DEFAULTS.permissions if permissions is None else permissions),
        )
        self._owns_http = http_client is None
        self._transport = Transport(http_client or httpx.AsyncClient(), settings, token)

    async def aclose(self) -> None:
        """Closes the connections."""
        if self._owns_http:
            await self._transport.http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._transport.settings.describe()})"
