"""Compiles the functions that turn a typed result into the text of its JSON."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from json.encoder import encode_basestring
from typing import Any

from ..codec import NO_VALUE, Codec, Context, Mode
from ..containers import List, Map
from ..defaults import set_fields
from ..enums import Enumeration
from ..fields import Field
from ..records import Family, Record
from ..unions import Union
from .checker import Checker
from .compiler import (
    MOST_LOOPS,
    UNUSUAL,
    Cases,
    Function,
    Source,
    has_only_bounds,
    is_plain,
    is_simple,
    literal,
)
from .json_text import json_text
from .pruning import checked
from .schemas import Schema

Text = str
"""Source: string literals and f-strings side by side, which Python joins in one step."""


def _filled(expression: str) -> Text:
    return f"f'{{{expression}}}'"


def _key(key: str) -> str:
    return encode_basestring(key) + ":"


class Writers:
    """Those for the callers who have one set of permissions."""

    def __init__(self, permissions: frozenset[str], mode: Mode) -> None:
        self._permissions = permissions
        self._audience = Checker(permissions, is_request=False)
        self._mode = mode
        self._made: dict[tuple[Schema, Codec], Function] = {}

    def of(self, schema: Schema, codec: Codec) -> Function:
        function = self._made.get((schema, codec))
        if function is None:
            source = Source("value")
            text = self._value(source, schema, codec, "value", is_inline=True)
            function = self._made[schema, codec] = source.finish(text)
        return function

    def _general(self, schema: Schema, codec: Codec, value: Any) -> str:
        """The general path, for one part of the result."""
        checker = Checker(self._permissions, is_request=False)
        return json_text(checked(checker, schema, codec.encode(value, Context(self._mode))))

    def _value(
        self, source: Source, schema: Schema, codec: Codec, name: str, *, is_inline: bool = False
    ) -> Text:
        """Checks the variable ``name``, and returns its text."""
        if not (schema.nullable and codec.nullable):
            return self._present(source, schema, codec, name, is_inline)
        text = source.assign("'null'")
        with source.block(f"if {name} is not None"):
            source.add(f"{text} = {self._present(source, schema, codec, name, is_inline)}")
        return _filled(text)

    def _present(
        self, source: Source, schema: Schema, codec: Codec, name: str, is_inline: bool
    ) -> Text:
        own, core = schema.core, codec.core()
        if is_plain(schema, codec):
            source.check_plain(schema, name)
            if schema.kind == "boolean":
                return _filled(source.assign(f"'true' if {name} else 'false'"))
            if schema.kind == "string":
                return _filled(f"{source.constant(encode_basestring)}({name})")
            return _filled(name + "!r" * (schema.kind == "float"))
        general = partial(self._general, schema, codec)
        is_list = own.kind == "list" and type(core) is List
        is_map = own.kind == "map" and isinstance(core, Map) and is_plain(own.key, core.key)
        if (is_list or is_map) and has_only_bounds(schema.rules):
            if source.loops < MOST_LOOPS:
                return self._container(source, schema, core, name)
            function = source.later(partial(self.of, schema, codec))
        elif schema.rules:
            function = source.constant(general)
        elif isinstance(core, Enumeration):
            texts, call = source.constant(_enum_texts(core, general)), source.constant(general)
            is_member = f"type({name}) is {source.constant(core.cls)}"
            return _filled(
                source.assign(f"{texts}[{name}._value_] if {is_member} else {call}({name})")
            )
        elif isinstance(core, Record) and is_simple(own, core, None):
            if is_inline:
                source.demand(f"isinstance({name}, {source.constant(core.cls)})")
                return self._record(source, own, core, name, "")
            function = source.later(partial(self.of, own, core))
        elif own.kind in ("tagged", "family", "enum"):
            cases = Cases(partial(self._member, own, core), general)
            function = f"{source.constant(cases)}[type({name})]"
        else:
            function = source.constant(general)
        return _filled(source.assign(f"{function}({name})"))

    def _container(self, source: Source, schema: Schema, core: Any, name: str) -> Text:
        is_list = schema.kind == "list"
        is_array = f"(type({name}) is list or type({name}) is tuple)"
        source.demand(is_array if is_list else f"type({name}) is dict")
        source.check_size(schema, name)
        texts, key, item = source.assign("[]"), source.variable(), source.variable()
        if is_list:
            with source.block(f"for {item} in {name}"):
                # This saves a call for each item, and cannot go on for ever.
                is_inline = source.records < 2
                text = self._value(source, schema.item, core.item, item, is_inline=is_inline)
                source.add(f"{texts}.append({text})")
        else:
            with source.block(f"for {key}, {item} in {name}.items()"):
                key_text = self._present(source, schema.key, core.key, key, False)
                text = self._value(source, schema.item, core.value, item)
                source.add(f"{texts}.append({key_text} ':' {text})")
        joined = _filled(source.assign(f"','.join({texts})"))
        return f"'[' {joined} ']'" if is_list else f"'{{' {joined} '}}'"

    def _record(self, source: Source, schema: Schema, core: Record, name: str, tag: str) -> Text:
        """``tag`` is the text of an entry that comes before the fields, or is empty."""
        has_copies = getattr(core.cls, "_has_copies", True)
        state = source.assign(
            f"{source.constant(set_fields)}({name})" if has_copies else f"{name}.__dict__"
        )
        # Each entry has a comma before it, except a first one that is always there.
        texts, starts_with_comma = [literal(tag)] if tag else [], False
        source.records += 1
        for own in core.keys.values():
            field, attribute = schema.fields.get(own.key), literal(own.name)
            if field is None or not self._audience.is_sent(field):
                if own.permission is None or own.permission in self._mode.permissions:
                    unsent = source.constant(partial(self._check_unsent, own))
                    source.add(f"if {attribute} in {state}: {unsent}({state}[{attribute}])")
                continue
            unset, null = (
                self._blank(field.schema, own, it, field.required) for it in (NO_VALUE, None)
            )
            if unset is None and null is None:
                item = source.assign(f"{state}[{attribute}]")
                if not is_plain(field.schema, own.codec):
                    source.demand(f"{item} is not None")
                text = self._present(source, field.schema, own.codec, item, False)
                texts += [literal("," * bool(texts) + _key(own.key)), text]
                continue
            starts_with_comma |= not texts
            absent, entry = source.constant(NO_VALUE), source.variable()
            item = source.assign(f"{state}.get({attribute}, {absent})")
            for test, blank in ((f"if {item} is {absent}", unset), (f"elif {item} is None", null)):
                with source.block(test):
                    source.add("raise Unusual" if blank is None else f"{entry} = {literal(blank)}")
            with source.block("else"):
                text = self._present(source, field.schema, own.codec, item, False)
                source.add(f"{entry} = {literal(',' + _key(own.key))} {text}")
            texts.append(_filled(entry))
        source.records -= 1
        if starts_with_comma:
            texts = [_filled(source.assign(f"({' '.join(texts)})[1:]"))]
        return " ".join(["'{'", *texts, "'}'"])

    def _written(self, field: Field, item: Any) -> Any:
        """What ``Record.encode`` writes for a field's value, or ``NO_VALUE``."""
        if item is NO_VALUE and field.optional and not field.presence:
            return item
        is_blank = item is None or item is NO_VALUE
        return field.written(item, Context(self._mode)) if is_blank else item

    def _blank(self, schema: Schema, field: Field, item: Any, is_required: bool) -> str | None:
        """The entry of a field that is unset or ``None``. ``None`` if that is not allowed."""
        with suppress(*UNUSUAL):
            if (written := self._written(field, item)) is NO_VALUE:
                return None if is_required else ""
            return "," + _key(field.key) + self._general(schema, field.codec, written)
        return None

    def _check_unsent(self, field: Field, item: Any) -> None:
        """A value of the wrong class is a fault for every caller, so that tests find it."""
        if (written := self._written(field, item)) is not NO_VALUE:
            field.codec.encode(written, Context(self._mode))

    def _member(self, schema: Schema, core: Codec, cls: type) -> Function | None:
        """Writes a tag or a subtype of this class. ``None`` leaves that to the general path."""
        source, general = Source("value"), partial(self._general, schema, core)
        if isinstance(core, Family):
            tag = next((tag for tag, it in core._link().items() if it.cls is cls), None)
        else:
            own = core._by_class.get(cls) if isinstance(core, Union) else None
            tag = own.tag if own else None
        if tag is None or (member := schema.members.get(tag)) is None:
            return None
        if self._audience.is_omitted(member) or tag == schema.tag_key:
            return general
        if member.schema is None:
            return source.finish(literal(general(cls())))
        entry, item = _key(schema.tag_key) + encode_basestring(tag), "value"
        if isinstance(core, Family):
            record = core._link()[tag]
        elif own:
            item = source.assign("value.value")
            source.add(f"if {item} is None: return {source.constant(general)}(value)")
            if not member.is_flat:
                text = self._present(source, member.schema, own.codec, item, False)
                return source.finish(f"{literal('{' + entry + ',' + _key(tag))} {text} '}}'")
            record = own.record
        if not is_simple(member.schema.core, record, schema.tag_key):
            return general
        source.demand(f"isinstance({item}, {source.constant(record.cls)})")
        return source.finish(self._record(source, member.schema.core, record, item, entry))


def _enum_texts(core: Enumeration, general: Function) -> dict[Any, str]:
    texts = {}
    for member in core.cls:
        with suppress(*UNUSUAL):
            texts[member._value_] = general(member)
    return texts
