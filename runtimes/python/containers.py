"""The codecs of lists, maps and nullable values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from .codec import Codec, Context, Violation, Visitor, Wrapper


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


def _are_same(converted: Iterable[object], given: Iterable[object]) -> bool:
    """True if no item was converted. The caller's own container is then kept, not a copy."""
    return all(new is old for new, old in zip(converted, given, strict=True))


class List(Codec):
    def __init__(self, item: Codec) -> None:
        self.item = item

    def takes(self, cls: type) -> bool:
        return issubclass(cls, Sequence) and not issubclass(
            cls, (str, bytes, bytearray, memoryview)
        )

    def accept(self, value: Any) -> Any:
        if not self.takes(type(value)):
            return value
        items = [self.item.accept(item) for item in value]
        return value if isinstance(value, list) and _are_same(items, value) else items

    def decode(self, data: Any, context: Context) -> list[Any]:
        if not isinstance(data, list):
            raise Violation("must be an array", data)
        return self._convert(data, self.item.decoder(context.checks), context)

    def encode(self, value: Any, context: Context) -> list[Any]:
        if not (isinstance(value, list) or self.takes(type(value))):
            raise Violation("must be a list", value)
        return self._convert(value, self.item.resolved().encode, context)

    def _convert(
        self, items: Iterable[Any], step: Callable[[Any, Context], Any], context: Context
    ) -> list[Any]:
        done: list[Any] = []
        try:
            for item in items:
                done.append(step(item, context))
        except Violation as violation:
            violation.steps.append(len(done))
            raise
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

    def takes(self, cls: type) -> bool:
        return issubclass(cls, Mapping)

    def accept(self, value: Any) -> Any:
        if not isinstance(value, Mapping):
            return value
        entries = {key: self.value.accept(item) for key, item in value.items()}
        is_same = isinstance(value, dict) and _are_same(entries.values(), value.values())
        return value if is_same else entries

    def decode(self, data: Any, context: Context) -> dict[str, Any]:
        if not isinstance(data, dict):
            raise Violation("must be an object", data)
        return self._convert(data, self.value.decoder(context.checks), context)

    def encode(self, value: Any, context: Context) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise Violation("must be a dict", value)
        return self._convert(value, self.value.resolved().encode, context)

    def _convert(
        self, entries: Mapping[Any, Any], step: Callable[[Any, Context], Any], context: Context
    ) -> dict[str, Any]:
        done = {}
        for key, item in entries.items():
            try:
                # Decoding checks a key as encoding would, and never redacts it.
                self.key.decode(key, context)
            except Violation as violation:
                violation.rule = f"has a key that {violation.rule}"
                raise
            try:
                done[key] = step(item, context)
            except Violation as violation:
                violation.steps.append(key)
                raise
        return done

    def show(self, value: Any) -> str:
        if not isinstance(value, Mapping):
            return self.value.show(value)
        return (
            "{"
            + ", ".join(f"{key!r}: {self.value.show(item)}" for key, item in value.items())
            + "}"
        )

    def walk(self, value: Any, path: str, visit: Visitor) -> Any:
        done = {}
        for key, item in value.items():
            place = f"{path}[{key!r}]"
            new_key = self.key.walk(key, place, visit)
            done[new_key] = self.value.walk(item, place, visit)
        return done
