"""The forms that generated type hints are made of."""

from __future__ import annotations

import typing
from collections.abc import Iterator
from typing import TYPE_CHECKING, Generic, Protocol, TypeAlias, TypeVar

from .linking import ROOT, load

__all__ = ["Accepts", "Choice", "Items", "UuidLike", "evaluate"]

Read_co = TypeVar("Read_co", covariant=True)
Given_contra = TypeVar("Given_contra", contravariant=True)


class Items(Protocol[Read_co]):
    """A list, a tuple or another sequence, but not a string."""

    def __iter__(self) -> Iterator[Read_co]: ...

    # A string has this method only for other strings, which is what rules it out.
    def __contains__(self, item: object, /) -> bool: ...

    # Sets and mappings lack this. With `__getitem__` instead, mypy would not check the items.
    @property
    def count(self) -> object: ...


def evaluate(module: str, hint: str) -> object:
    """Evaluates a choice's members in its own module, whichever module's hints are asked for."""
    return eval(hint, vars(load(module)))


if TYPE_CHECKING:
    from typing import Annotated as Choice
    from uuid import UUID

    UuidLike: TypeAlias = str | UUID

    class Accepts(Generic[Read_co, Given_contra]):
        """A field that reads as the first type. It can be set to the second, which is converted."""

        def __get__(self, instance: object, owner: type) -> Read_co: ...

        def __set__(self, instance: object, value: Given_contra) -> None: ...

else:
    # Only a program that evaluates this hint has to import `uuid`.
    UuidLike = typing.Union[str, "__import__('uuid').UUID"]

    class Accepts:
        def __class_getitem__(cls, hints):
            return hints[0]

    class Choice:
        """``Annotated`` for quoted members, which may be defined later or contain the choice."""

        def __class_getitem__(cls, arguments):
            members, alias = arguments
            module = alias.key.partition(".")[0]
            source = f"_runtime.evaluate({module!r}, {members!r})"
            return typing.Annotated[typing.ForwardRef(source, module=f"{ROOT}.{module}"), alias]
