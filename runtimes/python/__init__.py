"""The runtime of a generated client. Nothing in this package is public.

This module exports what the generated models are built from.
"""

from collections.abc import Mapping
from decimal import Decimal
from typing import TYPE_CHECKING

from typing_extensions import deprecated

from .defaults import READ_ONLY, UNSET, default, empty_map, later, own_copy
from .enums import IntEnum, OpenIntEnum, OpenStrEnum, StrEnum
from .errors import ApiError
from .hints import Accepts, Choice, Items, UuidLike, evaluate
from .linking import Alias, adopt, lazy_exports, lazy_module, lazy_name
from .models import Annotation, ConvertingTag, OtherTag, OtherValue, Struct, Tag, ValueTag
from .times import day, timestamp

if TYPE_CHECKING:
    from .code_flow import Authorization
    from .files import File, FileLike
    from .streams import Stream
    from .token_requests import Tokens
    from .webhook_types import KnownWebhook
else:
    __getattr__ = lazy_name

__all__ = [
    "READ_ONLY",
    "UNSET",
    "Accepts",
    "Alias",
    "Annotation",
    "ApiError",
    "Authorization",
    "Choice",
    "ConvertingTag",
    "Decimal",
    "File",
    "FileLike",
    "IntEnum",
    "Items",
    "KnownWebhook",
    "Mapping",
    "OpenIntEnum",
    "OpenStrEnum",
    "OtherTag",
    "OtherValue",
    "StrEnum",
    "Stream",
    "Struct",
    "Tag",
    "Tokens",
    "UuidLike",
    "ValueTag",
    "adopt",
    "day",
    "default",
    "deprecated",
    "empty_map",
    "evaluate",
    "later",
    "lazy_exports",
    "lazy_module",
    "own_copy",
    "timestamp",
]
