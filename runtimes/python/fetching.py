"""Fetches OAuth 2 tokens, so that the calls which need one at the same time share one request."""

from __future__ import annotations

import asyncio
import copy
import sys
import threading
from collections.abc import Awaitable, Callable, Coroutine, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import anyio

from .errors import OAuthError
from .token_requests import MAX_RESPONSE_BYTES, TokenRequest, Tokens, as_oauth_error

if TYPE_CHECKING:
    from . import asynchronous, blocking
    from .credentials import AsyncSecret
    from .oauth import Grant

Event = TypeVar("Event", threading.Event, anyio.Event)


def send(transport: blocking.Transport, request: TokenRequest) -> Tokens:
    with as_oauth_error():
        received = transport.send_once(request.request, MAX_RESPONSE_BYTES)
    return request.tokens(received)


async def send_async(transport: asynchronous.Transport, request: TokenRequest) -> Tokens:
    with as_oauth_error():
        received = await transport.send_once(request.request, MAX_RESPONSE_BYTES)
    return request.tokens(received)


class _Fetch(Generic[Event]):
    """One request for a token. If it is interrupted, it ends with neither a token nor an error."""

    def __init__(self, grant: Grant, loop: object, done: Event) -> None:
        """Tasks can wait only for a fetch in their own ``loop``, which is ``None`` for threads."""
        self.done: Event = done
        self.token: AsyncSecret | None = None
        self.task: object = None
        self._error: Exception | None = None
        self._fetches = grant.fetches
        self._key = (loop, grant.key)

    def shared(self) -> _Fetch[Event]:
        """The fetch that is in progress, which is this one if there was none."""
        fetch: _Fetch[Event] = self._fetches.setdefault(self._key, self)
        return fetch

    @contextmanager
    def running(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._error = error
            raise
        finally:
            self.finish()

    def finish(self, *_: object) -> None:
        if not self.done.is_set():
            del self._fetches[self._key]
            self.done.set()

    def outcome(self) -> AsyncSecret | None:
        if isinstance(self._error, OAuthError):
            # One exception would collect the tracebacks of all the calls.
            raise copy.copy(self._error)
        if self._error:
            raise self._error
        return self.token


def token(transport: blocking.Transport, grant: Grant) -> AsyncSecret:
    while True:
        own = _Fetch(grant, None, threading.Event())
        fetch = own.shared()
        if fetch is own:
            with fetch.running():
                # Another fetch may have ended since the caller looked.
                fetch.token = grant.current()
                if not fetch.token:
                    tokens = send(transport, grant.endpoint.request(grant.form()))
                    fetch.token, _ = grant.keep(tokens)
        fetch.done.wait()
        if found := fetch.outcome():
            return found


async def token_async(transport: asynchronous.Transport, grant: Grant) -> AsyncSecret:
    loop, spawn = _event_loop()
    while True:
        own = _Fetch(grant, loop, anyio.Event())
        fetch = own.shared()
        if fetch is own:
            # In a task of its own, it outlives a cancelled call. Cancelling it could lose a
            # refresh token that the server has already rotated.
            fetch.task = spawn(_run, fetch, transport, grant)
            if isinstance(fetch.task, asyncio.Task):
                # A task that is cancelled before it starts runs none of its code.
                fetch.task.add_done_callback(fetch.finish)
        await fetch.done.wait()
        if found := fetch.outcome():
            return found


async def _run(fetch: _Fetch[anyio.Event], transport: asynchronous.Transport, grant: Grant) -> None:
    # The calls that wait raise the error.
    with suppress(Exception), fetch.running():
        tokens = await send_async(transport, grant.endpoint.request(grant.form()))
        fetch.token, stored = grant.keep(tokens)
        if isinstance(stored, Awaitable):
            await stored


def _event_loop() -> tuple[object, Callable[..., object]]:
    """The running loop, and a function that starts a task in it. anyio has no such tasks."""

    def spawn(run: Callable[..., Coroutine[Any, Any, None]], *arguments: object) -> object:
        return asyncio.create_task(run(*arguments))

    if anyio.get_cancelled_exc_class() is asyncio.CancelledError:
        return asyncio.get_running_loop(), spawn
    trio = sys.modules["trio"].lowlevel
    return trio.current_trio_token(), trio.spawn_system_task
