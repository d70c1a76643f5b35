"""Builds stone's objects from a checked spec."""

from __future__ import annotations

import gc
import sys
import threading
from collections.abc import Callable, Mapping
from typing import Any

from ._compiler import Compiled
from ._generator import Generator
from ._syntax import syntax_trees

# stone follows references between types by recursion, and stonec allows chains of any length.
RECURSION_LIMIT = 200_000
STACK_BYTES = 250 << 20


def build_api(
    compiled: Compiled, version: str, debug: bool, whitelist: Mapping[str, Any] | None
) -> Any:
    """The `stone.ir.Api`. Raises `InvalidSpec` for what stone's objects cannot hold."""

    def build() -> Any:
        trees = syntax_trees(compiled)
        return Generator(trees, version, debug, whitelist).generate_IR()

    was_collecting = gc.isenabled()
    # Nearly everything made here stays alive, so looking for garbage would only take time.
    gc.disable()
    try:
        return _with_deep_stack(build)
    finally:
        if was_collecting:
            gc.enable()


def _with_deep_stack(work: Callable[[], Any]) -> Any:
    """Calls `work` on a thread with a large stack, or on this one if memory is too short."""
    results: list[Any] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)

    limit, stack = sys.getrecursionlimit(), threading.stack_size(STACK_BYTES)
    thread = threading.Thread(target=run, daemon=True)
    try:
        sys.setrecursionlimit(max(limit, RECURSION_LIMIT))
        thread.start()
        thread.join()
    except RuntimeError:
        sys.setrecursionlimit(limit)
        run()
    finally:
        sys.setrecursionlimit(limit)
        threading.stack_size(stack)
    if errors:
        raise errors[0]
    return results[0]
