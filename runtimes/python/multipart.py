"""Writes a multipart form, whose files are streamed."""

from __future__ import annotations

import re
import secrets
from collections.abc import AsyncIterator, Iterator, Sequence
from typing import Any
from urllib.parse import quote

from .routes import Parameter
from .uploads import BINARY, Upload


class _Parts(Upload):
    """Several uploads, one after another."""

    def __init__(self, pieces: Sequence[Upload]) -> None:
        super().__init__(b"")
        self._pieces = pieces
        sizes = [piece.size for piece in pieces if piece.size is not None]
        self.size = sum(sizes) if len(sizes) == len(pieces) else None

    @property
    def can_rewind(self) -> bool:
        return all(piece.can_rewind for piece in self._pieces)

    @property
    def can_send(self) -> bool:
        return all(piece.can_send for piece in self._pieces)

    @property
    def is_async(self) -> bool:
        return any(piece.is_async for piece in self._pieces)

    def read(self) -> Iterator[bytes]:
        for piece in self._pieces:
            yield from filter(None, piece.chunks())

    async def read_async(self) -> AsyncIterator[bytes]:
        for piece in self._pieces:
            async for chunk in piece.async_chunks():
                if chunk:
                    yield chunk


def multipart(parts: Sequence[tuple[Parameter, str, Any]]) -> tuple[str, bytes | Upload]:
    """The media type and the body, given each part's name and its text, bytes or file."""
    boundary = secrets.token_hex(16)
    uploads: list[Upload] = []
    pending: list[bytes] = []
    for parameter, name, value in parts:
        details, content = _part(parameter, _quoted(name, r'["\r\n\\]'), value)
        pending.append(
            f"--{boundary}\r\nContent-Disposition: form-data; {details}\r\n\r\n".encode()
        )
        if isinstance(content, bytes):
            pending += [content, b"\r\n"]
        else:
            uploads += [Upload(b"".join(pending)), content]
            pending = [b"\r\n"]
    rest = b"".join([*pending, f"--{boundary}--\r\n".encode()])
    body = _Parts([*uploads, Upload(rest)]) if uploads else rest
    return f"multipart/form-data; boundary={boundary}", body


def _quoted(text: str, unsafe: str) -> str:
    return '"' + re.sub(unsafe, lambda found: quote(found[0]), text) + '"'


def _part(parameter: Parameter, name: str, value: Any) -> tuple[str, bytes | Upload]:
    """The rest of a part's head, and its content."""
    media_type = parameter.media_type
    if isinstance(value, str):
        if parameter.encoding == "json":
            media_type = media_type or "application/json"
        is_typed = media_type and not parameter.has_files
        return f"name={name}" + (
            f"\r\nContent-Type: {media_type}" if is_typed else ""
        ), value.encode()
    content, file_name = value, name
    if not isinstance(value, bytes):
        from .file_bodies import outgoing

        content, own_type = outgoing(value, parameter.key)
        media_type = own_type or media_type
        file_name = _quoted(value.name, r'["\r\n]') if value.name else name
    return f"name={name}; filename={file_name}\r\nContent-Type: {media_type or BINARY}", content
