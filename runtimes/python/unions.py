"""The codecs of unions: tagged objects, plain strings, and values without a tag."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, cast

from .codec import NO_VALUE, Codec, Context, Violation, Visitor, accepted
from .models import OtherTag
from .primitives import ANY, VOID
from .ranking import best_match, find_match
from .records import TAG_KEY, Record, tag_of
from .registry import UNIONS


class Member:
    __slots__ = ("cls", "codec", "flat", "is_void", "permission", "tag")

    def __init__(
        self,
        tag: str,
        cls: type,
        codec: Codec = VOID,
        *,
        flat: bool = False,
        permission: str | None = None,
    ) -> None:
        """A ``flat`` member's fields are in the tag's own object. Callers need ``permission``."""
        self.tag = tag
        self.cls = cls
        self.codec = codec
        self.flat = flat
        self.permission = permission
        self.is_void = not hasattr(cls, "__match_args__")

    def exists(self, context: Context) -> bool:
        return self.permission is None or self.permission in context.mode.permissions

    def make(self, value: object = None) -> object:
        return self.cls() if self.is_void else self.cls(value)

    @property
    def record(self) -> Record:
        return cast(Record, self.codec.core())


class Union(Codec):
    """A union that is sent as an object with its tag under ``key``."""

    def __init__(
        self,
        name: str,
        members: Sequence[Member],
        *,
        other: type[OtherTag] | None = None,
        key: str = TAG_KEY,
    ) -> None:
        self.name = name
        self.other = other
        self.key = key
        self.members = {member.tag: member for member in members}
        self._by_class = {member.cls: member for member in members}
        UNIONS.update(dict.fromkeys([*self._by_class, other] if other else self._by_class, self))

    def takes(self, cls: type) -> bool:
        return any(UNIONS.get(base) is self for base in cls.__mro__)

    def _member_of(self, value: object) -> Member | None:
        return next(
            (self._by_class[cls] for cls in type(value).__mro__ if cls in self._by_class), None
        )

    def _checked_member_of(self, value: object, context: Context) -> Member:
        member = self._member_of(value)
        if member is None:
            raise Violation(f"must be a tag of {self.name}", value)
        if not member.exists(context):
            raise Violation(
                f"is the tag `{member.tag}`, which needs the permission `{member.permission}`"
            )
        return member

    def decode(self, data: Any, context: Context) -> Any:
        is_bare = isinstance(data, str)
        tag = data if is_bare else tag_of(data, self.key)
        member = self.members.get(tag)
        if member is None or not member.exists(context):
            if self.other is None or context.mode.strict:
                raise Violation(
                    f"must be a tag of {self.name}", tag, at=None if is_bare else self.key
                )
            if context.unknown and not is_bare:
                context.unknown.add(data, len(data))
            return self.other(tag, data)
        if (is_bare or len(data) == 1) and (member.is_void or member.codec.nullable):
            return member.make()
        if is_bare:
            raise Violation(f"must be an object, because the tag `{tag}` has a value")
        if member.flat:
            return member.cls(member.record.decode(data, context, self.key))
        if member.is_void and not context.mode.strict:
            if context.unknown:
                context.unknown.add(data, len(data) - 1)
            return member.cls()
        if tag not in data and not member.is_void and not member.codec.nullable:
            raise Violation("is missing", at=tag)
        for key in data:
            if key not in (tag, self.key):
                raise Violation(f"is not allowed beside the tag `{tag}`", at=key)
        try:
            return member.make(member.codec.decode(data[tag], context))
        except Violation as violation:
            violation.steps.append(tag)
            raise

    def encode(self, value: Any, context: Context) -> Any:
        if self.other and isinstance(value, self.other):
            if value.raw is None or context.mode.redact:
                return {self.key: value.tag}
            return ANY.encode(value.raw, context)
        member = self._checked_member_of(value, context)
        if member.is_void or (value.value is None and member.codec.nullable):
            return {self.key: member.tag}
        if member.flat:
            return {self.key: member.tag, **member.record.encode(value.value, context, self.key)}
        try:
            return {self.key: member.tag, member.tag: member.codec.encode(value.value, context)}
        except Violation as violation:
            violation.steps.append(member.tag)
            raise

    def accept_value(self, tag: object, value: object) -> object:
        member = self._member_of(tag)
        return accepted(member.codec, value) if member else value

    def show_value(self, value: Any) -> str:
        member = self._member_of(value)
        return member.codec.show(value.value) if member else ""

    def walk(self, value: Any, path: str, visit: Visitor) -> Any:
        member = self._member_of(value)
        if member is None:
            return value
        done = member.codec.walk(getattr(value, "value", None), f"{path}.{member.tag}", visit)
        return value if member.is_void else type(value)(done)


class Enum(Union):
    """A union that is sent as its tag alone."""

    def decode(self, data: Any, context: Context) -> Any:
        if not isinstance(data, str):
            raise Violation("must be a string", data)
        return super().decode(data, context)

    def encode(self, value: Any, context: Context) -> Any:
        if self.other and isinstance(value, self.other):
            return value.tag
        return self._checked_member_of(value, context).tag


class Untagged(Union):
    """A union that is sent as its value alone."""

    def decode(self, data: Any, context: Context) -> Any:
        if found := find_match(self, self.members.values(), data, context):
            return found.value
        raise Violation(f"must match a member of {self.name}", data)

    def decode_error(self, tags: Sequence[str], data: Any, context: Context) -> Any:
        """Decodes an error as one of ``tags``. A void one takes any body that fits no other."""
        members = [self.members[tag] for tag in tags if self.members[tag].exists(context)]
        with_value = [] if data is NO_VALUE else [it for it in members if not it.is_void]
        for checks in (True, False):
            with suppress(RecursionError):
                if found := best_match(with_value, data, context, checks):
                    return found.value
        for member in members:
            if member.is_void:
                return member.make()
        raise Violation(f"must match a member of {self.name}", data)

    def encode(self, value: Any, context: Context) -> Any:
        member = self._checked_member_of(value, context)
        return None if member.is_void else member.codec.encode(value.value, context)
