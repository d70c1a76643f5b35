"""Reads the generators and files of an answer, and closes them however the call ends."""

from __future__ import annotations

import asyncio
import contextvars
import inspect
import logging
from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator
from concurrent.futures import Future
from typing import Any

from ..codec import NO_VALUE
from ..files import FILE, File
from ..linking import ROOT
from ..models import Struct, ValueTag
from ..streams import Stream
from .threads import start

LOG = logging.getLogger(f"{ROOT}.server")
# A download's pair or a tag, then a struct, then its field, then that one's content.
_DEEPEST = 4


class Sources:
    """Those of one call."""

    def __init__(self) -> None:
        self._open: list[Any] = []
        # A plain generator keeps its context variables from one item to the next.
        self._variables = contextvars.copy_context()
        self._step: Future[Any] | None = None

    def adopt(self, answer: Any, depth: int = 0) -> None:
        """Notes what an answer has that needs closing. The answer may be invalid."""
        inner: Iterable[Any] = ()
        if isinstance(answer, File):
            inner = [answer._content]
            self._open.append(answer._origin)
        elif isinstance(answer, Stream):
            inner = [answer._values]
            self._open.append(answer._source or answer._async_source)
        elif isinstance(answer, (Struct, ValueTag)):
            inner = vars(answer).values()
        elif isinstance(answer, tuple):
            inner = answer[:2]
        elif isinstance(answer, (Iterator, AsyncIterator)) or FILE.takes(type(answer)):
            self._open.append(answer)
        for part in inner if depth < _DEEPEST else ():
            self.adopt(part, depth + 1)

    def each(self, items: Iterable[Any] | AsyncIterable[Any]) -> AsyncIterator[Any]:
        """The items of any iterable."""
        if isinstance(items, AsyncIterable):
            source = aiter(items)
            self._open.append(source)
            return source
        source = self._each_plain(items)
        self._open.append(source)
        return source

    async def _each_plain(self, items: Iterable[Any]) -> AsyncIterator[Any]:
        if isinstance(items, (list, tuple)):
            for item in items:
                yield item
            return
        rest = await self._in_thread(iter, items)
        self._open.append(rest)
        while (item := await self._in_thread(next, rest, NO_VALUE)) is not NO_VALUE:
            yield item

    def _in_thread(self, *call: Any) -> asyncio.Future[Any]:
        self._step = start(self._variables, *call)
        return asyncio.wrap_future(self._step)

    async def close(self) -> None:
        """Closes each reader before what it reads from."""
        plain: list[Any] = []
        waiting: list[Any] = []
        for source in reversed({id(it): it for it in self._open}.values()):
            is_async = hasattr(source, "aclose") or isinstance(source, AsyncIterable)
            if close := getattr(source, "aclose", None) or getattr(source, "close", None):
                (waiting if is_async else plain).append(close)
        closing = None
        if plain and self._step and not self._step.done():
            # A generator cannot be closed while a thread runs it, and that may take any time.
            self._step.add_done_callback(lambda _: start(self._variables, _close_all, plain))
        elif plain:
            closing = asyncio.wrap_future(start(self._variables, _close_all, plain))
        for close in waiting:
            try:
                if inspect.isawaitable(done := close()):
                    await done
            except Exception:
                LOG.exception("a stream or a file failed as it was closed")
        if closing:
            await asyncio.shield(closing)


def _close_all(closers: list[Any]) -> None:
    for close in closers:
        try:
            close()
        except Exception:
            LOG.exception("a stream or a file failed as it was closed")
