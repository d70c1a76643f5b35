"""``Stream``, the value of an ``http.Events`` or an ``http.Lines``, and its codec.

A namespace's types load this module, so it imports nothing that needs httpx.
"""

from __future__ import annotations

from collections.abc import AsyncIterator, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from typing_extensions import Self

from .codec import Context, Visitor
from .containers import List

if TYPE_CHECKING:
    from .streaming import AsyncSource, BlockingSource

T_co = TypeVar("T_co", covariant=True)


class Stream(Generic[T_co]):
    """Values that arrive one by one. It can be read once.

    Use ``for`` on one from a ``Client``, and ``async for`` on one from an ``AsyncClient``. It is
    closed when that loop is over for any reason, at the end of a ``with``, and when it is dropped.
    """

    def __init__(self, items: Iterable[T_co]) -> None:
        """Makes a stream over ``items``, which are kept in memory. Both kinds of loop read it."""
        self._kept: list[T_co] | None = list(items)
        self._values: Any = iter(self._kept)
        self._source: BlockingSource | None = None
        self._async_source: AsyncSource | None = None
        self._is_closed = False
        # An async loop that is left closes the stream only later, so `_is_closed` cannot say this.
        self._has_loop = False
        self._has_ended = False

    @classmethod
    def _from_response(
        cls,
        values: Iterator[Any] | AsyncIterator[Any],
        source: BlockingSource | None = None,
        async_source: AsyncSource | None = None,
    ) -> Self:
        stream = cls(())
        stream._kept, stream._values = None, values
        stream._source, stream._async_source = source, async_source
        return stream

    def _check(self, *, is_async: bool, may_be_spent: bool = False) -> None:
        if is_async and self._source:
            raise TypeError("a stream from a blocking Client needs `for`, `with` and `close`")
        if not is_async and self._async_source:
            raise TypeError(
                "a stream from an AsyncClient needs `async for`, `async with` and `aclose`"
            )
        if (self._is_closed or self._has_loop) and not may_be_spent:
            raise ValueError("the stream has been read or closed")

    def __iter__(self) -> Iterator[T_co]:
        self._check(is_async=False)
        return self._loop()

    def _loop(self) -> Iterator[T_co]:
        self._has_loop = True
        try:
            for value in self._values:
                yield value
                if self._is_closed:
                    return
            self._has_ended = not self._is_closed
        finally:
            self.close()

    def __next__(self) -> T_co:
        """The next value. Unlike a loop, this leaves the stream open."""
        self._check(is_async=False, may_be_spent=self._has_ended)
        try:
            value: T_co = next(self._values)
        except StopIteration:
            self._has_ended = True
            raise
        except BaseException:
            self.close()
            raise
        return value

    def __aiter__(self) -> AsyncIterator[T_co]:
        self._check(is_async=True)
        return self._async_loop()

    async def _async_loop(self) -> AsyncIterator[T_co]:
        if not self._async_source:
            for value in self:
                yield value
            return
        self._has_loop = True
        try:
            async for value in self._values:
                yield value
                if self._is_closed:
                    return
            self._has_ended = not self._is_closed
        finally:
            await self.aclose()

    async def __anext__(self) -> T_co:
        """Like ``__next__``, for async code. Cancelling it closes the stream."""
        self._check(is_async=True, may_be_spent=self._has_ended)
        try:
            value: T_co = await anext(self._values) if self._async_source else next(self._values)
        except (StopIteration, StopAsyncIteration):
            self._has_ended = True
            raise StopAsyncIteration from None
        except BaseException:
            await self.aclose()
            raise
        return value

    def close(self) -> None:
        """Ends the response. A loop that is reading the stream stops."""
        self._check(is_async=False, may_be_spent=True)
        self._is_closed = True
        if self._source:
            self._source.close()

    async def aclose(self) -> None:
        """Like ``close``, for async code."""
        if not self._async_source:
            return self.close()
        self._is_closed = True
        await self._async_source.aclose()

    def __enter__(self) -> Self:
        self._check(is_async=False, may_be_spent=True)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()

    def __eq__(self, other: object) -> bool:
        """Values that are not in memory are never read for this."""
        if not isinstance(other, Stream):
            return NotImplemented
        return self is other or (self._kept is not None and self._kept == other._kept)

    def __repr__(self) -> str:
        return "Stream(...)"


def _items_of(value: Any) -> Any:
    """Reads a stream that comes from a response, and leaves one in memory unread."""
    if not isinstance(value, Stream):
        return value
    return list(value) if value._kept is None else value._kept


class Streamed(List):
    """In a call, a stream passes through as it is. In a conversion it is a list."""

    def takes(self, cls: type) -> bool:
        return issubclass(cls, Stream) or super().takes(cls)

    def accept(self, value: Any) -> Any:
        return value

    def decode(self, data: Any, context: Context) -> Any:
        return data if isinstance(data, Stream) else Stream(super().decode(data, context))

    def encode(self, value: Any, context: Context) -> Any:
        if context.mode.serves:
            return value
        # Logging a value must not use up its stream.
        if context.mode.redact and isinstance(value, Stream) and value._kept is None:
            return "********"
        return super().encode(_items_of(value), context)

    def show(self, value: Any) -> str:
        return repr(value) if isinstance(value, Stream) else super().show(value)

    def walk(self, value: Any, path: str, visit: Visitor) -> Any:
        return Stream(super().walk(_items_of(value), path, visit))
