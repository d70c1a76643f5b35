"""The base class of codecs, which convert between values and parsed JSON, and their errors."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

from .errors import ValidationError
from .registry import by_key

NO_VALUE: Any = object()
_SHOWN_CHARACTERS = 200

Decoder = Callable[[Any, "Context"], Any]
Visitor = Callable[[Any, str, Any], Any]
"""Takes an annotation, a path and a value, and returns the value to put back."""


class Mode(NamedTuple):
    """The options of a conversion."""

    permissions: frozenset[str]
    checks: bool = False
    """Bounds, patterns and ``json.Closed`` are enforced."""
    strict: bool = False
    """Unknown fields and tags are rejected."""
    redact: bool = False
    binary: bool = False
    """Bytes are not turned into base64, and files are not read."""
    request: bool = False
    """The value is a call's argument, so read-only fields are left out."""
    response: bool = False
    """The value is a call's result or error, so write-only fields are ignored."""
    dicts: bool = False
    """A struct may be given as a dict of the keywords that its class takes."""
    serves: bool = False
    """In a server, read-only and omitted fields may be missing. Files and streams are not read."""


class UnknownKeys:
    """Counts the keys of ``root`` that one member of an untagged union or a choice does not know.

    In encoding, it counts the parts of ``root`` that the member would convert or shorten.
    """

    __slots__ = ("at_any_depth", "at_top", "root")

    def __init__(self, root: object) -> None:
        self.root = root
        self.at_top = 0
        self.at_any_depth = 0

    def add(self, data: object, count: int, deeper: int = 0) -> None:
        """Adds ``count`` keys of the object ``data``, and ``deeper`` keys inside its values."""
        self.at_any_depth += count + deeper
        if data is self.root:
            self.at_top += count

    @property
    def rank(self) -> tuple[int, int]:
        """The best member has the lowest."""
        return self.at_top, self.at_any_depth


class Context:
    """The state of one conversion."""

    __slots__ = ("checks", "mode", "trials", "unknown")

    def __init__(self, mode: Mode) -> None:
        self.mode = mode
        self.checks = mode.checks
        # Each value's result in each untagged union. Without it, nesting takes exponential time.
        self.trials: dict[tuple[int, ...], Any] = {}
        # Set only while a member of an untagged union or a choice is being tried.
        self.unknown: UnknownKeys | None = None

    def changed(self, **changes: Any) -> Context:
        context = Context(self.mode._replace(**changes))
        context.trials = self.trials
        context.unknown = self.unknown
        return context


class Violation(Exception):
    """A value breaks a rule. As this propagates, each container adds a step to its path."""

    def __init__(self, rule: str, value: object = NO_VALUE, *, at: str | None = None) -> None:
        self.rule = rule
        self.value = value
        self.steps: list[str | int] = [] if at is None else [at]
        self.doc: str | None = None

    def to_error(self) -> ValidationError:
        path = "".join(map(_step_text, reversed(self.steps))).removeprefix(".")
        found = "" if self.value is NO_VALUE else f", not {_describe(self.value)}"
        doc = f" ({self.doc})" if self.doc else ""
        return ValidationError(
            f"{path or 'the value'} {self.rule}{found}{doc}", path=path, rule=self.rule
        )


def _step_text(step: str | int) -> str:
    if isinstance(step, str) and step.replace("-", "_").isidentifier():
        return f".{step}"
    # Half of a surrogate pair is escaped, because it could not be printed.
    return f"[{json.dumps(step, ensure_ascii=False)}]".encode(errors="backslashreplace").decode()


def _describe(value: object) -> str:
    if isinstance(value, int) and value.bit_length() > 512:
        return "a huge integer"
    if value is None or isinstance(value, (int, float)):
        return repr(value)
    if isinstance(value, str):
        return repr(value[:_SHOWN_CHARACTERS]) + ("..." if len(value) > _SHOWN_CHARACTERS else "")
    # A container may contain secrets.
    return f"a value of type {type(value).__name__}"


def convert(step: Callable[[Any, Context], Any], value: object, mode: Mode) -> Any:
    """Runs a whole conversion, and reports its violation as a ``ValidationError``."""
    try:
        return step(value, Context(mode))
    except Violation as violation:
        raise violation.to_error() from None
    except RecursionError:
        raise Violation("is nested too deeply").to_error() from None


def accepted(codec: Codec, value: object) -> object:
    """What a field holds once it is set to ``value``. Errors are left to encoding."""
    try:
        return codec.accept(value)
    except RecursionError:
        return value


def shown(codec: Codec, value: object) -> str:
    """A value for a message. Showing it takes more stack than decoding it did."""
    try:
        return codec.show(value)
    except RecursionError:
        return f"{type(value).__name__}(...)"


class Codec:
    """Converts the values of one type."""

    @property
    def plain(self) -> type | None:
        """JSON values of exactly this type need no decoding, unless constraints are checked."""
        return None

    @property
    def nullable(self) -> bool:
        return False

    def resolved(self) -> Codec:
        """The codec that a reference names. Any other codec returns itself."""
        return self

    def core(self) -> Codec:
        """The codec inside all references, annotations, constraints and ``?``."""
        return self

    def decoder(self, checks: bool) -> Decoder:
        """The same as ``decode``, but faster: it skips wrappers that have nothing to do."""
        return self.decode

    def takes(self, cls: type) -> bool:
        """True if values of this class may be encoded. A choice finds its member by this."""
        return False

    def accept(self, value: Any) -> Any:
        """Converts a value that a caller sets, such as a string for an enum. It may be invalid."""
        return value

    def decode(self, data: Any, context: Context) -> Any:
        raise NotImplementedError

    def encode(self, value: Any, context: Context) -> Any:
        raise NotImplementedError

    def show(self, value: Any) -> str:
        """Like ``repr``, with secrets hidden. The value may be invalid."""
        return repr(value)

    def walk(self, value: Any, path: str, visit: Visitor) -> Any:
        return value


class Wrapper(Codec):
    """Delegates to the codec inside it."""

    inner: Codec

    @property
    def plain(self) -> type | None:
        return self.inner.plain

    @property
    def nullable(self) -> bool:
        return self.inner.nullable

    def core(self) -> Codec:
        return self.inner.core()

    def takes(self, cls: type) -> bool:
        return self.inner.takes(cls)

    def accept(self, value: Any) -> Any:
        return self.inner.accept(value)

    def decode(self, data: Any, context: Context) -> Any:
        return self.inner.decode(data, context)

    def encode(self, value: Any, context: Context) -> Any:
        return self.inner.encode(value, context)

    def show(self, value: Any) -> str:
        return self.inner.show(value)

    def walk(self, value: Any, path: str, visit: Visitor) -> Any:
        return self.inner.walk(value, path, visit)


class Ref(Wrapper):
    """A reference to a struct, a union or an alias, whose namespace need not be loaded yet."""

    def __init__(self, key: str) -> None:
        self.key = key

    @cached_property
    def inner(self) -> Codec:  # type: ignore[override]
        return by_key(self.key).resolved()

    def resolved(self) -> Codec:
        return self.inner

    def decoder(self, checks: bool) -> Decoder:
        return self.inner.decoder(checks)
