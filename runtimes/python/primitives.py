"""Booleans, numbers, strings, bytes and raw JSON."""

from __future__ import annotations

import base64
import math
import re
import sys
from typing import Any

from .codec import Codec, Context, Fault, check_size


class Void(Codec):
    def decode(self, data: Any, context: Context) -> None:
        if data is not None and context.mode.strict:
            raise Fault("must be null", data)

    def encode(self, value: Any, context: Context) -> None:
        if value is not None:
            raise Fault("must be None", value)


class Boolean(Codec):
    plain = bool

    def decode(self, data: Any, context: Context) -> bool:
        if not isinstance(data, bool):
            raise Fault("must be true or false", data)
        return data

    def encode(self, value: Any, context: Context) -> bool:
        return self.decode(value, context)


class Number(Codec):
    def __init__(self, least: float, most: float) -> None:
        self.least = least
        self.most = most

    def check(self, number: float) -> None:
        if number < self.least:
            raise Fault(f"must be at least {self.least}", number)
        if number > self.most:
            raise Fault(f"must be at most {self.most}", number)

    def encode(self, value: Any, context: Context) -> Any:
        return self.decode(value, context)


class Integer(Number):
    plain = int

    def decode(self, data: Any, context: Context) -> int:
        if not isinstance(data, int) or isinstance(data, bool):
            raise Fault("must be an integer", data)
        if context.checks:
            self.check(data)
        return int(data)


class Float(Number):
    def decode(self, data: Any, context: Context) -> float:
        if not isinstance(data, (int, float)) or isinstance(data, bool):
            raise Fault("must be a number", data)
        if not abs(data) <= sys.float_info.max:
            raise Fault("must be a finite number", data)
        if context.checks:
            self.check(data)
        return float(data)


class String(Codec):
    plain = str

    def __init__(
        self,
        *,
        min_length: int | None = None,
        max_length: int | None = None,
        pattern: str | None = None,
        written: str | None = None,
    ) -> None:
        """``written`` is the spec's pattern, where ``pattern`` spells it differently for this engine."""
        self.min_length = min_length
        self.max_length = max_length
        self.pattern = pattern
        self.written = written or pattern
        self._regex: re.Pattern[str] | None = None

    def check(self, text: str) -> None:
        check_size(len(text), self.min_length, self.max_length, "character", text)
        if self.pattern is not None:
            self._regex = self._regex or re.compile(self.pattern)
            if not self._regex.fullmatch(text):
                raise Fault(f"must match the pattern `{self.written}`", text)

    def decode(self, data: Any, context: Context) -> str:
        if not isinstance(data, str):
            raise Fault("must be a string", data)
        if context.checks:
            self.check(data)
        return data

    def encode(self, value: Any, context: Context) -> str:
        return self.decode(value, context)


class Bytes(Codec):
    def decode(self, data: Any, context: Context) -> bytes:
        if isinstance(data, bytes):
            return data
        if isinstance(data, str):
            # Readers skip ASCII that is no part of base64, such as line breaks.
            text = re.sub(r"[\x00-*,\-.:-<>-@\[-`{-\x7f]+", "", data)
            if len(text) % 4 == 0 and re.fullmatch(r"[+/0-9A-Za-z]*={0,2}", text):
                return base64.b64decode(text)
        raise Fault("must be base64 with padding", data)

    def encode(self, value: Any, context: Context) -> str | bytes:
        if not isinstance(value, (bytes, bytearray, memoryview)):
            raise Fault("must be bytes", value)
        return bytes(value) if context.mode.binary else base64.b64encode(value).decode("ascii")


class AnyJson(Codec):
    def decode(self, data: Any, context: Context) -> Any:
        return data

    def encode(self, value: Any, context: Context) -> Any:
        if value is None or isinstance(value, (str, int)) or (isinstance(value, float) and math.isfinite(value)):
            return value
        if isinstance(value, (list, tuple)):
            return [self._item(index, item, context) for index, item in enumerate(value)]
        if isinstance(value, dict) and all(isinstance(key, str) for key in value):
            return {key: self._item(key, item, context) for key, item in value.items()}
        raise Fault("must be JSON", value)

    def _item(self, step: str | int, item: Any, context: Context) -> Any:
        try:
            return self.encode(item, context)
        except Fault as fault:
            fault.steps.append(step)
            raise


VOID = Void()
BOOLEAN = Boolean()
BYTES = Bytes()
STRING = String()
ANY = AnyJson()
INT32 = Integer(-(2**31), 2**31 - 1)
UINT32 = Integer(0, 2**32 - 1)
INT64 = Integer(-(2**63), 2**63 - 1)
UINT64 = Integer(0, 2**64 - 1)
