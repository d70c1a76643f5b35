"""The base classes of enums, and their codec."""

from __future__ import annotations

import enum
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .codec import Codec, Context, Violation, Visitor
from .primitives import INT64, STRING
from .registry import ENUMS


class BaseEnum(enum.Enum):
    """Prints as its plain value, in every version of Python."""

    @property
    def is_known(self) -> bool:
        """False for a value that is newer than this package. Its ``name`` is empty."""
        return bool(self._name_)

    def __repr__(self) -> str:
        name = type(self).__name__
        return f"{name}.{self._name_}" if self.is_known else f"{name}({self._value_!r})"

    def __str__(self) -> str:
        return str(self._value_)

    def __format__(self, spec: str) -> str:
        return format(self._value_, spec)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return member_of, (type(self), self._value_)


def member_of(cls: Any, value: str | int) -> Any:
    """The member with this value, or a new unknown one. Those are not cached: they are endless."""
    member = cls._value2member_map_.get(value)
    if member is None:
        member = cls._member_type_.__new__(cls, value)
        member._name_, member._value_ = "", value
    return member


class StrEnum(str, BaseEnum):
    """A closed enum of strings."""

    __repr__ = BaseEnum.__repr__
    __str__ = BaseEnum.__str__


class IntEnum(BaseEnum, enum.IntEnum):
    """A closed enum of integers."""


class OpenStrEnum(StrEnum):
    """An enum of strings that also holds values that it does not list."""

    @classmethod
    def _missing_(cls, value: object) -> Any:
        return member_of(cls, str.__str__(value)) if isinstance(value, str) else None

    if TYPE_CHECKING:
        # With this, type checkers do not conclude that a value must be one of the members.
        def __eq__(self, other: object) -> bool: ...

        def __hash__(self) -> int: ...


class OpenIntEnum(IntEnum):
    """An enum of integers that also holds values that it does not list."""

    @classmethod
    def _missing_(cls, value: object) -> Any:
        return member_of(cls, int(value)) if isinstance(value, int) else None

    if TYPE_CHECKING:

        def __eq__(self, other: object) -> bool: ...

        def __hash__(self) -> int: ...


class Enumeration(Codec):
    """An enum. A plain string or integer stands for its member."""

    def __init__(
        self,
        cls: type[BaseEnum],
        *,
        permissions: Mapping[Any, str] | None = None,
        annotated: Mapping[Any, Codec] | None = None,
    ) -> None:
        """By value: the permission that a member needs, and the codec with its annotations."""
        self.cls = cls
        self._is_open = issubclass(cls, (OpenStrEnum, OpenIntEnum))
        self._base = STRING if issubclass(cls, str) else INT64
        self._members = {member.value: member for member in cls}
        self._permissions = permissions or {}
        self._annotated = annotated or {}
        ENUMS[cls] = self

    def takes(self, cls: type) -> bool:
        return self._base.takes(cls)

    def decode(self, data: Any, context: Context) -> Any:
        value = self._base.decode(data, context)
        member = self._members.get(value)
        needed = self._permissions.get(value)
        is_listed = member is not None and (needed is None or needed in context.mode.permissions)
        if not is_listed and (context.mode.strict or not self._is_open):
            raise Violation(f"must be a value of {self.cls.__name__}", data)
        return self._unknown(value) if member is None else member

    def _unknown(self, value: str | int) -> Any:
        # The value may be a member of some other enum.
        return member_of(self.cls, str.__str__(value) if isinstance(value, str) else int(value))

    def encode(self, value: Any, context: Context) -> Any:
        return self.decode(value, context)._value_

    def accept(self, value: Any) -> Any:
        if type(value) is self.cls or not self.takes(type(value)):
            return value
        if value in self._members:
            return self._members[value]
        return self._unknown(value) if self._is_open else value

    def walk(self, value: Any, path: str, visit: Visitor) -> Any:
        codec = self._annotated.get(value)
        return codec.walk(value, path, visit) if codec else value
