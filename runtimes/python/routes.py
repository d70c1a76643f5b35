"""How each route travels, as the generated tables state it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, cast

from .codec import Codec
from .errors import ApiError, DecodeError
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


class Pager:
    """One pass over a route's pages."""

    def __init__(self, route: Route, paging: Paging, arg: Any) -> None:
        self._route = route
        self._paging = paging
        self._arg = arg
        self._page: object = None
        self._cursor: object = None

    def next_call(self) -> tuple[Route, Any] | None:
        """The route and the argument that give the next page, unless there is none."""
        route, paging = self._route, self._paging
        if self._page is None:
            return route, self._arg
        cursor = getattr(self._page, paging.cursor)
        if cursor in (None, "") or (paging.more and getattr(self._page, paging.more) is False):
            return None
        if cursor == self._cursor:
            # Without this, a server that repeats itself would be asked for ever.
            error = DecodeError(
                f"{route.name} repeats the last page's cursor", status=route.status, headers={}, body=b""
            )
            error.path = paging.cursor
            raise error
        self._cursor = cursor
        if paging.twin:
            return paging.twin, cast(Record, paging.twin.request.codec.core()).cls(**{paging.param: cursor})
        return route, self._arg.__replace__(**{paging.param: cursor})

    def saw(self, page: object) -> object:
        self._page = page
        return page
