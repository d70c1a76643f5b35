"""The blocking client."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator
from typing import IO, Any, TypeVar

import httpx
from typing_extensions import Self

from .bases import ClientBase, DownloadBase, TransportBase
from .calls import Call, CallOptions, Settings, is_cross_origin, transport_error
from .responses import RawResponse
from .routes import Pager, Paging, Route
from .uploads import Content

T = TypeVar("T")


class Download(DownloadBase[T]):
    """A route's result and its streamed content. Read it to the end, or use ``with``."""

    def __iter__(self) -> Iterator[bytes]:
        """The content in chunks. It can be read once."""
        try:
            yield from self._response.iter_bytes()
        except httpx.RequestError as cause:
            raise transport_error(self._route, cause) from cause
        finally:
            self.close()

    def read(self) -> bytes:
        """All the content, in memory."""
        return b"".join(self)

    def save(self, target: str | os.PathLike[str] | IO[bytes]) -> None:
        """Streams the content to a path, or to a binary file that stays open."""
        with self:
            if isinstance(target, (str, os.PathLike)):
                with open(target, "wb") as file:
                    file.writelines(self)
            else:
                target.writelines(self)

    def close(self) -> None:
        self._response.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Transport(TransportBase[httpx.Client, str]):
    def call(
        self, route: Route, arg: object, options: CallOptions, content: Content | None = None
    ) -> Any:
        call = Call(self.settings, route, arg, content, options)
        while True:
            token = self._get_token() if call.takes_token else None
            request = call.request(self.http, token, call.upload.chunks() if call.upload else None)
            try:
                response = self._send(call, request)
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

    def _send(self, call: Call, first: httpx.Request) -> httpx.Response:
        response = self.http.send(first, stream=True, follow_redirects=False)
        while request := call.redirected(response):
            response.close()
            auth = None if is_cross_origin(request, first) else self.http.auth
            response = self.http.send(request, stream=True, follow_redirects=False, auth=auth)
        return response

    def _read(self, call: Call, response: httpx.Response) -> RawResponse:
        collector = call.collector(response)
        try:
            for chunk in response.iter_bytes():
                if not collector.add(chunk):
                    break
        finally:
            response.close()
        return collector.finish(response)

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
        self._transport = Transport(http or httpx.Client(), settings, token)

    def close(self) -> None:
        """Closes the connections."""
        if self._owns_http:
            self._transport.http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
