"""stonec as the front end of the Python compiler, stone."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

__all__ = ["specs_to_ir"]


def specs_to_ir(
    specs: Iterable[tuple[str, str]],
    version: str = "0.1b1",
    debug: bool = False,
    route_whitelist_filter: Mapping[str, Any] | None = None,
) -> Any:
    """Compiles `(path, text)` pairs to a `stone.ir.Api`, like stone's function of this name.

    Raises stone's `InvalidSpec` for the first error in the specs, and `ImportError` if no supported
    version of the package `stone` is installed.
    """
    from ._installed import require_stone

    require_stone()
    from ._compiler import compile_or_raise
    from ._frontend import build_api

    return build_api(compile_or_raise(list(specs)), version, debug, route_whitelist_filter)
