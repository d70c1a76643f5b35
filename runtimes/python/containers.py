"""Lists, maps and nullable values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from .codec import Codec, Context, Fault, Visitor, Wrapper, check_size


class Nullable(Wrapper):
    nullable = True

    def __init__(self, inner: Codec) -> None:
        self.inner = inner

    def decode(self, data: Any, context: Context) -> Any:
        return None if data is None else self.inner.decode(data, context)

    def encode(self, value: Any, context: Context) -> Any:
        return None if value is None else self.inner.encode(value, context)

    def show(self, value: Any) -> str:
        return "None" if value is None else self.inner.show(value)

    def walk(self, value: Any, path: str, visit: Visitor) -> Any:
        return None if value is None else self.inner.walk(value, path, visit)


class List(Codec):
    def __init__(self, item: Codec, *, min_items: int | None = None, max_items: int | None = None) -> None:
        self.item = item
        self.min_items = min_items
        self.max_items = max_items

    def decode(self, data: Any, context: Context) -> list[Any]:
        if not isinstance(data, list):
            raise Fault("must be an array", data)
        return self._convert(data, self.item.resolved().decode, context)

    def encode(self, value: Any, context: Context) -> list[Any]:
        if not isinstance(value, (list, tuple)):
            raise Fault("must be a list", value)
        return self._convert(value, self.item.resolved().encode, context)

    def _convert(self, items: Iterable[Any], step: Callable[[Any, Context], Any], context: Context) -> list[Any]:
        done: list[Any] = []
        try:
            for item in items:
                done.append(step(item, context))
        except Fault as fault:
            fault.steps.append(len(done))
            raise
        if context.checks:
            check_size(len(done), self.min_items, self.max_items, "item")
        return done

    def show(self, value: Any) -> str:
        if not isinstance(value, (list, tuple)):
            return self.item.show(value)
        return f"[{', '.join(map(self.item.show, value))}]"

    def walk(self, value: Any, path: str, visit: Visitor) -> Any:
        return [self.item.walk(item, f"{path}[{index}]", visit) for index, item in enumerate(value)]


class Map(Codec):
    def __init__(self, key: Codec, value: Codec) -> None:
        self.key = key
        self.value = value

    def decode(self, data: Any, context: Context) -> dict[str, Any]:
        if not isinstance(data, dict):
            raise Fault("must be an object", data)
        return self._convert(data, self.value.resolved().decode, context)

    def encode(self, value: Any, context: Context) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise Fault("must be a dict", value)
        return self._convert(value, self.value.resolved().encode, context)

    def _convert(
        self, entries: Mapping[Any, Any], step: Callable[[Any, Context], Any], context: Context
    ) -> dict[str, Any]:
        done = {}
        for key, item in entries.items():
            try:
                # Decoding checks a key as encoding would, and never redacts it.
                self.key.decode(key, context)
            except Fault as fault:
                fault.rule = f"has a key that {fault.rule}"
                raise
            try:
                done[key] = step(item, context)
            except Fault as fault:
                fault.steps.append(key)
                raise
        return done

    def show(self, value: Any) -> str:
        if not isinstance(value, Mapping):
            return self.value.show(value)
        return "{" + ", ".join(f"{key!r}: {self.value.show(item)}" for key, item in value.items()) + "}"

    def walk(self, value: Any, path: str, visit: Visitor) -> Any:
        done = {}
        for key, item in value.items():
            place = f"{path}[{key!r}]"
            new_key = self.key.walk(key, place, visit)
            done[new_key] = self.value.walk(item, place, visit)
        return done
