"""The runtime of a generated client. Nothing in this package is public.

This module exports what the generated models are built from.
"""

from typing_extensions import deprecated

from .errors import ApiError
from .linking import Alias, adopt, empty_map, later, lazy_exports, lazy_module
from .models import Annotation, OtherTag, Struct, Tag, ValueTag
from .times import day, timestamp

__all__ = [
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
