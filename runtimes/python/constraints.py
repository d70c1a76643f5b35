"""The constraints that a spec puts on a value, beyond its type."""

from __future__ import annotations

import re
from collections.abc import Callable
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
        self._compiled: re.Pattern[str] | None = None

    def decoder(self, checks: bool) -> Decoder:
        return self.decode if checks else self.inner.decoder(checks)

    def decode(self, data: Any, context: Context) -> Any:
        if not context.checks:
            return self.inner.decode(data, context)
        return self._checked(self.inner.decode, data, context)

    def encode(self, value: Any, context: Context) -> Any:
        if not context.checks:
            return self.inner.encode(value, context)
        return self._checked(self.inner.encode, value, context)

    def _checked(self, step: Callable[[Any, Context], Any], value: Any, context: Context) -> Any:
        # These bounds come first, because the type's own are wider and would mislead in an error.
        if isinstance(value, int) and not isinstance(value, bool):
            check_range(value, self.min_value, self.max_value)
        converted = step(value, context)
        if isinstance(value, str):
            _check_size(len(value), self.min_length, self.max_length, "character", value)
            if self.regex is not None:
                self._compiled = self._compiled or re.compile(self.regex)
                if not self._compiled.fullmatch(value):
                    raise Violation(f"must match the pattern `{self.pattern}`", value)
        elif isinstance(value, (int, float)):
            check_range(value, self.min_float, self.max_float)
        elif isinstance(value, (list, tuple)):
            _check_size(len(value), self.min_items, self.max_items, "item")
        return converted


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
