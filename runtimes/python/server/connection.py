"""One ASGI request: its body, its response, and noticing that the caller has left or stalls."""

from __future__ import annotations

import asyncio
import itertools
import os
from collections.abc import Awaitable, Callable, MutableMapping
from typing import Any, TypeVar

from .api import Failure, Limits

Scope = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[MutableMapping[str, Any]]]
Send = Callable[[MutableMapping[str, Any]], Awaitable[None]]
Lines = list[tuple[bytes, bytes]]
T = TypeVar("T")

# Watching takes a task of its own, which a quick handler is spared.
_WATCH_AFTER_SECONDS = 0.05
_ID_START = os.urandom(6).hex()
_numbers = itertools.count()


class CallerLeft(BaseException):
    """Ends a call as cancellation does, so that no handler takes half an upload for a whole."""


def too_large(limit: int) -> Failure:
    return Failure(413, f"the body is larger than {limit} bytes", rule="size")


def _end_cancellation() -> None:
    # Python 3.11 counts cancellations, and the one that was asked for here is over.
    getattr(asyncio.current_task(), "uncancel", bool)()


class Connection:
    def __init__(self, scope: Scope, receive: Receive, send: Send, limits: Limits) -> None:
        self.scope = scope
        self.limits = limits
        # Processes that were forked from one share the start.
        self.id = f"{_ID_START}{os.getpid():x}-{next(_numbers):x}"
        self.has_left = False
        self.has_started = False
        self.failure: Failure | None = None
        """Why the body could not be read. It is the answer even if a handler catches it."""
        self.cleanups: list[Callable[[], object]] = []
        self._receive = receive
        self._send = send
        self._has_body = True
        self._peeked = b""
        self._size = 0
        self._watcher: asyncio.TimerHandle | asyncio.Task[None] | None = None
        self._has_cancelled = False

    def lines(self, name: str) -> list[bytes]:
        """The value of each header that has this name."""
        wanted = name.lower().encode()
        return [value for own, value in self.scope["headers"] if own == wanted]

    async def _in_time(self, step: Awaitable[T]) -> T:
        """Like ``asyncio.wait_for``, which would make a task for each chunk."""
        task, is_late = asyncio.current_task(), False

        def give_up() -> None:
            nonlocal is_late
            is_late = task is not None and task.cancel()

        timer = asyncio.get_running_loop().call_later(self.limits.idle_seconds, give_up)
        try:
            return await step
        except asyncio.CancelledError:
            if not is_late:
                raise
            _end_cancellation()
            raise asyncio.TimeoutError from None
        finally:
            timer.cancel()

    def expect_at_most(self, limit: int) -> None:
        """Refuses a body that is announced as too large, before any of it is read."""
        for line in self.lines("content-length"):
            if line.isdigit() and (len(line) > 30 or int(line) > limit):
                raise too_large(limit)

    async def chunk(self, limit: int) -> bytes:
        """The next part of a body that may have ``limit`` bytes. It is empty at the end."""
        chunk, self._peeked = self._peeked, b""
        while self._has_body and not chunk and not self.failure:
            try:
                message = await self._in_time(self._receive())
            except asyncio.TimeoutError:
                detail, headers = "the body took too long", {"Connection": "close"}
                self.failure = Failure(408, detail, rule="timeout", headers=headers)
                break
            if message["type"] == "http.disconnect":
                self.has_left = True
                raise CallerLeft
            chunk, self._has_body = message.get("body", b""), message.get("more_body", False)
            self._size += len(chunk)
        if self._size > limit:
            self.failure = too_large(limit)
        if self.failure:
            raise self.failure
        return chunk

    async def is_empty(self, limit: int) -> bool:
        self._peeked = await self.chunk(limit)
        return not self._peeked

    async def whole_body(self) -> bytes:
        limit = self.limits.body_bytes
        self.expect_at_most(limit)
        first = await self.chunk(limit)
        if not self._has_body:
            return first
        body = bytearray(first)
        while chunk := await self.chunk(limit):
            body += chunk
        return bytes(body)

    def watch(self) -> None:
        """From now on, cancels the current task if the caller leaves."""
        task, loop = asyncio.current_task(), asyncio.get_running_loop()

        async def wait() -> None:
            # Until an upload has ended, the messages are its reader's.
            while self._has_body:
                await asyncio.sleep(_WATCH_AFTER_SECONDS)
            while (await self._receive())["type"] != "http.disconnect":
                await asyncio.sleep(_WATCH_AFTER_SECONDS)
            self.has_left = True
            self._has_cancelled = task is not None and task.cancel()

        def start() -> None:
            self._watcher = loop.create_task(wait())

        self._watcher = loop.call_later(_WATCH_AFTER_SECONDS, start)

    def owns_cancellation(self) -> bool:
        """True if ``watch`` cancelled the task, and not the ASGI server."""
        if self._has_cancelled:
            _end_cancellation()
        return self._has_cancelled

    def _stop_watching(self) -> None:
        if self._watcher:
            self._watcher.cancel()

    async def start(self, status: int, lines: Lines) -> None:
        self.has_started = True
        await self._send({"type": "http.response.start", "status": status, "headers": lines})

    async def write(self, chunk: bytes) -> None:
        message = {"type": "http.response.body", "body": chunk, "more_body": True}
        try:
            await self._in_time(self._send(message))
        except (asyncio.TimeoutError, OSError):
            self.has_left = True
            raise CallerLeft from None

    async def end(self, chunk: bytes = b"") -> None:
        # An ASGI server reports the end of a response as a disconnection too.
        self._stop_watching()
        await self._send({"type": "http.response.body", "body": chunk})

    def close(self) -> None:
        self._stop_watching()
        for cleanup in self.cleanups:
            cleanup()
