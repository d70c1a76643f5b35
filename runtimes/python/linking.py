"""Lets namespaces refer to each other, even in import cycles, without loading each other."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from types import ModuleType
from typing import Any, NamedTuple, TypeVar, cast

T = TypeVar("T")

ROOT = __name__.rsplit(".", 2)[0]
"""The name under which the package was imported."""


def load(name: str) -> ModuleType:
    """Imports a module of the package."""
    # Unlike `importlib.import_module`, this lets two threads enter an import cycle at different
    # points.
    __import__(f"{ROOT}.{name}")
    return sys.modules[f"{ROOT}.{name}"]


def lazy_exports(names: Sequence[str], modules: Mapping[str, str]) -> Callable[[str], object]:
    """Makes the package's ``__getattr__``.

    Each of ``names`` is in the module that ``modules`` gives for it, or else is a namespace.
    """

    def find(name: str) -> object:
        if name not in names:
            raise AttributeError(f"module {ROOT!r} has no attribute {name!r}")
        return getattr(load(modules[name]), name) if name in modules else load(name)

    return find


class Alias(NamedTuple):
    """Marks an ``Annotated`` alias, so that conversions find its constraints."""

    key: str


class _LazyModule:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, name: str) -> object:
        if name.startswith("_"):
            raise AttributeError(name)
        return vars(self).setdefault(name, getattr(load(self._name), name))


def lazy_module(name: str) -> object:
    """A proxy for a module, which loads it when one of its names is first needed."""
    return _LazyModule(name)


class _Later:
    def __init__(self, make: Callable[[], object]) -> None:
        self._make = make

    def __get__(self, instance: object, owner: type) -> object:
        return self._make()


def later(make: Callable[[], T]) -> T:
    """A field's default that is made each time it is read."""
    return cast(T, _Later(make))


READ_ONLY: Any = None
"""The default of a required read-only field. Results have it, so its type has no ``None``."""


class _EmptyMap:
    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> object:
        return {} if instance is None else vars(instance).setdefault(self._name, {})


def empty_map() -> Any:
    """A field's default that gives each instance a dictionary of its own."""
    return _EmptyMap()


def adopt(child: type, parent: type) -> None:
    """Gives a class the parent that could not be loaded before it because of an import cycle."""
    child.__bases__ = (parent,)
