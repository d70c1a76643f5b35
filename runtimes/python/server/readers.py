"""Compiles the functions that turn a request's JSON into a typed argument.

Each takes the JSON, which it uses up, and ``room``: how many levels may still nest.
"""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

from ..codec import Codec, Context, Mode
from ..containers import List, Map
from ..models import Struct
from ..records import Family, Record
from ..unions import Union
from .checker import Checker
from .compiler import (
    MOST_LOOPS,
    UNUSUAL,
    Cases,
    Function,
    Source,
    Unusual,
    has_only_bounds,
    is_plain,
    is_simple,
    literal,
)
from .json_text import is_within_limits
from .pruning import checked
from .schemas import Schema

_PARAMETERS = "value, room"
_set_fields = vars(Struct)["__dict__"].__set__


class Readers:
    """Those for the callers who have one set of permissions."""

    def __init__(self, permissions: frozenset[str]) -> None:
        self._permissions = permissions
        self._audience = Checker(permissions, is_request=True)
        # The checker judges a value. `strict` only makes a choice find the member that it did.
        self.mode = Mode(permissions, strict=True, serves=True)
        self._made: dict[tuple[Schema, Codec], Function] = {}

    def of(self, schema: Schema, codec: Codec) -> Function:
        function = self._made.get((schema, codec))
        if function is None:
            source = Source(_PARAMETERS)
            self._value(source, schema, codec, "value", 0, None, is_inline=True)
            function = self._made[schema, codec] = source.finish("value")
        return function

    def _general(self, schema: Schema, codec: Codec, value: Any, room: int) -> Any:
        """The general path, for one part of the argument."""
        _skip(value, room)
        checker = Checker(self._permissions, is_request=True)
        return codec.decode(checked(checker, schema, value), Context(self.mode))

    def _value(
        self,
        source: Source,
        schema: Schema,
        codec: Codec,
        name: str,
        level: int,
        home: str | None,
        *,
        is_inline: bool = False,
    ) -> None:
        """Checks and converts the variable ``name``. If it changes, so does the place ``home``."""
        homes = [home] if home else []
        is_nullable = schema.nullable and codec.nullable
        with source.block(f"if {name} is not None" if is_nullable else None):
            if is_plain(schema, codec):
                source.check_plain(schema, name, *homes)
            elif converted := self._converted(source, schema, codec, name, level, is_inline):
                source.add(" = ".join([name, *homes, converted]))

    def _converted(
        self, source: Source, schema: Schema, codec: Codec, name: str, level: int, is_inline: bool
    ) -> str | None:
        """The expression of the typed value, or ``None`` if the JSON has become that."""
        own, core, room = schema.core, codec.core(), f"room - {level}"
        general = partial(self._general, schema, codec)
        is_list = own.kind == "list" and type(core) is List
        is_map = own.kind == "map" and isinstance(core, Map) and is_plain(own.key, core.key)
        if (is_list or is_map) and source.loops >= MOST_LOOPS:
            return f"{source.later(partial(self.of, schema, codec))}({name}, {room})"
        if is_list or is_map:
            return self._container(source, schema, core, name, level)
        if schema.rules:
            pass
        elif own.kind in ("date", "date_time", "timestamp"):
            return f"{source.constant(core.decode)}({name}, {source.constant(Context(self.mode))})"
        elif own.kind == "enum":
            source.demand(f"type({name}) is {'int' if own.has_integers else 'str'}")
            return f"{source.constant(_enum_values(own, general))}[{name}]"
        elif isinstance(core, Record) and is_simple(own, core, None):
            if is_inline:
                return self._record(source, own, core, name, level, None)
            return f"{source.later(partial(self.of, own, core))}({name}, {room})"
        elif own.kind in ("tagged", "family"):
            cases = source.constant(Cases(partial(self._member, own, core), general))
            case = f"{cases}[{name}[{literal(own.tag_key)}] if type({name}) is dict else None]"
            return f"{case}({name}, {room})"
        return f"{source.constant(general)}({name}, {room})"

    def _container(
        self, source: Source, schema: Schema, core: Any, name: str, level: int
    ) -> str | None:
        is_list = schema.kind == "list"
        source.demand(f"type({name}) is {'list' if is_list else 'dict'}", f"room > {level}")
        source.check_size(schema, name)
        if schema.rules and not has_only_bounds(schema.rules):
            source.add(f"{source.constant(schema.rules.check)}({name})")
        inner, key, item = (
            core.item if is_list else core.value,
            source.variable(),
            source.variable(),
        )
        if not is_list:
            with source.block(f"for {key}, {item} in {name}.items()"):
                source.check_plain(schema.key, key)
                self._value(source, schema.item, inner, item, level + 1, f"{name}[{key}]")
            return None
        if is_plain(schema.item, inner) and schema.item.kind != "float":
            with source.block(f"for {item} in {name}"):
                self._value(source, schema.item, inner, item, level + 1, None)
            return None
        items = source.assign("[]")
        with source.block(f"for {item} in {name}"):
            # This saves a call for each item, and cannot go on for ever.
            is_inline = source.records < 2
            self._value(source, schema.item, inner, item, level + 1, None, is_inline=is_inline)
            source.add(f"{items}.append({item})")
        return items

    def _record(
        self, source: Source, schema: Schema, core: Record, name: str, level: int, tag: str | None
    ) -> str:
        """``tag`` is the key of a tag that the object has beside its fields."""
        audience = self._audience
        fields = [it for it in schema.fields.values() if not audience.is_omitted(it)]
        source.demand(f"type({name}) is dict", f"room > {level}")
        if tag is not None:
            source.add(f"del {name}[{literal(tag)}]")
        # If the keys are the attributes' names, the parser's dict becomes the struct's own.
        is_reused = all(core.keys[it.key].name == it.key for it in fields)
        state = name if is_reused else source.assign("{}")
        expected = literal(sum(it.required and not it.read_only for it in fields))
        if not all(it.required or it.read_only for it in fields):
            expected = source.assign(expected)
        source.records += 1
        for field in fields:
            key, own = literal(field.key), core.keys[field.key]
            if field.read_only:
                dropped = f"{name}.pop({key}, None), room - {level + 1}"
                source.add(f"{source.constant(_skip)}({dropped})")
                continue
            with source.block(None if field.required else f"if {key} in {name}"):
                if not field.required:
                    source.add(f"{expected} += 1")
                item, home = source.assign(f"{name}[{key}]"), f"{state}[{literal(own.name)}]"
                if own.presence == "not_null":
                    source.demand(f"{item} is not None")
                self._value(
                    source, field.schema, own.codec, item, level + 1, home if is_reused else None
                )
                if not is_reused:
                    source.add(f"{home} = {item}")
        source.records -= 1
        source.demand(f"len({name}) == {expected}")
        made = source.assign(f"{source.constant(object.__new__)}({source.constant(core.cls)})")
        source.add(f"{source.constant(_set_fields)}({made}, {state})")
        return made

    def _member(self, schema: Schema, core: Codec, tag: Any) -> Function | None:
        """Reads an object that has this tag. ``None`` leaves that to the general path."""
        member, source = schema.members.get(tag), Source(_PARAMETERS)
        if member is None or self._audience.is_omitted(member) or tag == schema.tag_key:
            return None
        if isinstance(core, Family) and member.schema:
            record = core._link()[tag]
            if not is_simple(member.schema, record, schema.tag_key):
                return partial(self._general, schema, core)
            return source.finish(
                self._record(source, member.schema, record, "value", 0, schema.tag_key)
            )
        if not isinstance(core, Union):
            return None
        own = core.members[tag]
        cls = source.constant(own.cls)
        source.demand("room > 0")
        if member.schema is None or member.schema.nullable:
            source.add(f"if len(value) == 1: return {source.constant(own.make)}()")
        if member.schema is None:
            return source.finish(
                f"{source.constant(partial(self._general, schema, core))}(value, room)"
            )
        if not member.is_flat:
            source.demand("len(value) == 2")
            item = source.assign(f"value[{literal(tag)}]")
            self._value(source, member.schema, own.codec, item, 1, None)
        elif is_simple(member.schema.core, own.record, schema.tag_key):
            item = self._record(source, member.schema.core, own.record, "value", 0, schema.tag_key)
        else:
            return partial(self._general, schema, core)
        return source.finish(f"{cls}({item})")


def _skip(value: Any, room: int) -> None:
    """The quick parser leaves the limits to whatever reads a value."""
    if not is_within_limits(value, room):
        raise Unusual


def _enum_values(schema: Schema, general: Function) -> dict[Any, Any]:
    values = {}
    for tag in schema.members:
        data = int(tag) if schema.has_integers else tag
        with suppress(*UNUSUAL):
            values[data] = general(data, 0)
    return values
