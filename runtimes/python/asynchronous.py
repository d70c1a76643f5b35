"""The async client, for asyncio and Trio."""

from __future__ import annotations

import os
import ssl
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from functools import cache, partial
from typing import IO, TYPE_CHECKING, Any, TypeAlias, TypeVar

import anyio
import httpx
from typing_extensions import Self

from .bases import ClientBase, DownloadBase, TransportBase
from .bodies import Collector, is_loaded
from .calls import Call, CallOptions, transport_error
from .connections import Connections, settle
from .credentials import AsyncSecret
from .paging import Pager, items_of
from .responses import RawResponse
from .routes import Paging, Route
from .saving import save_async
from .settings import CommonOptions, Settings
from .sockets import async_trace
from .uploads import AsyncContent

if TYPE_CHECKING:
    from .token_requests import Tokens

T = TypeVar("T")
Token: TypeAlias = str | Awaitable[str]
HttpClient: TypeAlias = httpx.AsyncClient


class Options(CommonOptions, total=False):
    """The settings of an async client."""

    token: AsyncSecret | None


async def _run(function: Callable[..., object], *arguments: object) -> object:
    """Calls one of the caller's functions, which may be async."""
    result = function(*arguments)
    return await result if isinstance(result, Awaitable) else result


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
            await save_async(self, target)

    async def aclose(self) -> None:
        await _close(self._response)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()


class Transport(TransportBase[httpx.AsyncClient]):
    def __init__(self, http: httpx.AsyncClient | None, settings: Settings) -> None:
        super().__init__(Connections(httpx.AsyncClient, httpx.AsyncHTTPTransport, http), settings)
        # It is made on first use, because the client may be created outside an event loop.
        self._turns = cache(partial(anyio.Semaphore, self.connections.limit))

    async def call(
        self, route: Route, arg: object, options: CallOptions, content: AsyncContent | None = None
    ) -> Any:
        call = Call(self.settings, route, arg, content, options)
        if route.response.stream:
            from .streaming import stream_result_async

            return await stream_result_async(self, call, route.response.stream)
        return await self._result(call)

    async def _result(self, call: Call) -> Any:
        received = await self.send(call)
        try:
            return call.result(received)
        except BaseException:
            if received.download:
                await received.download.aclose()
            raise

    async def send(self, call: Call) -> RawResponse:
        """Makes attempts until one succeeds."""
        while True:
            await self._begin(call)
            try:
                received = await self._exchange(call)
            except httpx.RequestError as cause:
                await self._end(call, cause)
                wait = call.wait_after_failure(cause)
            else:
                try:
                    await self._end(call)
                except BaseException:
                    if received.download:
                        await received.download.aclose()
                    raise
                if call.route.succeeds_with(received.status):
                    return received
                wait = call.wait_after_response(received)
            await anyio.sleep(wait)

    async def _begin(self, call: Call) -> None:
        for source in call.sources:
            provider = source.grant.current() if source.grant else source.value
            if source.grant and not provider:
                from .fetching import token_async

                provider = await token_async(self, source.grant)
            call.use(source, provider, await _run(provider) if callable(provider) else provider)
        if (info := call.begin()) and (hook := self.settings.before_request):
            await _run(hook, info)
            call.adopt(info)

    async def _end(self, call: Call, failure: httpx.RequestError | None = None) -> None:
        if (info := call.end(failure)) and (hook := self.settings.after_response):
            await _run(hook, info)

    async def _exchange(self, call: Call) -> RawResponse:
        """Sends one attempt, and follows its redirects."""
        while True:
            async with self._turn(call.timeout):
                with _tls_errors(), self.connections.borrow(call.url) as http:
                    request = call.request(
                        http, call.upload.async_chunks() if call.upload else None
                    )
                    response = await _send(http, request, call.auth(http, request))
                    if call.follows(response):
                        await _close(response)
                    elif call.keeps_open(response):
                        download = AsyncDownload(call.route, None, response)
                        status = response.status_code
                        return RawResponse(status, response.headers, b"", download=download)
                    else:
                        return await _read(call.collector(response), response)

    async def send_once(self, request: httpx.Request, limit: int) -> RawResponse:
        """Sends a request that belongs to no route, and reads ``limit`` bytes of its response."""
        self.prepare_alone(request)
        with _tls_errors(), self.connections.borrow(request.url) as http:
            response = await _send(http, request, httpx.Auth())
            return await _read(Collector(response, self.settings.timeout, limit=limit), response)

    async def pages(
        self, route: Route, paging: Paging, arg: object, options: CallOptions
    ) -> AsyncIterator[Any]:
        pager = Pager(self.settings, route, paging, arg, options)
        while call := pager.next_call():
            yield pager.remember(call, await self._result(call))

    async def items(
        self, route: Route, paging: Paging, arg: object, options: CallOptions
    ) -> AsyncIterator[Any]:
        async for page in self.pages(route, paging, arg, options):
            for item in items_of(paging, page):
                yield item

    @asynccontextmanager
    async def _turn(self, timeout: float | None) -> AsyncIterator[None]:
        """Waits until a request may start. It times out only if no other ends meanwhile."""
        ended = self.connections.requests_ended
        while True:
            with anyio.move_on_after(timeout):
                await self._turns().acquire()
                break
            ended = self.connections.check_progress(ended)
        try:
            yield
        finally:
            self._turns().release()


async def _send(
    http: httpx.AsyncClient, request: httpx.Request, auth: httpx.Auth | None
) -> httpx.Response:
    request.extensions["trace"] = async_trace(request.url)
    return settle(http, await http.send(request, stream=True, follow_redirects=False, auth=auth))


async def _read(collector: Collector, response: httpx.Response) -> RawResponse:
    try:
        async for chunk in _raw_chunks(response):
            if not collector.add(chunk):
                break
    finally:
        await _close(response)
    return collector.finish()


class Routes:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport


class BaseClient(ClientBase[httpx.AsyncClient, Token]):
    _transport: Transport

    def _open(self, http: httpx.AsyncClient | None, settings: Settings) -> None:
        self._transport = Transport(http, settings)

    async def _redeem(
        self, setting: str, code: str, verifier: str, redirect_uri: str | None
    ) -> Tokens:
        from .code_flow import exchange
        from .fetching import send_async

        request = exchange(self._transport.settings, setting, code, verifier, redirect_uri)
        return await send_async(self._transport, request)

    async def aclose(self) -> None:
        """Closes the connections. On a derived client it does nothing."""
        for http in self._transport.retire():
            await http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()
