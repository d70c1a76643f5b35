"""One ASGI request: its body, its response, and noticing that the caller has left or stalls."""

from __future__ import annotations

import asyncio
import itertools
import os
from collections.abc import Awaitable, Callable, MutableMapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

from .api import Failure, Limits
from .sources import Sources
from .timers import QUICK_SECONDS, Wait, is_last_cancellation, join_batch

Scope = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[MutableMapping[str, Any]]]
Send = Callable[[MutableMapping[str, Any]], Awaitable[None]]
Lines = list[tuple[bytes, bytes]]
T = TypeVar("T")

_numbers = itertools.count()


@cache
def _id_start() -> str:
    return os.urandom(8).hex()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_id_start.cache_clear)


class CallerLeft(BaseException):
    """Ends a call as cancellation does, so that no handler takes half an upload for a whole."""


def too_large(limit: int) -> Failure:
    return Failure(413, f"the body is larger than {limit} bytes", rule="size")


class Connection:
    def __init__(self, scope: Scope, receive: Receive, send: Send, limits: Limits) -> None:
        self.scope = scope
        self.limits = limits
        self.id = f"{_id_start()}-{next(_numbers):x}"
        self.loop = asyncio.get_running_loop()
        self.has_left = False
        self.has_started = False
        self.is_over = False
        self.failure: Exception | None = None
        """Why the body could not be read. It is the answer even if a handler catches it."""
        self.sources: Sources | None = None
        self.cleanups: list[Callable[[], object]] = []
        # Middleware may run the handler in another task, which ends before a stream does.
        self._task = asyncio.current_task(self.loop)
        self._receive = receive
        self._send = send
        self._has_body = True
        self._peeked = b""
        self._size = 0
        self._early_waits: list[Wait] = []
        self._is_watched = False
        self._watcher: asyncio.Task[None] | None = None
        self._has_cancelled = False
        self._headers: dict[bytes, list[bytes]] = {}
        for name, value in scope["headers"]:
            self._headers.setdefault(name, []).append(value)
        self._batch = join_batch(self, self.loop)

    def lines(self, name: str) -> Sequence[bytes]:
        """The value of each header that has this name."""
        return self._headers.get(name.lower().encode(), ())

    def own_sources(self) -> Sources:
        self.sources = self.sources or Sources()
        return self.sources

    async def _in_time(self, step: Awaitable[T]) -> T:
        """Like ``asyncio.wait_for``, which would make a task for each chunk."""
        wait = Wait(asyncio.current_task(self.loop))
        if self._batch.is_open:
            self._early_waits.append(wait)
        else:
            wait.start(self.limits.idle_seconds)
        try:
            return await step
        except asyncio.CancelledError:
            if wait.is_late and is_last_cancellation() and not self.has_left:
                raise asyncio.TimeoutError from None
            raise
        finally:
            wait.end()

    def turn_slow(self) -> None:
        """Starts the timers and the task that a quick call is spared."""
        for wait in self._early_waits:
            wait.start(self.limits.idle_seconds)
        if self._is_watched:
            self.watch()

    def expect_at_most(self, limit: int) -> None:
        """Refuses a body that is announced as too large, before any of it is read."""
        for line in self.lines("content-length"):
            if line.isdigit() and (len(line) > 30 or int(line) > limit):
                raise too_large(limit)

    async def chunk(self, limit: int) -> bytes:
        """The next part of a body that may have ``limit`` bytes. It is empty at the end."""
        chunk, self._peeked = self._peeked, b""
        while self._has_body and not chunk and not self.failure:
            if self.has_left or self.is_over:
                raise CallerLeft
            try:
                message = await self._in_time(self._receive())
            except asyncio.TimeoutError:
                detail, headers = "the body took too long", {"Connection": "close"}
                self.failure = Failure(408, detail, rule="timeout", headers=headers)
                break
            except Exception as error:
                # What is read after this could be taken for a whole body.
                self.failure = error
                raise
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
        """From now on, cancels the call if the caller leaves."""
        self._is_watched = True
        if not self._batch.is_open:
            self._watcher = self.loop.create_task(self._wait_for_leaving())

    async def _wait_for_leaving(self) -> None:
        # Until an upload has ended, the messages are its reader's.
        while self._has_body and not self.has_left:
            await asyncio.sleep(QUICK_SECONDS)
        while not self.has_left and (await self._receive())["type"] != "http.disconnect":
            await asyncio.sleep(QUICK_SECONDS)
        self.cancel()

    def cancel(self) -> None:
        """Ends the call from another task, because the caller is gone."""
        self.has_left = True
        if self._task and not self._has_cancelled:
            self._has_cancelled = self._task.cancel()

    def end_cancellation(self) -> bool:
        """True if ``cancel`` cancelled the call, and nothing else did, such as the ASGI server."""
        self._stop_watching()
        was_cancelled, self._has_cancelled = self._has_cancelled, False
        return was_cancelled and is_last_cancellation()

    def _stop_watching(self) -> None:
        self._is_watched = False
        if self._watcher:
            self._watcher.cancel()

    async def start(self, status: int, lines: Lines) -> None:
        self.has_started = True
        await self._send({"type": "http.response.start", "status": status, "headers": lines})

    async def write(self, chunk: bytes) -> None:
        message = {"type": "http.response.body", "body": chunk, "more_body": True}
        # An ASGI server may ignore what is sent to a caller who has left.
        if self.has_left:
            raise CallerLeft
        try:
            await self._in_time(self._send(message))
        except (asyncio.TimeoutError, OSError):
            self.has_left = True
            raise CallerLeft from None

    async def end(self, chunk: bytes = b"") -> None:
        # An ASGI server reports the end of a response as a disconnection too.
        self._stop_watching()
        await self._send({"type": "http.response.body", "body": chunk})

    async def abort(self) -> None:
        """Ends a response that is not whole, in a way that no middleware takes for success."""
        self._stop_watching()
        with suppress(Exception):
            if self.has_started:
                # ASGI has no message for this. Starlette's `BaseHTTPMiddleware` completes the body
                # after an exception, but like a server it gives up at an unknown message.
                sending = self._send({"type": "http.response.abort"})
                await asyncio.wait_for(sending, self.limits.idle_seconds)
            else:
                # Nobody gets this, but middleware expects a response. nginx logs the same status.
                await self.start(499, [(b"content-length", b"0")])
                await self.end()

    def close(self) -> None:
        self.is_over = True
        self._batch.calls.discard(self)
        self._stop_watching()
        for cleanup in self.cleanups:
            cleanup()
