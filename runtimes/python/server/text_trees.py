"""Reads text as a value of a schema: names such as ``items[0][price]``, and choices."""

from __future__ import annotations

import json
import math
import re
from typing import Any, TypeAlias

from ..files import File
from .checker import Checker
from .faults import Fault
from .schemas import Member, Schema

Tree: TypeAlias = "str | File | dict[str, Tree]"
"""A list's keys are its indexes."""

_MOST_BRACKETS = 32
_is_number = re.compile(r"-?(?:0|[1-9][0-9]{0,400})(\.[0-9]+)?([eE][+-]?[0-9]+)?").fullmatch


def literal(text: str) -> Any:
    """The number or the boolean that the text is, or else the text."""
    if text in ("true", "false"):
        return text == "true"
    found = _is_number(text)
    if found is None:
        return text
    if found.lastindex is None:
        return int(text)
    return float(text) if math.isfinite(float(text)) else text


def insert(tree: dict[str, Tree], brackets: str, text: str) -> None:
    """Adds the text whose name ends in ``brackets``. Empty brackets add an item to a list."""
    keys = brackets[1:-1].split("][", _MOST_BRACKETS)
    if not brackets.endswith("]") or any("[" in key or "]" in key for key in keys):
        raise Fault("syntax", "has a name with too many or unbalanced brackets")
    if len(keys) > _MOST_BRACKETS:
        raise Fault("syntax", "has a name with too many brackets")
    for key in keys[:-1]:
        inner = tree.setdefault(key or str(len(tree)), {})
        if not isinstance(inner, dict):
            raise Fault("repeated", "has both a value and brackets after one name")
        tree = inner
    last = keys[-1] or str(len(tree))
    if last in tree:
        raise Fault("repeated", "has two values for one name")
    tree[last] = text


def _items(tree: Tree) -> list[Tree] | None:
    """The items, if the keys are all the indexes of a list."""
    if isinstance(tree, dict) and all(str(index) in tree for index in range(len(tree))):
        return [tree[str(index)] for index in range(len(tree))]
    return None


def _untyped(tree: Tree) -> Any:
    if not isinstance(tree, dict):
        return tree
    items = _items(tree)
    if items is None:
        return {key: _untyped(inner) for key, inner in tree.items()}
    return [_untyped(item) for item in items]


class TreeReader:
    """What does not fit its schema stays text, which the checker then reports."""

    def __init__(self, checker: Checker) -> None:
        self._checker = checker
        # Without this, nested choices take exponential time.
        self._chosen: dict[tuple[int, Schema], tuple[Any, Tree]] = {}

    def read(self, schema: Schema, tree: Tree, is_clearable: bool = False) -> Any:
        core = schema.core
        if tree == "" and (is_clearable or (schema.nullable and not self._checker.fits(core, ""))):
            return None
        if core.kind == "untagged":
            if (id(tree), core) not in self._chosen:
                self._chosen[id(tree), core] = self._choice(core, tree), tree
            return self._chosen[id(tree), core][0]
        if isinstance(tree, str):
            return literal(tree) if core.is_literal else tree
        if not isinstance(tree, dict):
            return tree
        if core.kind == "list" and (items := _items(tree)) is not None:
            return [self.read(core.item, item) for item in items]
        if core.kind == "map":
            return {key: self.read(core.item, inner) for key, inner in tree.items()}
        if core.kind == "record":
            return self._record(core, tree)
        return self._tagged(core, tree) if core.tag_key else _untyped(tree)

    def _tagged(self, schema: Schema, tree: dict[str, Tree]) -> Any:
        tag = tree.get(schema.tag_key)
        member = schema.members.get(tag) if isinstance(tag, str) else None
        if member is None or member.schema is None:
            return _untyped(tree)
        if member.is_flat or schema.kind == "family":
            return self._record(member.schema.core, tree)
        return {
            key: self.read(member.schema, inner) if key == tag else _untyped(inner)
            for key, inner in tree.items()
        }

    def _record(self, schema: Schema, tree: dict[str, Tree]) -> Any:
        value = {}
        for key, inner in tree.items():
            if field := schema.fields.get(key):
                value[key] = self.read(field.schema, inner, field.is_clearable)
            elif extras := self._checker.extras_for(schema, key):
                value[key] = self.read(extras[0].schema, inner)
            else:
                value[key] = _untyped(inner)
        for key, field in schema.fields.items():
            if field.empty and key not in value and self._checker.is_sent(field):
                value[key] = json.loads(field.empty)
        return value

    def _choice(self, schema: Schema, tree: Tree) -> Any:
        """The first member that fits. Any text fits a string, so that is tried last, and a single
        text is a list only if it fits nothing else."""
        checker = self._checker
        shown = [it for it in schema.members.values() if not checker.is_omitted(it)]
        schemas = [it.schema for it in sorted(shown, key=_lateness) if it.schema]
        for inner in schemas:
            if checker.fits(inner, value := self.read(inner, tree)):
                return value
        for inner in schemas:
            takes_one = inner.kind == "list" and inner.item.core.kind != "untagged"
            if takes_one and not isinstance(tree, dict):
                value = [self.read(inner.item, tree)]
                if checker.fits(inner, value):
                    return value
        return _untyped(tree)


def _lateness(member: Member) -> int:
    return {"any": 2, "string": 1, "map": 1}.get(member.schema.kind if member.schema else "", 0)
