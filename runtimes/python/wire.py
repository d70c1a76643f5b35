"""The names that the generated modules in ``_wire`` and ``_routes`` use, as ``_w``."""

from .annotated import Annotated, Redaction
from .codec import Ref
from .constraints import Constraints
from .containers import List, Map, Nullable
from .linking import lazy_module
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
    VOID,
)
from .records import Extra, Family, Field, Other, Record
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
    "FLOAT",
    "INT32",
    "INT64",
    "STRING",
    "UINT32",
    "UINT64",
    "VOID",
    "Annotated",
    "Constraints",
    "Enum",
    "ErrorMember",
    "Extra",
    "Failure",
    "Family",
    "Field",
    "List",
    "Map",
    "Member",
    "Message",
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
    "day",
    "define",
    "lazy_module",
    "timestamp",
]
