"""Sends a request's content in chunks, and tracks whether a retry can send it again."""

from __future__ import annotations

import io
from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator
from typing import IO, Any, TypeAlias

import httpx

Content: TypeAlias = bytes | bytearray | memoryview | IO[bytes] | Iterable[bytes]
AsyncContent: TypeAlias = Content | AsyncIterable[bytes]

_CHUNK = 256 * 1024


def _as_stream(content: AsyncContent) -> Any:
    return io.BytesIO(content) if isinstance(content, (bytes, bytearray, memoryview)) else content


def _pieces(data: bytes) -> Iterator[bytes]:
    """httpx's async client has one timeout for each write, so a large one could not be slow."""
    for start in range(0, len(data), _CHUNK):
        yield data[start : start + _CHUNK]


class ChunkedBody(httpx.SyncByteStream, httpx.AsyncByteStream):
    """A body in memory that is sent in chunks."""

    def __init__(self, body: bytes) -> None:
        self._body = body

    def __iter__(self) -> Iterator[bytes]:
        return _pieces(self._body)

    async def __aiter__(self) -> AsyncIterator[bytes]:
        for piece in self:
            yield piece


class _DeclaredLength:
    """Checks a stream against its ``Content-Length``.

    The last chunk waits until the stream ends, or the server would store a longer one cut short.
    """

    def __init__(self, size: int) -> None:
        self._left = size
        self._last = b""

    def pass_on(self, chunk: bytes) -> bytes:
        self._left -= len(chunk)
        if self._left < 0:
            raise httpx.LocalProtocolError("the upload is longer than its Content-Length")
        if self._left:
            return chunk
        self._last += chunk
        return b""

    def finish(self) -> bytes:
        if self._left:
            raise httpx.LocalProtocolError("the upload is shorter than its Content-Length")
        return self._last


class Upload:
    """Content to upload. Only bytes and seekable files can be resent once reading has begun."""

    def __init__(self, content: AsyncContent) -> None:
        if isinstance(content, (str, io.TextIOBase)):
            raise TypeError(
                "an upload takes bytes, not text; encode it, or open the file in binary mode"
            )
        self._in_memory = isinstance(content, (bytes, bytearray, memoryview))
        self._source = _as_stream(content)
        self._start: int | None = None
        self._is_spent = False
        self.size: int | None = None
        self._declared: _DeclaredLength | None = None
        self._is_async = isinstance(content, AsyncIterable)
        if not self._is_async and getattr(self._source, "seekable", bool)():
            self._start = start = self._source.tell()
            self.size = max(0, self._source.seek(0, io.SEEK_END) - start)
            self._source.seek(start)

    @property
    def can_rewind(self) -> bool:
        return self._start is not None

    @property
    def can_send(self) -> bool:
        return self.can_rewind or not self._is_spent

    def declare_size(self, size: int) -> None:
        """Gives a stream of unknown length the one that the caller has announced."""
        self._declared = _DeclaredLength(size)

    def chunks(self) -> Iterator[bytes]:
        declared = self._declared
        for chunk in self._read():
            yield declared.pass_on(chunk) if declared else chunk
        if declared:
            yield declared.finish()

    async def async_chunks(self) -> AsyncIterator[bytes]:
        declared = self._declared
        async for chunk in self._read_async():
            for piece in _pieces(chunk):
                yield declared.pass_on(piece) if declared else piece
        if declared:
            yield declared.finish()

    def _read(self) -> Iterator[bytes]:
        self._is_spent = True
        if self._start is not None:
            self._source.seek(self._start)
        if not hasattr(self._source, "read"):
            # An empty chunk would end a chunked body.
            yield from filter(None, self._source)
            return
        # If the file grows meanwhile, only the announced length is sent.
        left = self.size
        while left != 0 and (
            chunk := self._source.read(_CHUNK if left is None else min(left, _CHUNK))
        ):
            left = None if left is None else left - len(chunk)
            yield chunk
        if left:
            raise OSError("the file became shorter during its upload")

    async def _read_async(self) -> AsyncIterator[bytes]:
        import anyio.to_thread

        self._is_spent = True
        if self._is_async and not hasattr(self._source, "readline"):
            async for chunk in self._source:
                if chunk:
                    yield chunk
        elif self._is_async:
            # Iterating over a file gives lines, which may be of any length.
            while chunk := await self._source.read(_CHUNK):
                yield chunk
        elif self._in_memory:
            for chunk in self._read():
                yield chunk
        else:
            chunks = self._read()
            while (found := await anyio.to_thread.run_sync(lambda: next(chunks, None))) is not None:
                yield found
