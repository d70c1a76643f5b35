"""What a field reads as while it is not set."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

T = TypeVar("T")

READ_ONLY: Any = None
"""The default of a required read-only field. Results have it, so its type has no ``None``."""


class _Unset:
    def __bool__(self) -> bool:
        return False

    def __repr__(self) -> str:
        return "UNSET"

    def __reduce__(self) -> str:
        # Copying and unpickling then give the same object.
        return "UNSET"


UNSET: Any = _Unset()
"""No value, not even ``None``. A field that is given this stays unset, and is not sent."""


def default(value: object) -> Any:
    """The default of an ``Accepts`` field, where type checkers would demand a descriptor."""
    return value


class _Later:
    def __init__(self, make: Callable[[], object]) -> None:
        self._make = make

    def __get__(self, instance: object, owner: type) -> object:
        return self._make()


def later(make: Callable[[], T]) -> T:
    """A field's default that is made each time it is read."""
    return cast(T, _Later(make))


class _OwnCopy:
    def __init__(self, make: Callable[[], object]) -> None:
        self._make = make

    def __set_name__(self, owner: Any, name: str) -> None:
        self._name = name
        owner._has_copies = True

    def __get__(self, instance: Any, owner: type) -> object:
        if instance is None:
            return self._make()
        # The copy is kept outside `vars`, so that reading a field does not set it.
        if not hasattr(instance, "_copies"):
            object.__setattr__(instance, "_copies", {})
        if self._name not in instance._copies:
            instance._copies[self._name] = self._make()
        return instance._copies[self._name]


def own_copy(make: Callable[[], object]) -> Any:
    """A field's default that each instance has a copy of, and can change in place."""
    return _OwnCopy(make)


def set_fields(value: Any) -> dict[str, Any]:
    """A struct's fields that are set, and those whose default was changed in place."""
    copies = value._has_copies and getattr(value, "_copies", None)
    fields: dict[str, Any] = vars(value)
    if not copies:
        return fields
    changed = {name: item for name, item in copies.items() if item != getattr(type(value), name)}
    return changed | fields


class _EmptyMap:
    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> object:
        return {} if instance is None else vars(instance).setdefault(self._name, {})


def empty_map() -> Any:
    """The default of a ``json.Extra`` map: a dictionary for each instance."""
    return _EmptyMap()
