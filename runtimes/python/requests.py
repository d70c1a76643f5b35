"""Turns a route's argument into the parts of an HTTP request."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple, cast

from .codec import Mode, Violation, convert
from .models import Struct
from .multipart import multipart
from .parameters import checked_text, escape, header_json, header_value, json_bytes, pairs
from .records import Record
from .routes import Message, Parameter, Route
from .uploads import BINARY, Upload

_Pairs = list[tuple[Parameter, str, Any]]


class Prepared(NamedTuple):
    target: str
    """The path and the query, escaped."""
    headers: dict[str, str]
    cookies: list[str]
    silence: float | None
    """The seconds for which the route may be silent, if the spec says."""
    body_headers: dict[str, str]
    """Those that describe the body, unless a field or the caller gives them."""
    body: bytes | Upload | None


def prepare(route: Route, arg: object, permissions: frozenset[str]) -> Prepared:
    """Checks the argument, and splits it into the path, the query, the headers and the body."""
    message = route.request
    mode = Mode(permissions, checks=True, request=True, dicts=isinstance(arg, Struct))
    data = _encode(message, arg, mode)
    silence = route.timeout.seconds_for(data) if route.timeout else None
    path, headers = route.path, {}
    cookies: list[str] = []
    query: _Pairs = []
    form: _Pairs = []
    for parameter in message.parameters:
        value = data.get(parameter.key)
        if value is None and not (parameter.is_clearable and parameter.key in data):
            continue
        place, codec = parameter.place, message.codec_of(parameter)
        if place == "header":
            headers[parameter.name] = header_value(parameter, codec, value)
            continue
        is_part = message.body == "multipart" and place in ("form", "file")
        found = pairs(parameter, codec, value, is_escaped=not is_part)
        if place == "path":
            path = _fill_path(path, parameter, found[0][1])
        elif place == "cookie":
            cookies += [f"{name}={text}" for name, text in found]
        else:
            (query if place == "query" else form).extend((parameter, *pair) for pair in found)
    # The keys are removed only now, because two parameters may share one.
    for parameter in message.parameters:
        data.pop(parameter.key, None)
    if message.header:
        headers[message.header] = header_json(data)
    target = f"{path}?{_query_string(query)}" if query else path
    return Prepared(target, headers, cookies, silence, *_body(message, data, form))


def _encode(message: Message, arg: object, mode: Mode) -> Any:
    binary = [parameter.key for parameter in message.parameters if parameter.place == "file"]
    in_path = [parameter.key for parameter in message.parameters if parameter.place == "path"]
    if message.body == "bytes":
        if message.key is None:
            mode = mode._replace(binary=True)
        else:
            binary.append(message.key)
    if binary or in_path:
        record = cast(Record, message.codec.core())
        return convert(partial(record.encode, binary=binary, in_path=in_path), arg, mode)
    return convert(message.codec.encode, arg, mode)


def _query_string(escaped_values: _Pairs) -> str:
    return "&".join(f"{escape(name)}={value}" for _, name, value in escaped_values)


def _fill_path(path: str, parameter: Parameter, escaped: str) -> str:
    filled = path.replace("{" + parameter.name + "}", escaped)
    if not escaped or {".", ".."} & set(filled.split("/")):
        raise Violation(
            "is part of a path, so it must not be empty, `.` or `..`", at=parameter.key
        ).to_error()
    return filled


def _body(
    message: Message, data: Any, form: _Pairs
) -> tuple[dict[str, str], bytes | Upload | None]:
    key, media_type = message.key, message.media_type
    if key is not None:
        if key not in data:
            return {}, None
        data = data[key]
    body: bytes | Upload | None
    match message.body:
        case "json" | "field":
            media_type, body = media_type or "application/json", json_bytes(data)
        case "bytes" if data is not None:
            body = data
        case "text" if data is not None:
            body = checked_text(data, key).encode()
        case "file" if data is not None:
            from .file_bodies import disposition, outgoing

            body, own_type = outgoing(data, key)
            named = {"Content-Disposition": disposition(data.name)} if data.name else {}
            return {"Content-Type": own_type or media_type or BINARY, **named}, body
        case "stream":
            body = None
        case "form":
            media_type, body = "application/x-www-form-urlencoded", _query_string(form).encode()
        case "multipart":
            media_type, body = multipart(form)
        case _:
            return {}, None
    return {"Content-Type": media_type or BINARY}, body
