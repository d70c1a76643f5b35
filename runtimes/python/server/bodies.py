"""A request's body in each of its forms. What is read to choose a route is kept for the route."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator, Iterator, Sequence
from typing import Any

from ..codec import NO_VALUE
from ..file_bodies import name_in
from ..files import File
from ..headers import header_text
from ..uploads import Upload
from .api import Failure
from .connection import Connection
from .contract import Name
from .json_text import parse, utf8
from .multipart import read_parts, too_many_parts
from .parameters import pairs

FORM = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data"


def essence(media_type: str) -> str:
    return media_type.partition(";")[0].strip().lower()


def is_of_type(media_type: str, wanted: str) -> bool:
    """``wanted`` may be a range, such as ``image/*``."""
    if media_type == wanted:
        return True
    if wanted.endswith("*"):
        return essence(media_type).startswith(wanted[:-1].removeprefix("*/"))
    return essence(media_type) == wanted


class Body:
    __slots__ = ("_connection", "_content", "_parts", "content_type")

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._content: bytes | None = None
        self._parts: list[tuple[str, Any]] | None = None
        lines = connection.lines("content-type")
        self.content_type = lines[0].decode("latin-1") if lines else ""

    def demand(self, media_type: str | None) -> None:
        """Refuses a body of another media type, and one that is compressed."""
        for line in self._connection.lines("content-encoding"):
            if {it.strip() for it in line.lower().split(b",")} - {b"", b"identity"}:
                detail, headers = "the body must be uncompressed", {"Accept-Encoding": "identity"}
                raise Failure(415, detail, rule="encoding", headers=headers)
        self.demand_type(media_type)

    def demand_type(self, media_type: str | None) -> None:
        if media_type and not is_of_type(self.content_type, media_type):
            detail = f"the header `Content-Type` must be `{media_type}`"
            raise Failure(400, detail, rule="media_type")

    async def content(self) -> bytes:
        if self._parts is not None:
            raise Failure(400, "this route takes no multipart form", rule="media_type")
        if self._content is None:
            self._content = await self._connection.whole_body()
        return self._content

    async def text(self, media_type: str | None) -> str:
        content = await self.content()
        if content:
            self.demand(media_type)
        return utf8(content, "the body")

    async def json(self, media_type: str | None, depth: int | None) -> Any:
        """``NO_VALUE`` for an empty body. ``depth`` is as for ``parse``."""
        text = await self.text(media_type)
        return parse(text.removeprefix("\ufeff"), "the body", depth) if text else NO_VALUE

    async def form(self, media_type: str | None) -> list[tuple[str, Any]]:
        content, most = await self.content(), self._connection.limits.form_parts
        if content:
            self.demand(media_type)
        if content.count(b"&") >= most:
            raise too_many_parts(most)
        return list(pairs(content))

    async def parts(self, known: Sequence[Name]) -> list[tuple[str, Any]]:
        if self._parts is None:
            # A form of optional fields may have no parts at all.
            if not self.content_type and await self.is_empty():
                return []
            self.demand(MULTIPART)
            self._parts = await read_parts(self._connection, self.content_type, known)
        return self._parts

    async def is_empty(self) -> bool:
        if self._content is not None or self._parts is not None:
            return not await self.content()
        return await self._connection.is_empty(self._connection.limits.file_bytes)

    async def file(self) -> File:
        """The body as a file, which is read as it comes."""
        connection = self._connection
        connection.expect_at_most(connection.limits.file_bytes)
        name = name_in(header_text(b"".join(connection.lines("content-disposition")[:1])))
        media_type = self.content_type or None
        if await self.is_empty() or self._content is not None:
            return File(self._content or b"", name=name, media_type=media_type)
        length = b"".join(connection.lines("content-length")[:1])
        size = int(length) if length.isdigit() else None
        content: Any = _Arriving(connection, size)
        return File(content, name=name, media_type=media_type, size=size)


class _Arriving(Upload):
    """A body that is still on its way. Both ``async`` code and a thread can read it."""

    def __init__(self, connection: Connection, size: int | None) -> None:
        super().__init__(())
        self.size = size
        self._is_async = True
        self._connection = connection

    def _to_upload(self) -> Upload:
        return self

    async def read_async(self) -> AsyncIterator[bytes]:
        self._begin()
        while chunk := await self._connection.chunk(self._connection.limits.file_bytes):
            yield chunk

    def read(self) -> Iterator[bytes]:
        connection = self._connection
        if asyncio._get_running_loop() is connection.loop:
            # To wait here would stop the loop that has to deliver the bytes.
            raise TypeError("async code must read an upload with `async for`, `aread` or `asave`")
        self._begin()
        while chunk := asyncio.run_coroutine_threadsafe(
            connection.chunk(connection.limits.file_bytes), connection.loop
        ).result():
            yield chunk
