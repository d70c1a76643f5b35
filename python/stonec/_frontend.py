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
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, RECURSION_LIMIT))
    try:
        # Since 3.11, a call from Python to Python uses none of the thread's stack.
        return work() if sys.version_info >= (3, 11) else _on_large_thread(work)
    finally:
        sys.setrecursionlimit(limit)


def _on_large_thread(work: Callable[[], Any]) -> Any:
    from concurrent.futures import ThreadPoolExecutor

    stack = threading.stack_size(STACK_BYTES)
    try:
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(work).result()
    finally:
        threading.stack_size(stack)
