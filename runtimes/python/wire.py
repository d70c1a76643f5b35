"""The names that the generated modules in ``_wire`` and ``_routes`` use, as ``_w``."""

from collections.abc import Mapping
from decimal import Decimal

from .annotated import Annotated, Redaction
from .choices import Choice, ChoiceMember, Marker, Narrowing
from .codec import Ref
from .constraints import Constraints
from .containers import List, Map, Nullable
from .enums import Enumeration
from .fields import Extra, Field
from .hints import Items, UuidLike
from .linking import lazy_module
from .numerals import DECIMAL, AsString
from .primitives import (
    ANY,
    BOOLEAN,
    BYTES,
    FLOAT,
    INT32,
    INT64,
    STRING,
    UINT32,
    UINT64,
    UUID,
    VOID,
    Const,
)
from .records import Family, Other, Record
from .registry import define
from .routes import ErrorMember, Failure, Message, Paging, Parameter, Route
from .times import DATE, DATE_TIME, Timestamp, UnusableTimestamp, day, timestamp
from .unions import Enum, Member, Union, Untagged

__all__ = [
    "ANY",
    "BOOLEAN",
    "BYTES",
    "DATE",
    "DATE_TIME",
    "DECIMAL",
    "FLOAT",
    "INT32",
    "INT64",
    "STRING",
    "UINT32",
    "UINT64",
    "UUID",
    "VOID",
    "Annotated",
    "AsString",
    "Choice",
    "ChoiceMember",
    "Const",
    "Constraints",
    "Decimal",
    "Enum",
    "Enumeration",
    "ErrorMember",
    "Extra",
    "Failure",
    "Family",
    "Field",
    "Items",
    "List",
    "Map",
    "Mapping",
    "Marker",
    "Member",
    "Message",
    "Narrowing",
    "Nullable",
    "Other",
    "Paging",
    "Parameter",
    "Record",
    "Redaction",
    "Ref",
    "Route",
    "Timestamp",
    "Union",
    "Untagged",
    "UnusableTimestamp",
    "UuidLike",
    "day",
    "define",
    "lazy_module",
    "timestamp",
]
