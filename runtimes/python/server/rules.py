"""The constraints on a value, beyond its type. Each applies to values of its own JSON kind."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ..constraints import comparable
from .faults import Fault, clipped


@dataclass(slots=True)
class Rules:
    min_float: float | None = None
    max_float: float | None = None
    above: str | None = None
    below: str | None = None
    multiple_of: Sequence[str] = ()
    min_length: int | None = None
    max_length: int | None = None
    pattern: str = ""
    """As the spec writes it. ``regex`` is the same for ``re``."""
    regex: str | None = None
    min_items: int | None = None
    max_items: int | None = None
    unique: bool = False
    min_entries: int | None = None
    max_entries: int | None = None
    _compiled: re.Pattern[str] | None = None

    def check(self, value: Any) -> None:
        if isinstance(value, str):
            _check_size(len(value), self.min_length, self.max_length, "length", "character")
            if self.regex is not None:
                self._compiled = self._compiled or re.compile(self.regex)
                if not self._compiled.fullmatch(value):
                    raise Fault("pattern", f"must match the pattern `{clipped(self.pattern)}`")
        elif isinstance(value, list):
            _check_size(len(value), self.min_items, self.max_items, "items", "item")
            if self.unique and len(set(map(comparable, value))) < len(value):
                raise Fault("unique", "must not repeat an item")
        elif isinstance(value, dict):
            _check_size(len(value), self.min_entries, self.max_entries, "entries", "key")
        elif isinstance(value, (int, float)) and not isinstance(value, bool):
            self._check_number(value)

    def _check_number(self, number: float) -> None:
        check_range(number, self.min_float, self.max_float)
        if not (self.above or self.below or self.multiple_of):
            return
        # A float counts as its shortest decimal form, so that 0.3 is a multiple of 0.1.
        exact = Decimal(repr(number))
        if self.above and exact <= Decimal(self.above):
            raise Fault("above", f"must be above {self.above}")
        if self.below and exact >= Decimal(self.below):
            raise Fault("below", f"must be below {self.below}")
        top, bottom = exact.as_integer_ratio()
        for step in self.multiple_of:
            step_top, step_bottom = Decimal(step).as_integer_ratio()
            if (top * step_bottom) % (bottom * step_top):
                raise Fault("multiple_of", f"must be a multiple of {step}")


def check_range(number: float, least: float | None, most: float | None) -> None:
    if least is not None and number < least:
        raise Fault("min_value", f"must be at least {least}")
    if most is not None and number > most:
        raise Fault("max_value", f"must be at most {most}")


def _check_size(size: int, least: int | None, most: int | None, rule: str, unit: str) -> None:
    if least is not None and size < least:
        raise Fault(f"min_{rule}", f"must have at least {least} {unit}{'s' * (least != 1)}")
    if most is not None and size > most:
        raise Fault(f"max_{rule}", f"must have at most {most} {unit}{'s' * (most != 1)}")
