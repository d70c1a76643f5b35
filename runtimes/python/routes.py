"""The records that describe a route.

stonec passes their fields as keywords, and leaves out those that have their default. The first
release's ``routes.py.tera``, which users may have copied, takes ``Route`` from this module.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, cast

from .codec import Codec
from .errors import ApiError, HttpError
from .primitives import VOID
from .records import Record

# A socket's timeout must fit 31 bits in milliseconds.
_LONGEST_WAIT = 2e6


class Parameter(NamedTuple):
    """A field that is sent outside the JSON body."""

    key: str
    """Its key in the struct's JSON."""
    name: str
    """Its name in the path, the query, the headers, the cookies or the form."""
    place: Literal["path", "query", "header", "cookie", "form", "file"]
    join: str | None = None
    """The separator of a list's items. Without one, the parameter is repeated."""
    is_literal: bool = False
    """True if the text, or each item's, is a number or a boolean and not a string."""
    is_choice: bool = False
    encoding: Literal["deep", "json"] | None = None
    is_clearable: bool = False
    """True if ``null`` is sent, and not left out."""
    has_files: bool = False
    media_type: str | None = None
    """That of its part in a multipart form, unless a file has its own."""


class NamedEvent(NamedTuple):
    """An event whose name is a union's tag."""

    name: str
    data: Literal["void", "spread", "nested", "text"]
    """Whether its data is ignored, goes beside the tag, or goes under it as JSON or as text."""


class ItemStream(NamedTuple):
    """A body of events or of JSON lines."""

    item: Codec
    end: str | None = None
    """The data that must end the stream."""
    is_text: bool = False
    """True if an event's data is the content of a string, and not JSON."""
    tag_key: str | None = None
    """If an event's name is a tag, its key in the union's JSON."""
    events: Sequence[NamedEvent] = ()


class Message(NamedTuple):
    """How a value is laid out in a request, or in a response."""

    codec: Codec = VOID
    header: str | None = None
    """The header that carries the whole value as JSON."""
    body: (
        Literal[
            "json",
            "field",
            "bytes",
            "text",
            "file",
            "stream",
            "form",
            "multipart",
            "events",
            "lines",
        ]
        | None
    ) = None
    """``json`` is the value without its parameters, and ``field`` is the JSON of one field."""
    media_type: str | None = None
    """The body's ``Content-Type``, if the spec gives it one."""
    key: str | None = None
    """The JSON key of the field that is the whole body. Without it, that is the whole value."""
    parameters: Sequence[Parameter] = ()
    stream: ItemStream | None = None

    def codec_of(self, parameter: Parameter) -> Codec:
        return cast(Record, self.codec.core()).keys[parameter.key].codec.core()


class Case(NamedTuple):
    """A union's tag, and the statuses that name it."""

    first: int
    last: int
    tag_key: str
    tag: str
    nested: bool = False
    """True if the union's JSON has the value under the tag's name, and not beside the tag."""
    message: Message | None = None


def case_for(cases: Sequence[Case], status: int) -> Case | None:
    """``cases`` has the narrowest first."""
    for case in cases:
        if case.first <= status <= case.last:
            return case
    return None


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
    statuses: Sequence[int] = ()
    wrapped: bool = False
    """True if the error is sent under the key ``error``, beside ``error_summary``."""
    members: Sequence[ErrorMember] = ()
    """Empty unless the error is an untagged union."""
    known_only: Sequence[int] = ()
    """With these statuses, a tag that the error does not know makes an ``HttpError``."""
    body: Literal["text", "bytes", "file"] | None = None
    """Set if the body is the error itself, and not JSON."""
    cases: Sequence[Case] = ()
    """In place of ``statuses``, if the status names the error's tag."""


class Rejection(NamedTuple):
    """A failure of any route, whose wrapped error has a type of the spec."""

    codec: Codec
    exception: type[HttpError]


class Requirement(NamedTuple):
    """Schemes whose credentials are sent together."""

    schemes: Sequence[str]
    scopes: Sequence[str] = ()


class Timeout(NamedTuple):
    """A route may be silent for ``seconds``, plus its argument's ``key`` or else ``unset``."""

    seconds: float
    key: str | None = None
    unset: float = 0.0

    def seconds_for(self, data: Any) -> float:
        added = None if self.key is None or data is None else data.get(self.key)
        return min(self.seconds + max(0.0, self.unset if added is None else added), _LONGEST_WAIT)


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
    also: Sequence[int] = ()
    """Further such statuses."""
    results: Sequence[Case] = ()
    """If the status names the result's tag. ``response`` then has only the codec."""
    failure: Failure | None = None
    security: Sequence[Requirement] = ()
    """The ways to meet the schemes that the spec declares. ``credentials`` are the protocol's."""
    allows_anonymous: bool = False
    idempotency_key: str | None = None
    """The header in which every attempt of a call has the same key."""
    timeout: Timeout | None = None

    def succeeds_with(self, status: int) -> bool:
        if 200 <= status < 300 or status == self.status or status in self.also:
            return True
        return case_for(self.results, status) is not None

    def message_for(self, status: int) -> Message:
        """The layout of a success."""
        case = case_for(self.results, status)
        return (case and case.message) or self.response

    @property
    def may_stream(self) -> bool:
        messages = [self.response, *(case.message for case in self.results)]
        return any(it and it.body in ("stream", "file") for it in messages)


class Paging(NamedTuple):
    """The attributes of a result, and of the next call's argument, that link pages.

    One such as ``cursor_in`` has the attributes that lead to ``cursor``, outermost first.
    """

    kind: Literal["cursor", "after", "offset", "number", "link"] = "cursor"
    is_list: bool = False
    """True if the result is itself the list of items."""
    items: str = ""
    items_in: Sequence[str] = ()
    cursor: str = ""
    """For ``after`` it is in the last item. For ``link`` it has the URL, in place of the header."""
    cursor_in: Sequence[str] = ()
    more: str = ""
    more_in: Sequence[str] = ()
    bound: str = ""
    """The total of items, or the number of the last page."""
    bound_in: Sequence[str] = ()
    param: str = ""
    """The attribute of the next call's argument that asks for its page."""
    first: int = 0
    """The offset or the number of the page that a call without ``param`` gets."""
    ends_by_default: bool = False
    """True if ``more`` defaults to false."""
    next: Route | None = None
    """The route that returns later pages, if it is another one."""
