"""The blocking client."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, Any, TypeAlias, TypeVar

import httpx
from typing_extensions import Self

from .bases import ClientBase, DownloadBase, TransportBase
from .bodies import Collector, is_loaded
from .calls import Call, CallOptions, transport_error
from .connections import Connections, settle
from .credentials import Secret
from .paging import Pager, items_of
from .responses import RawResponse
from .routes import Paging, Route
from .saving import save
from .settings import CommonOptions, Settings
from .sockets import blocking_trace
from .uploads import Content

if TYPE_CHECKING:
    from .token_requests import Tokens

T = TypeVar("T")
HttpClient: TypeAlias = httpx.Client


class Options(CommonOptions, total=False):
    """The settings of a blocking client."""

    token: Secret | None


def _raw_chunks(response: httpx.Response) -> Iterable[bytes]:
    return [response.content] if is_loaded(response) else response.iter_raw()


class Download(DownloadBase[T]):
    """A route's result and its streamed content. Read it to the end, or use ``with``."""

    def __iter__(self) -> Iterator[bytes]:
        """The content in chunks. It can be read once."""
        try:
            for chunk in _raw_chunks(self._response):
                yield from self._decoded(chunk)
            self._decompressor.finish()
        except httpx.RequestError as cause:
            raise transport_error(self._route, cause) from cause
        finally:
            self.close()

    def read(self) -> bytes:
        """All the content, in memory."""
        return b"".join(self)

    def save(self, target: str | os.PathLike[str] | IO[bytes]) -> None:
        """Streams the content to a path, or to a binary file that stays open.

        If the download fails, a file that was at the path is left as it was.
        """
        with self:
            save(self, target)

    def close(self) -> None:
        self._response.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Transport(TransportBase[httpx.Client]):
    def __init__(self, http: httpx.Client | None, settings: Settings) -> None:
        super().__init__(Connections(httpx.Client, httpx.HTTPTransport, http), settings)
        self._turns = threading.Semaphore(self.connections.limit)

    def call(
        self, route: Route, arg: object, options: CallOptions, content: Content | None = None
    ) -> Any:
        call = Call(self.settings, route, arg, content, options)
        if call.upload and call.upload.is_async:
            raise TypeError("only an AsyncClient can upload an async stream")
        if route.response.stream:
            from .streaming import stream_result

            return stream_result(self, call, route.response.stream)
        return self._result(call)

    def _result(self, call: Call) -> Any:
        received = self.send(call)
        try:
            return call.result(received)
        except BaseException:
            if received.download:
                received.download.close()
            raise

    def send(self, call: Call) -> RawResponse:
        """Makes attempts until one succeeds."""
        while True:
            self._begin(call)
            try:
                received = self._exchange(call)
            except httpx.RequestError as cause:
                self._end(call, cause)
                wait = call.wait_after_failure(cause)
            else:
                try:
                    self._end(call)
                except BaseException:
                    if received.download:
                        received.download.close()
                    raise
                if call.route.succeeds_with(received.status):
                    return received
                wait = call.wait_after_response(received)
            time.sleep(wait)

    def _begin(self, call: Call) -> None:
        for source in call.sources:
            provider = source.grant.current() if source.grant else source.value
            if source.grant and not provider:
                from .fetching import token

                provider = token(self, source.grant)
            call.use(source, provider, provider() if callable(provider) else provider)
        if (info := call.begin()) and (hook := self.settings.before_request):
            hook(info)
            call.adopt(info)

    def _end(self, call: Call, failure: httpx.RequestError | None = None) -> None:
        if (info := call.end(failure)) and (hook := self.settings.after_response):
            hook(info)

    def _exchange(self, call: Call) -> RawResponse:
        """Sends one attempt, and follows its redirects."""
        while True:
            with self._turn(call.timeout), self.connections.borrow(call.url) as http:
                request = call.request(http, call.upload.chunks() if call.upload else None)
                response = _send(http, request, call.auth(http, request))
                if call.follows(response):
                    response.close()
                elif call.keeps_open(response):
                    download = Download(call.route, None, response)
                    return RawResponse(
                        response.status_code, response.headers, b"", download=download
                    )
                else:
                    return _read(call.collector(response), response)

    def send_once(self, request: httpx.Request, limit: int) -> RawResponse:
        """Sends a request that belongs to no route, and reads ``limit`` bytes of its response."""
        self.prepare_alone(request)
        with self.connections.borrow(request.url) as http:
            response = _send(http, request, httpx.Auth())
            return _read(Collector(response, self.settings.timeout, limit=limit), response)

    def pages(
        self, route: Route, paging: Paging, arg: object, options: CallOptions
    ) -> Iterator[Any]:
        pager = Pager(self.settings, route, paging, arg, options)
        while call := pager.next_call():
            yield pager.remember(call, self._result(call))

    def items(
        self, route: Route, paging: Paging, arg: object, options: CallOptions
    ) -> Iterator[Any]:
        for page in self.pages(route, paging, arg, options):
            yield from items_of(paging, page)

    @contextmanager
    def _turn(self, timeout: float | None) -> Iterator[None]:
        """Waits until a request may start. It times out only if no other ends meanwhile."""
        ended = self.connections.requests_ended
        while not self._turns.acquire(timeout=timeout):
            ended = self.connections.check_progress(ended)
        try:
            yield
        finally:
            self._turns.release()


def _send(http: httpx.Client, request: httpx.Request, auth: httpx.Auth | None) -> httpx.Response:
    request.extensions["trace"] = blocking_trace(request.url)
    return settle(http, http.send(request, stream=True, follow_redirects=False, auth=auth))


def _read(collector: Collector, response: httpx.Response) -> RawResponse:
    try:
        for chunk in _raw_chunks(response):
            if not collector.add(chunk):
                break
    finally:
        response.close()
    return collector.finish()


class Routes:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport


class BaseClient(ClientBase[httpx.Client, str]):
    _transport: Transport

    def _open(self, http: httpx.Client | None, settings: Settings) -> None:
        self._transport = Transport(http, settings)

    def _redeem(self, setting: str, code: str, verifier: str, redirect_uri: str | None) -> Tokens:
        from .code_flow import exchange
        from .fetching import send

        request = exchange(self._transport.settings, setting, code, verifier, redirect_uri)
        return send(self._transport, request)

    def close(self) -> None:
        """Closes the connections. On a derived client it does nothing."""
        for http in self._transport.retire():
            http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
