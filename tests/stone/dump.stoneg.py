"""A stone backend that writes all that a backend can see of an API to `api.txt`, one fact per line.

It finds the attributes by reflection, so it also covers those that a later stone adds.
"""

import inspect
from collections import deque
from collections.abc import Iterator
from typing import Any

from stone.backend import Backend

# The methods that only read, and that take no argument or only switches.
QUERIES = ("get_", "has_", "is_", "linearize_", "name_with_")


class Graph:
    """Names each of stone's objects after the path by which it was first reached."""

    def __init__(self) -> None:
        self.names: dict[int, str] = {}
        self.waiting: deque[Any] = deque()
        # An object that was freed could pass its `id` on to another.
        self.kept: list[Any] = []

    def lines(self, api: Any) -> Iterator[str]:
        self.show(api, "api")
        while self.waiting:
            item = self.waiting.popleft()
            name = self.names[id(item)]
            yield f"{name} is {type(item).__name__}"
            for key, value in facts(item):
                yield f"{name}.{key} = {self.show(value, f'{name}.{key}')}"

    def show(self, value: Any, path: str) -> str:
        kind = type(value).__name__
        if isinstance(value, dict):
            entries = (f"{key!r}: {self.show(item, f'{path}[{key}]')}" for key, item in value.items())
            return f"{kind}({', '.join(entries)})"
        if isinstance(value, set):
            return f"set({', '.join(sorted(map(summary, value)))})"
        if isinstance(value, list | tuple):
            items = (self.show(item, f"{path}[{getattr(item, 'name', at)}]") for at, item in enumerate(value))
            return f"{kind}({', '.join(items)})"
        if not type(value).__module__.startswith("stone."):
            return repr(value)
        if id(value) not in self.names:
            self.names[id(value)] = path
            self.waiting.append(value)
            self.kept.append(value)
        return self.names[id(value)]


def summary(member: Any) -> str:
    """Describes a member of a set, whose order must not decide the name of an object."""
    if isinstance(member, tuple):
        return f"({', '.join(map(summary, member))})"
    return f"{type(member).__name__} {getattr(member, 'name', member)}"


def facts(item: Any) -> Iterator[tuple[str, Any]]:
    for key in dir(item):
        if key.startswith("_"):
            continue
        value = outcome(getattr, item, key)
        if not callable(value):
            yield key, value
        elif key.startswith(QUERIES):
            parameters = inspect.signature(value).parameters.values()
            if all(isinstance(it.default, bool) for it in parameters):
                yield f"{key}()", outcome(value)
                for it in parameters:
                    yield f"{key}(not {it.name})", outcome(value, **{it.name: not it.default})
    # Private, but the Java SDK's backend reads it.
    if node := getattr(item, "_ast_node", None):
        yield "_ast_node", f"{node.path}:{node.lineno}"


def outcome(function: Any, *arguments: Any, **keywords: Any) -> Any:
    """The result, or the kind of failure: some methods apply only to some structs."""
    try:
        return function(*arguments, **keywords)
    except Exception as error:
        return f"raises {type(error).__name__}"


class Dump(Backend):
    preserve_aliases = True

    def generate(self, api: Any) -> None:
        with self.output_to_relative_path("api.txt"):
            self.emit_raw("".join(f"{line}\n" for line in Graph().lines(api)))
