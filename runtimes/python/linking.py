"""Lets namespaces refer to each other, even in import cycles, without loading each other."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from types import ModuleType
from typing import NamedTuple

from . import errors
from .defaults import UNSET

ROOT = __name__.rsplit(".", 2)[0]
"""The name under which the package was imported."""

# The module of each name that is loaded on first use. A replaced `__init__.py.tera` may be older
# than these names, so it is not asked for them.
_LAZY = {
    "Authorization": "code_flow",
    "File": "files",
    "FileLike": "files",
    "OAuth2": "oauth",
    "RequestInfo": "hooks",
    "ResponseInfo": "hooks",
    "Stream": "streams",
    "Tokens": "token_requests",
}
# Likewise, for names that only generated code uses.
_LAZY_PRIVATE = {
    "FILE": "files",
    "KnownWebhook": "webhook_types",
    "Selector": "webhooks",
    "Signature": "signatures",
    "Streamed": "streams",
    "Webhook": "webhooks",
}


def load(name: str) -> ModuleType:
    """Imports a module of the package."""
    # Unlike `importlib.import_module`, this lets two threads enter an import cycle at different
    # points.
    __import__(f"{ROOT}.{name}")
    return sys.modules[f"{ROOT}.{name}"]


def lazy_name(name: str) -> object:
    """The ``__getattr__`` of the runtime's modules, for the names that load on first use."""
    module = _LAZY.get(name) or _LAZY_PRIVATE.get(name)
    if module is None:
        raise AttributeError(f"the runtime has no attribute {name!r}")
    return getattr(load(f"_runtime.{module}"), name)


def lazy_exports(names: Sequence[str], modules: Mapping[str, str]) -> Callable[[str], object]:
    """Makes the package's ``__getattr__``.

    Each of ``names`` is in the module that ``modules`` gives for it, or else is a namespace.
    """

    def find(name: str) -> object:
        # A replaced `__init__.py.tera` may be older than this name.
        if name == "UNSET":
            return UNSET
        if name in _LAZY:
            return lazy_name(name)
        if name not in names:
            error = getattr(errors, name, None)
            if isinstance(error, type) and issubclass(error, errors.Error):
                return error
            raise AttributeError(f"module {ROOT!r} has no attribute {name!r}")
        return getattr(load(modules[name]), name) if name in modules else load(name)

    return find


class Alias(NamedTuple):
    """Marks an ``Annotated`` alias, so that conversions find its constraints."""

    key: str


class _LazyModule:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, name: str) -> object:
        if name.startswith("_"):
            raise AttributeError(name)
        return vars(self).setdefault(name, getattr(load(self._name), name))


def lazy_module(name: str) -> object:
    """A proxy for a module, which loads it when one of its names is first needed."""
    return _LazyModule(name)


def adopt(child: type, parent: type) -> None:
    """Gives a class the parent that could not be loaded before it because of an import cycle."""
    child.__bases__ = (parent,)
