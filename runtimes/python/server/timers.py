"""Time limits. A timer is a large part of a quick call's cost, so only slow calls get one."""

from __future__ import annotations

import asyncio
import contextvars
from typing import Any, Protocol

QUICK_SECONDS = 0.05


class Timed(Protocol):
    def turn_slow(self) -> None: ...


class Batch:
    """The calls that began at about one time. One timer tells those that are left when it is up."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self.loop = loop
        self.calls: set[Timed] = set()
        self.is_open = True
        loop.call_later(QUICK_SECONDS, self._end, context=contextvars.Context())

    def _end(self) -> None:
        self.is_open = False
        while self.calls:
            self.calls.pop().turn_slow()


_newest: Batch | None = None


def join_batch(call: Timed, loop: asyncio.AbstractEventLoop) -> Batch:
    global _newest
    batch = _newest
    if batch is None or not batch.is_open or batch.loop is not loop:
        batch = _newest = Batch(loop)
    batch.calls.add(call)
    return batch


class Wait:
    """A task's wait for the caller. Once it is started, it cancels the task if that is late."""

    __slots__ = ("_task", "_timer", "is_late")

    def __init__(self, task: asyncio.Task[Any] | None) -> None:
        self._task = task
        self._timer: asyncio.TimerHandle | None = None
        self.is_late = False

    def start(self, seconds: float) -> None:
        if self._task:
            self._timer = self._task.get_loop().call_later(seconds, self._give_up)

    def _give_up(self) -> None:
        self.is_late = self._task is not None and self._task.cancel()

    def end(self) -> None:
        self._task = None
        if self._timer:
            self._timer.cancel()


def is_last_cancellation() -> bool:
    """Takes back one request to cancel the current task. Python 3.10 does not count them."""
    return not getattr(asyncio.current_task(), "uncancel", int)()


def is_being_cancelled() -> bool:
    """False if the task only waited for something that was cancelled. Python 3.10 cannot tell."""
    cancelling = getattr(asyncio.current_task(), "cancelling", None)
    return cancelling is None or cancelling() > 0
