"""The contract's schemas, linked to each other. stonec leaves out keys that have their default."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from ..choices import Marker, Narrowing
from .rules import Rules


@dataclass(slots=True, eq=False)
class Field:
    """A field of a record."""

    key: str
    schema: Schema
    required: bool = False
    is_clearable: bool = False
    empty: str | None = None
    """The JSON of its value if a ``deep`` style leaves it out."""
    permission: str | None = None
    read_only: bool = False
    write_only: bool = False


@dataclass(slots=True, eq=False)
class Extra:
    """A ``json.Extra`` map."""

    schema: Schema
    keys: Schema | None = None
    """Without this, it takes the keys that no other map does."""
    is_secret: bool = False
    permission: str | None = None
    read_only: bool = False
    write_only: bool = False


@dataclass(slots=True, eq=False)
class Member:
    """A union's tag, an enum's value, a choice's member or a subtype."""

    tag: str
    schema: Schema | None = None
    is_flat: bool = False
    narrowing: Narrowing | None = None
    permission: str | None = None


@dataclass(slots=True, eq=False, repr=False)
class Schema:
    """The rules for one value. ``kind`` says which of the other attributes are set."""

    kind: str
    name: str = ""
    nullable: bool = False
    is_secret: bool = False
    is_literal: bool = False
    has_hidden: bool = False
    """True if it has, at any depth, a member that is read-only, write-only or omitted."""
    rules: Rules | None = None
    min: int = 0
    max: int = 0
    as_string: bool = False
    format: str = ""
    constant: Any = None
    is_stream: bool = False
    to: Schema = field(init=False)
    key: Schema = field(init=False)
    item: Schema = field(init=False)
    fields: dict[str, Field] = field(default_factory=dict)
    extras: list[Extra] = field(default_factory=list)
    closed: bool = False
    tag_key: str = ""
    members: dict[str, Member] = field(default_factory=dict)
    has_integers: bool = False
    has_other: bool = False

    @property
    def core(self) -> Schema:
        """The struct's or the union's own schema, if this one only adds to it."""
        return self.to if self.kind == "ref" else self


def load_schemas(records: list[dict[str, Any]]) -> list[Schema]:
    schemas = [Schema(record["kind"]) for record in records]

    def linked(record: dict[str, Any]) -> dict[str, Any]:
        found = {key: schemas[record[key]] for key in ("schema", "keys") if key in record}
        if "narrowing" in record:
            own = record["narrowing"]
            markers = [Marker(**marker) for marker in own.get("markers", ())]
            return record | found | {"narrowing": Narrowing(**own | {"markers": markers})}
        return record | found

    for schema, record in zip(schemas, records, strict=True):
        for name, value in record.items():
            if name in ("to", "key", "item"):
                setattr(schema, name, schemas[value])
            elif name in ("min", "max"):
                setattr(schema, name, int(value))
            elif name == "json":
                schema.constant = json.loads(value)
            elif name == "constraints":
                schema.rules = Rules(**value)
            elif name == "fields":
                schema.fields = {it["key"]: Field(**linked(it)) for it in value}
            elif name == "extras":
                schema.extras = [Extra(**linked(it)) for it in value]
            elif name == "members":
                schema.members = {it["tag"]: Member(**linked(it)) for it in value}
            else:
                setattr(schema, name, value)
    return schemas
