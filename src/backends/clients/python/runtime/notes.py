"""What annotations add to an alias or a member: redaction, further constraints and custom marks."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .codec import NO_VALUE, Codec, Context, Fault, Visitor, Wrapper, check_size

Rule = Callable[[Any], None]
"""Checks a JSON value. One of another kind than the rule is about passes."""


class Blot:
    def __init__(self, regex: str | None = None) -> None:
        self.regex = regex

    def apply(self, value: Any) -> Any:
        if isinstance(value, (list, tuple)):
            return [self._hide(item) for item in value]
        if isinstance(value, Mapping):
            return {key: self._hide(item) for key, item in value.items()}
        return self._hide(value)

    def _hide(self, value: Any) -> str | None:
        kept = self._kept(value)
        return "********" if kept is None else kept

    def _kept(self, value: Any) -> str | None:
        found = re.search(self.regex, value) if self.regex and isinstance(value, str) else None
        return "***".join(found.groups("")) if found else None


class Hash(Blot):
    def _hide(self, value: Any) -> str | None:
        import hashlib

        if not isinstance(value, (str, int, float)):
            return None
        digest = hashlib.md5(str(value).encode("utf-8", "surrogatepass"), usedforsecurity=False).hexdigest()
        kept = self._kept(value)
        return digest if kept is None else f"{digest} ({kept})"


class Noted(Wrapper):
    def __init__(
        self,
        inner: Codec,
        *,
        doc: str | None = None,
        redactor: Blot | None = None,
        rules: Sequence[Rule] = (),
        marks: Callable[[], Sequence[object]] = tuple,
    ) -> None:
        """``doc`` explains a broken constraint. ``marks`` makes the custom annotations."""
        self.inner = inner
        self.doc = doc
        self.redactor = redactor
        self.rules = rules
        self.marks = marks

    def decode(self, data: Any, context: Context) -> Any:
        try:
            value = self.inner.decode(data, context)
            self._check(data, context)
        except Fault as fault:
            self._explain(fault)
            raise
        return value

    def encode(self, value: Any, context: Context) -> Any:
        if self.redactor and context.mode.redact and value is not None:
            return self.redactor.apply(value)
        try:
            data = self.inner.encode(value, context)
            self._check(data, context)
        except Fault as fault:
            self._explain(fault)
            raise
        return data

    def _check(self, data: Any, context: Context) -> None:
        if context.checks:
            for rule in self.rules:
                rule(data)

    def _explain(self, fault: Fault) -> None:
        if self.redactor:
            fault.value = NO_VALUE
        if not fault.steps:
            fault.doc = fault.doc or self.doc

    def show(self, value: Any) -> str:
        return repr(self.redactor.apply(value)) if self.redactor and value is not None else self.inner.show(value)

    def walk(self, value: Any, path: str, visit: Visitor) -> Any:
        if value is None and self.nullable:
            return None
        value = self.inner.walk(value, path, visit)
        for mark in self.marks():
            value = visit(mark, path, value)
        return value


def _numeric(holds: Callable[[float], bool], rule: str) -> Rule:
    def check(data: Any) -> None:
        if isinstance(data, (int, float)) and not isinstance(data, bool) and not holds(data):
            raise Fault(rule, data)

    return check


def above(bound: float) -> Rule:
    return _numeric(lambda number: number > bound, f"must be above {bound}")


def below(bound: float) -> Rule:
    return _numeric(lambda number: number < bound, f"must be below {bound}")


def multiple_of(step: float) -> Rule:
    def holds(number: float) -> bool:
        from fractions import Fraction

        # In decimal, so that 0.3 is a multiple of 0.1.
        return Fraction(repr(number)) % Fraction(repr(step)) == 0

    return _numeric(holds, f"must be a multiple of {step}")


def entries(least: int | None, most: int | None) -> Rule:
    def check(data: Any) -> None:
        if isinstance(data, dict):
            check_size(len(data), least, most, "key")

    return check


def unique(data: Any) -> None:
    seen: dict[object, int] = {}
    for index, item in enumerate(data if isinstance(data, list) else ()):
        first = seen.setdefault(_comparable(item), index)
        if first != index:
            raise Fault(f"must not repeat an item, but [{first}] and [{index}] are equal")


def _comparable(data: Any) -> object:
    """Equal for equal JSON: ``1`` is ``1.0`` but not ``true``, and keys have no order."""
    if isinstance(data, list):
        return tuple(map(_comparable, data))
    if isinstance(data, dict):
        return frozenset((key, _comparable(item)) for key, item in data.items())
    return (bool, data) if isinstance(data, bool) else data
