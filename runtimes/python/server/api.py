"""What handlers, verifiers and hooks work with."""

from __future__ import annotations

import json
import re
from collections.abc import AsyncIterable, Awaitable, Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

from ..files import FileLike
from ..streams import Stream

if TYPE_CHECKING:
    from .binding import Binding
    from .connection import Connection

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

_is_name = re.compile(r"[!#-'*+\-.0-9A-Z^-z|~]+").fullmatch
_is_value = re.compile(r"(?:[!-~](?:[\t -~]*[!-~])?)?").fullmatch


def header_line(name: str, value: str) -> tuple[bytes, bytes]:
    """A header as ASGI takes it. Raises ``ValueError`` unless it would arrive unchanged."""
    if not _is_name(name) or name.lower() in ("content-length", "transfer-encoding"):
        raise ValueError(f"a response cannot be given the header {name!r}")
    if not _is_value(value):
        raise ValueError(f"the header {name} must be printable ASCII, without spaces around it")
    return name.lower().encode(), value.encode()


@dataclass(frozen=True, kw_only=True)
class Limits:
    """How much a caller may send."""

    body_bytes: int = 4 << 20
    """Of a body that is held in memory: JSON, text, ``Bytes``, or a form without its files."""
    file_bytes: int = 4 << 30
    """Of an upload, a file, or all the files of a form."""
    depth: int = 100
    """How deeply JSON's arrays and objects nest."""
    form_parts: int = 1000
    idle_seconds: float = 30
    """How long a caller may pause in sending a body, or in reading a stream or a file."""


@dataclass(frozen=True)
class Caller:
    """Whose credentials a verifier has accepted."""

    identity: Any
    """Whatever handlers need to know, such as a user's record."""
    scopes: Collection[str] = ()
    permissions: Collection[str] = ()
    """The caller has the members that are ``Omitted`` for these."""

    def __post_init__(self) -> None:
        # `"read" in "unread"` is true, so one string would grant more than it says.
        if isinstance(self.scopes, str) or isinstance(self.permissions, str):
            raise TypeError("scopes and permissions are collections of strings, not one string")


@dataclass(frozen=True)
class RouteInfo:
    """A route, as the spec declares it."""

    id: str
    """As in ``files/copy:2``."""
    method: str
    template: str
    """The path with the names of its parameters, as in ``/pets/{id}``."""
    attributes: Mapping[str, Any]


class Context:
    """One call."""

    __slots__ = ("_added", "_binding", "_connection", "caller", "route", "status")

    route: RouteInfo
    caller: Caller | None
    """``None`` if the call has no credentials, and its route allows that."""
    status: int | None
    """Set this to choose among the statuses that the spec gives the result or the error."""

    def __init__(self, binding: Binding, connection: Connection) -> None:
        self.route = binding.info
        self.caller = None
        self.status = None
        self._binding = binding
        self._connection = connection
        self._added: list[tuple[bytes, bytes]] = []

    @property
    def request_id(self) -> str:
        """The id that the response has in a header, and that the server's log lines have."""
        return self._connection.id

    @property
    def scope(self) -> Mapping[str, Any]:
        """The ASGI scope, with the caller's address and what other middleware has added."""
        return self._connection.scope

    @property
    def is_cancelled(self) -> bool:
        """True once nobody waits for the answer. A slow plain handler should look at this."""
        return self._connection.has_left or self._connection.is_over

    def header(self, name: str) -> str | None:
        """A header of the request, such as ``Last-Event-ID``. Several lines are joined."""
        lines = self._connection.lines(name)
        return b", ".join(lines).decode("latin-1") if lines else None

    def add_header(self, name: str, value: str) -> None:
        """Adds a header to the response, such as ``Link`` or ``Set-Cookie``."""
        self._added.append(header_line(name, value))


class RouteError(Exception):
    """Raise this to answer with the route's own error."""

    def __init__(self, error: object) -> None:
        super().__init__(error)
        self.error = error


class Failure(Exception):
    """An answer that is neither the route's result nor its error. A handler may raise one too."""

    def __init__(
        self,
        status: int,
        detail: str = "",
        *,
        headers: Mapping[str, str] | None = None,
        rule: str | None = None,
        path: str | None = None,
    ) -> None:
        """
        :param detail: What the caller is told.
        :param rule: A word for what is wrong, such as ``max_length``.
        :param path: Where the value is in the argument, as in ``$.rows[0].name``.
        """
        if not 400 <= status <= 599:
            raise ValueError(f"a failure's status must be from 400 to 599, not {status}")
        super().__init__(status, detail)
        self.status = status
        self.detail = detail
        self.rule = rule
        self.path = path
        self._lines = [header_line(*it) for it in (headers or {}).items()]


@dataclass(frozen=True)
class Response:
    """What the hook ``on_failure`` answers with. The failure's headers are added to it."""

    status: int
    body: bytes
    media_type: str

    def __post_init__(self) -> None:
        if not 200 <= self.status <= 599:
            raise ValueError(f"a response's status must be from 200 to 599, not {self.status}")
        if not isinstance(self.body, bytes):
            raise TypeError("a response's body must be bytes")

    @classmethod
    def json(cls, status: int, value: object, media_type: str = "application/json") -> Response:
        return cls(status, json.dumps(value, allow_nan=False).encode(), media_type)


@dataclass(frozen=True)
class Event(Generic[T_co]):
    """An item of a stream of events, with the id that a caller resumes from."""

    item: T_co
    id: str


Answer: TypeAlias = T | Awaitable[T]
"""What a function returns that may be plain or ``async``."""
Items: TypeAlias = Iterable[T | Event[T]] | AsyncIterable[T | Event[T]]
"""What a stream is made from, such as a list or a generator of either kind."""
Download: TypeAlias = tuple[T, FileLike]
"""A download's result, and its content."""
Middleware: TypeAlias = Callable[[Context, Callable[[], Awaitable[None]]], Awaitable[None]]
FailureHook: TypeAlias = Callable[[Failure, Context | None], Answer[Response | RouteError | None]]


def streamed(items: Items[T]) -> Stream[T]:
    """A stream for a field of a result. Its items are made only as they are sent."""
    source: Any = items
    return Stream._from_response(source)
