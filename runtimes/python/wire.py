"""What the generated tables are written in."""

from .codec import Ref
from .containers import List, Map, Nullable
from .linking import lazy_module
from .notes import Blot, Hash, Noted
from .primitives import (
    ANY,
    BOOLEAN,
    BYTES,
    INT32,
    INT64,
    STRING,
    UINT32,
    UINT64,
    VOID,
    Float,
    Integer,
    String,
)
from .records import Extra, Family, Field, Other, Record
from .registry import define
from .times import DATE, DATE_TIME, Timestamp, UnusableTimestamp, day, timestamp
from .unions import Enum, Member, Union, Untagged

__all__ = [
    "ANY",
    "BOOLEAN",
    "BYTES",
    "DATE",
    "DATE_TIME",
    "INT32",
    "INT64",
    "STRING",
    "UINT32",
    "UINT64",
    "VOID",
    "Blot",
    "Enum",
    "Extra",
    "Family",
    "Field",
    "Float",
    "Hash",
    "Integer",
    "List",
    "Map",
    "Member",
    "Noted",
    "Nullable",
    "Other",
    "Record",
    "Ref",
    "String",
    "Timestamp",
    "Union",
    "Untagged",
    "UnusableTimestamp",
    "day",
    "define",
    "lazy_module",
    "timestamp",
]
