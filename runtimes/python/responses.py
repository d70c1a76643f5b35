"""Turns an HTTP response into a route's result, or into an exception."""

from __future__ import annotations

import email.utils
import json
import re
import time
from collections.abc import Mapping
from typing import Any, NamedTuple, NoReturn

from .codec import Codec, Mode, Violation, convert
from .containers import List
from .errors import DecodeError, HttpError, ResponseError, ValidationError
from .routes import Message, Parameter, Route

_QUOTED_CHARACTERS = 200


class RawResponse(NamedTuple):
    """A response that has been read but not decoded."""

    status: int
    headers: Mapping[str, str]
    body: bytes


def decode_result(route: Route, received: RawResponse, permissions: frozenset[str]) -> Any:
    try:
        return convert(
            route.response.codec.decode, _gather(route.response, received), Mode(permissions)
        )
    except ValidationError as cause:
        error = DecodeError(
            f"the response of {route.name} does not match the API: {cause}", **received._asdict()
        )
        error.path = cause.path
        raise error from None


def decode_error(route: Route, received: RawResponse, permissions: frozenset[str]) -> ResponseError:
    data = _parse_or_none(received.body)
    envelope = data if isinstance(data, dict) else {}
    failure = route.failure
    if (
        failure
        and received.status in failure.statuses
        and (not failure.wrapped or "error" in envelope)
    ):
        try:
            raw = envelope["error"] if failure.wrapped else _parse(received.body)
            value = convert(failure.codec.decode, raw, Mode(permissions))
        except ValidationError:
            pass
        else:
            typed = failure.exception(
                f"{route.name} failed: {failure.codec.show(value)}", **received._asdict()
            )
            typed.error = value
            if failure.wrapped:
                typed.summary = _text_in(envelope.get("error_summary"))
                typed.user_message = _text_in(envelope.get("user_message"))
            return typed
    quoted = " ".join(received.body[:_QUOTED_CHARACTERS].decode(errors="replace").split())
    error = HttpError(
        f"{route.name} failed: {quoted!r}" if quoted else f"{route.name} failed",
        **received._asdict(),
    )
    error.retry_after = retry_after(received)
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
    match _parse_or_none(received.body) if received.status == 429 else None:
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
        return json.loads(text, parse_constant=_reject_constant)
    except (ValueError, RecursionError) as cause:
        raise Violation(f"is not JSON ({cause})").to_error() from None


def _parse_or_none(text: str | bytes) -> Any:
    try:
        return _parse(text)
    except ValidationError:
        return None


def _gather(message: Message, received: RawResponse) -> Any:
    """The result's JSON, put together from the headers and the body."""
    if message.header:
        if message.header not in received.headers:
            raise Violation("is missing", at=message.header).to_error()
        return _parse(received.headers[message.header])
    data: Any
    match message.body:
        case "json":
            data = _parse(received.body) if received.body or not message.codec.nullable else None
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
        return (
            [_from_text(parameter, codec.item.core(), item.strip()) for item in text.split(",")]
            if text
            else []
        )
    parsed = _parse_or_none(text) if parameter.is_literal else None
    return text if parsed is None else parsed
