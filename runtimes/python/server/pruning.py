"""Removes from checked JSON what one caller and one direction do not have."""

from __future__ import annotations

from typing import Any

from .checker import OTHER, Checker
from .faults import Fault
from .schemas import Schema


def checked(checker: Checker, schema: Schema, value: Any) -> Any:
    """Checks a value, and returns it without its hidden members. It is not changed in place."""
    checker.check(schema, value)
    return _Pruner(checker).prune(schema, value) if schema.has_hidden else value


def tag_of(schema: Schema, value: Any) -> str | None:
    """The tag of a checked value, if it is of a tagged union or an enum."""
    core = schema.core
    if value is None or core.kind not in ("tagged", "enum"):
        return None
    return str(value[core.tag_key] if isinstance(value, dict) else value)


class _Pruner:
    def __init__(self, checker: Checker) -> None:
        self._checker = checker
        # Without this, nested choices take exponential time.
        self._chosen: dict[tuple[int, Schema], Any] = {}

    def prune(self, schema: Schema, value: Any) -> Any:
        schema = schema.core
        if value is None or not schema.has_hidden or schema.is_stream:
            return value
        if schema.kind == "list":
            return [self.prune(schema.item, item) for item in value]
        if schema.kind == "map":
            return {key: self.prune(schema.item, item) for key, item in value.items()}
        if schema.kind == "record":
            return self._record(schema, value, None)
        if schema.kind == "untagged":
            if (id(value), schema) not in self._chosen:
                self._chosen[id(value), schema] = self._untagged(schema, value)
            return self._chosen[id(value), schema]
        return self._tagged(schema, value)

    def _record(self, schema: Schema, value: dict[str, Any], tag_key: str | None) -> Any:
        checker, kept = self._checker, {}
        for key, item in value.items():
            field = schema.fields.get(key)
            owners = [] if key == tag_key else [field] if field else checker.extras_for(schema, key)
            if all(map(checker.is_sent, owners)):
                kept[key] = self.prune(owners[0].schema, item) if owners else item
        return kept

    def _tagged(self, schema: Schema, value: Any) -> Any:
        tag = str(value[schema.tag_key] if isinstance(value, dict) else value)
        member = schema.members.get(tag)
        if member and self._checker.is_omitted(member):
            if not schema.has_other:
                raise _omitted(schema)
            return {schema.tag_key: OTHER} if schema.kind == "tagged" else OTHER
        if not (member and member.schema and isinstance(value, dict)):
            return value
        if member.is_flat or schema.kind == "family":
            return self._record(member.schema.core, value, schema.tag_key)
        return value | {tag: self.prune(member.schema, value[tag])} if tag in value else value

    def _untagged(self, schema: Schema, value: Any) -> Any:
        """JSON does not say which member a result was made from, so all that fit must agree."""
        checker, found = self._checker, []
        for member in checker.candidates(schema, value):
            if checker.fits(member.schema, value):
                if checker.is_omitted(member):
                    raise _omitted(schema)
                found.append(self.prune(member.schema, value) if member.schema else value)
                if checker.is_request:
                    break
        if any(other != found[0] for other in found[1:]):
            raise Fault("omitted", f"has a value that fits several members of `{schema.name}`")
        return found[0]


def _omitted(schema: Schema) -> Fault:
    return Fault("omitted", f"has a member of `{schema.name}` that the caller may not see")
