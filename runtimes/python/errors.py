"""The exceptions that the package raises."""

from __future__ import annotations

import copyreg
from collections.abc import Mapping
from typing import Any, TypeVar


class Error(Exception):
    """The base of every error of this package."""

    def __reduce__(self) -> tuple[Any, ...]:
        # Unpickling must not call `__init__`, whose keywords are not in `args`.
        cls = type(self)
        if recipe := vars(cls).get("_recipe"):
            return (_new_with_status, (*recipe, *self.args), self.__dict__)
        return (vars(copyreg)["__newobj__"], (cls, *self.args), self.__dict__)


class ValidationError(Error, ValueError):
    """A value breaks a rule of the API. If a call raises it, nothing was sent."""

    path: str
    """Where the value is, as in ``entries[41].size``. Empty for the whole value."""
    rule: str
    """What is wrong with it, as in ``must be at least 1``."""

    def __init__(self, message: str, *, path: str, rule: str) -> None:
        super().__init__(message)
        self.path = path
        self.rule = rule


class TransportError(Error):
    """The connection could not be made or broke, or compressed data was damaged.

    ``__cause__`` is an error of httpx.
    """


class Timeout(TransportError):
    """The server took too long."""


class OAuthError(Error):
    """No token could be fetched. It never has the response's body, which may hold a secret."""

    status: int | None
    """That of the token endpoint's response, if there was one."""
    code: str | None
    """The server's ``error``, such as ``invalid_grant``."""

    def __init__(self, message: str, *, status: int | None = None, code: str | None = None):
        super().__init__(message)
        self.status = status
        self.code = code


class ResponseError(Error):
    """The server responded, but not with the route's result."""

    status: int
    headers: Mapping[str, str]
    body: bytes
    request_id: str | None

    def __init__(
        self, message: str, *, status: int, headers: Mapping[str, str], body: bytes
    ) -> None:
        self.status = status
        self.headers = headers
        self.body = body
        self.request_id = headers.get("x-request-id") or headers.get("x-dropbox-request-id")
        request = f", request {self.request_id}" if self.request_id else ""
        super().__init__(f"{message} (HTTP {status}{request})")


class ApiError(ResponseError):
    """A route's own error. Each route raises a subclass that gives ``error`` its type."""

    error: Any
    summary: str | None = None
    """Under the ``dropbox`` protocol, the server's one-line form of the error."""
    user_message: str | None = None
    """Under the ``dropbox`` protocol, a message that may be shown to the end user."""


class HttpError(ResponseError):
    """A status that is neither success nor the route's own error."""

    retry_after: float | None = None
    """How many seconds the server asked callers to wait."""


class DecodeError(ResponseError):
    """A successful response that does not match the route's result type."""

    path: str = ""
    """Where the invalid value is, as in ``entries[41].size``."""


class BadRequest(ResponseError):
    """Any ``ApiError`` or ``HttpError`` with the status 400."""


class Unauthorized(ResponseError):
    """Any ``ApiError`` or ``HttpError`` with the status 401."""


class Forbidden(ResponseError):
    """Any ``ApiError`` or ``HttpError`` with the status 403."""


class NotFound(ResponseError):
    """Any ``ApiError`` or ``HttpError`` with the status 404."""


class Conflict(ResponseError):
    """Any ``ApiError`` or ``HttpError`` with the status 409."""


class Unprocessable(ResponseError):
    """Any ``ApiError`` or ``HttpError`` with the status 422."""


class RateLimited(ResponseError):
    """Any ``ApiError`` or ``HttpError`` with the status 429."""


class ServerError(ResponseError):
    """Any ``ApiError`` or ``HttpError`` with a status from 500 to 599."""


_BY_STATUS: dict[int, type] = {
    400: BadRequest,
    401: Unauthorized,
    403: Forbidden,
    404: NotFound,
    409: Conflict,
    422: Unprocessable,
    429: RateLimited,
}
_MIXED: dict[tuple[type, type], Any] = {}

E = TypeVar("E", bound=ResponseError)


def with_status(cls: type[E], status: int) -> type[E]:
    """A subclass that ``except`` also catches by the status, which only inheritance can do."""
    kind = ServerError if 500 <= status < 600 else _BY_STATUS.get(status)
    if kind is None:
        return cls
    if (cls, kind) not in _MIXED:
        members = {"__module__": cls.__module__, "__doc__": cls.__doc__, "_recipe": (cls, status)}
        _MIXED.setdefault((cls, kind), type(cls.__name__, (cls, kind), members))
    mixed: type[E] = _MIXED[cls, kind]
    return mixed


def _new_with_status(cls: type[E], status: int, *args: object) -> E:
    mixed = with_status(cls, status)
    return mixed.__new__(mixed, *args)
