"""The blocking client."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from typing import IO, Any, TypeVar

import httpx
from typing_extensions import Self

from .bases import ClientBase, DownloadBase, TransportBase
from .bodies import is_loaded
from .calls import Call, CallOptions, Settings, transport_error
from .connections import Connections, settle
from .responses import RawResponse
from .routes import Pager, Paging, Route
from .saving import Destination
from .sockets import blocking_trace
from .uploads import Content

T = TypeVar("T")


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
            if isinstance(target, (str, os.PathLike)):
                with closing(Destination(target)) as destination:
                    destination.open().writelines(self)
                    destination.commit()
            else:
                target.writelines(self)

    def close(self) -> None:
        self._response.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Transport(TransportBase[httpx.Client, str]):
    def __init__(
        self, http: httpx.Client | None, settings: Settings, token: str | Callable[[], str] | None
    ) -> None:
        super().__init__(Connections(httpx.Client, httpx.HTTPTransport, http), settings, token)
        self._turns = threading.Semaphore(self.connections.limit)

    def call(
        self, route: Route, arg: object, options: CallOptions, content: Content | None = None
    ) -> Any:
        call = Call(self.settings, route, arg, content, options)
        while True:
            if call.needs_token:
                call.use_token(self._get_token())
            try:
                with self._turn(call.timeout), self.connections.borrow(call.url) as http:
                    response = self._send(call, http)
                    if call.follows(response):
                        response.close()
                        continue
                    if call.keeps_open(response):
                        return self._download(call, route, response)
                    received = self._read(call, response)
            except httpx.RequestError as cause:
                wait = call.wait_after_failure(cause)
            else:
                if call.succeeded(received.status):
                    return call.result(received)
                wait = call.wait_after_response(received)
            time.sleep(wait)

    def pages(
        self, route: Route, paging: Paging, arg: object, options: CallOptions
    ) -> Iterator[Any]:
        pager = Pager(route, paging, arg)
        while following := pager.next_call():
            yield pager.remember(self.call(*following, options))

    def items(
        self, route: Route, paging: Paging, arg: object, options: CallOptions
    ) -> Iterator[Any]:
        for page in self.pages(route, paging, arg, options):
            yield from getattr(page, paging.items) or ()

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

    def _send(self, call: Call, http: httpx.Client) -> httpx.Response:
        request = call.request(http, call.upload.chunks() if call.upload else None)
        request.extensions["trace"] = blocking_trace(request.url)
        auth = call.auth(http, request)
        return settle(http, http.send(request, stream=True, follow_redirects=False, auth=auth))

    def _read(self, call: Call, response: httpx.Response) -> RawResponse:
        collector = call.collector(response)
        try:
            for chunk in _raw_chunks(response):
                if not collector.add(chunk):
                    break
        finally:
            response.close()
        return collector.finish()

    def _download(self, call: Call, route: Route, response: httpx.Response) -> Download[Any]:
        try:
            return Download(
                route,
                call.result(RawResponse(response.status_code, response.headers, b"")),
                response,
            )
        except BaseException:
            response.close()
            raise


class Routes:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport


class BaseClient(ClientBase[httpx.Client, str]):
    _transport: Transport

    def _open(
        self, http: httpx.Client | None, settings: Settings, token: str | Callable[[], str] | None
    ) -> None:
        self._transport = Transport(http, settings, token)

    def close(self) -> None:
        """Closes the connections."""
        for http in self._transport.connections.retire():
            http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
