"""The runtime of a generated client. Nothing in this package is public.

This module exports what the generated models are built from.
"""

from typing_extensions import deprecated

from .errors import ApiError
from .linking import READ_ONLY, Alias, adopt, empty_map, later, lazy_exports, lazy_module
from .models import Annotation, OtherTag, Struct, Tag, ValueTag
from .times import day, timestamp

__all__ = [
    "READ_ONLY",
    "Alias",
    "Annotation",
    "ApiError",
    "OtherTag",
    "Struct",
    "Tag",
    "ValueTag",
    "adopt",
    "day",
    "deprecated",
    "empty_map",
    "later",
    "lazy_exports",
    "lazy_module",
    "timestamp",
]
