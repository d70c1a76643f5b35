"""The codec of a choice, which finds the member from the JSON or from the value's class."""

from __future__ import annotations

import json
from collections.abc import KeysView, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

from .codec import Codec, Context, Mode, UnknownKeys, Violation, Visitor
from .containers import List, Map
from .defaults import UNSET
from .models import OtherValue
from .numerals import AsString
from .primitives import ANY, Digits, constant_key
from .ranking import find_match
from .records import Record

Kind = Literal["null", "boolean", "number", "string", "array", "object"]

# `bool` comes before `int`, which it extends.
_KINDS: dict[type, Kind] = {
    type(None): "null",
    bool: "boolean",
    int: "number",
    float: "number",
    str: "string",
    list: "array",
    dict: "object",
}


def kind_of(data: object) -> Kind | None:
    if kind := _KINDS.get(type(data)):
        return kind
    # A server leaves a `File` in the JSON of an argument. Its module loads only if a type has one.
    other: Kind | None = "object" if hasattr(data, "_to_upload") else None
    return next((kind for cls, kind in _KINDS.items() if isinstance(data, cls)), other)


class Marker(NamedTuple):
    """A key of a struct that has only one value."""

    key: str
    json: str


class Narrowing:
    """The JSON values for which a member is worth reading."""

    def __init__(
        self,
        *,
        kinds: Sequence[Kind] = (),
        values: Sequence[str] = (),
        markers: Sequence[Marker] = (),
    ) -> None:
        """``values`` has the JSON text of every value of the member, if they are known."""
        self.kinds = kinds
        self._values = {constant_key(json.loads(text)) for text in values}
        self.markers = {marker.key: constant_key(json.loads(marker.json)) for marker in markers}

    def admits(self, data: Any) -> bool:
        """False if a constant rules the member out. ``data`` is of one of the member's kinds."""
        for key, constant in self.markers.items():
            found = data.get(key) if isinstance(data, dict) else None
            if found is not None and constant_key(found) != constant:
                return False
        return not self._values or constant_key(data) in self._values


def _as_digits(value: Any) -> Any:
    if isinstance(value, list):
        return [_as_digits(item) for item in value]
    if isinstance(value, dict):
        return {key: _as_digits(item) for key, item in value.items()}
    return None if value is None else Digits(value)


class _DictForm(NamedTuple):
    """What a dict must be like to stand for a struct."""

    names: KeysView[str]
    constants: dict[str, object]
    """Its markers, by the name of their field."""

    def wrong_constant(self, value: dict[Any, Any]) -> str | None:
        for name, constant in self.constants.items():
            found = value.get(name)
            if found is not None and found is not UNSET and constant_key(found) != constant:
                return name
        return None


class ChoiceMember:
    is_void = False

    def __init__(self, codec: Codec, narrowing: Narrowing) -> None:
        self.codec = codec
        self.narrowing = narrowing

    @cached_property
    def _has_digits(self) -> bool:
        core = self.codec.core()
        while isinstance(core, (List, Map)):
            core = (core.item if isinstance(core, List) else core.value).core()
        return isinstance(core, AsString)

    @cached_property
    def dict_forms(self) -> dict[Record, _DictForm]:
        """The struct that this member is, or those of the choice that it is."""
        core = self.codec.core()
        if isinstance(core, Choice):
            return core.dict_forms
        if not isinstance(core, Record):
            return {}
        constants: dict[str, object] = {
            core.keys[key].name: constant
            for key, constant in self.narrowing.markers.items()
            if key in core.keys
        }
        return {core: _DictForm(core.names.keys(), constants)}

    def exists(self, context: Context) -> bool:
        return True

    def make(self, value: object = None) -> object:
        # Another member may hold integers too, and a plain `int` would be written as that one.
        return _as_digits(value) if self._has_digits else value


class _Fit(NamedTuple):
    member: ChoiceMember
    data: object
    inexact: int
    """How many of the value's parts the member converts or shortens."""


class Choice(Codec):
    """A value of one of several types, sent as that value alone."""

    def __init__(
        self,
        name: str,
        members: Sequence[ChoiceMember],
        *,
        other: type[OtherValue] | None = None,
        key: str | None = None,
    ) -> None:
        """Each member that is an object has a different constant under ``key``, if it is given."""
        self.name = name
        self._members = members
        self._other = other
        self._key = key
        self._by_kind: dict[Kind | None, list[ChoiceMember]] = {}
        for member in members:
            for kind in member.narrowing.kinds:
                self._by_kind.setdefault(kind, []).append(member)
        objects = self._by_kind.get("object", [])
        self._by_constant = (
            {} if key is None else {it.narrowing.markers[key]: [it] for it in objects}
        )
        self._by_class: dict[type, list[ChoiceMember]] = {}

    def decode(self, data: Any, context: Context) -> Any:
        kind = kind_of(data)
        constant = data.get(self._key) if self._by_constant and isinstance(data, dict) else None
        if constant is None:
            possible = self._by_kind.get(kind, [])
        else:
            possible = self._by_constant.get(constant_key(constant), [])
        left = [member for member in possible if member.narrowing.admits(data)]
        if len(left) == 1:
            return left[0].make(left[0].codec.decode(data, context))
        if left:
            if found := find_match(self, left, data, context):
                return found.value
            # The value is not quoted, because one of these members may be redacted.
            raise Violation(f"must match a member of {self.name}")
        if self._other and data is not None and not context.mode.strict:
            if context.unknown and kind == "object":
                context.unknown.add(data, len(data))
            return self._other(data)
        if constant is not None and not possible:
            raise Violation(f"must name a member of {self.name}", constant, at=self._key)
        raise Violation(f"must match a member of {self.name}", data)

    def takes(self, cls: type) -> bool:
        return bool(self._members_for(cls) or (self._other and issubclass(cls, self._other)))

    def _members_for(self, cls: type) -> list[ChoiceMember]:
        members = self._by_class.get(cls)
        if members is None:
            members = [member for member in self._members if member.codec.takes(cls)]
            # A struct is never sent as its parent, without its own fields, if it is a member too.
            cores = [member.codec.core() for member in members]
            steps = [cls.__mro__.index(it.cls) if isinstance(it, Record) else 0 for it in cores]
            nearest = min(steps, default=0)
            members = [it for it, step in zip(members, steps, strict=True) if step == nearest]
            self._by_class[cls] = members
        return members

    @cached_property
    def dict_forms(self) -> dict[Record, _DictForm]:
        return {key: form for it in self._members for key, form in it.dict_forms.items()}

    def _members_for_dict(self, value: dict[Any, Any]) -> list[ChoiceMember]:
        """The maps, and the structs that the dict's constants and keys leave."""
        maps, forms = self._members_for(type(value)), self.dict_forms
        left = [record for record, form in forms.items() if not form.wrong_constant(value)]
        if not left and not maps:
            name = next(iter(forms.values())).wrong_constant(value)
            raise Violation(f"must name a member of {self.name}", value[name], at=name)
        # If the constants leave one struct, its own error says best what is wrong with a key.
        if len(left) > 1 or maps:
            left = [record for record in left if value.keys() <= forms[record].names]
        if not left and not maps:
            raise Violation(f"must have the keys of a member of {self.name}")
        return [
            it for it in self._members if it in maps or not it.dict_forms.keys().isdisjoint(left)
        ]

    def _best_fit(
        self, value: object, members: list[ChoiceMember], context: Context, *, dicts: bool = False
    ) -> _Fit | None:
        """The member that writes the value most exactly, or the first of several."""
        key = (id(value), id(self), context.checks, dicts)
        if key not in context.trials:
            trial, best = context.changed(dicts=dicts), None
            for member in members:
                trial.unknown = inexact = UnknownKeys(value)
                try:
                    data = member.codec.encode(value, trial)
                except Violation:
                    continue
                if best is None or inexact.at_any_depth < best.inexact:
                    best = _Fit(member, data, inexact.at_any_depth)
                if not best.inexact:
                    break
            # Keeping a reference to the value stops its `id` from being reused.
            context.trials[key] = (best, value)
        found: _Fit | None = context.trials[key][0]
        return found

    def _codec_for(self, value: object, *, checks: bool = True) -> Codec | None:
        members = self._members_for(type(value))
        if len(members) == 1:
            return members[0].codec
        context = Context(Mode(frozenset(), checks=checks, binary=True))
        fit = self._best_fit(value, members, context)
        return fit.member.codec if fit else None

    def encode(self, value: Any, context: Context) -> Any:
        if self._other and isinstance(value, self._other):
            if value.raw is None:
                raise Violation("must hold JSON other than null")
            return None if context.mode.redact else ANY.encode(value.raw, context)
        members = plain = self._members_for(type(value))
        if isinstance(value, dict) and context.mode.dicts and self.dict_forms:
            members = self._members_for_dict(value)
        if not members:
            raise Violation(f"must be a member of {self.name}", value)
        if len(members) == 1:
            return members[0].codec.encode(value, context)
        if context.mode.redact:
            # Only constraints may tell a redacted member from another. In doubt, nothing is shown.
            codec = self._codec_for(value)
            return codec.encode(value, context) if codec else None
        # A dict that can be sent as a map or as JSON is never taken for a struct.
        fit = self._best_fit(value, plain, context)
        if fit is None and context.mode.dicts:
            fit = self._best_fit(value, members, context, dicts=True)
        if fit is None:
            raise Violation(f"must match a member of {self.name}")
        if context.unknown:
            context.unknown.add(value, fit.inexact)
        return fit.data

    def accept(self, value: Any) -> Any:
        codec = self._codec_for(value)
        return codec.accept(value) if codec else value

    def show(self, value: Any) -> str:
        if not self._members_for(type(value)):
            return repr(value)
        codec = self._codec_for(value)
        return codec.show(value) if codec else f"{type(value).__name__}(...)"

    def walk(self, value: Any, path: str, visit: Visitor) -> Any:
        codec = self._codec_for(value) or self._codec_for(value, checks=False)
        return codec.walk(value, path, visit) if codec else value
