"""Sends a request's content in chunks, and tracks whether a retry can send it again."""

from __future__ import annotations

import io
import os
import stat
from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator
from typing import IO, Any, TypeAlias

import httpx

Content: TypeAlias = bytes | bytearray | memoryview | IO[bytes] | Iterable[bytes]
AsyncContent: TypeAlias = Content | AsyncIterable[bytes]

BINARY = "application/octet-stream"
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
        self._is_declared = False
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

    @property
    def is_async(self) -> bool:
        return self._is_async

    def spend(self) -> None:
        self._is_spent = True

    def declare_size(self, size: int) -> None:
        """Gives a stream of unknown length the one that the caller has announced."""
        self.size, self._is_declared = size, True

    def _checker(self) -> _DeclaredLength | None:
        return _DeclaredLength(self.size) if self._is_declared and self.size is not None else None

    def _begin(self) -> None:
        if not self.can_send:
            raise httpx.LocalProtocolError("the upload is a stream that has been read already")
        self.spend()

    def chunks(self) -> Iterator[bytes]:
        declared = self._checker()
        for chunk in self.read():
            yield declared.pass_on(chunk) if declared else chunk
        if declared:
            yield declared.finish()

    async def async_chunks(self) -> AsyncIterator[bytes]:
        declared = self._checker()
        async for chunk in self.read_async():
            for piece in _pieces(chunk):
                yield declared.pass_on(piece) if declared else piece
        if declared:
            yield declared.finish()

    def read(self) -> Iterator[bytes]:
        """The content, without the check of a declared length."""
        if self._is_async:
            raise TypeError("the content is an async stream, so it must be read with `await`")
        self._begin()
        if self._start is not None:
            self._source.seek(self._start)
        if not hasattr(self._source, "read"):
            # An empty chunk would end a chunked body.
            yield from filter(None, self._source)
            return
        yield from self._read_file(self._source)

    def _read_file(self, file: IO[bytes]) -> Iterator[bytes]:
        # If the file grows meanwhile, only the announced length is sent.
        left = None if self._is_declared else self.size
        while left != 0 and (chunk := file.read(_CHUNK if left is None else min(left, _CHUNK))):
            left = None if left is None else left - len(chunk)
            yield chunk
        if left:
            raise OSError("the file became shorter during its upload")

    async def read_async(self) -> AsyncIterator[bytes]:
        import anyio.to_thread

        if self._is_async:
            self._begin()
        if self._is_async and not hasattr(self._source, "readline"):
            async for chunk in self._source:
                if chunk:
                    yield chunk
        elif self._is_async:
            # Iterating over a file gives lines, which may be of any length.
            while chunk := await self._source.read(_CHUNK):
                yield chunk
        elif self._in_memory:
            for chunk in self.read():
                yield chunk
        else:
            chunks = self.read()
            while (found := await anyio.to_thread.run_sync(lambda: next(chunks, None))) is not None:
                yield found


class _PathUpload(Upload):
    """The file at a path, which is open only while it is read."""

    def __init__(self, path: os.PathLike[str]) -> None:
        super().__init__(())
        self._path = path
        found = os.stat(path)
        self._is_regular = stat.S_ISREG(found.st_mode)
        if self._is_regular or stat.S_ISDIR(found.st_mode):
            # This fails before anything is sent if the file cannot be read.
            with open(path, "rb") as file:
                # A file that the system makes up when it is read claims to be empty.
                self.size = found.st_size or (None if file.read(1) else 0)

    @property
    def can_rewind(self) -> bool:
        return self._is_regular

    def read(self) -> Iterator[bytes]:
        self._begin()
        with open(self._path, "rb") as file:
            yield from self._read_file(file)


def upload_of(content: Any, size: int | None = None) -> Upload:
    """``content`` may also be a path or a ``File``. ``size`` is the length of a stream."""
    if hasattr(content, "_to_upload"):
        own: Upload = content._to_upload()
        return own
    upload = _PathUpload(content) if isinstance(content, os.PathLike) else Upload(content)
    if upload.size is None and size is not None:
        upload.declare_size(size)
    return upload
