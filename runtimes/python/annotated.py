"""Redaction, hints for errors, and custom annotations on an alias or a member."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from .codec import NO_VALUE, Codec, Context, Violation, Visitor, Wrapper


class Redaction:
    """How logs hide a value: behind asterisks or its hash. The groups of ``regex`` stay visible."""

    def __init__(self, *, hash: bool = False, regex: str | None = None) -> None:
        self.hash = hash
        self.regex = regex

    def apply(self, value: Any) -> Any:
        if isinstance(value, (list, tuple)):
            return [self._hide(item) for item in value]
        if isinstance(value, Mapping):
            return {key: self._hide(item) for key, item in value.items()}
        return self._hide(value)

    def _hide(self, value: Any) -> str | None:
        if isinstance(value, Decimal):
            # The digits that are sent, unless there are too many to write.
            value = format(value, "f" if abs(value.adjusted()) < 1000 else "")
        found = re.search(self.regex, value) if self.regex and isinstance(value, str) else None
        visible = "***".join(found.groups("")) if found else None
        if not self.hash:
            return "********" if visible is None else visible
        if not isinstance(value, (str, int, float)):
            return None
        import hashlib

        text = str(value).encode("utf-8", "surrogatepass")
        digest = hashlib.md5(text, usedforsecurity=False).hexdigest()
        return digest if visible is None else f"{digest} ({visible})"


class Annotated(Wrapper):
    """The codec of an alias or a member that has a doc or annotations."""

    def __init__(
        self,
        inner: Codec,
        *,
        doc: str | None = None,
        redaction: Redaction | None = None,
        custom: Callable[[], Sequence[object]] = tuple,
    ) -> None:
        """Errors quote ``doc`` as a hint. ``custom`` returns the custom annotations."""
        self.inner = inner
        self.doc = doc
        self.redaction = redaction
        self.custom = custom

    def decode(self, data: Any, context: Context) -> Any:
        try:
            return self.inner.decode(data, context)
        except Violation as violation:
            self._explain(violation)
            raise

    def encode(self, value: Any, context: Context) -> Any:
        if self.redaction and context.mode.redact and value is not None:
            return self.redaction.apply(value)
        try:
            return self.inner.encode(value, context)
        except Violation as violation:
            self._explain(violation)
            raise

    def _explain(self, violation: Violation) -> None:
        if self.redaction:
            violation.value = NO_VALUE
        if not violation.steps:
            violation.doc = violation.doc or self.doc

    def show(self, value: Any) -> str:
        return (
            repr(self.redaction.apply(value))
            if self.redaction and value is not None
            else self.inner.show(value)
        )

    def walk(self, value: Any, path: str, visit: Visitor) -> Any:
        if value is None and self.nullable:
            return None
        value = self.inner.walk(value, path, visit)
        for annotation in self.custom():
            value = visit(annotation, path, value)
        return value
