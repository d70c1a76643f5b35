"""``File``, the value of an ``http.File``, and its codec.

A namespace's types load this module, so it imports what needs httpx only to read a file.
"""

from __future__ import annotations

import io
import os
from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator
from typing import IO, TYPE_CHECKING, Any, TypeAlias, cast

from typing_extensions import Self

from .codec import Codec, Context, Violation
from .primitives import BYTES

if TYPE_CHECKING:
    from .uploads import Upload

_IN_MEMORY = (bytes, bytearray, memoryview)


class File:
    """A file with a name and a media type, whose content is streamed.

    One that is made from bytes, a path or a seekable file can be read any number of times. Any
    other, such as one from a response, can be read once: read it to the end, or use ``with``.
    """

    name: str | None
    media_type: str | None
    size: int | None
    """The length that was given or that a response announced, or that of content in memory."""

    def __init__(
        self,
        content: bytes
        | bytearray
        | memoryview
        | os.PathLike[str]
        | IO[bytes]
        | Iterable[bytes]
        | AsyncIterable[bytes],
        *,
        name: str | None = None,
        media_type: str | None = None,
        size: int | None = None,
    ) -> None:
        """
        :param content: An open file is read from its present position, and is left open.
        :param name: By default, the last part of the path or of the open file's name.
        :param size: The length of a stream, so that it can be announced.
        """
        if isinstance(content, (str, io.TextIOBase)):
            raise TypeError("a File takes bytes, a pathlib.Path or a binary file, not text")
        self.name = _name_of(content) if name is None else name
        self.media_type = media_type
        self.size = memoryview(content).nbytes if isinstance(content, _IN_MEMORY) else size
        self._content: Any = content
        is_seekable = (
            not isinstance(content, AsyncIterable) and getattr(content, "seekable", bool)()
        )
        self._start: int | None = cast(IO[bytes], content).tell() if is_seekable else None
        self._once: Upload | None = None
        # The download that the content comes from.
        self._origin: Any = None

    def _to_upload(self) -> Upload:
        from .uploads import upload_of

        if self._once:
            return self._once
        if self._start is not None:
            self._content.seek(self._start)
        upload = upload_of(self._content, self.size)
        if not upload.can_rewind:
            self._once = upload
        return upload

    def _unread(self) -> Upload:
        upload = self._to_upload()
        if not upload.can_send:
            raise ValueError("the file is a stream that has been read or closed")
        return upload

    def _keep(self, content: bytes) -> bytes:
        if self._once:
            self._content, self._once, self.size = content, None, len(content)
        return content

    def __iter__(self) -> Iterator[bytes]:
        """The content in chunks."""
        return self._unread().read()

    def __aiter__(self) -> AsyncIterator[bytes]:
        return self._unread().read_async()

    def read(self) -> bytes:
        """All the content. That of a stream stays in memory, so it can be read again."""
        if isinstance(self._content, _IN_MEMORY):
            return bytes(self._content)
        return self._keep(b"".join(self))

    async def aread(self) -> bytes:
        """Like ``read``, for async code."""
        return self._keep(b"".join([chunk async for chunk in self]))

    def save(self, target: str | os.PathLike[str] | IO[bytes]) -> None:
        """Streams the content to a path, or to a binary file that stays open.

        If that fails, a file that was at the path is left as it was.
        """
        from .saving import save

        chunks = iter(self)
        with self:
            save(chunks, target)

    async def asave(self, target: str | os.PathLike[str] | IO[bytes]) -> None:
        """Like ``save``, for async code."""
        from .saving import save_async

        async with self:
            await save_async(self, target)

    def close(self) -> None:
        """Ends the response that the file comes from, if there is one."""
        if isinstance(self._origin, AsyncIterable):
            raise TypeError("a file from an AsyncClient needs `aclose`, `asave` or `async with`")
        if origin := self._release():
            origin.close()

    async def aclose(self) -> None:
        """Like ``close``, for async code."""
        if not isinstance(self._origin, AsyncIterable):
            self.close()
        else:
            await self._release().aclose()

    def _release(self) -> Any:
        origin, self._origin = self._origin, None
        if origin and not isinstance(self._content, _IN_MEMORY):
            self._to_upload().spend()
        return origin

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()

    def __eq__(self, other: object) -> bool:
        """Content that is not in memory is never read for this."""
        if not isinstance(other, File):
            return NotImplemented
        ours = (self.name, self.media_type, self._content)
        return ours == (other.name, other.media_type, other._content)

    def __hash__(self) -> int:
        return hash((self.name, self.media_type))

    def __repr__(self) -> str:
        return f"File(name={self.name!r}, media_type={self.media_type!r}, size={self.size})"


FileLike: TypeAlias = File | bytes | os.PathLike[str] | IO[bytes]


def _name_of(content: object) -> str | None:
    path = content if isinstance(content, os.PathLike) else getattr(content, "name", None)
    if not isinstance(path, (str, os.PathLike)):
        return None
    return os.path.basename(os.fsdecode(path)) or None


class FileCodec(Codec):
    """In a call, a file passes through as it is. Only ``to_json`` reads its content."""

    def takes(self, cls: type) -> bool:
        if issubclass(cls, (File, os.PathLike, *_IN_MEMORY)):
            return True
        # The wrapper of a temporary file has its other methods only on the instance.
        is_file = hasattr(cls, "read") or (hasattr(cls, "__enter__") and hasattr(cls, "__iter__"))
        return is_file and not issubclass(cls, io.TextIOBase)

    def accept(self, value: Any) -> Any:
        return File(value) if not isinstance(value, File) and self.takes(type(value)) else value

    def decode(self, data: Any, context: Context) -> File:
        if isinstance(data, File):
            return data
        if not isinstance(data, dict) or "content" not in data:
            raise Violation("must be an object with `content`", data)
        for key, item in data.items():
            if key not in ("content", "name", "media_type"):
                if context.mode.strict:
                    raise Violation("is not a part of a file", at=key)
            elif not isinstance(item, str) and (item is not None or key == "content"):
                raise Violation("must be a string", item, at=key)
        content = BYTES.decode(data["content"], context)
        return File(content, name=data.get("name"), media_type=data.get("media_type"))

    def encode(self, value: Any, context: Context) -> Any:
        file = self.accept(value)
        if not isinstance(file, File):
            raise Violation("must be a File, bytes, a pathlib.Path or a binary file", value)
        if context.mode.request or context.mode.binary or context.mode.serves:
            return file
        # Logging a value must not use up its stream.
        content = "********" if context.mode.redact else BYTES.encode(file.read(), context)
        data = {"content": content, "name": file.name, "media_type": file.media_type}
        return {key: item for key, item in data.items() if item is not None}


FILE = FileCodec()
