"""Turns a route's argument into the parts of an HTTP request."""

from __future__ import annotations

import json
import re
import secrets
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple, cast
from urllib.parse import quote, urlencode

from .codec import Codec, Mode, Violation, convert
from .containers import List
from .records import Record
from .routes import Message, Parameter, Route
from .unions import Union

_BINARY = "application/octet-stream"


class Prepared(NamedTuple):
    target: str
    """The path and the query, escaped."""
    headers: dict[str, str]
    body: bytes | None


def prepare(route: Route, arg: object, permissions: frozenset[str]) -> Prepared:
    """Checks the argument, and splits it into the path, the query, the headers and the body."""
    message = route.request
    data = _encode(message, arg, Mode(permissions, checks=True))
    path, headers = route.path, {}
    query: list[tuple[str, str]] = []
    form: list[tuple[str, str | bytes]] = []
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
        if parameter.place == "path":
            path = _fill_path(path, parameter, texts[0])
        elif parameter.place == "header":
            headers.update(checked_headers({parameter.name: texts[0]}))
        elif parameter.place == "query":
            query += [(parameter.name, text) for text in texts]
        else:
            form += [(parameter.name, text) for text in texts]
    # The keys are removed only now, because two parameters may share one.
    for parameter in message.parameters:
        data.pop(parameter.key, None)
    if message.header:
        headers[message.header] = _dump(data).replace("\x7f", "\\u007f")
    media_type, body = _body(message, data, form)
    if media_type:
        headers["Content-Type"] = media_type
    return Prepared(f"{path}?{urlencode(query, quote_via=quote)}" if query else path, headers, body)


def checked_headers(headers: Mapping[str, str]) -> dict[str, str]:
    """Validates headers. The errors leave out the value, which may be a credential."""
    for name, value in headers.items():
        if not re.fullmatch(r"[!#-'*+\-.0-9A-Z^-z|~]+", name):
            raise Violation("is not a valid header name", at=name).to_error()
        if not re.fullmatch(r"[\t -~]*", value):
            raise Violation(
                "is a header, so it must be printable ASCII on one line", at=name
            ).to_error()
    return {name: value.strip() for name, value in headers.items()}


def _encode(message: Message, arg: object, mode: Mode) -> Any:
    binary = [parameter.key for parameter in message.parameters if parameter.place == "file"]
    if message.body == "bytes":
        binary.append(message.key)
    if binary:
        return convert(partial(cast(Record, message.codec.core()).encode, binary=binary), arg, mode)
    return convert(message.codec.encode, arg, mode)


def _dump(data: object) -> str:
    return json.dumps(data, separators=(",", ":"))


def _texts(parameter: Parameter, codec: Codec, value: Any) -> list[str]:
    texts = (
        [_text(codec.item.core(), item) for item in value]
        if isinstance(codec, List)
        else [_text(codec, value)]
    )
    if any(re.search("[\ud800-\udfff]", text) for text in texts):
        raise Violation("must not contain half of a surrogate pair", at=parameter.key).to_error()
    if parameter.join is None:
        return texts
    if any(parameter.join in text for text in texts):
        rule = f"must have no item that contains {parameter.join!r}, which separates its items"
        raise Violation(rule, at=parameter.key).to_error()
    return [parameter.join.join(texts)]


def _text(codec: Codec, value: Any) -> str:
    if isinstance(codec, Union) and isinstance(value, dict):
        value = value[codec.key]
    return value if isinstance(value, str) else _dump(value)


def _fill_path(path: str, parameter: Parameter, text: str) -> str:
    filled = path.replace("{" + parameter.name + "}", quote(text, safe=""))
    if not text or {".", ".."} & set(filled.split("/")):
        raise Violation(
            "is part of a path, so it must not be empty, `.` or `..`", at=parameter.key
        ).to_error()
    return filled


def _body(
    message: Message, data: Any, form: list[tuple[str, str | bytes]]
) -> tuple[str | None, bytes | None]:
    match message.body:
        case "json":
            return "application/json", _dump(data).encode()
        case "field" if message.key in data:
            return "application/json", _dump(data[message.key]).encode()
        case "bytes" if message.key in data:
            return _BINARY, data[message.key]
        case "stream":
            return _BINARY, None
        case "form":
            return "application/x-www-form-urlencoded", urlencode(form).encode()
        case "multipart":
            return _multipart(form)
        case _:
            return None, None


def _multipart(form: list[tuple[str, str | bytes]]) -> tuple[str, bytes]:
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
