"""Runs the user's plain functions without blocking the event loop."""

from __future__ import annotations

import asyncio
import contextvars
import inspect
from collections.abc import Awaitable, Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

# asyncio's own pool has only a few threads more than there are cores, and handlers mostly wait.
_POOL = ThreadPoolExecutor(64, "handler")


def start(variables: contextvars.Context, function: Callable[..., Any], *given: Any) -> Future[Any]:
    """Calls a function in a thread, with these context variables."""

    def run() -> Any:
        try:
            return function(*given)
        except StopIteration as error:
            # asyncio cannot carry this exception, so the caller would wait for ever.
            raise RuntimeError("the function raised StopIteration") from error

    return _POOL.submit(variables.run, run)


def as_async(function: Callable[..., Any]) -> Callable[..., Awaitable[Any]]:
    if inspect.iscoroutinefunction(function):
        return function
    is_generator = inspect.isasyncgenfunction(function) or inspect.isgeneratorfunction(function)

    async def call(*arguments: Any) -> Any:
        if is_generator:
            return function(*arguments)
        result = await asyncio.wrap_future(start(contextvars.copy_context(), function, *arguments))
        return await result if inspect.isawaitable(result) else result

    return call
