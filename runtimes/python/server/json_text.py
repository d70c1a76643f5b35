"""Parses a request's JSON, within the limits."""

from __future__ import annotations

import json
import math
import re
from typing import Any

from .api import Failure

# Every escape is matched, so that an escaped backslash is not taken for the start of one.
_ESCAPES = re.compile(r"(?is)\\(?:ud[89ab]..\\ud[c-f]..|(ud[89a-f])|.)")


def _finite(text: str) -> float:
    number = float(text)
    if not math.isfinite(number):
        raise ValueError("a number is out of range")
    return number


_decode = json.JSONDecoder(parse_float=_finite, parse_constant=_finite).decode


def utf8(content: bytes | bytearray, what: str) -> str:
    try:
        return content.decode()
    except UnicodeDecodeError:
        raise Failure(400, f"{what} is not UTF-8", rule="syntax") from None


def too_deep() -> Failure:
    return Failure(400, "the argument is nested too deeply", rule="depth")


def parse(text: str, what: str, depth: int) -> Any:
    try:
        value = _decode(text)
    except RecursionError:
        raise too_deep() from None
    except ValueError as error:
        where = f" at character {error.pos}" if isinstance(error, json.JSONDecodeError) else ""
        raise Failure(400, f"{what} is not JSON{where}", rule="syntax") from None
    if ("\\ud" in text or "\\uD" in text) and any(_ESCAPES.findall(text)):
        raise Failure(400, f"{what} has half of a surrogate pair", rule="syntax")
    if text.count("[") + text.count("{") > depth:
        _check_depth(value, depth)
    return value


def _check_depth(value: Any, depth: int) -> None:
    level = [value] if isinstance(value, (dict, list)) else []
    for _ in range(depth):
        if not level:
            return
        level = [
            item
            for outer in level
            for item in (outer.values() if isinstance(outer, dict) else outer)
            if isinstance(item, (dict, list))
        ]
    if level:
        raise too_deep()
