"""Parses a request's JSON, within the limits."""

from __future__ import annotations

import json
import math
import re
from typing import Any

from .api import Failure
from .faults import Fault

# Every escape is matched, so that an escaped backslash is not taken for the start of one.
_ESCAPES = re.compile(r"(?is)\\(?:ud[89ab]..\\ud[c-f]..|(ud[89a-f])|.)")


def _finite(text: str) -> float:
    number = float(text)
    if not math.isfinite(number):
        raise ValueError("a number is out of range")
    return number


_decode = json.JSONDecoder(parse_float=_finite, parse_constant=_finite).decode
_QUICK = json.JSONDecoder(parse_constant=_finite)
json_text = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False).encode


def _decode_quickly(text: str) -> Any:
    # `decode` would look for blanks on both sides, which are rare.
    if text[:1] == "{":
        value, end = _QUICK.raw_decode(text)
        if end == len(text) or not text[end:].strip(" \t\r\n"):
            return value
    return _QUICK.decode(text)


def json_bytes(data: object) -> bytes:
    try:
        return json_text(data).encode()
    except UnicodeEncodeError:
        raise Fault("syntax", "has half of a surrogate pair") from None


def utf8(content: bytes | bytearray, what: str) -> str:
    try:
        return content.decode()
    except UnicodeDecodeError:
        raise Failure(400, f"{what} is not UTF-8", rule="syntax") from None


def too_deep() -> Failure:
    return Failure(400, "the argument is nested too deeply", rule="depth")


def parse(text: str, what: str, depth: int | None) -> Any:
    """Without a ``depth``, the caller must see to ``is_within_limits``."""
    try:
        value = _decode_quickly(text) if depth is None else _decode(text)
    except RecursionError:
        raise too_deep() from None
    except ValueError as error:
        where = f" at character {error.pos}" if isinstance(error, json.JSONDecodeError) else ""
        raise Failure(400, f"{what} is not JSON{where}", rule="syntax") from None
    if "\\" in text and ("\\ud" in text or "\\uD" in text) and any(_ESCAPES.findall(text)):
        raise Failure(400, f"{what} has half of a surrogate pair", rule="syntax")
    may_be_deep = depth is not None and text.count("[") + text.count("{") > depth
    if may_be_deep and not is_within_limits(value, depth or 0):
        raise too_deep()
    return value


def is_within_limits(value: Any, depth: int) -> bool:
    """False if parsed JSON nests more deeply than this, or has a number that is out of range."""
    level = [value]
    while level:
        inner: list[Any] = []
        for item in level:
            kind = type(item)
            if kind is dict or kind is list:
                if depth <= 0:
                    return False
                inner += item.values() if kind is dict else item
            elif kind is float and not math.isfinite(item):
                return False
        level, depth = inner, depth - 1
    return True
