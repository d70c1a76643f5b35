"""What annotations add to an alias or a member: redaction, a doc for errors, and custom marks."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .codec import NO_VALUE, Codec, Context, Fault, Visitor, Wrapper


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
        marks: Callable[[], Sequence[object]] = tuple,
    ) -> None:
        """``doc`` explains a broken constraint. ``marks`` makes the custom annotations."""
        self.inner = inner
        self.doc = doc
        self.redactor = redactor
        self.marks = marks

    def decode(self, data: Any, context: Context) -> Any:
        try:
            return self.inner.decode(data, context)
        except Fault as fault:
            self._explain(fault)
            raise

    def encode(self, value: Any, context: Context) -> Any:
        if self.redactor and context.mode.redact and value is not None:
            return self.redactor.apply(value)
        try:
            return self.inner.encode(value, context)
        except Fault as fault:
            self._explain(fault)
            raise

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
