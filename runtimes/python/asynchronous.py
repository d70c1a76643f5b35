"""The async client, for asyncio and Trio."""

from __future__ import annotations

import os
import ssl
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, closing, contextmanager
from functools import cached_property
from typing import IO, Any, TypeAlias, TypeVar

import anyio
import anyio.to_thread
import httpx
from typing_extensions import Self

from .bases import ClientBase, DownloadBase, TransportBase
from .bodies import is_loaded
from .calls import Call, CallOptions, Settings, transport_error
from .connections import Connections, settle
from .responses import RawResponse
from .routes import Pager, Paging, Route
from .saving import Destination
from .sockets import async_trace
from .uploads import AsyncContent

T = TypeVar("T")
Token: TypeAlias = str | Awaitable[str]


@contextmanager
def _tls_errors() -> Iterator[None]:
    """Wraps TLS errors after the handshake, which httpx's async client raises unwrapped."""
    try:
        yield
    except ssl.SSLError as cause:
        raise httpx.ReadError(str(cause)) from cause


async def _close(response: httpx.Response) -> None:
    # A cancelled call must still give its connection back.
    with anyio.CancelScope(shield=True):
        await response.aclose()


def _raw_chunks(response: httpx.Response) -> AsyncIterator[bytes]:
    return response.aiter_bytes() if is_loaded(response) else response.aiter_raw()


class AsyncDownload(DownloadBase[T]):
    """A route's result and its streamed content. Read it to the end, or use ``async with``."""

    async def __aiter__(self) -> AsyncIterator[bytes]:
        """The content in chunks. It can be read once."""
        try:
            with _tls_errors():
                async for chunk in _raw_chunks(self._response):
                    for piece in self._decoded(chunk):
                        yield piece
            self._decompressor.finish()
        except httpx.RequestError as cause:
            raise transport_error(self._route, cause) from cause
        finally:
            await self.aclose()

    async def read(self) -> bytes:
        """All the content, in memory."""
        return b"".join([chunk async for chunk in self])

    async def save(self, target: str | os.PathLike[str] | IO[bytes]) -> None:
        """Streams the content to a path, or to a binary file that stays open.

        If the download fails, a file that was at the path is left as it was.
        """
        async with self:
            if isinstance(target, (str, os.PathLike)):
                with closing(Destination(target)) as destination:
                    file = await anyio.to_thread.run_sync(destination.open)
                    await self._write_to(anyio.wrap_file(file))
                    await anyio.to_thread.run_sync(destination.commit)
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


class Transport(TransportBase[httpx.AsyncClient, Token]):
    def __init__(
        self,
        http: httpx.AsyncClient | None,
        settings: Settings,
        token: str | Callable[[], Token] | None,
    ) -> None:
        connections = Connections(httpx.AsyncClient, httpx.AsyncHTTPTransport, http)
        super().__init__(connections, settings, token)

    @cached_property
    def _turns(self) -> anyio.Semaphore:
        # The client may have been created outside an event loop.
        return anyio.Semaphore(self.connections.limit)

    async def call(
        self, route: Route, arg: object, options: CallOptions, content: AsyncContent | None = None
    ) -> Any:
        call = Call(self.settings, route, arg, content, options)
        while True:
            if call.needs_token:
                call.use_token(await self._current_token())
            try:
                async with self._turn(call.timeout):
                    with _tls_errors(), self.connections.borrow(call.url) as http:
                        response = await self._send(call, http)
                        if call.follows(response):
                            await _close(response)
                            continue
                        if call.keeps_open(response):
                            return await self._download(call, route, response)
                        received = await self._read(call, response)
            except httpx.RequestError as cause:
                wait = call.wait_after_failure(cause)
            else:
                if call.succeeded(received.status):
                    return call.result(received)
                wait = call.wait_after_response(received)
            await anyio.sleep(wait)

    async def pages(
        self, route: Route, paging: Paging, arg: object, options: CallOptions
    ) -> AsyncIterator[Any]:
        pager = Pager(route, paging, arg)
        while following := pager.next_call():
            yield pager.remember(await self.call(*following, options))

    async def items(
        self, route: Route, paging: Paging, arg: object, options: CallOptions
    ) -> AsyncIterator[Any]:
        async for page in self.pages(route, paging, arg, options):
            for item in getattr(page, paging.items) or ():
                yield item

    async def _current_token(self) -> str | None:
        token = self._get_token()
        return await token if isinstance(token, Awaitable) else token

    @asynccontextmanager
    async def _turn(self, timeout: float | None) -> AsyncIterator[None]:
        """Waits until a request may start. It times out only if no other ends meanwhile."""
        ended = self.connections.requests_ended
        while True:
            with anyio.move_on_after(timeout):
                await self._turns.acquire()
                break
            ended = self.connections.check_progress(ended)
        try:
            yield
        finally:
            self._turns.release()

    async def _send(self, call: Call, http: httpx.AsyncClient) -> httpx.Response:
        request = call.request(http, call.upload.async_chunks() if call.upload else None)
        request.extensions["trace"] = async_trace(request.url)
        auth = call.auth(http, request)
        response = await http.send(request, stream=True, follow_redirects=False, auth=auth)
        return settle(http, response)

    async def _read(self, call: Call, response: httpx.Response) -> RawResponse:
        collector = call.collector(response)
        try:
            async for chunk in _raw_chunks(response):
                if not collector.add(chunk):
                    break
        finally:
            await _close(response)
        return collector.finish()

    async def _download(
        self, call: Call, route: Route, response: httpx.Response
    ) -> AsyncDownload[Any]:
        try:
            return AsyncDownload(
                route,
                call.result(RawResponse(response.status_code, response.headers, b"")),
                response,
            )
        except BaseException:
            await _close(response)
            raise


class Routes:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport


class BaseClient(ClientBase[httpx.AsyncClient, Token]):
    _transport: Transport

    def _open(
        self,
        http: httpx.AsyncClient | None,
        settings: Settings,
        token: str | Callable[[], Token] | None,
    ) -> None:
        self._transport = Transport(http, settings, token)

    async def aclose(self) -> None:
        """Closes the connections."""
        for http in self._transport.connections.retire():
            await http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()
