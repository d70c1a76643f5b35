"""Joins a route of the contract to its handler, and to the codecs of its types."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from ..codec import Codec, Context, Mode, Violation
from ..primitives import VOID
from .api import RouteInfo
from .contract import Route
from .faults import Fault
from .threads import as_async, is_async


class Method(NamedTuple):
    """What stonec says about a route in Python's terms."""

    namespace: str
    name: str
    arg: Codec = VOID
    result: Codec = VOID
    error: Codec = VOID
    item: Codec = VOID
    """That of each item, if the result has a stream."""


@cache
def _argument_mode(permissions: frozenset[str]) -> Mode:
    # The checker has judged the value. `strict` only makes a choice find the member that it did.
    return Mode(permissions, strict=True, serves=True)


class Binding:
    def __init__(
        self, route: Route, method: Method, handler: Callable[..., Any], known: frozenset[str]
    ) -> None:
        """``known`` are the permissions that the package was generated for."""
        self.route = route
        self.method = method
        self.info = RouteInfo(route.id, route.method, route.template, route.attributes)
        self.path_names = [it["parameter"] for it in route.segments if "parameter" in it]
        self.is_async = is_async(handler)
        self.call = as_async(handler)
        self.known = known
        self._answer_mode = Mode(known, serves=True)

    def argument(self, data: Any, permissions: frozenset[str]) -> Any:
        try:
            return self.method.arg.decode(data, Context(_argument_mode(permissions)))
        except Violation as violation:
            raise Fault("type", violation.rule) from None

    def json_of(self, codec: Codec, value: Any) -> Any:
        """An answer's JSON, with every member, and with files and streams in it as they are."""
        try:
            return codec.encode(value, Context(self._answer_mode))
        except Violation as violation:
            # Its path is left out, because only the contract knows which keys are secret.
            raise Fault("type", f"has a value that {violation.rule}") from None
