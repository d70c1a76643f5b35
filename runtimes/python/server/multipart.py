"""Reads a multipart form as it comes. Its files go to one temporary file."""

from __future__ import annotations

import io
import re
import tempfile
import threading
from collections.abc import AsyncIterator, Sequence
from typing import IO, Any

from ..file_bodies import safe_name
from ..files import File
from ..headers import header_parameters, header_text
from .api import Failure
from .connection import Connection, too_large
from .contract import Name
from .json_text import utf8

_IN_MEMORY_BYTES = 1 << 20
_HEAD_BYTES = 16 << 10
# HTML escapes a quote and line breaks in a name with `%`, and gives a backslash no meaning.
_NAMES = re.compile(r'(?i);\s*(name|filename)\s*=\s*(?:"([^"]*)"|([^;\s]*))')
_ESCAPES = {"%22": '"', "%0D": "\r", "%0A": "\n"}


def _malformed(problem: str) -> Failure:
    return Failure(400, f"the body is not a multipart form: {problem}", rule="syntax")


def too_many_parts(limit: int) -> Failure:
    return Failure(413, f"the form has more than {limit} parts", rule="parts")


class _Slice(io.RawIOBase):
    """One file's part of the temporary file."""

    def __init__(self, whole: IO[bytes], lock: threading.Lock, start: int, size: int) -> None:
        self._whole, self._lock, self._start, self._size = whole, lock, start, size
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self._size)[whence])
        return self._position

    def readinto(self, buffer: Any) -> int:
        with self._lock:
            self._whole.seek(self._start + self._position)
            chunk = self._whole.read(max(0, min(len(buffer), self._size - self._position)))
        buffer[: len(chunk)] = chunk
        self._position += len(chunk)
        return len(chunk)


class _Reader:
    def __init__(self, connection: Connection, boundary: bytes) -> None:
        self._connection = connection
        self._limits = connection.limits
        self._boundary = b"\r\n--" + boundary
        self._buffer = bytearray(b"\r\n")
        self._text_bytes = 0
        self._files: IO[bytes] = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        self._lock = threading.Lock()
        connection.cleanups.append(self._files.close)

    async def _fill(self) -> None:
        chunk = await self._connection.chunk(self._limits.body_bytes + self._limits.file_bytes)
        if not chunk:
            raise _malformed("it ends early")
        self._buffer += chunk

    async def _until(self, end: bytes) -> AsyncIterator[bytearray]:
        while (at := self._buffer.find(end)) < 0:
            # The buffer's last bytes may be the start of `end`.
            ready = self._buffer[: -len(end)]
            del self._buffer[: len(ready)]
            yield ready
            await self._fill()
        ready = self._buffer[:at]
        del self._buffer[: at + len(end)]
        yield ready

    async def _text(self, end: bytes, most: int | None = None) -> bytes:
        text = bytearray()
        async for chunk in self._until(end):
            text += chunk
            self._text_bytes += len(chunk)
            if self._text_bytes > self._limits.body_bytes:
                raise too_large(self._limits.body_bytes)
            if most and len(text) > most:
                raise _malformed("a part's headers are too long")
        return bytes(text)

    async def _file(self, name: str, media_type: str | None) -> File:
        start = self._files.tell()
        async for chunk in self._until(self._boundary):
            self._files.write(chunk)
            if self._files.tell() > self._limits.file_bytes:
                raise too_large(self._limits.file_bytes)
        size = self._files.tell() - start
        content: Any = _Slice(self._files, self._lock, start, size)
        return File(content, name=safe_name(name), media_type=media_type, size=size)

    async def _is_at_end(self) -> bool:
        while len(self._buffer) < 2:
            await self._fill()
        return self._buffer.startswith(b"--")

    async def parts(self, known: Sequence[Name]) -> list[tuple[str, Any]]:
        raw = {it.name for it in known if it.is_bytes}
        files = {it.name for it in known if it.has_files}
        found: list[tuple[str, Any]] = []
        await self._text(self._boundary)
        while not await self._is_at_end():
            if len(found) == self._limits.form_parts:
                raise too_many_parts(self._limits.form_parts)
            names, media_type = _read_head(await self._text(b"\r\n\r\n", _HEAD_BYTES))
            name = names.get("name", "")
            if name in files and "filename" in names:
                found.append((name, await self._file(names["filename"], media_type)))
            else:
                content = await self._text(self._boundary)
                found.append((name, content if name in raw else utf8(content, "a form's part")))
        # What follows the last boundary means nothing, but a caller's leaving shows only after it.
        while await self._connection.chunk(self._limits.body_bytes + self._limits.file_bytes):
            pass
        return found


def _read_head(head: bytes) -> tuple[dict[str, str], str | None]:
    """A part's ``name`` and ``filename``, and its media type."""
    after_boundary, *lines = header_text(head).split("\r\n")
    if after_boundary.strip(" \t"):
        raise _malformed("a boundary has text after it")
    split = (line.partition(":") for line in lines)
    headers = {name.strip().lower(): value.strip() for name, _, value in split}
    names = {
        key.lower(): re.sub("%22|%0D|%0A", lambda found: _ESCAPES[found[0]], quoted or bare)
        for key, quoted, bare in _NAMES.findall(headers.get("content-disposition", ""))
    }
    return names, headers.get("content-type") or None


async def read_parts(
    connection: Connection, content_type: str, known: Sequence[Name]
) -> list[tuple[str, Any]]:
    """Each part's name, and its text, its bytes or its ``File``."""
    boundary = header_parameters(content_type).get("boundary")
    if not boundary:
        raise _malformed("its `Content-Type` has no boundary")
    connection.expect_at_most(connection.limits.body_bytes + connection.limits.file_bytes)
    return await _Reader(connection, boundary.encode("latin-1")).parts(known)
