"""The public conversions: to JSON, from JSON, and the walk over annotations."""

from __future__ import annotations

import builtins
import types
import typing
from collections.abc import Callable, Iterable
from typing import Annotated, Any, TypeVar, cast

from typing_extensions import TypeForm

from .codec import Codec, Mode, convert
from .containers import List, Map, Nullable
from .enums import BaseEnum
from .linking import Alias, lazy_name
from .models import Annotation, Struct, Tag
from .primitives import STRING
from .registry import ENUMS, FAMILIES, by_key, generated_class, record_of, union_of

T = TypeVar("T")
A = TypeVar("A", bound=Annotation)


def from_json(
    type: TypeForm[T], data: object, /, *, permissions: Iterable[str] = (), strict: bool = False
) -> T:
    """Decodes a value from parsed JSON, such as ``json.loads`` returns.

    :param type: A struct, a union, an enum or an alias of this package.
    :param permissions: The caller's permissions. ``Omitted`` members that need another are unknown.
    :param strict: Enforce constraints, and reject unknown fields and tags, as a server should.
    :raises ValidationError: If the data does not match the type.
    """
    mode = Mode(permission_set(permissions), checks=strict, strict=strict)
    return cast(T, convert(_codec_of(type).decode, data, mode))


def to_json(
    type: TypeForm[T], value: T, /, *, permissions: Iterable[str] = (), redact: bool = False
) -> Any:
    """Checks a value and encodes it as data for ``json.dumps``.

    :param type: The declared type. It decides whether a subtype gets a tag, and whether a child
        keeps its own fields.
    :param permissions: The caller's permissions. ``Omitted`` fields that need another are left out.
    :param redact: Encode for a log: hide ``RedactedBlot`` and ``RedactedHash`` members, and check
        no constraints.
    :raises ValidationError: If the value does not match the type.
    """
    return convert(
        _codec_of(type).encode,
        value,
        Mode(permission_set(permissions), checks=not redact, redact=redact),
    )


def walk(
    type: TypeForm[T], value: T, kind: builtins.type[A], visit: Callable[[A, str, Any], Any], /
) -> T:
    """Returns a copy of a value in which ``visit`` has replaced each annotated member.

    :param kind: The annotation class to look for. ``Annotation`` finds them all.
    :param visit: Takes the annotation, a path such as ``Vault.keys[2]`` and the member's value,
        and returns the value to put there. Inner members come before outer ones, and ``None`` is
        skipped.
    """

    def visit_wanted(annotation: object, path: str, member: Any) -> Any:
        return visit(annotation, path, member) if isinstance(annotation, kind) else member

    return cast(T, _codec_of(type).walk(value, _name_of(type), visit_wanted))


def permission_set(permissions: Iterable[str]) -> frozenset[str]:
    if isinstance(permissions, str):
        raise TypeError("permissions must be a list of names, not one string")
    return frozenset(permissions)


def _name_of(form: Any) -> str:
    if typing.get_origin(form) is Annotated and isinstance(alias := form.__metadata__[-1], Alias):
        return alias.key.partition(".")[2]
    core = _codec_of(form).core()
    return str(getattr(core, "name", None) or getattr(getattr(core, "cls", None), "__name__", ""))


def _codec_of(form: Any) -> Codec:
    origin, args = typing.get_origin(form), typing.get_args(form)
    if origin is Annotated:
        return by_key(args[-1].key) if isinstance(args[-1], Alias) else _codec_of(args[0])
    if origin is list:
        return List(_codec_of(args[0]))
    if origin is dict:
        return Map(STRING if args[0] is str else _codec_of(args[0]), _codec_of(args[1]))
    if origin in (types.UnionType, typing.Union):
        choices = [arg for arg in args if arg is not types.NoneType]
        codec = _codec_of(choices[0]) if len(choices) == 1 else _codec_of_choices(choices)
        return codec if len(choices) == len(args) else Nullable(codec)
    if isinstance(form, type) and issubclass(form, Tag):
        return union_of(form)
    if isinstance(form, type) and issubclass(form, Struct):
        return record_of(form)
    if isinstance(form, type) and issubclass(form, BaseEnum):
        return ENUMS[generated_class(form)]
    if origin is not None and origin is lazy_name("Stream"):
        return cast(Codec, cast(type, lazy_name("Streamed"))(_codec_of(args[0])))
    if form is lazy_name("File"):
        return cast(Codec, lazy_name("FILE"))
    raise TypeError(f"{form!r} is not a struct, a union, an enum or an alias of this package")


def _codec_of_choices(choices: list[Any]) -> Codec:
    first = choices[0]
    if isinstance(first, type) and issubclass(first, Tag):
        return union_of(first)
    for base in getattr(first, "__mro__", ()):
        if base is not Struct and issubclass(base, Struct) and generated_class(base) in FAMILIES:
            return FAMILIES[base]
    raise TypeError(f"{choices!r} are not the tags or the subtypes of one type of this package")
