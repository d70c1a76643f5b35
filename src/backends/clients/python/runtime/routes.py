"""How each route travels, as the generated tables state it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, cast

from .codec import Codec
from .errors import ApiError
from .primitives import VOID
from .records import Record


class Parameter(NamedTuple):
    """A field that travels outside the JSON body."""

    key: str
    """Its key in the struct's JSON."""
    place: Literal["path", "query", "header", "form", "file"]
    name: str
    separator: str | None = None
    """What joins a list's items. Without one, the name is repeated."""


class Message(NamedTuple):
    """A request, or a successful response."""

    codec: Codec = VOID
    body: Literal["none", "json", "field", "bytes", "stream", "form", "multipart"] = "none"
    """``json`` is all that the parameters leave. ``field`` and ``bytes`` are the field under ``key``."""
    key: str = ""
    header: str | None = None
    """The header that carries the whole value as JSON."""
    parameters: Sequence[Parameter] = ()

    def codec_of(self, parameter: Parameter) -> Codec:
        return cast(Record, self.codec.core()).keys[parameter.key].codec.core()


class Failure(NamedTuple):
    """A route's own error."""

    codec: Codec
    exception: type[ApiError]
    statuses: Sequence[int]
    wrapped: bool = False
    """It stands under ``error``, beside ``error_summary``."""


class Route(NamedTuple):
    name: str
    method: str
    path: str
    request: Message
    response: Message
    failure: Failure | None = None
    status: int = 200
    base_url: str | None = None
    """The route's own, where the caller gives none."""
    auth: Sequence[Literal["bearer", "basic"]] = ()
    idempotent: bool = False


class Paging(NamedTuple):
    """The attributes of a result, and of the next call's argument, that link pages."""

    cursor: str
    param: str
    items: str = ""
    more: str | None = None
    twin: Route | None = None
    """The route of later pages, where it is not the same one."""

    def following(self, route: Route, arg: Any, page: Any) -> tuple[Route, Any] | None:
        """The call that gives the page after ``page``, unless that is the last."""
        cursor = getattr(page, self.cursor)
        if cursor in (None, "") or (self.more and not getattr(page, self.more)):
            return None
        if self.twin:
            return self.twin, cast(Record, self.twin.request.codec.core()).cls(**{self.param: cursor})
        return route, arg.__replace__(**{self.param: cursor})
