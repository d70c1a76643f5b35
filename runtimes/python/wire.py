"""The names that the generated modules in ``_wire`` and ``_routes`` use, as ``_w``."""

from collections.abc import Mapping
from decimal import Decimal
from typing import TYPE_CHECKING

from .annotated import Annotated, Redaction
from .choices import Choice, ChoiceMember, Marker, Narrowing
from .codec import Ref
from .constraints import Constraints
from .containers import List, Map, Nullable
from .credentials import AsyncLogin, AsyncSecret, Login, Secret, SecurityScheme
from .enums import Enumeration
from .errors import HttpError
from .fields import Extra, Field
from .hints import Items, UuidLike
from .linking import lazy_module, lazy_name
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
from .routes import (
    Case,
    ErrorMember,
    Failure,
    ItemStream,
    Message,
    NamedEvent,
    Paging,
    Parameter,
    Rejection,
    Requirement,
    Route,
    Timeout,
)
from .times import DATE, DATE_TIME, Timestamp, UnusableTimestamp, day, timestamp
from .unions import Enum, Member, Union, Untagged

if TYPE_CHECKING:
    from .files import FILE, File, FileLike
    from .oauth import OAuth2
    from .signatures import Signature
    from .streams import Stream, Streamed
    from .webhooks import Selector, Webhook
else:
    __getattr__ = lazy_name

__all__ = [
    "ANY",
    "BOOLEAN",
    "BYTES",
    "DATE",
    "DATE_TIME",
    "DECIMAL",
    "FILE",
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
    "AsyncLogin",
    "AsyncSecret",
    "Case",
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
    "File",
    "FileLike",
    "HttpError",
    "ItemStream",
    "Items",
    "List",
    "Login",
    "Map",
    "Mapping",
    "Marker",
    "Member",
    "Message",
    "NamedEvent",
    "Narrowing",
    "Nullable",
    "OAuth2",
    "Other",
    "Paging",
    "Parameter",
    "Record",
    "Redaction",
    "Ref",
    "Rejection",
    "Requirement",
    "Route",
    "Secret",
    "SecurityScheme",
    "Selector",
    "Signature",
    "Stream",
    "Streamed",
    "Timeout",
    "Timestamp",
    "Union",
    "Untagged",
    "UnusableTimestamp",
    "UuidLike",
    "Webhook",
    "day",
    "define",
    "lazy_module",
    "timestamp",
]
