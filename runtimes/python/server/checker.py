"""The strict reader: checks JSON against a schema, for one caller and one direction."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from ..choices import kind_of
from ..records import TAG_KEY
from .faults import Fault
from .scalars import SCALARS
from .schemas import Extra, Field, Member, Schema

OTHER = "other"


class Checker:
    """In a request, what the caller has no permission for is unknown. In a response it is not
    checked, because ``pruning`` removes it."""

    __slots__ = ("_trials", "is_request", "permissions")

    def __init__(self, permissions: frozenset[str], *, is_request: bool) -> None:
        self.permissions = permissions
        self.is_request = is_request
        # Whether each value fits each schema. Without it, nested choices take exponential time.
        self._trials: dict[tuple[int, Schema], tuple[bool, object]] = {}

    def is_omitted(self, member: Field | Extra | Member) -> bool:
        return member.permission is not None and member.permission not in self.permissions

    def is_sent(self, member: Field | Extra) -> bool:
        is_left_out = member.read_only if self.is_request else member.write_only
        return not (is_left_out or self.is_omitted(member))

    def check(self, schema: Schema, value: Any) -> None:
        if value is None and schema.nullable:
            return
        try:
            if scalar := SCALARS.get(schema.kind):
                scalar(schema, value)
            else:
                _CONTAINERS[schema.kind](self, schema, value)
            if schema.rules:
                schema.rules.check(int(value) if schema.as_string else value)
        except Fault as fault:
            if schema.is_secret:
                fault.steps.clear()
            raise

    def fits(self, schema: Schema | None, value: Any) -> bool:
        """No schema stands for a void member."""
        if schema is None:
            return value is None
        known = self._trials.get((id(value), schema))
        if known is None:
            try:
                self.check(schema, value)
                # Keeping the value stops its `id` from being reused.
                known = True, value
            except Fault:
                known = False, value
            self._trials[id(value), schema] = known
        return known[0]

    def _at(self, step: str | int, schema: Schema, value: Any) -> None:
        try:
            self.check(schema, value)
        except Fault as fault:
            fault.steps.append(step)
            raise

    def _ref(self, schema: Schema, value: Any) -> None:
        self.check(schema.to, value)

    def _list(self, schema: Schema, value: Any) -> None:
        if schema.is_stream:
            return
        if not isinstance(value, list):
            raise Fault("type", "must be an array")
        for index, item in enumerate(value):
            self._at(index, schema.item, item)

    def _map(self, schema: Schema, value: Any) -> None:
        for key, item in _object(value).items():
            try:
                self.check(schema.key, key)
            except Fault as fault:
                raise Fault(fault.rule, f"has a key that {fault.words}") from None
            try:
                self.check(schema.item, item)
            except Fault as fault:
                if schema.key.is_secret:
                    fault.steps.clear()
                else:
                    fault.steps.append(key)
                raise

    def _record(self, schema: Schema, value: Any, tag_key: str | None = None) -> None:
        for key, item in _object(value).items():
            field = schema.fields.get(key)
            if key == tag_key:
                continue
            if field is None:
                self._other_key(schema, key, item)
            elif self.is_sent(field):
                self._at(key, field.schema, item)
            elif self.is_request and self.is_omitted(field):
                raise _unknown_field(schema, key)
        for key, field in schema.fields.items():
            if field.required and key not in value and self.is_sent(field):
                raise Fault("required", "is missing", key)

    def extras_for(self, schema: Schema, key: str) -> list[Extra]:
        """The maps that take a key which is no field's, whatever the caller's permissions."""
        claiming = [it for it in schema.extras if it.keys and self.fits(it.keys, key)]
        return claiming or [it for it in schema.extras if not it.keys]

    def _other_key(self, schema: Schema, key: str, value: Any) -> None:
        extras = self.extras_for(schema, key)
        is_unknown = not extras and (schema.closed or not key.startswith(TAG_KEY))
        if is_unknown or (self.is_request and any(map(self.is_omitted, extras))):
            raise _unknown_field(schema, key)
        for extra in filter(self.is_sent, extras):
            try:
                self._at(key, extra.schema, value)
            except Fault as fault:
                if extra.is_secret:
                    fault.steps.clear()
                raise

    def _member(self, schema: Schema, tag: str, at: str | None = None) -> Member | None:
        """``None`` for a tag that a response has as ``other``."""
        member = schema.members.get(tag)
        if member and not self.is_omitted(member):
            return member
        if not self.is_request and (member or (schema.has_other and tag == OTHER)):
            return None
        raise Fault("unknown_tag", f"must be a tag or a value of `{schema.name}`", at)

    def _family(self, schema: Schema, value: Any) -> None:
        member = self._member(schema, _tag(schema, value), schema.tag_key)
        if member and member.schema:
            self._record(member.schema, value, schema.tag_key)

    def _enum(self, schema: Schema, value: Any) -> None:
        if type(value) is not int if schema.has_integers else not isinstance(value, str):
            raise Fault("type", "must be an integer" if schema.has_integers else "must be a string")
        self._member(schema, str(value))

    def _tagged(self, schema: Schema, value: Any) -> None:
        is_bare = isinstance(value, str)
        tag = value if is_bare else _tag(schema, value)
        member = self._member(schema, tag, None if is_bare else schema.tag_key)
        if member is None and tag in schema.members:
            return
        inner = member.schema if member else None
        if (is_bare or len(value) == 1) and (inner is None or inner.nullable):
            return
        if is_bare:
            raise Fault("type", "must be an object, because its tag has a value")
        if member and inner and member.is_flat:
            return self._flat(inner, value, schema.tag_key)
        if inner and not inner.nullable and tag not in value:
            raise Fault("required", "is missing", tag)
        for key, item in value.items():
            if key == tag and inner:
                self._at(key, inner, item)
            elif key != schema.tag_key and (key != tag or item is not None):
                raise Fault("unknown_field", "is not allowed beside this tag", key)

    def _flat(self, schema: Schema, value: Any, tag_key: str) -> None:
        try:
            self._record(schema.core, value, tag_key)
        except Fault as fault:
            if schema.is_secret:
                fault.steps.clear()
            raise

    def candidates(self, schema: Schema, value: Any) -> Iterator[Member]:
        """The members of an untagged union or a choice that are worth trying."""
        kind = kind_of(value)
        for member in schema.members.values():
            fits = member.narrowing
            if fits is None or (kind in fits.kinds and fits.admits(value)):
                yield member

    def _untagged(self, schema: Schema, value: Any) -> None:
        left = list(self.candidates(schema, value))
        if len(left) == 1 and left[0].narrowing and left[0].schema:
            return self.check(left[0].schema, value)
        # JSON does not say which member is meant, so a value must fit none that the caller lacks.
        omitted = [it for it in left if self.is_request and self.is_omitted(it)]
        is_barred = any(self.fits(member.schema, value) for member in omitted)
        if is_barred or not any(self.fits(member.schema, value) for member in left):
            raise Fault("no_member", f"must fit a member of `{schema.name}`")


def _object(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise Fault("type", "must be an object")
    return value


def _tag(schema: Schema, value: Any) -> str:
    if schema.tag_key not in _object(value):
        raise Fault("required", "is missing", schema.tag_key)
    tag = value[schema.tag_key]
    if not isinstance(tag, str):
        raise Fault("type", "must be a string", schema.tag_key)
    return tag


def _unknown_field(schema: Schema, key: str) -> Fault:
    return Fault("unknown_field", f"is not a field of `{schema.name}`", key)


_CONTAINERS: dict[str, Callable[[Checker, Schema, Any], None]] = {
    "enum": Checker._enum,
    "family": Checker._family,
    "list": Checker._list,
    "map": Checker._map,
    "record": Checker._record,
    "ref": Checker._ref,
    "tagged": Checker._tagged,
    "untagged": Checker._untagged,
}
