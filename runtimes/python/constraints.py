"""The constraints that a spec puts on a value, beyond its type."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import Any

from .codec import NO_VALUE, Codec, Context, Decoder, Violation, Wrapper
from .primitives import check_range


class Constraints(Wrapper):
    """Checks the values of any codec. A constraint ignores values of other kinds, and ``None``."""

    def __init__(
        self,
        inner: Codec,
        *,
        min_value: int | None = None,
        max_value: int | None = None,
        min_float: float | None = None,
        max_float: float | None = None,
        min_length: int | None = None,
        max_length: int | None = None,
        min_items: int | None = None,
        max_items: int | None = None,
        pattern: str | None = None,
        regex: str | None = None,
        above: str | None = None,
        below: str | None = None,
        multiple_of: Sequence[str] = (),
        unique: bool = False,
        min_entries: int | None = None,
        max_entries: int | None = None,
    ) -> None:
        """Errors quote ``pattern``, as the spec writes it. ``regex`` is the same for ``re``."""
        self.inner = inner
        self.min_value = min_value
        self.max_value = max_value
        self.min_float = min_float
        self.max_float = max_float
        self.min_length = min_length
        self.max_length = max_length
        self.min_items = min_items
        self.max_items = max_items
        self.pattern = pattern
        self.regex = regex
        self.above = above
        self.below = below
        self.multiple_of = multiple_of
        self.unique = unique
        self.min_entries = min_entries
        self.max_entries = max_entries
        self._compiled: re.Pattern[str] | None = None

    def decoder(self, checks: bool) -> Decoder:
        return self.decode if checks else self.inner.decoder(checks)

    def decode(self, data: Any, context: Context) -> Any:
        if not context.checks:
            return self.inner.decode(data, context)
        self._check_integer(data)
        value = self.inner.decode(data, context)
        if isinstance(data, str):
            self._check_integer(value)
        self._check(value, data)
        return value

    def encode(self, value: Any, context: Context) -> Any:
        if not context.checks:
            return self.inner.encode(value, context)
        self._check_integer(value)
        data = self.inner.encode(value, context)
        self._check(value, data)
        return data

    def _check_integer(self, number: object) -> None:
        # These bounds come first, because the type's own are wider and would mislead in an error.
        if isinstance(number, int) and not isinstance(number, bool):
            check_range(number, self.min_value, self.max_value)

    def _check(self, value: object, data: Any) -> None:
        """``data`` is the JSON of ``value``."""
        if isinstance(value, str):
            _check_size(len(value), self.min_length, self.max_length, "character", value)
            if self.regex is not None:
                self._compiled = self._compiled or re.compile(self.regex)
                if not self._compiled.fullmatch(value):
                    raise Violation(f"must match the pattern `{self.pattern}`", value)
        elif isinstance(value, (int, float)) and not isinstance(value, bool):
            self._check_number(int(data) if isinstance(data, str) else data)
        elif isinstance(data, list):
            _check_size(len(data), self.min_items, self.max_items, "item")
            if self.unique:
                _check_unique(data)
        elif isinstance(data, dict):
            _check_size(len(data), self.min_entries, self.max_entries, "key")

    def _check_number(self, number: float) -> None:
        check_range(number, self.min_float, self.max_float)
        if not (self.above or self.below or self.multiple_of):
            return
        # A float counts as its shortest decimal form, so that 0.3 is a multiple of 0.1.
        exact = Decimal(repr(number) if isinstance(number, float) else number)
        if self.above and exact <= Decimal(self.above):
            raise Violation(f"must be above {self.above}", number)
        if self.below and exact >= Decimal(self.below):
            raise Violation(f"must be below {self.below}", number)
        top, bottom = exact.as_integer_ratio()
        for step in self.multiple_of:
            step_top, step_bottom = Decimal(step).as_integer_ratio()
            if (top * step_bottom) % (bottom * step_top):
                raise Violation(f"must be a multiple of {step}", number)


def comparable(data: Any) -> Hashable:
    """A key that is the same for equal JSON: 1 equals 1.0 but not true, and keys have no order."""
    if isinstance(data, list):
        return list, tuple(map(comparable, data))
    if isinstance(data, dict):
        return frozenset((key, comparable(item)) for key, item in data.items())
    if isinstance(data, (int, float)) and not isinstance(data, bool):
        # A sender can choose numbers that all have one hash, but not strings.
        is_fraction = isinstance(data, float) and not data.is_integer()
        return float, float(data).hex() if is_fraction else hex(int(data))
    return isinstance(data, bool), data


def _check_unique(items: list[Any]) -> None:
    seen: dict[Hashable, int] = {}
    for index, item in enumerate(items):
        first = seen.setdefault(comparable(item), index)
        if first != index:
            raise Violation(f"must not repeat an item, but [{first}] and [{index}] are equal")


def _check_size(
    size: int, least: int | None, most: int | None, unit: str, value: object = NO_VALUE
) -> None:
    if least is not None and size < least:
        side, bound = "least", least
    elif most is not None and size > most:
        side, bound = "most", most
    else:
        return
    rule = f"must have at {side} {bound} {unit}{'' if bound == 1 else 's'}"
    raise Violation(rule, size if value is NO_VALUE else value)
