"""The codecs of booleans, numbers, strings, bytes and raw JSON."""

from __future__ import annotations

import base64
import math
import re
import sys
from typing import Any

from .codec import Codec, Context, Violation

_TO_STANDARD_BASE64 = str.maketrans("-_", "+/", " \t\r\n")
_is_base64 = re.compile("[+/0-9A-Za-z]*").fullmatch


class Void(Codec):
    def decode(self, data: Any, context: Context) -> None:
        if data is not None and context.mode.strict:
            raise Violation("must be null", data)

    def encode(self, value: Any, context: Context) -> None:
        if value is not None:
            raise Violation("must be None", value)


class Boolean(Codec):
    plain = bool

    def takes(self, cls: type) -> bool:
        return cls is bool

    def decode(self, data: Any, context: Context) -> bool:
        if not isinstance(data, bool):
            raise Violation("must be true or false", data)
        return data

    def encode(self, value: Any, context: Context) -> bool:
        return self.decode(value, context)


def check_range(number: float, least: float | None, most: float | None) -> None:
    if least is not None and number < least:
        raise Violation(f"must be at least {least}", number)
    if most is not None and number > most:
        raise Violation(f"must be at most {most}", number)


class Digits(int):
    """An integer that a choice read from a string, and so writes as a string again."""

    __slots__ = ()


class Integer(Codec):
    """An integer of one width, whose bounds are ``least`` and ``most``."""

    def __init__(self, least: int, most: int) -> None:
        self.least = least
        self.most = most

    def takes(self, cls: type) -> bool:
        return issubclass(cls, int) and cls is not bool

    def decode(self, data: Any, context: Context) -> int:
        if type(data) is int and self.least <= data <= self.most:
            return data
        # Even a response must fit the width, as it must in a language with fixed integers.
        number = self.encode(data, context)
        check_range(number, self.least, self.most)
        return number

    def encode(self, value: Any, context: Context) -> int:
        if not isinstance(value, int) or isinstance(value, bool):
            raise Violation("must be an integer", value)
        if context.checks:
            check_range(value, self.least, self.most)
        if context.unknown and isinstance(value, Digits):
            context.unknown.add(value, 1)
        return int(value)


class Float(Codec):
    def takes(self, cls: type) -> bool:
        return issubclass(cls, (int, float)) and cls is not bool

    def decode(self, data: Any, context: Context) -> float:
        if not isinstance(data, (int, float)) or isinstance(data, bool):
            raise Violation("must be a number", data)
        if not abs(data) <= sys.float_info.max:
            raise Violation("must be a finite number", data)
        return float(data)

    def encode(self, value: Any, context: Context) -> float:
        if context.unknown and isinstance(value, int):
            context.unknown.add(value, 1)
        return self.decode(value, context)


class String(Codec):
    plain = str

    def takes(self, cls: type) -> bool:
        return issubclass(cls, str)

    def decode(self, data: Any, context: Context) -> str:
        if not isinstance(data, str):
            raise Violation("must be a string", data)
        return data

    def encode(self, value: Any, context: Context) -> str:
        if not isinstance(value, str):
            raise Violation("must be a string", value)
        return value


def _is_uuid(cls: type) -> bool:
    # Importing `uuid` takes milliseconds, and a program that has a `UUID` has done so already.
    return issubclass(cls, getattr(sys.modules.get("uuid"), "UUID", ()))


class Uuid(String):
    """A ``schema.Uuid``. It is a string, which callers may give as a ``UUID``."""

    def takes(self, cls: type) -> bool:
        return issubclass(cls, str) or _is_uuid(cls)

    def accept(self, value: Any) -> Any:
        return str(value) if _is_uuid(type(value)) else value

    def encode(self, value: Any, context: Context) -> str:
        return super().encode(self.accept(value), context)


def constant_key(value: object) -> tuple[bool, str | int] | None:
    """What compares a value with constants. Python itself takes ``True`` and ``1.0`` for 1."""
    return (isinstance(value, bool), value) if isinstance(value, (str, int)) else None


class Const(Codec):
    """A ``json.Const``."""

    def __init__(self, value: str | int) -> None:
        self.value = value
        self._key = constant_key(value)

    def takes(self, cls: type) -> bool:
        return issubclass(cls, type(self.value)) and (cls is bool) == isinstance(self.value, bool)

    def decode(self, data: Any, context: Context) -> str | int:
        if constant_key(data) != self._key:
            raise Violation(f"must be {self.value!r}", data)
        return self.value

    def encode(self, value: Any, context: Context) -> str | int:
        return self.decode(value, context)


class Bytes(Codec):
    def takes(self, cls: type) -> bool:
        return issubclass(cls, (bytes, bytearray, memoryview))

    def decode(self, data: Any, context: Context) -> bytes:
        if isinstance(data, bytes):
            return data
        if isinstance(data, str):
            text = data.translate(_TO_STANDARD_BASE64)
            digits = text.rstrip("=")
            padding = "=" * (-len(digits) % 4)
            if padding != "===" and text[len(digits) :] in ("", padding) and _is_base64(digits):
                return base64.b64decode(digits + padding)
        raise Violation("must be base64", data)

    def encode(self, value: Any, context: Context) -> str | bytes:
        if not isinstance(value, (bytes, bytearray, memoryview)):
            raise Violation("must be bytes", value)
        return bytes(value) if context.mode.binary else base64.b64encode(value).decode("ascii")


class AnyJson(Codec):
    def takes(self, cls: type) -> bool:
        return issubclass(cls, (type(None), str, int, float, list, tuple, dict))

    def decode(self, data: Any, context: Context) -> Any:
        return data

    def encode(self, value: Any, context: Context) -> Any:
        if (
            value is None
            or isinstance(value, (str, int))
            or (isinstance(value, float) and math.isfinite(value))
        ):
            return value
        if isinstance(value, (list, tuple)):
            return [self._item(index, item, context) for index, item in enumerate(value)]
        if isinstance(value, dict) and all(isinstance(key, str) for key in value):
            return {key: self._item(key, item, context) for key, item in value.items()}
        raise Violation("must be JSON", value)

    def _item(self, step: str | int, item: Any, context: Context) -> Any:
        try:
            return self.encode(item, context)
        except Violation as violation:
            violation.steps.append(step)
            raise


VOID = Void()
BOOLEAN = Boolean()
BYTES = Bytes()
FLOAT = Float()
STRING = String()
UUID = Uuid()
ANY = AnyJson()
INT32 = Integer(-(2**31), 2**31 - 1)
UINT32 = Integer(0, 2**32 - 1)
INT64 = Integer(-(2**63), 2**63 - 1)
UINT64 = Integer(0, 2**64 - 1)
