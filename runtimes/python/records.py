"""The codecs of structs, with and without subtypes."""

from __future__ import annotations

import copy
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from .codec import NO_VALUE, Codec, Context, Mode, Violation, Visitor
from .defaults import UNSET, set_fields
from .fields import Extra, Field
from .models import did_you_mean
from .primitives import ANY
from .registry import FAMILIES, RECORDS, record_of

TAG_KEY = ".tag"
_new = object.__new__
_set = object.__setattr__


_Decoders = dict[str, tuple[str, type | None, Callable[[Any, Context], Any]]]
"""By key: the attribute, the type of JSON that needs no decoding, and the decoder."""


class _Layout(NamedTuple):
    """The fields of a struct that exist in one mode, prepared for fast conversion."""

    decoders: _Decoders
    required: frozenset[str]
    reads_other_keys: bool
    fields: list[Field]
    extras: list[Extra]
    ignored: frozenset[str]
    """The keys of the write-only fields, in a response."""


class Record(Codec):
    """A struct's fields as a JSON object."""

    def __init__(self, cls: type, fields: Sequence[Field], *, closed: bool = False) -> None:
        self.cls = cls
        self.closed = closed
        self.names = {field.name: field for field in fields}
        self.keys = {field.key: field for field in fields if not isinstance(field, Extra)}
        # What a constructor must be given, whatever the caller's permissions.
        self.needed = {
            field.name
            for field in fields
            if not (field.optional or field.read_only or field.write_only or field.permission)
        }
        self.converting = {field.name: field.codec for field in fields if field.converts}
        self._layouts: dict[Mode, _Layout] = {}
        RECORDS[cls] = self

    def _layout(self, mode: Mode) -> _Layout:
        shown = [
            field
            for field in self.names.values()
            if field.permission is None or field.permission in mode.permissions
        ]
        fields = [field for field in shown if not isinstance(field, Extra)]
        extras = [field for field in shown if isinstance(field, Extra)]
        ignored = frozenset(field.key for field in fields if field.write_only and mode.response)
        fields = [field for field in fields if field.key not in ignored]
        decoders: _Decoders = {
            field.key: (
                field.name,
                None if mode.checks else field.codec.plain,
                field.decoder(mode.checks),
            )
            for field in fields
        }
        required = frozenset(
            field.name
            for field in fields
            if (field.is_always_written if mode.strict else not field.optional)
            and not (mode.serves and (field.read_only or field.permission))
        )
        reads_other_keys = bool(extras) or mode.strict or (self.closed and mode.checks)
        layout = self._layouts[mode] = _Layout(
            decoders, required, reads_other_keys, fields, extras, ignored
        )
        return layout

    def takes(self, cls: type) -> bool:
        return issubclass(cls, self.cls)

    def decode(self, data: Any, context: Context, tag_key: str | None = None) -> Any:
        if not isinstance(data, dict):
            raise Violation("must be an object", data)
        layout = self._layouts.get(context.mode) or self._layout(context.mode)
        decoders = layout.decoders
        state = {}
        try:
            for key, item in data.items():
                if key in decoders:
                    name, plain, decode = decoders[key]
                    state[name] = item if type(item) is plain else decode(item, context)
        except Violation as violation:
            violation.steps.append(key)
            raise
        if not state.keys() >= layout.required:
            missing = next(
                field
                for field in layout.fields
                if field.name in layout.required and field.name not in state
            )
            raise Violation("is missing", at=missing.key)
        if layout.reads_other_keys:
            others = [
                key
                for key in data
                if key not in decoders and key != tag_key and key not in layout.ignored
            ]
            state.update(self._decode_others(data, others, layout.extras, context))
        elif context.unknown:
            has_tag = tag_key is not None and tag_key not in decoders
            known = len(state) + has_tag + len(layout.ignored.intersection(data))
            context.unknown.add(data, len(data) - known)
        value: object = _new(self.cls)
        _set(value, "__dict__", state)
        return value

    def _decode_others(
        self, data: dict[str, Any], others: list[str], extras: list[Extra], context: Context
    ) -> dict[str, Any]:
        taken: dict[Extra, dict[str, Any]] = {extra: {} for extra in extras}
        for key in others:
            # The key of a field that the caller may not see must not come in through a map.
            owners = [] if key in self.keys else _extras_for(extras, key, context)
            for extra in owners:
                taken[extra][key] = data[key]
            rejected = (self.closed and context.checks) or (
                context.mode.strict and not key.startswith(TAG_KEY)
            )
            if rejected and not owners:
                raise Violation(f"is not a field of {self.cls.__name__}", at=key)
            if context.unknown and not owners:
                context.unknown.add(data, 1)
        return {
            extra.name: extra.codec.decode(entries, context)
            for extra, entries in taken.items()
            if (entries or not extra.codec.nullable)
            and not (extra.write_only and context.mode.response)
        }

    def encode(
        self,
        value: Any,
        context: Context,
        tag_key: str | None = None,
        binary: Collection[str] = (),
        in_path: Collection[str] = (),
    ) -> dict[str, Any]:
        """Bytes under the keys in ``binary`` stay bytes. Keys ``in_path`` are never left out."""
        layout = self._layouts.get(context.mode) or self._layout(context.mode)
        if isinstance(value, self.cls):
            if context.unknown:
                context.unknown.add(value, type(value).__mro__.index(self.cls))
            state = set_fields(value)
        elif context.mode.dicts and isinstance(value, dict):
            state = self._given_fields(value, layout, context)
        else:
            raise Violation(f"must be an instance of {self.cls.__name__}", value)
        data = {}
        try:
            for field in layout.fields:
                if field.read_only and context.mode.request and field.key not in in_path:
                    continue
                item = state.get(field.name, NO_VALUE)
                if item is NO_VALUE and field.optional and not field.presence:
                    continue
                if item is None or item is NO_VALUE:
                    item = field.written(item, context)
                if item is not NO_VALUE:
                    own_context = context.changed(binary=True) if field.key in binary else context
                    data[field.key] = field.codec.encode(item, own_context)
        except Violation as violation:
            violation.steps.append(field.key)
            raise
        for extra in layout.extras:
            if extra.read_only and context.mode.request:
                continue
            entries = state.get(extra.name) or (None if extra.codec.nullable else {})
            for key, item in (extra.codec.encode(entries, context) or {}).items():
                if key in self.keys or key == tag_key:
                    raise Violation(
                        f"is already a key of the object, so {extra.name} cannot have it",
                        at=key,
                    )
                data[key] = item
        return data

    def _given_fields(
        self, given: dict[Any, Any], layout: _Layout, context: Context
    ) -> dict[str, Any]:
        """The fields that a dict sets. Encoding converts their values, and finds missing ones."""
        for name in given:
            if not isinstance(name, str):
                raise Violation("has a key that must be a string", name)
            if name not in self.names:
                advice = did_you_mean(name, self.names)
                raise Violation(f"is not a field of {self.cls.__name__}{advice}", at=name)
        state = {name: item for name, item in given.items() if item is not UNSET}
        if context.unknown:
            # A choice prefers a member that sends all that was given.
            sent = {it.name for it in (*layout.fields, *layout.extras) if not it.read_only}
            context.unknown.add(given, len(state.keys() - sent))
        return state

    def read_only_extra_keys(self, value: object) -> set[str]:
        maps = (
            vars(value).get(name)
            for name, field in self.names.items()
            if field.read_only and isinstance(field, Extra)
        )
        return {key for entries in maps if isinstance(entries, Mapping) for key in entries}

    def show_fields(self, value: object) -> str:
        state = set_fields(value)
        shown = (
            field for field in self.names.values() if field.name in state and field.codec is not RAW
        )
        return ", ".join(f"{field.name}={field.codec.show(state[field.name])}" for field in shown)

    def walk(self, value: Any, path: str, visit: Visitor) -> Any:
        if not isinstance(value, self.cls):
            raise TypeError(
                f"{path} must be an instance of {self.cls.__name__}, not {type(value).__name__}"
            )
        done = copy.copy(value)
        # The value may be of a child class, which has more fields.
        for name, field in record_of(type(value)).names.items():
            before = getattr(value, name, None)
            if before is not None and before is not UNSET:
                after = field.codec.walk(before, f"{path}.{name}", visit)
                if name in vars(done) or after != before:
                    vars(done)[name] = after
        return done


def _extras_for(extras: list[Extra], key: str, context: Context) -> list[Extra]:
    return [extra for extra in extras if extra.claims(key, context)] or [
        extra for extra in extras if extra.catches_all
    ]


RAW = Codec()
"""Marks the field with an unknown subtype's JSON. It may be secret, so it is not printed."""


def tag_of(data: Any, key: str) -> str:
    if not isinstance(data, dict):
        raise Violation(f"must be an object with `{key}`", data)
    if key not in data:
        raise Violation("is missing", at=key)
    tag = data[key]
    if not isinstance(tag, str):
        raise Violation("must be a string", tag, at=key)
    return tag


class Other(NamedTuple):
    """The class of unknown subtypes, and its attributes for the tag and the JSON."""

    cls: type
    tag: str
    raw: str


class Family(Codec):
    """A struct with subtypes."""

    def __init__(
        self,
        name: str,
        base: Record,
        children: Mapping[str, Codec],
        *,
        other: Other | None = None,
        key: str = TAG_KEY,
    ) -> None:
        self.name = name
        self.base = base
        self.other = other
        self.key = key
        self._children = children
        self._records: dict[str, Record] = {}
        self._tags: dict[type, str] = {}
        FAMILIES[base.cls] = self
        if other:
            own = [Field(other.tag, ANY, optional=True), Field(other.raw, RAW, optional=True)]
            Record(other.cls, [*base.names.values(), *own])

    def takes(self, cls: type) -> bool:
        return self.base.takes(cls)

    def _link(self) -> dict[str, Record]:
        cores = {tag: child.core() for tag, child in self._children.items()}
        records = {tag: core for tag, core in cores.items() if isinstance(core, Record)}
        self._tags = {record.cls: tag for tag, record in records.items()}
        self._records = records
        return records

    def decode(self, data: Any, context: Context) -> Any:
        tag = tag_of(data, self.key)
        record = (self._records or self._link()).get(tag)
        if record:
            return record.decode(data, context, self.key)
        if not self.other or context.mode.strict:
            raise Violation(f"must be a subtype of {self.name}", tag, at=self.key)
        state = vars(self.base.decode(data, context, self.key))
        if context.unknown:
            context.unknown.add(data, 1)
        value: object = _new(self.other.cls)
        _set(value, "__dict__", {**state, self.other.tag: tag, self.other.raw: data})
        return value

    def encode(self, value: Any, context: Context) -> dict[str, Any]:
        records = self._records or self._link()
        for cls in type(value).__mro__:
            if cls in self._tags:
                tag = self._tags[cls]
                return {self.key: tag, **records[tag].encode(value, context, self.key)}
        if not self.other or not isinstance(value, self.other.cls):
            raise Violation(f"must be a subtype of {self.name}", value)
        raw = None if context.mode.redact else getattr(value, self.other.raw)
        unsent = self.base.read_only_extra_keys(value) if context.mode.request else ()
        unknown = {
            key: item
            for key, item in (raw or {}).items()
            if key not in self.base.keys and key != self.key and key not in unsent
        }
        known = self.base.encode(value, context, self.key)
        return {self.key: getattr(value, self.other.tag), **ANY.encode(unknown, context), **known}

    def walk(self, value: Any, path: str, visit: Visitor) -> Any:
        return self.base.walk(value, path, visit)
