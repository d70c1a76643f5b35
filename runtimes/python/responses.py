"""Turns an HTTP response into a route's result, or into an exception."""

from __future__ import annotations

import email.utils
import json
import re
import time
from collections.abc import Mapping
from typing import Any, NamedTuple, NoReturn

from .codec import Codec, Fault, Mode, convert
from .containers import List
from .errors import DecodeError, HttpError, ResponseError, ValidationError
from .primitives import Boolean, Number
from .routes import Message, Route

_QUOTED_CHARACTERS = 200


class Reply(NamedTuple):
    status: int
    headers: Mapping[str, str]
    body: bytes


def read_result(route: Route, reply: Reply, permissions: frozenset[str]) -> Any:
    try:
        return convert(route.response.codec.decode, _gather(route.response, reply), Mode(permissions))
    except ValidationError as cause:
        error = DecodeError(f"the response of {route.name} does not fit the API: {cause}", **reply._asdict())
        error.path = cause.path
        raise error from None


def read_error(route: Route, reply: Reply, permissions: frozenset[str]) -> ResponseError:
    data = _parse_or_none(reply.body)
    envelope = data if isinstance(data, dict) else {}
    failure = route.failure
    if failure and reply.status in failure.statuses and (not failure.wrapped or "error" in envelope):
        try:
            raw = envelope["error"] if failure.wrapped else _parse(reply.body)
            value = convert(failure.codec.decode, raw, Mode(permissions))
        except ValidationError:
            pass
        else:
            typed = failure.exception(f"{route.name} failed: {failure.codec.show(value)}", **reply._asdict())
            typed.error = value
            if failure.wrapped:
                typed.summary = _text_in(envelope.get("error_summary"))
                typed.user_message = _text_in(envelope.get("user_message"))
            return typed
    quoted = " ".join(reply.body[:_QUOTED_CHARACTERS].decode(errors="replace").split())
    error = HttpError(f"{route.name} failed: {quoted!r}" if quoted else f"{route.name} failed", **reply._asdict())
    error.retry_after = retry_after(reply)
    return error


def retry_after(reply: Reply) -> float | None:
    """The seconds that the server asks callers to wait, in a header or in a rate limit's body."""
    header = reply.headers.get("retry-after", "").strip()
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", header):
        return float(header)
    try:
        if moment := email.utils.parsedate_tz(header):
            return max(0.0, email.utils.mktime_tz(moment) - time.time())
    except (ValueError, OverflowError):
        pass
    match _parse_or_none(reply.body) if reply.status == 429 else None:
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


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not a JSON value")


def _parse(text: str | bytes) -> Any:
    try:
        return json.loads(text, parse_constant=_refuse_constant)
    except (ValueError, RecursionError) as cause:
        raise Fault(f"is not JSON ({cause})").to_error() from None


def _parse_or_none(text: str | bytes) -> Any:
    try:
        return _parse(text)
    except ValidationError:
        return None


def _gather(message: Message, reply: Reply) -> Any:
    """The result's JSON, from wherever its parts travelled."""
    if message.header:
        if message.header not in reply.headers:
            raise Fault("is missing", at=message.header).to_error()
        return _parse(reply.headers[message.header])
    data: Any
    match message.body:
        case "json":
            data = _parse(reply.body) if reply.body or not message.codec.nullable else None
        case "field":
            data = {message.key: _parse(reply.body)} if reply.body else {}
        case "bytes":
            data = {message.key: reply.body}
        case _:
            data = {}
    for parameter in message.parameters if isinstance(data, dict) else ():
        data.pop(parameter.key, None)
        if parameter.name in reply.headers:
            data[parameter.key] = _from_text(message.codec_of(parameter), reply.headers[parameter.name])
    return data


def _from_text(codec: Codec, text: str) -> Any:
    if isinstance(codec, List):
        return [_from_text(codec.item.core(), item.strip()) for item in text.split(",")] if text else []
    parsed = _parse_or_none(text) if isinstance(codec, (Number, Boolean)) else None
    return text if parsed is None else parsed
