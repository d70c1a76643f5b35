"""The codecs of numbers that are sent as strings."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any

from .codec import Codec, Context, Violation
from .primitives import Digits, Integer

# No integer of 64 bits has more than 20 digits.
_is_integer = re.compile("0|-?[1-9][0-9]{0,19}").fullmatch
_is_decimal = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?").fullmatch
# `Decimal("1E+999999999")` is small, but would fill the memory without its exponent.
_MAX_ZEROS = 1_000_000


class AsString(Codec):
    """An integer with ``json.AsString``."""

    def __init__(self, integer: Integer) -> None:
        self._integer = integer

    def takes(self, cls: type) -> bool:
        return self._integer.takes(cls)

    def decode(self, data: Any, context: Context) -> int:
        if not (isinstance(data, str) and _is_integer(data)):
            raise Violation("must be the digits of an integer of 64 bits in a string", data)
        return self._integer.decode(int(data), context)

    def encode(self, value: Any, context: Context) -> str:
        if not self.takes(type(value)):
            raise Violation("must be an integer", value)
        if context.unknown and not isinstance(value, Digits):
            context.unknown.add(value, 1)
        return str(self._integer.decode(int(value), context))


class ExactDecimal(Codec):
    def takes(self, cls: type) -> bool:
        return issubclass(cls, Decimal)

    def decode(self, data: Any, context: Context) -> Decimal:
        if not (isinstance(data, str) and _is_decimal(data)):
            raise Violation('must be a decimal in a string, such as "-12.50"', data)
        return Decimal(data)

    def encode(self, value: Any, context: Context) -> str:
        if not isinstance(value, Decimal):
            raise Violation("must be a Decimal", value)
        if not value.is_finite():
            raise Violation("must be a finite number", str(value))
        if abs(value.adjusted()) > _MAX_ZEROS + len(value.as_tuple().digits):
            raise Violation("is too long to write without an exponent")
        return format(value, "f")


DECIMAL = ExactDecimal()
