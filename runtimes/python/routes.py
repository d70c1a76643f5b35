"""The records that describe a route, and the iteration over its pages.

stonec passes their fields as keywords, and leaves out those that have their default. The first
release's ``routes.py.tera``, which users may have copied, takes ``Route`` from this module.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, cast

from .codec import Codec
from .defaults import UNSET
from .errors import ApiError, DecodeError
from .primitives import VOID
from .records import Record


class Parameter(NamedTuple):
    """A field that is sent outside the JSON body."""

    key: str
    """Its key in the struct's JSON."""
    name: str
    """Its name in the path, the query, the headers or the form."""
    place: Literal["path", "query", "header", "form", "file"]
    join: str | None = None
    """The separator of a list's items. Without one, the parameter is repeated."""
    is_literal: bool = False
    """True if the text, or each item's, is a number or a boolean and not a string."""


class Message(NamedTuple):
    """How a value is laid out in a request, or in a successful response."""

    codec: Codec = VOID
    header: str | None = None
    """The header that carries the whole value as JSON."""
    body: Literal["json", "field", "bytes", "stream", "form", "multipart"] | None = None
    """``json`` is the value without its parameters. ``field`` and ``bytes`` are one field."""
    media_type: str = "application/json"
    """The ``Content-Type`` of a body that is JSON."""
    key: str = ""
    """The JSON key of the field that is the whole body."""
    parameters: Sequence[Parameter] = ()

    def codec_of(self, parameter: Parameter) -> Codec:
        return cast(Record, self.codec.core()).keys[parameter.key].codec.core()


class ErrorMember:
    """A member of an untagged error, and a status that it is sent with."""

    def __init__(self, *, status: int, tag: str, index: int) -> None:
        """Members are found by their tag, so ``index`` is not kept."""
        self.status = status
        self.tag = tag


class Failure(NamedTuple):
    """The responses that carry a route's own error."""

    codec: Codec
    exception: type[ApiError]
    statuses: Sequence[int]
    wrapped: bool = False
    """True if the error is sent under the key ``error``, beside ``error_summary``."""
    members: Sequence[ErrorMember] = ()
    """Empty unless the error is an untagged union."""


class Route(NamedTuple):
    """Everything that a client needs to call a route."""

    name: str
    method: str
    path: str
    base_url: str | None = None
    """The route's own server. A caller's base URL overrides it."""
    credentials: Sequence[Literal["bearer", "basic"]] = ()
    accept: str = "application/json"
    idempotent: bool = False
    status: int = 200
    """A status that means success, as all from 200 to 299 do."""
    request: Message = Message()
    response: Message = Message()
    failure: Failure | None = None


class Paging(NamedTuple):
    """The attributes of a result, and of the next call's argument, that link pages."""

    cursor: str
    param: str
    """The attribute of the next call's argument that takes the cursor."""
    items: str = ""
    more: str | None = None
    ends_by_default: bool = False
    """True if ``more`` defaults to false. Not read here: an unset field reads as its default."""
    next: Route | None = None
    """The route that returns later pages, if it is another one."""


class Pager:
    """One pass over a route's pages."""

    def __init__(self, route: Route, paging: Paging, arg: Any) -> None:
        self._route = route
        self._paging = paging
        self._arg = arg
        self._page: object = None
        self._cursors: set[object] = set()

    def next_call(self) -> tuple[Route, Any] | None:
        """The route and the argument that give the next page, or ``None`` after the last."""
        route, paging = self._route, self._paging
        if self._page is None:
            return route, self._arg
        cursor = getattr(self._page, paging.cursor)
        is_last = paging.more and getattr(self._page, paging.more) is False
        if is_last or cursor in (None, "", UNSET):
            return None
        if cursor in self._cursors:
            # Without this, a server that repeats itself would be called forever.
            error = DecodeError(
                f"{route.name} repeats an earlier page's cursor",
                status=route.status,
                headers={},
                body=b"",
            )
            error.path = paging.cursor
            raise error
        self._cursors.add(cursor)
        if paging.next:
            return paging.next, cast(Record, paging.next.request.codec.core()).cls(
                **{paging.param: cursor}
            )
        return route, self._arg.__replace__(**{paging.param: cursor})

    def remember(self, page: object) -> object:
        self._page = page
        return page
