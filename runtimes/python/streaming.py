"""The I/O of a stream, on the blocking and on the async client.

A source's generator first yields the response, before the caller gets the stream. Python cleans up
only a generator that has started, so this is what closes a stream that is dropped unread.
"""

from __future__ import annotations

import time
from collections.abc import AsyncIterator, Iterator
from typing import TYPE_CHECKING, Any

import anyio

from .calls import Call
from .errors import TransportError
from .responses import RawResponse
from .routes import ItemStream
from .stream_reader import Reader
from .streams import Stream

if TYPE_CHECKING:
    from . import asynchronous, blocking


def stream_result(transport: blocking.Transport, call: Call, items: ItemStream) -> Any:
    """Sends the call, and returns its result: a stream, or a struct that has one."""
    source = BlockingSource(transport, Reader(call, items))
    values = source.values()
    received = next(values)
    try:
        return call.result(received._replace(download=Stream._from_response(values, source)))
    except BaseException:
        source.close()
        raise


class BlockingSource:
    def __init__(self, transport: blocking.Transport, reader: Reader) -> None:
        self._transport = transport
        self._reader = reader
        self._download: Any = None
        self._is_closed = False

    def _connect(self) -> RawResponse:
        received = self._transport.send(self._reader.call)
        self._download = received.download
        self._reader.start(received)
        return received

    def values(self) -> Iterator[Any]:
        reader = self._reader
        try:
            yield self._connect()
            while not (self._is_closed or reader.has_ended):
                try:
                    for chunk in self._download:
                        yield from reader.feed(chunk)
                        if self._is_closed or reader.has_ended:
                            return
                    yield from reader.finish()
                    return
                except TransportError as failure:
                    if self._is_closed:
                        return
                    wait = reader.wait_after_failure(failure)
                time.sleep(wait)
                if not self._is_closed:
                    self._connect()
        finally:
            self.close()

    def close(self) -> None:
        self._is_closed = True
        if self._download:
            self._download.close()


async def stream_result_async(
    transport: asynchronous.Transport, call: Call, items: ItemStream
) -> Any:
    source = AsyncSource(transport, Reader(call, items))
    values = source.values()
    received = await anext(values)
    try:
        stream: Stream[Any] = Stream._from_response(values, async_source=source)
        return call.result(received._replace(download=stream))
    except BaseException:
        await source.aclose()
        raise


class AsyncSource:
    def __init__(self, transport: asynchronous.Transport, reader: Reader) -> None:
        self._transport = transport
        self._reader = reader
        self._download: Any = None
        self._is_closed = False

    async def _connect(self) -> RawResponse:
        received = await self._transport.send(self._reader.call)
        self._download = received.download
        self._reader.start(received)
        return received

    async def values(self) -> AsyncIterator[Any]:
        reader = self._reader
        try:
            yield await self._connect()
            while not (self._is_closed or reader.has_ended):
                try:
                    async for chunk in self._download:
                        for value in reader.feed(chunk):
                            yield value
                        if self._is_closed or reader.has_ended:
                            return
                    for value in reader.finish():
                        yield value
                    return
                except TransportError as failure:
                    if self._is_closed:
                        return
                    wait = reader.wait_after_failure(failure)
                await anyio.sleep(wait)
                if not self._is_closed:
                    await self._connect()
        finally:
            await self.aclose()

    async def aclose(self) -> None:
        self._is_closed = True
        if self._download:
            await self._download.aclose()
