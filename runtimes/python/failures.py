"""Turns a response that is not a success into an exception."""

from __future__ import annotations

import email.utils
import re
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, cast

from .codec import NO_VALUE, Codec, Mode, Violation, convert, shown
from .enums import BaseEnum
from .errors import ApiError, HttpError, ResponseError, ValidationError, with_status
from .models import OtherTag, OtherValue
from .records import Family
from .responses import RawResponse, gather, gather_case, parse_or
from .routes import Failure, Message, Rejection, Route, case_for
from .unions import Untagged

_QUOTED_CHARACTERS = 200
# Secrets are hidden in this much of a body before it is cut, so that none is cut in two.
_SEARCHED_BYTES = 64 * 1024


def decode_error(
    route: Route,
    received: RawResponse,
    mode: Mode,
    rejections: Mapping[int, Rejection],
    hide: Callable[[str], str],
) -> ResponseError:
    is_readable = not received.unknown_coding
    if route.failure and is_readable:
        with suppress(ValidationError):
            return _own_error(route, route.failure, received, mode)
    text = hide(received.body[:_SEARCHED_BYTES].decode(errors="replace"))
    quoted = " ".join(text[:_QUOTED_CHARACTERS].split())
    message = f"{route.name} failed: {quoted!r}" if quoted else f"{route.name} failed"
    error = with_status(HttpError, received.status)(message, **received.details)
    if is_readable and (rejection := rejections.get(received.status)):
        with suppress(ValidationError):
            value = _decoded(rejection.codec, _envelope(received).get("error", NO_VALUE), mode)
            error = with_status(rejection.exception, received.status)(message, **received.details)
            vars(error)["error"] = value
    error.retry_after = retry_after(received)
    return error


def _envelope(received: RawResponse) -> dict[str, Any]:
    data = parse_or(None, received.body)
    return data if isinstance(data, dict) else {}


def _decoded(codec: Codec, data: object, mode: Mode) -> Any:
    if data is NO_VALUE:
        raise Violation("is missing").to_error()
    return convert(codec.decode, data, mode)


def _own_error(route: Route, failure: Failure, received: RawResponse, mode: Mode) -> ApiError:
    """Raises a ``ValidationError`` if the response is not the route's error."""
    status, envelope = received.status, {}
    if case := case_for(failure.cases, status):
        data = gather_case(case, received, mode)
    elif status not in failure.statuses:
        data = NO_VALUE
    elif failure.body:
        data = gather(Message(body=failure.body), received, mode)
    elif failure.wrapped:
        envelope = _envelope(received)
        data = envelope.get("error", NO_VALUE)
    else:
        data = parse_or(NO_VALUE, received.body)
    if failure.members and not failure.cases:
        tags = [member.tag for member in failure.members if member.status == status]
        union = cast(Untagged, failure.codec.core())
        value = convert(partial(union.decode_error, tags), data, mode)
    else:
        value = _decoded(failure.codec, data, mode)
    if status in failure.known_only and _is_unknown(failure.codec.core(), value):
        raise Violation("is not an error of this route").to_error()
    message = f"{route.name} failed: {shown(failure.codec, value)}"
    error = with_status(failure.exception, status)(message, **received.details)
    error.error = value
    error.summary = _text_in(envelope.get("error_summary"))
    error.user_message = _text_in(envelope.get("user_message"))
    return error


def _is_unknown(codec: Codec, value: object) -> bool:
    if isinstance(codec, Family):
        return codec.other is not None and isinstance(value, codec.other.cls)
    if isinstance(value, BaseEnum):
        return not value.is_known
    return isinstance(value, (OtherTag, OtherValue))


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
    match parse_or(None, received.body) if received.status == 429 else None:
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
