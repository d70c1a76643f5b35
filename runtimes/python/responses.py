"""Turns an HTTP response into a route's result, or into an exception."""

from __future__ import annotations

import email.utils
import json
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, NoReturn, cast

from .codec import NO_VALUE, Codec, Mode, Violation, convert, shown
from .containers import List
from .errors import ApiError, DecodeError, HttpError, ResponseError, ValidationError
from .headers import list_items
from .routes import Failure, Message, Parameter, Route
from .unions import Untagged

_QUOTED_CHARACTERS = 200


class RawResponse(NamedTuple):
    """A response that has been read but not decoded."""

    status: int
    headers: Mapping[str, str]
    body: bytes
    unknown_coding: str | None = None
    """The ``Content-Encoding`` that the body is still in, because it cannot be undone."""

    @property
    def details(self) -> dict[str, Any]:
        """The keywords of a ``ResponseError``."""
        return {"status": self.status, "headers": self.headers, "body": self.body}


def coding_error(route: Route, received: RawResponse) -> DecodeError:
    coding = f"the content coding {received.unknown_coding!r}"
    return DecodeError(
        f"the response of {route.name} has {coding}, which cannot be decoded", **received.details
    )


def decode_result(route: Route, received: RawResponse, permissions: frozenset[str]) -> Any:
    if received.unknown_coding:
        raise coding_error(route, received)
    try:
        data = _gather(route.response, received)
        return convert(route.response.codec.decode, data, Mode(permissions, response=True))
    except ValidationError as cause:
        error = DecodeError(
            f"the response of {route.name} does not match the API: {cause}", **received.details
        )
        error.path = cause.path
        raise error from None


def decode_error(route: Route, received: RawResponse, permissions: frozenset[str]) -> ResponseError:
    failure = route.failure
    if failure and received.status in failure.statuses and not received.unknown_coding:
        with suppress(ValidationError):
            return _own_error(route, failure, received, Mode(permissions, response=True))
    quoted = " ".join(received.body[:_QUOTED_CHARACTERS].decode(errors="replace").split())
    error = HttpError(
        f"{route.name} failed: {quoted!r}" if quoted else f"{route.name} failed",
        **received.details,
    )
    error.retry_after = retry_after(received)
    return error


def _own_error(route: Route, failure: Failure, received: RawResponse, mode: Mode) -> ApiError:
    """Raises a ``ValidationError`` if the body is not the route's error."""
    data = _parse_or(NO_VALUE, received.body)
    envelope = data if failure.wrapped and isinstance(data, dict) else {}
    if failure.wrapped:
        data = envelope.get("error", NO_VALUE)
    if failure.members:
        tags = [member.tag for member in failure.members if member.status == received.status]
        union = cast(Untagged, failure.codec.core())
        value = convert(partial(union.decode_error, tags), data, mode)
    elif data is NO_VALUE:
        raise Violation("is missing").to_error()
    else:
        value = convert(failure.codec.decode, data, mode)
    message = f"{route.name} failed: {shown(failure.codec, value)}"
    error = failure.exception(message, **received.details)
    error.error = value
    error.summary = _text_in(envelope.get("error_summary"))
    error.user_message = _text_in(envelope.get("user_message"))
    return error


def retry_after(received: RawResponse) -> float | None:
    """The seconds that the server asks callers to wait, in a header or in a rate limit's body."""
    header = received.headers.get("retry-after", "").strip()
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", header):
        return float(header)
    try:
        if moment := email.utils.parsedate_tz(header):
            return max(0.0, email.utils.mktime_tz(moment) - time.time())
    except (ValueError, OverflowError):
        pass
    match _parse_or(None, received.body) if received.status == 429 else None:
        case {"error": {"retry_after": int(seconds) | float(seconds)}} if 0 <= seconds < 2**53:
            return float(seconds)
        case _:
            return None


def _text_in(data: object) -> str | None:
    match data:
        case str(text) | {"text": str(text)}:
            return text
        case _:
            return None


def _reject_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not a JSON value")


def _parse(text: str | bytes) -> Any:
    try:
        # Given bytes, `json` would also accept UTF-16 and encoded surrogates.
        decoded = text.decode("utf-8-sig") if isinstance(text, bytes) else text
        return json.loads(decoded, parse_constant=_reject_constant)
    except (ValueError, RecursionError) as cause:
        raise Violation(f"is not JSON ({cause})").to_error() from None


def _parse_or(fallback: object, text: str | bytes) -> Any:
    try:
        return _parse(text)
    except ValidationError:
        return fallback


def _gather(message: Message, received: RawResponse) -> Any:
    """The result's JSON, put together from the headers and the body."""
    if message.header:
        if message.header not in received.headers:
            raise Violation("is missing", at=message.header).to_error()
        return _parse(received.headers[message.header])
    data: Any
    match message.body:
        case "json" if not received.body and message.codec.nullable:
            data = None
        case "json":
            # A result with header fields may need nothing from the body.
            data = _parse(received.body) if received.body or not message.parameters else {}
        case "field":
            data = {message.key: _parse(received.body)} if received.body else {}
        case "bytes":
            data = {message.key: received.body}
        case _:
            data = {}
    for parameter in message.parameters if isinstance(data, dict) else ():
        data.pop(parameter.key, None)
        if parameter.name in received.headers:
            data[parameter.key] = _from_text(
                parameter, message.codec_of(parameter), received.headers[parameter.name]
            )
    return data


def _from_text(parameter: Parameter, codec: Codec, text: str) -> Any:
    if isinstance(codec, List):
        return [_from_text(parameter, codec.item.core(), item) for item in list_items(text)]
    parsed = _parse_or(None, text) if parameter.is_literal else None
    return text if parsed is None else parsed
