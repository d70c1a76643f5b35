"""The contract's routes and schemes. stonec leaves out keys that have their default."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .schemas import Schema, load_schemas


@dataclass(slots=True, eq=False)
class Scheme:
    """Where a request has the credentials of one scheme."""

    name: str
    place: str
    parameter: str
    prefix: str
    takes_login: bool = False
    is_optional: bool = False
    challenge: str | None = None
    """Its part of ``WWW-Authenticate``."""


@dataclass(slots=True)
class Requirement:
    """Schemes whose credentials come together, by their position in the contract."""

    schemes: Sequence[int]
    scopes: Sequence[str] = ()


@dataclass(slots=True, kw_only=True)
class Name:
    """A name in the path, the query, the headers, the cookies or the form."""

    place: str
    name: str
    encoding: str | None = None
    is_bytes: bool = False
    has_files: bool = False


@dataclass(slots=True, kw_only=True)
class Parameter(Name):
    """A field that is sent outside the JSON body."""

    key: str
    schema: Schema
    permission: str | None = None
    join: str | None = None
    repeats: bool = False
    is_literal: bool = False
    is_choice: bool = False
    is_clearable: bool = False
    read_only: bool = False
    is_unread: bool = False
    absent: str | None = None
    """The JSON of its value if it is left out."""


@dataclass(slots=True)
class Request:
    """Where the parts of an argument are."""

    body: str
    schema: Schema | None = None
    header: str | None = None
    key: str | None = None
    is_optional: bool = False
    media_type: str | None = None
    null_is_empty: bool = False
    parameters: Sequence[Parameter] = ()
    ignored: Sequence[Name] = ()


@dataclass(slots=True)
class Header:
    """A field of an answer that is a header."""

    key: str
    name: str | None = None
    text: str | None = None
    """What is sent in place of the field's value."""


@dataclass(slots=True)
class ItemStream:
    """A body of events or of JSON lines."""

    item: Schema
    end: str | None = None
    is_text: bool = False
    tag_key: str | None = None
    events: Mapping[str, str] = field(default_factory=dict)
    """What the data of each named event is."""


@dataclass(slots=True)
class Layout:
    """How a result or an error is sent."""

    status: int
    body: str
    statuses: Sequence[Sequence[int]] = ()
    tags: Sequence[str] = ()
    by_status: Mapping[str, Any] | None = None
    envelope: Mapping[str, str] | None = None
    header: str | None = None
    headers: Sequence[Header] = ()
    key: str | None = None
    media_type: str | None = None
    file_type: str | None = None
    stream: ItemStream | None = None

    @property
    def is_only_json(self) -> bool:
        """True if the body is the JSON of the whole value, whatever its tag."""
        has_parts = self.tags or self.by_status or self.header or self.headers or self.envelope
        return self.body == "json" and self.key is None and not has_parts

    def has_status(self, status: int) -> bool:
        return any(first <= status <= last for first, last in self.statuses)


@dataclass(slots=True)
class Selector:
    """A constant that tells a route from the others on its URL."""

    place: str
    name: str
    text: str


@dataclass(slots=True, eq=False)
class Route:
    id: str
    method: str
    template: str
    segments: Sequence[Mapping[str, str]]
    attributes: Mapping[str, Any]
    request: Request
    results: Sequence[Layout]
    errors: Sequence[Layout] = ()
    result: Schema | None = None
    error: Schema | None = None
    outline: str | None = None
    """Set if other routes have the same method and outline."""
    selectors: Sequence[Selector] = ()
    security: Sequence[Requirement] = ()
    allows_anonymous: bool = False
    needs: str = ""
    challenge: str | None = None
    """The protocol's own body of a 401."""


@dataclass(slots=True)
class Contract:
    request_id_header: str
    base_paths: Sequence[str] = ()
    fails_in_text: bool = False
    permissions: Sequence[str] = ()
    schemes: Sequence[Scheme] = ()
    routes: Sequence[Route] = ()


_LISTS: dict[str, type] = {
    "errors": Layout,
    "headers": Header,
    "ignored": Name,
    "parameters": Parameter,
    "results": Layout,
    "routes": Route,
    "security": Requirement,
    "selectors": Selector,
}
_RECORDS: dict[str, type] = {"request": Request, "stream": ItemStream}


def load_contract(text: str) -> Contract:
    data = json.loads(text)
    schemas = load_schemas(data.pop("schemas", []))
    schemes = [Scheme(**it) for it in data.pop("schemes", ())]

    def load(cls: type, record: dict[str, Any]) -> Any:
        for key, value in record.items():
            if key in _LISTS:
                record[key] = [load(_LISTS[key], it) for it in value]
            elif key in _RECORDS:
                record[key] = load(_RECORDS[key], value)
            elif key in ("schema", "result", "error", "item"):
                record[key] = schemas[value]
            elif key == "events":
                record[key] = {it["name"]: it["data"] for it in value}
        return cls(**record)

    contract: Contract = load(Contract, data)
    contract.schemes = schemes
    return contract
