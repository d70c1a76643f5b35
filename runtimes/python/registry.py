"""Finds the codec of a type, loading its namespace's table on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .linking import ROOT, load

if TYPE_CHECKING:
    from .codec import Codec
    from .enums import Enumeration
    from .records import Family, Record
    from .unions import Union

BY_KEY: dict[str, Codec] = {}
RECORDS: dict[type, Record] = {}
FAMILIES: dict[type, Family] = {}
"""By the class of each subtype."""
UNIONS: dict[type, Union] = {}
"""By the class of each tag."""
ENUMS: dict[type, Enumeration] = {}


def define(key: str, codec: Codec) -> None:
    BY_KEY[key] = codec


def by_key(key: str) -> Codec:
    """``key`` is a module and a name in it, as in ``files.Metadata``."""
    if key not in BY_KEY:
        load("_wire." + key.partition(".")[0])
    return BY_KEY[key]


def generated_class(cls: type) -> type:
    """The class itself, or the generated one that a user's class extends. Loads its table."""
    for base in cls.__mro__:
        package, _, module = base.__module__.rpartition(".")
        if package == ROOT:
            load("_wire." + module)
            return base
    raise TypeError(f"{cls.__qualname__} is not a type of {ROOT}")


def record_of(cls: type) -> Record:
    record = RECORDS.get(cls) or RECORDS.get(generated_class(cls))
    if record is None:
        raise TypeError(f"{cls.__qualname__} is not a struct")
    return record


def union_of(cls: type) -> Union:
    return UNIONS.get(cls) or UNIONS[generated_class(cls)]
