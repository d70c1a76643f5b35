"""Mends two faults of httpcore, on which httpx is built, through its ``trace`` extension.

It can lose a response that arrives before the upload has ended. And it gives a proxy an IPv6
address without its brackets.
"""

from __future__ import annotations

import socket
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from typing import Any

import anyio
import anyio.abc
import httpcore
import httpx

_NEW_STREAM = (".connect_tcp.complete", ".start_tls.complete")
_READ_BYTES = 64 * 1024
# Long enough to read what has already arrived.
_GLANCE_SECONDS = 0.1
# A request's head and one write of this size fit in any socket's buffer.
_SMALL_WRITE = 4096


def blocking_trace(url: httpx.URL) -> Callable[[str, dict[str, Any]], None]:
    def trace(event: str, info: dict[str, Any]) -> None:
        _bracket_address(url, event, info)
        if event.endswith(_NEW_STREAM):
            _read_after_stall(info["return_value"])

    return trace


def async_trace(url: httpx.URL) -> Callable[[str, dict[str, Any]], Awaitable[None]]:
    async def trace(event: str, info: dict[str, Any]) -> None:
        _bracket_address(url, event, info)
        if event.endswith(_NEW_STREAM):
            stream = info["return_value"]
            _read_after_stall_async(stream)
            if isinstance(getattr(stream, "_stream", None), anyio.abc.SocketStream):
                stream._stream = _ReadableAfterReset(stream._stream)

    return trace


def _bracket_address(url: httpx.URL, event: str, info: dict[str, Any]) -> None:
    if event != "http11.send_request_headers.started" or b":" not in url.raw_host:
        return
    request, address = info["request"], url.raw_host
    target = request.url.target
    if target.startswith((address, b"http://" + address)):
        request.url.target = target.replace(address, b"[" + address + b"]", 1)
        request.headers = [
            (name, request.url.target if value == target else value)
            for name, value in request.headers
        ]


def _read_after_stall(stream: Any) -> None:
    """If a server has responded and stopped reading, makes httpcore go on to that response."""
    read, write = stream.read, stream.write
    early: list[bytes] = []

    def read_early_first(max_bytes: int, timeout: float | None = None) -> Any:
        return early.pop() if early else read(max_bytes, timeout)

    def write_unless_answered(buffer: bytes, timeout: float | None = None) -> None:
        try:
            write(buffer, timeout)
        except httpcore.WriteTimeout:
            with suppress(httpcore.ReadTimeout, httpcore.ReadError):
                early.append(read(_READ_BYTES, _GLANCE_SECONDS))
                # After this error, httpcore stops writing and reads.
                raise httpcore.WriteError from None
            raise

    stream.read, stream.write = read_early_first, write_unless_answered


def _read_after_stall_async(stream: Any) -> None:
    read, write = stream.read, stream.write
    early: list[bytes] = []

    async def read_early_first(max_bytes: int, timeout: float | None = None) -> Any:
        return early.pop() if early else await read(max_bytes, timeout)

    async def write_unless_answered(buffer: bytes, timeout: float | None = None) -> None:
        try:
            await write(buffer, timeout)
        except httpcore.WriteTimeout:
            with suppress(httpcore.ReadTimeout, httpcore.ReadError):
                early.append(await read(_READ_BYTES, _GLANCE_SECONDS))
                raise httpcore.WriteError from None
            raise

    stream.read, stream.write = read_early_first, write_unless_answered


class _ReadableAfterReset(anyio.abc.ByteStream):
    """A TCP stream that still gives what it had received when a write failed.

    asyncio closes the socket at that point, so a duplicate is kept open during an upload.
    """

    def __init__(self, inner: anyio.abc.SocketStream) -> None:
        self._inner = inner
        self._socket = inner.extra(anyio.abc.SocketAttribute.raw_socket)
        self._duplicate: socket.socket | None = None
        self._writes = 0

    @property
    def extra_attributes(self) -> Mapping[Any, Callable[[], Any]]:
        return self._inner.extra_attributes

    async def send(self, item: bytes) -> None:
        self._writes += 1
        if self._duplicate is None and (self._writes > 2 or len(item) > _SMALL_WRITE):
            with suppress(OSError):
                self._duplicate = self._socket.dup()
        await self._inner.send(item)

    async def receive(self, max_bytes: int = _READ_BYTES) -> bytes:
        self._writes = 0
        try:
            data = await self._inner.receive(max_bytes)
        except (anyio.BrokenResourceError, anyio.EndOfStream):
            with suppress(OSError):
                if self._duplicate and (data := self._duplicate.recv(max_bytes)):
                    return data
            raise
        if self._socket.fileno() != -1:
            self._close_duplicate()
        return data

    async def send_eof(self) -> None:
        await self._inner.send_eof()

    async def aclose(self) -> None:
        self._close_duplicate()
        await self._inner.aclose()

    def _close_duplicate(self) -> None:
        if self._duplicate:
            self._duplicate.close()
            self._duplicate = None
