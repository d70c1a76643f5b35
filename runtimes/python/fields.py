"""The fields of a struct: when each one's key is written, and what ``null`` means for it."""

from __future__ import annotations

from typing import Any, Literal, cast

from .codec import NO_VALUE, Codec, Context, Decoder, Violation
from .containers import Map
from .primitives import ANY, Const

Presence = Literal["constant", "write_null", "clearable", "not_null"]


class Field:
    __slots__ = (
        "codec",
        "converts",
        "key",
        "name",
        "optional",
        "permission",
        "presence",
        "read_only",
        "write_only",
    )

    def __init__(
        self,
        name: str,
        codec: Codec,
        *,
        key: str | None = None,
        optional: bool = False,
        presence: Presence | None = None,
        permission: str | None = None,
        read_only: bool = False,
        write_only: bool = False,
        converts: bool = False,
    ) -> None:
        """The field exists only for callers with ``permission``, if it has one.

        If it ``converts``, a value that a caller sets goes through the codec's ``accept``.
        """
        self.name = name
        self.key = name if key is None else key
        self.codec = codec
        self.optional = optional
        self.presence = presence
        self.permission = permission
        self.read_only = read_only
        self.write_only = write_only
        self.converts = converts

    @property
    def is_always_written(self) -> bool:
        return not self.optional or self.presence in ("constant", "write_null")

    def decoder(self, checks: bool) -> Decoder:
        return self._decode_not_null if self.presence == "not_null" else self.codec.decoder(checks)

    def _decode_not_null(self, data: Any, context: Context) -> Any:
        if data is None:
            raise Violation("cannot be null")
        return self.codec.decode(data, context)

    def written(self, value: object, context: Context) -> object:
        """What to encode for ``None`` or ``NO_VALUE``. With ``NO_VALUE``, the key is left out."""
        if value is None:
            if self.codec.nullable:
                return None if self.presence in ("write_null", "clearable") else NO_VALUE
            if self.read_only and not self.optional and self.codec.core() is ANY:
                return None
            # A copy made by `dataclasses.replace` has `None` for such a field if it was unset.
            if not (self.read_only or self.write_only or (self.permission and self.optional)):
                return None
        if self.presence == "constant":
            return cast(Const, self.codec.core()).value
        if self.presence == "write_null":
            return None
        if not self.optional and context.checks and (context.mode.request or not self.write_only):
            raise Violation("is missing")
        return NO_VALUE


class Extra(Field):
    """A ``json.Extra`` map, which collects the keys of its object that are not fields."""

    __slots__ = ("catches_all",)

    def __init__(
        self,
        name: str,
        codec: Codec,
        *,
        catches_all: bool = False,
        permission: str | None = None,
        read_only: bool = False,
        write_only: bool = False,
        converts: bool = False,
    ) -> None:
        super().__init__(
            name,
            codec,
            optional=True,
            permission=permission,
            read_only=read_only,
            write_only=write_only,
            converts=converts,
        )
        self.catches_all = catches_all

    def claims(self, key: str, context: Context) -> bool:
        entries = self.codec.core()
        if self.catches_all or not isinstance(entries, Map):
            return False
        try:
            entries.key.decode(key, context.changed(checks=True))
        except Violation:
            return False
        return True
