"""The base classes of structs, tags and annotations.

Type checkers see dataclasses. At run time these few shared methods do the work instead, because
making thousands of real dataclasses would take longer than all the rest of an import.
"""

from __future__ import annotations

import copy
import reprlib
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from typing_extensions import Self, dataclass_transform

from .codec import NO_VALUE, accepted
from .defaults import UNSET, set_fields
from .registry import record_of, union_of


def did_you_mean(wrong: str, known: Iterable[str]) -> str:
    """The end of a message about a misspelt name. It is empty if no name is near."""
    import difflib

    near = difflib.get_close_matches(wrong, known, n=1)
    return f"; did you mean {near[0]!r}?" if near else ""


def _unknown_field(cls: type, name: str) -> str:
    return f"{cls.__name__} has no field {name!r}{did_you_mean(name, record_of(cls).names)}"


class _AsDataclass:
    """Borrows an attribute from an equivalent dataclass, for ``dataclasses`` and ``inspect``."""

    def __init__(self, attribute: str) -> None:
        self._attribute = attribute
        self._made: dict[type, object] = {}

    def __get__(self, instance: object, owner: type) -> object:
        if owner not in self._made:
            self._made[owner] = self._borrow(owner)
        return self._made[owner]

    def _borrow(self, owner: type) -> object:
        import dataclasses
        import inspect

        try:
            names = record_of(owner).names
        except TypeError:
            raise AttributeError(self._attribute) from None
        hints = {
            name: hint
            for base in reversed(owner.__mro__)
            for name, hint in inspect.get_annotations(base).items()
        }
        fields: list[tuple[str, Any, Any]] = []
        for name in names:
            default = getattr(owner, name, NO_VALUE)
            if default is NO_VALUE:
                fields.append((name, hints[name], dataclasses.field()))
            elif isinstance(default, (dict, list)):
                fresh = partial(copy.deepcopy, default)
                fields.append((name, hints[name], dataclasses.field(default_factory=fresh)))
            else:
                fields.append((name, hints[name], dataclasses.field(default=default)))
        equivalent = dataclasses.make_dataclass(owner.__name__, fields, kw_only=True)
        return (
            inspect.signature(equivalent)
            if self._attribute == "__signature__"
            else getattr(equivalent, self._attribute)
        )


@dataclass_transform(kw_only_default=True)
class Struct:
    """A struct. ``vars(value)`` contains the fields that are set; the class has the defaults."""

    def __init__(self, /, **fields: object) -> None:
        record = record_of(type(self))
        if not fields.keys() <= record.names.keys():
            raise TypeError(
                _unknown_field(
                    type(self), next(name for name in fields if name not in record.names)
                )
            )
        fields = {name: value for name, value in fields.items() if value is not UNSET}
        if not fields.keys() >= record.needed:
            missing = ", ".join(
                repr(name) for name in record.names if name in record.needed and name not in fields
            )
            raise TypeError(f"{type(self).__name__} needs {missing}")
        for name, codec in record.converting.items():
            if name in fields:
                fields[name] = accepted(codec, fields[name])
        self.__dict__.update(fields)

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        names = record_of(type(self)).names
        return all(
            getattr(self, name, NO_VALUE) == getattr(other, name, NO_VALUE) for name in names
        )

    @reprlib.recursive_repr()
    def __repr__(self) -> str:
        return f"{type(self).__name__}({record_of(type(self)).show_fields(self)})"

    def __replace__(self, /, **changes: Any) -> Self:
        return type(self)(**{**set_fields(self), **changes})

    def __getstate__(self) -> dict[str, Any]:
        return set_fields(self)

    # Type checkers would take a visible `__setattr__` as permission to assign any name.
    if not TYPE_CHECKING:
        # `_copies` has the list and map defaults that have been read.
        __slots__ = ("__dict__", "__weakref__", "_copies")
        _has_copies = False
        __dataclass_fields__ = _AsDataclass("__dataclass_fields__")
        __dataclass_params__ = _AsDataclass("__dataclass_params__")
        __signature__ = _AsDataclass("__signature__")

        def __setattr__(self, name: str, value: object) -> None:
            record = record_of(type(self))
            if name not in record.names and type(self) is record.cls:
                raise AttributeError(_unknown_field(type(self), name))
            if value is UNSET:
                vars(self).pop(name, None)
                getattr(self, "_copies", {}).pop(name, None)
                return
            codec = record.converting.get(name)
            super().__setattr__(name, accepted(codec, value) if codec else value)


@dataclass_transform(kw_only_default=True)
class Annotation(Struct):
    """The base of the API's own annotation types, which ``walk`` finds."""


@dataclass_transform(frozen_default=True)
class Tag:
    """One tag of a union."""

    def __eq__(self, other: object) -> bool:
        return (
            self._identity() == other._identity() if type(other) is type(self) else NotImplemented
        )

    def __hash__(self) -> int:
        return hash((type(self), self._identity()))

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    def _identity(self) -> object:
        return None

    if not TYPE_CHECKING:

        def __setattr__(self, name: str, value: object) -> None:
            raise AttributeError(f"{type(self).__name__} cannot be changed; make a new one")


@dataclass_transform(frozen_default=True)
class ValueTag(Tag):
    """A tag that has a value."""

    if not TYPE_CHECKING:
        __match_args__ = ("value",)

    def __init__(self, value: object = NO_VALUE) -> None:
        if value is NO_VALUE and (value := getattr(type(self), "value", NO_VALUE)) is NO_VALUE:
            raise TypeError(f"{type(self).__name__} needs a value")
        self.__dict__["value"] = value

    def __repr__(self) -> str:
        return f"{type(self).__name__}({union_of(type(self)).show_value(self)})"

    def _identity(self) -> object:
        return self.__dict__["value"]


@dataclass_transform(frozen_default=True)
class ConvertingTag(ValueTag):
    """A tag whose value callers may give in another form, such as a string for an enum."""

    def __init__(self, value: object = NO_VALUE) -> None:
        super().__init__(union_of(type(self)).accept_value(self, value))


class OtherTag(Tag):
    """The catch-all of an open union."""

    tag: str = "other"
    """The tag that the server sent."""
    raw: Any = None
    """The JSON that the server sent. Encoding writes it back unchanged."""

    if not TYPE_CHECKING:
        __match_args__ = ("tag", "raw")

        def __init__(self, tag: str = "other", raw: Any = None) -> None:
            self.__dict__.update(tag=tag, raw=raw)

    def __hash__(self) -> int:
        return hash((type(self), self.tag))

    def __repr__(self) -> str:
        # The payload is left out, because any part of it may be secret.
        return f"{type(self).__name__}(tag={self.tag!r})"

    def _identity(self) -> object:
        return self.tag, self.raw if isinstance(self.raw, dict) and len(self.raw) > 1 else None


class OtherValue:
    """The catch-all of an open choice."""

    __match_args__ = ("raw",)

    def __init__(self, raw: Any) -> None:
        self._raw = raw

    @property
    def raw(self) -> Any:
        """The JSON that the server sent. Encoding writes it back unchanged."""
        return self._raw

    def __eq__(self, other: object) -> bool:
        return self._raw == other._raw if type(other) is type(self) else NotImplemented

    def __hash__(self) -> int:
        return hash(type(self))

    def __repr__(self) -> str:
        # The JSON is left out, because any part of it may be secret.
        return f"{type(self).__name__}(...)"
