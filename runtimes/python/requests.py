"""Turns a route's argument into the parts of an HTTP request."""

from __future__ import annotations

import json
import re
import secrets
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple, cast
from urllib.parse import quote

from .codec import Codec, Mode, Violation, convert
from .containers import List
from .headers import field_header
from .records import Record
from .routes import Message, Parameter, Route
from .unions import Union

_BINARY = "application/octet-stream"

_Form = list[tuple[str, str | bytes]]


class Prepared(NamedTuple):
    target: str
    """The path and the query, escaped."""
    headers: dict[str, str]
    media_type: str | None
    body: bytes | None


def prepare(route: Route, arg: object, permissions: frozenset[str]) -> Prepared:
    """Checks the argument, and splits it into the path, the query, the headers and the body."""
    message = route.request
    data = _encode(message, arg, Mode(permissions, checks=True, request=True))
    path, headers = route.path, {}
    query: _Form = []
    form: _Form = []
    for parameter in message.parameters:
        value = data.get(parameter.key)
        if value is None:
            continue
        if parameter.place == "file":
            form += [
                (parameter.name, file) for file in (value if isinstance(value, list) else [value])
            ]
            continue
        texts = _texts(parameter, message.codec_of(parameter), value)
        if parameter.place == "header":
            headers[parameter.name] = field_header(parameter, texts)
            continue
        is_escaped = parameter.place != "form" or message.body != "multipart"
        texts = _joined(parameter, texts, is_escaped)
        if parameter.place == "path":
            path = _fill_path(path, parameter, texts[0])
        else:
            pairs = query if parameter.place == "query" else form
            pairs += [(parameter.name, text) for text in texts]
    # The keys are removed only now, because two parameters may share one.
    for parameter in message.parameters:
        data.pop(parameter.key, None)
    if message.header:
        headers[message.header] = _header_json(data)
    target = f"{path}?{_query_string(query)}" if query else path
    return Prepared(target, headers, *_body(message, data, form))


def _encode(message: Message, arg: object, mode: Mode) -> Any:
    binary = [parameter.key for parameter in message.parameters if parameter.place == "file"]
    in_path = [parameter.key for parameter in message.parameters if parameter.place == "path"]
    if message.body == "bytes":
        binary.append(message.key)
    if binary or in_path:
        record = cast(Record, message.codec.core())
        return convert(partial(record.encode, binary=binary, in_path=in_path), arg, mode)
    return convert(message.codec.encode, arg, mode)


def _json(data: object) -> bytes:
    """Half of a surrogate pair is written as an escape, which is how it can have arrived."""
    try:
        text = json.dumps(data, separators=(",", ":"), ensure_ascii=False)
    except (ValueError, RecursionError) as cause:
        raise Violation(f"cannot be written as JSON ({cause})").to_error() from None
    if not text.isascii() and re.search("[\ud800-\udbff][\udc00-\udfff]", text):
        # The server would read their two escapes as one character.
        raise Violation("must not contain a surrogate pair as two characters").to_error()
    return text.encode(errors="backslashreplace")


def _header_json(data: object) -> str:
    return re.sub("[^ -~]+", lambda found: json.dumps(found[0])[1:-1], _json(data).decode())


def _texts(parameter: Parameter, codec: Codec, value: Any) -> list[str]:
    texts = (
        [_text(codec.item.core(), item) for item in value]
        if isinstance(codec, List)
        else [_text(codec, value)]
    )
    if any(re.search("[\ud800-\udfff]", text) for text in texts):
        raise Violation("must not contain half of a surrogate pair", at=parameter.key).to_error()
    return texts


def _text(codec: Codec, value: Any) -> str:
    if isinstance(codec, Union) and isinstance(value, dict):
        value = value[codec.key]
    if isinstance(value, float):
        return format(Decimal(repr(value)), "f").removesuffix(".0") if value else "0"
    return value if isinstance(value, str) else _json(value).decode()


def _escape(text: str) -> str:
    return quote(text, safe="")


def _joined(parameter: Parameter, texts: list[str], is_escaped: bool) -> list[str]:
    """The text of each occurrence of a parameter, percent-encoded if ``is_escaped``."""
    items, separator = [_escape(text) for text in texts] if is_escaped else texts, parameter.join
    if separator is None:
        return items
    # Only a comma can be sent bare, and so be told from one inside an item.
    written = _escape(separator) if is_escaped and separator != "," else separator
    if not (is_escaped and separator == ",") and any(separator in text for text in texts):
        rule = f"must have no item that contains {separator!r}, which separates its items"
        raise Violation(rule, at=parameter.key).to_error()
    if texts == [""]:
        rule = "must not be one empty item, which would be read as an empty list"
        raise Violation(rule, at=parameter.key).to_error()
    return [written.join(items)]


def _query_string(escaped_values: _Form) -> str:
    return "&".join(f"{_escape(name)}={value!s}" for name, value in escaped_values)


def _fill_path(path: str, parameter: Parameter, escaped: str) -> str:
    filled = path.replace("{" + parameter.name + "}", escaped)
    if not escaped or {".", ".."} & set(filled.split("/")):
        raise Violation(
            "is part of a path, so it must not be empty, `.` or `..`", at=parameter.key
        ).to_error()
    return filled


def _body(message: Message, data: Any, form: _Form) -> tuple[str | None, bytes | None]:
    match message.body:
        case "json":
            return message.media_type, _json(data)
        case "field" if message.key in data:
            return message.media_type, _json(data[message.key])
        case "bytes" if message.key in data:
            return _BINARY, data[message.key]
        case "stream":
            return _BINARY, None
        case "form":
            return "application/x-www-form-urlencoded", _query_string(form).encode()
        case "multipart":
            return _multipart(form)
        case _:
            return None, None


def _multipart(form: _Form) -> tuple[str, bytes]:
    boundary = secrets.token_hex(16)
    pieces = []
    for name, value in form:
        quoted = re.sub(r'["\r\n\\]', lambda found: quote(found[0]), name)
        file = (
            f'; filename="{quoted}"\r\nContent-Type: {_BINARY}' if isinstance(value, bytes) else ""
        )
        head = f'--{boundary}\r\nContent-Disposition: form-data; name="{quoted}"{file}\r\n\r\n'
        pieces += [head.encode(), value if isinstance(value, bytes) else value.encode(), b"\r\n"]
    return f"multipart/form-data; boundary={boundary}", b"".join(
        [*pieces, f"--{boundary}--\r\n".encode()]
    )
