"""Compiles a function for each type and direction, which checks and converts in one pass.

Such a function takes only values that are plainly valid, and never words a fault. For any other
it raises one of ``UNUSUAL``, and the general path then starts again with the whole value.

The spec's text gets into the source only through ``literal``, or as the value of a global.
"""

from __future__ import annotations

import itertools
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..codec import Codec, Violation
from ..primitives import Boolean, Float, Integer, String
from ..records import Record
from .faults import Fault
from .rules import Rules
from .schemas import Schema

Function = Callable[..., Any]

# Python limits the nesting of blocks, so a deeper container gets a function of its own.
MOST_LOOPS = 4
_PLAIN = {"boolean": Boolean, "float": Float, "integer": Integer, "string": String}


class Unusual(Exception):
    """The value may be invalid."""


UNUSUAL = (Unusual, Fault, Violation, KeyError, TypeError, ValueError, RecursionError)


def literal(value: str | float) -> str:
    return ascii(value)


def is_plain(schema: Schema, codec: Codec) -> bool:
    """True if the value in Python is its own JSON."""
    return isinstance(codec.core(), _PLAIN.get(schema.kind, ()))


def is_simple(schema: Schema, core: Record, tag_key: str | None) -> bool:
    """True if each key of a record is one field's, and no field has the key of its tag."""
    has_own_keys = schema.kind == "record" and not schema.extras and tag_key not in schema.fields
    return has_own_keys and schema.fields.keys() <= core.keys.keys()


def has_only_bounds(rules: Rules | None) -> bool:
    return not (rules and (rules.above or rules.below or rules.multiple_of or rules.unique))


class Cases(dict[Any, Function]):
    """A function for each member of a union, which is compiled when the member first occurs."""

    def __init__(self, make: Callable[[Any], Function | None], otherwise: Function) -> None:
        self._make = make
        self._otherwise = otherwise

    def __missing__(self, key: Any) -> Function:
        # Unknown keys are endless, so they are not kept.
        function = self._make(key)
        return self._otherwise if function is None else self.setdefault(key, function)


class Source:
    """One function that is being written. Its first parameter is ``value``."""

    def __init__(self, parameters: str) -> None:
        self._lines = [f"def function({parameters}):"]
        self._globals: dict[str, Any] = {"Unusual": Unusual}
        self._numbers = itertools.count()
        self._indent = " "
        self.loops = 0
        self.records = 0
        """How many records the next line is inside."""

    def variable(self) -> str:
        return f"v{next(self._numbers)}"

    def constant(self, value: object) -> str:
        name = f"c{next(self._numbers)}"
        self._globals[name] = value
        return name

    def later(self, make: Callable[[], Function]) -> str:
        """Names a function that is made on its first call, as most of a large API never is."""
        names = self._globals

        def first_call(*arguments: Any) -> Any:
            names[name] = function = make()
            return function(*arguments)

        name = self.constant(first_call)
        return name

    def add(self, line: str) -> None:
        self._lines.append(self._indent + line)

    def assign(self, expression: str) -> str:
        name = self.variable()
        self.add(f"{name} = {expression}")
        return name

    def demand(self, *conditions: str) -> None:
        if conditions:
            self.add(f"if not ({' and '.join(conditions)}): raise Unusual")

    @contextmanager
    def block(self, head: str | None) -> Iterator[None]:
        """Without a head, the lines are in no block of their own."""
        if head is None:
            yield
            return
        is_loop = head.startswith("for ")
        self.add(head + ":")
        self._indent += " "
        self.loops += is_loop
        yield
        self.loops -= is_loop
        self._indent = self._indent[:-1]

    def finish(self, result: str) -> Function:
        self.add(f"return {result}")
        code = compile("\n".join(self._lines), "<compiled from the spec>", "exec")
        exec(code, self._globals)  # noqa: S102
        function: Function = self._globals["function"]
        return function

    def check_plain(self, schema: Schema, name: str, *also_set: str) -> None:
        """Checks a value that ``is_plain``. A float that was given as an integer is converted."""
        rules = schema.rules or Rules()
        if schema.kind == "boolean":
            self.demand(f"type({name}) is bool")
        elif schema.kind == "string":
            sizes = _sizes(name, rules.min_length, rules.max_length)
            self.demand(f"type({name}) is str", *sizes)
            if rules.regex is not None:
                self.demand(f"{self.constant(re.compile(rules.regex).fullmatch)}({name})")
        elif schema.kind == "integer":
            bounds = _bounds(name, schema.min, schema.max)
            floats = _bounds(name, rules.min_float, rules.max_float)
            self.demand(f"type({name}) is int", *bounds, *floats)
        else:
            with self.block(f"if type({name}) is not float"):
                # A larger integer would be rounded, and so could come to fit a bound.
                self.demand(f"type({name}) is int", f"abs({name}) < 2**53")
                self.add(" = ".join([name, *also_set, f"float({name})"]))
            least = -sys.float_info.max if rules.min_float is None else rules.min_float
            most = sys.float_info.max if rules.max_float is None else rules.max_float
            self.demand(*_bounds(name, least, most))
        if not has_only_bounds(rules):
            self.add(f"{self.constant(rules.check)}({name})")

    def check_size(self, schema: Schema, name: str) -> None:
        """Checks the bounds of a list or of a map."""
        if (rules := schema.rules) and schema.kind == "list":
            self.demand(*_sizes(name, rules.min_items, rules.max_items))
        elif rules:
            self.demand(*_sizes(name, rules.min_entries, rules.max_entries))


def _bounds(number: str, least: float | None, most: float | None) -> list[str]:
    signs = ((">=", least), ("<=", most))
    return [f"{number} {sign} {literal(bound)}" for sign, bound in signs if bound is not None]


def _sizes(name: str, least: int | None, most: int | None) -> list[str]:
    if least == 1:
        return [name, *_bounds(f"len({name})", None, most)]
    return _bounds(f"len({name})", least or None, most)
