"""Turns an HTTP response into a route's result."""

from __future__ import annotations

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple, NoReturn

from .codec import Codec, Mode, Violation, convert
from .containers import List
from .errors import DecodeError, ValidationError
from .headers import header_parameters, list_items
from .models import OtherValue
from .routes import Case, Message, Parameter, Route, case_for


class RawResponse(NamedTuple):
    """A response that has been read but not decoded."""

    status: int
    headers: Mapping[str, str]
    body: bytes
    unknown_coding: str | None = None
    """The ``Content-Encoding`` that the body is still in, because it cannot be undone."""
    is_cut: bool = False
    """True if ``body`` is only the start of one that was too long."""
    download: Any = None
    """The body, if it is streamed and so has not been read."""

    @property
    def details(self) -> dict[str, Any]:
        """The keywords of a ``ResponseError``."""
        return {"status": self.status, "headers": self.headers, "body": self.body}


def coding_error(route: Route, received: RawResponse) -> DecodeError:
    coding = f"the content coding {received.unknown_coding!r}"
    return DecodeError(
        f"the response of {route.name} has {coding}, which cannot be decoded", **received.details
    )


def decode_result(route: Route, received: RawResponse, mode: Mode) -> Any:
    if received.unknown_coding:
        raise coding_error(route, received)
    try:
        if not route.results:
            data = gather(route.response, received, mode)
        elif case := case_for(route.results, received.status):
            data = gather_case(case, received, mode)
        else:
            raise Violation("has a status that none of its tags has").to_error()
        return convert(route.response.codec.decode, data, mode)
    except ValidationError as cause:
        error = DecodeError(
            f"the response of {route.name} does not match the API: {cause}", **received.details
        )
        error.path = cause.path
        raise error from None


def _reject_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not a JSON value")


# `json.loads` would make one of these for each value of a stream.
_DECODER = json.JSONDecoder(parse_constant=_reject_constant)


def parse(text: str | bytes) -> Any:
    try:
        return _DECODER.decode(text.decode("utf-8-sig") if isinstance(text, bytes) else text)
    except (ValueError, RecursionError) as cause:
        raise Violation(f"is not JSON ({cause})").to_error() from None


def parse_or(fallback: object, text: str | bytes) -> Any:
    try:
        return parse(text)
    except ValidationError:
        return fallback


def gather_case(case: Case, received: RawResponse, mode: Mode) -> dict[str, Any]:
    """The JSON of a union whose tag is named by the status."""
    value = gather(case.message, received, mode) if case.message else None
    if value is None:
        # Decoding then reports the missing value, if the tag needs one.
        return {case.tag_key: case.tag}
    if case.nested:
        return {case.tag_key: case.tag, case.tag: value}
    if not isinstance(value, dict):
        raise Violation("must be an object", value).to_error()
    return {**value, case.tag_key: case.tag}


def gather(message: Message, received: RawResponse, mode: Mode) -> Any:
    """A value's JSON, put together from the headers and the body."""
    if message.header:
        if message.header not in received.headers:
            raise Violation("is missing", at=message.header).to_error()
        return parse(received.headers[message.header])
    return add_headers(message, _body(message, received), received.headers, mode)


def add_headers(message: Message, data: Any, headers: Mapping[str, str], mode: Mode) -> Any:
    """Puts the fields that are sent as headers in a struct's JSON."""
    for parameter in message.parameters if isinstance(data, dict) else ():
        data.pop(parameter.key, None)
        if parameter.name in headers:
            text = headers[parameter.name]
            data[parameter.key] = _from_text(parameter, message.codec_of(parameter), text, mode)
    return data


def _body(message: Message, received: RawResponse) -> Any:
    if message.body and received.is_cut:
        raise Violation("is too long").to_error()
    is_empty = not received.body and received.download is None
    if is_empty and message.body and message.key is None and message.codec.nullable:
        return None
    value: object
    match message.body:
        # A result with header fields may need nothing from the body.
        case "json" if received.body or not message.parameters:
            value = parse(received.body)
        case "field" if received.body:
            value = parse(received.body)
        case "bytes":
            value = received.body
        case "text":
            value = _text(received)
        case "file":
            from .file_bodies import incoming

            value = incoming(received.headers, received.body, received.download)
        case "events" | "lines":
            value = received.download
        case _:
            return {}
    return value if message.key is None else {message.key: value}


def _text(received: RawResponse) -> str:
    charset = header_parameters(received.headers.get("content-type", "")).get("charset", "")
    try:
        return received.body.decode("latin-1" if charset.lower() == "iso-8859-1" else "utf-8")
    except UnicodeDecodeError:
        raise Violation("is not UTF-8").to_error() from None


def _from_text(parameter: Parameter, codec: Codec, text: str, mode: Mode) -> Any:
    if isinstance(codec, List):
        return [_from_text(parameter, codec.item.core(), it, mode) for it in list_items(text)]
    if parameter.is_choice:
        return _chosen(codec, text, mode)
    parsed = parse_or(None, text) if parameter.is_literal else None
    return text if parsed is None else parsed


def _literal(text: str) -> object:
    """The number or the boolean that ``text`` is, or else the text."""
    parsed = parse_or(None, text)
    return parsed if isinstance(parsed, (int, float)) else text


def _chosen(codec: Codec, text: str, mode: Mode) -> object:
    """The first reading of a header that a member of the choice takes."""
    items, literal = list_items(text), _literal(text)
    lists: list[object] = [[_literal(item) for item in items], items]
    readings = [*([] if literal is text else [literal]), *(lists if len(items) > 1 else [])]
    for reading in [*readings, text, *lists]:
        with suppress(ValidationError):
            if not isinstance(convert(codec.decode, reading, mode), OtherValue):
                return reading
    return literal
