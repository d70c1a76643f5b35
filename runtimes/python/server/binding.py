"""Joins a route of the contract to its handler, and to the codecs of its types."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from ..codec import Codec, Context, Mode, Violation
from ..primitives import VOID
from ..records import Record
from .api import RouteInfo
from .compiler import Unusual
from .contract import Route
from .faults import Fault
from .readers import Readers
from .threads import as_async
from .writers import Writers

# Callers may have any subset of the permissions, and each needs its own functions.
_readers = lru_cache(64)(Readers)
_writers = lru_cache(64)(Writers)
_STREAMED = ("stream", "file", "events", "lines")


class Method(NamedTuple):
    """What stonec says about a route in Python's terms."""

    namespace: str
    name: str
    arg: Codec = VOID
    result: Codec = VOID
    error: Codec = VOID
    item: Codec = VOID
    """That of each item, if the result has a stream."""


class Binding:
    def __init__(
        self, route: Route, method: Method, handler: Callable[..., Any], known: frozenset[str]
    ) -> None:
        """``known`` are the permissions that the package was generated for."""
        self.route = route
        self.method = method
        self.info = RouteInfo(route.id, route.method, route.template, route.attributes)
        self.path_names = [it["parameter"] for it in route.segments if "parameter" in it]
        self.call = as_async(handler)
        self.known = known
        self._answer_mode = Mode(known, serves=True)
        self.has_sources = any(it.body in _STREAMED for it in (*route.results, *route.errors))
        # A reader uses up its JSON, so the general path must be able to get that again.
        self.has_reader = bool(route.request.schema) and route.request.body not in (
            "multipart",
            "file",
        )
        self.has_writer = bool(route.result) and len(route.results) == 1
        self.has_writer &= route.results[0].is_only_json

    def quick_argument(
        self, data: Any, kept: dict[str, Any], permissions: frozenset[str], depth: int
    ) -> Any:
        """Checks and converts. ``kept`` are read-only fields that are checked already."""
        readers, codec = _readers(permissions), self.method.arg
        assert self.route.request.schema
        argument = readers.of(self.route.request.schema, codec)(data, depth)
        for key, item in kept.items():
            if not isinstance(record := codec.core(), Record):
                raise Unusual
            field = record.keys[key]
            argument.__dict__[field.name] = field.codec.decode(item, Context(readers.mode))
        return argument

    def quick_body(self, result: Any, permissions: frozenset[str]) -> bytes:
        assert self.route.result
        writers = _writers(permissions, self._answer_mode)
        text: str = writers.of(self.route.result, self.method.result)(result)
        return text.encode()

    def argument(self, data: Any, permissions: frozenset[str]) -> Any:
        try:
            return self.method.arg.decode(data, Context(_readers(permissions).mode))
        except Violation as violation:
            raise Fault("type", violation.rule) from None

    def json_of(self, codec: Codec, value: Any) -> Any:
        """An answer's JSON, with every member, and with files and streams in it as they are."""
        try:
            return codec.encode(value, Context(self._answer_mode))
        except Violation as violation:
            # Its path is left out, because only the contract knows which keys are secret.
            raise Fault("type", f"has a value that {violation.rule}") from None
