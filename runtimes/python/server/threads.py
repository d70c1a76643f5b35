"""Runs the user's plain functions and iterators without blocking the event loop."""

from __future__ import annotations

import asyncio
import contextvars
import inspect
import threading
from collections.abc import AsyncGenerator, AsyncIterable, Awaitable, Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ..codec import NO_VALUE

# asyncio's own pool has only a few threads more than there are cores, and handlers mostly wait.
_POOL = ThreadPoolExecutor(64, "handler")


def is_async(function: Callable[..., Any]) -> bool:
    return inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function)


def _in_thread(function: Callable[..., Any], *arguments: Any) -> Awaitable[Any]:
    def run() -> Any:
        try:
            return function(*arguments)
        except StopIteration as error:
            # A future cannot carry this exception, so its caller would wait for ever.
            raise RuntimeError("the function raised StopIteration") from error

    return asyncio.get_running_loop().run_in_executor(_POOL, contextvars.copy_context().run, run)


def as_async(function: Callable[..., Any]) -> Callable[..., Awaitable[Any]]:
    if inspect.iscoroutinefunction(function):
        return function
    is_generator = inspect.isasyncgenfunction(function) or inspect.isgeneratorfunction(function)

    async def call(*arguments: Any) -> Any:
        result = function(*arguments) if is_generator else await _in_thread(function, *arguments)
        return await result if inspect.isawaitable(result) else result

    return call


async def each(items: Iterable[Any] | AsyncIterable[Any]) -> AsyncGenerator[Any, None]:
    """The items of any iterable. When this is closed, so is a generator that it reads."""
    if isinstance(items, (list, tuple)):
        for item in items:
            yield item
    elif isinstance(items, AsyncIterable):
        source = aiter(items)
        try:
            async for item in source:
                yield item
        finally:
            if close := getattr(source, "aclose", None):
                await close()
    else:
        # A generator cannot be closed while another thread runs it.
        rest, lock = iter(items), threading.Lock()

        def locked(step: Callable[[], Any]) -> Any:
            with lock:
                return step()

        try:
            while (item := await _in_thread(locked, lambda: next(rest, NO_VALUE))) is not NO_VALUE:
                yield item
        finally:
            _POOL.submit(locked, getattr(rest, "close", bool))
