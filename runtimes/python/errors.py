"""The exceptions that the package raises."""

from __future__ import annotations

import copyreg
from collections.abc import Mapping
from typing import Any


class Error(Exception):
    """The base of every error of this package."""

    def __reduce__(self) -> tuple[Any, ...]:
        # Unpickling must not call `__init__`, whose keywords are not in `args`.
        return (vars(copyreg)["__newobj__"], (type(self), *self.args), self.__dict__)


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
