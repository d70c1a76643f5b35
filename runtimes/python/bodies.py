"""Undoes the content codings of a response's body, and collects it.

httpx's own decoders accept data that ends early, and expand a chunk of any size at once.
"""

from __future__ import annotations

import time
import zlib
from collections.abc import Iterator

import httpx

from .headers import list_items
from .responses import RawResponse

_MAX_CODINGS = 4
_PIECE = 256 * 1024
_GZIP = ("gzip", "x-gzip")


class CorruptData(httpx.TransportError):
    """Compressed data is damaged or ends early, which counts as a broken connection."""


def is_loaded(response: httpx.Response) -> bool:
    """True if a hook or a mock of the caller's httpx client has read and decoded the body."""
    try:
        return response.content is not None
    except httpx.ResponseNotRead:
        return False


class _Inflater:
    """Undoes one coding."""

    def __init__(self, coding: str) -> None:
        self._coding = coding
        self._stream: zlib._Decompress | None = None
        self._first_byte = b""

    def feed(self, data: bytes) -> Iterator[bytes]:
        """Yields pieces of bounded size. Some are empty, so that the caller can watch the time."""
        data, self._first_byte = self._first_byte + data, b""
        if self._stream is None and len(data) < 2:
            self._first_byte = data
            yield b""
            return
        may_have_more = False
        while data or may_have_more:
            if self._stream is None or self._stream.eof:
                self._stream = self._start(data)
            stream = self._stream
            try:
                piece = stream.decompress(data, _PIECE)
            except zlib.error as cause:
                raise CorruptData(f"the {self._coding} data is corrupt ({cause})") from None
            data = stream.unused_data if stream.eof else stream.unconsumed_tail
            may_have_more = len(piece) == _PIECE and not stream.eof
            yield piece

    def _start(self, head: bytes) -> zlib._Decompress:
        if self._coding in _GZIP:
            return zlib.decompressobj(16 + zlib.MAX_WBITS)
        if self._stream is not None:
            raise CorruptData("the deflate data has more after its end")
        has_header = head[0] & 0x8F == 8 and int.from_bytes(head[:2], "big") % 31 == 0
        return zlib.decompressobj(zlib.MAX_WBITS if has_header else -zlib.MAX_WBITS)

    def finish(self) -> None:
        if self._first_byte or (self._stream is not None and not self._stream.eof):
            raise CorruptData(f"the {self._coding} data ends early")


class Decompressor:
    """Undoes all the codings of a response, in bounded memory."""

    def __init__(self, response: httpx.Response) -> None:
        header = response.headers.get("Content-Encoding", "")
        codings = [name for name in list_items(header.lower()) if name != "identity"]
        is_known = len(codings) <= _MAX_CODINGS and set(codings) <= {*_GZIP, "deflate"}
        # The header, if it cannot be undone. The body then passes through unchanged.
        self.unknown_coding: str | None = None if is_known else header
        undone = codings if is_known and not is_loaded(response) else []
        self._inflaters = [_Inflater(name) for name in reversed(undone)]

    def feed(self, data: bytes, level: int = 0) -> Iterator[bytes]:
        if level == len(self._inflaters) or not data:
            yield data
            return
        for piece in self._inflaters[level].feed(data):
            yield from self.feed(piece, level + 1)

    def finish(self) -> None:
        for inflater in self._inflaters:
            inflater.finish()


class Collector:
    """Collects a body. The timeout applies to all of it, however slowly its chunks arrive."""

    def __init__(
        self,
        response: httpx.Response,
        timeout: float | None,
        *,
        limit: int | None = None,
        decodes: bool = True,
    ) -> None:
        """Keeps ``limit`` bytes of the decoded body. Unless it ``decodes``, it keeps nothing."""
        self._response = response
        self._deadline = None if timeout is None else time.monotonic() + timeout
        self._limit = limit
        self._decompressor = Decompressor(response) if decodes else None
        self._pieces: list[bytes] = []
        self._size = 0

    def add(self, chunk: bytes) -> bool:
        """Returns true if more chunks are wanted."""
        for piece in self._decompressor.feed(chunk) if self._decompressor else [b""]:
            if self._deadline is not None and time.monotonic() > self._deadline:
                raise httpx.ReadTimeout("the body took too long")
            if piece:
                self._pieces.append(piece)
                self._size += len(piece)
            if self._is_full:
                return False
        return True

    @property
    def _is_full(self) -> bool:
        return self._limit is not None and self._size > self._limit

    def finish(self) -> RawResponse:
        body, decompressor = b"".join(self._pieces)[: self._limit], self._decompressor
        if decompressor and not self._is_full:
            decompressor.finish()
        coding = decompressor.unknown_coding if decompressor and body else None
        response = self._response
        return RawResponse(response.status_code, response.headers, body, coding, self._is_full)
