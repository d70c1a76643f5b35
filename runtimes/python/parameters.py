"""Writes values as the text of paths, queries, headers, cookies and forms."""

from __future__ import annotations

import json
import re
from decimal import Decimal
from typing import Any
from urllib.parse import quote

from .codec import Codec, Violation
from .containers import List
from .headers import field_header
from .routes import Parameter
from .unions import Union


def json_bytes(data: object) -> bytes:
    """Half of a surrogate pair is written as an escape, which is how it can have arrived."""
    try:
        text = json.dumps(data, separators=(",", ":"), ensure_ascii=False)
    except (ValueError, RecursionError) as cause:
        raise Violation(f"cannot be written as JSON ({cause})").to_error() from None
    if not text.isascii() and re.search("[\ud800-\udbff][\udc00-\udfff]", text):
        # The server would read their two escapes as one character.
        raise Violation("must not contain a surrogate pair as two characters").to_error()
    return text.encode(errors="backslashreplace")


def header_json(data: object) -> str:
    return re.sub("[^ -~]+", lambda found: json.dumps(found[0])[1:-1], json_bytes(data).decode())


def escape(text: str) -> str:
    return quote(text, safe="")


def checked_text(text: str, key: str | None) -> str:
    if not text.isascii() and re.search("[\ud800-\udfff]", text):
        raise Violation("must not contain half of a surrogate pair", at=key).to_error()
    return text


def header_value(parameter: Parameter, codec: Codec, value: Any) -> str:
    texts = _texts(parameter, codec, value)
    return field_header(parameter.name, texts, parameter.join if isinstance(value, list) else None)


def pairs(
    parameter: Parameter, codec: Codec, value: Any, is_escaped: bool
) -> list[tuple[str, Any]]:
    """The name and the value of each occurrence of a parameter.

    A value is text, percent-encoded if ``is_escaped``, or else the bytes or the file of a part.
    """
    if parameter.encoding == "deep":
        found = _nested(parameter, parameter.name, value)
    elif parameter.encoding == "json":
        found = [(parameter.name, json_bytes(value).decode())]
    else:
        texts = _texts(parameter, codec, value)
        is_text = all(isinstance(text, str) for text in texts)
        if parameter.join and isinstance(value, list) and is_text:
            return [(parameter.name, _joined(parameter, parameter.join, texts, is_escaped))]
        found = [(parameter.name, text) for text in texts]
    return [(name, escape(text)) for name, text in found] if is_escaped else found


def _texts(parameter: Parameter, codec: Codec, value: Any) -> list[Any]:
    own = codec.item.core() if isinstance(codec, List) else codec
    items = value if isinstance(value, list) else [value]
    return [_text(parameter, _tag(own, it) if isinstance(it, dict) else it) for it in items]


def _tag(codec: Codec, union: dict[str, Any]) -> Any:
    return union[codec.key] if isinstance(codec, Union) else next(iter(union.values()), None)


def _text(parameter: Parameter, value: Any) -> Any:
    if isinstance(value, str):
        return checked_text(value, parameter.key)
    return plain_text(value)


def plain_text(value: Any) -> Any:
    """A value as it is written outside JSON. Bytes and files stay as they are."""
    if isinstance(value, float):
        return format(Decimal(repr(value)), "f").removesuffix(".0") if value else "0"
    if value is None:
        return ""
    return json_bytes(value).decode() if isinstance(value, (int, list, dict)) else value


def _nested(parameter: Parameter, name: str, value: Any) -> list[tuple[str, Any]]:
    found: list[tuple[str, Any]] = []
    if isinstance(value, list):
        for index, item in enumerate(value):
            inner = _nested(parameter, f"{name}[{index}]", item)
            if not inner:
                rule = "must have no list item that is empty, because it would be left out"
                raise Violation(rule, at=parameter.key).to_error()
            found += inner
    elif isinstance(value, dict):
        for key, item in value.items():
            if not key or "[" in key or "]" in key:
                rule = "must have no key that is empty or has a bracket"
                raise Violation(rule, at=parameter.key).to_error()
            found += _nested(parameter, f"{name}[{checked_text(key, parameter.key)}]", item)
    else:
        found.append((name, _text(parameter, value)))
    return found


def _joined(parameter: Parameter, separator: str, texts: list[str], is_escaped: bool) -> str:
    # Only a comma can be sent bare, and so be told from one inside an item.
    written = escape(separator) if is_escaped and separator != "," else separator
    if not (is_escaped and separator == ",") and any(separator in text for text in texts):
        rule = f"must have no item that contains {separator!r}, which separates its items"
        raise Violation(rule, at=parameter.key).to_error()
    if texts == [""]:
        rule = "must not be one empty item, which would be read as an empty list"
        raise Violation(rule, at=parameter.key).to_error()
    return written.join(map(escape, texts) if is_escaped else texts)
