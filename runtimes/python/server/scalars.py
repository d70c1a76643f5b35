"""The strict reader's checks of values that contain no others."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from ..codec import Codec, Context, Mode, Violation
from ..files import File
from ..primitives import constant_key
from ..times import DATE, DATE_TIME, Timestamp
from .faults import Fault
from .rules import check_range
from .schemas import Schema

_is_digits = re.compile("0|-?[1-9][0-9]{0,19}").fullmatch
_is_base64 = re.compile("[+/0-9A-Za-z]*={0,2}").fullmatch
_WITHOUT_BLANKS = str.maketrans("", "", " \t\r\n")
_timestamp = cache(Timestamp)
_PLAIN = Context(Mode(frozenset()))


def _expect(is_right: bool, wanted: str, rule: str = "type") -> None:
    if not is_right:
        raise Fault(rule, f"must be {wanted}")


def _integer(schema: Schema, value: Any) -> None:
    if schema.as_string:
        is_right = isinstance(value, str) and bool(_is_digits(value))
        _expect(is_right, "the digits of an integer in a string")
        value = int(value)
    else:
        _expect(isinstance(value, int) and not isinstance(value, bool), "an integer")
    check_range(value, schema.min, schema.max)


def _float(schema: Schema, value: Any) -> None:
    is_number = isinstance(value, (int, float)) and not isinstance(value, bool)
    _expect(is_number and abs(value) <= sys.float_info.max, "a number")


def _bytes(schema: Schema, value: Any) -> None:
    # Raw content is never turned into base64.
    if not isinstance(value, bytes):
        _expect(isinstance(value, str), "a string")
        text = value.translate(_WITHOUT_BLANKS)
        is_right = len(text) % 4 == 0 and bool(_is_base64(text))
        _expect(is_right, "standard base64 with padding", "format")


def _time(codec: Codec, value: Any) -> None:
    _expect(isinstance(value, str), "a string")
    try:
        codec.decode(value, _PLAIN)
    except Violation as violation:
        raise Fault("format", violation.rule) from None


def _constant(schema: Schema, value: Any) -> None:
    if constant_key(value) != constant_key(schema.constant):
        raise Fault("const", "must be the constant that the spec gives")


SCALARS: dict[str, Callable[[Schema, Any], None]] = {
    "any": lambda _, __: None,
    "boolean": lambda _, value: _expect(isinstance(value, bool), "true or false"),
    "bytes": _bytes,
    "const": _constant,
    "date": lambda _, value: _time(DATE, value),
    "date_time": lambda _, value: _time(DATE_TIME, value),
    "file": lambda _, value: _expect(isinstance(value, File), "a file"),
    "float": _float,
    "integer": _integer,
    "never": lambda _, __: _expect(False, "in a format that no time fits", "format"),
    "string": lambda _, value: _expect(isinstance(value, str), "a string"),
    "timestamp": lambda schema, value: _time(_timestamp(schema.format), value),
    "void": lambda _, value: _expect(value is None, "null"),
}
