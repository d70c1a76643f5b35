"""Reads the fields that are in the path, the query, the headers, the cookies or a form."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any
from urllib.parse import unquote_to_bytes

from ..codec import NO_VALUE
from ..files import File
from ..headers import list_items
from .api import Failure
from .checker import Checker
from .contract import Name, Parameter
from .faults import Fault, clipped
from .json_text import parse, utf8
from .text_trees import Tree, TreeReader, insert, literal

_NOUNS = {
    "path": "path value",
    "query": "query parameter",
    "header": "header",
    "cookie": "cookie",
    "form": "form field",
}


class Escaped(bytes):
    """Text that is still percent-encoded, because a list must be split first."""

    __slots__ = ()


Given = dict[tuple[str, str], list[Any]]
"""Each occurrence by place and name: a ``str``, an ``Escaped``, a ``File`` or a part's bytes."""


def plain(text: Any) -> Any:
    if isinstance(text, Escaped):
        return utf8(unquote_to_bytes(bytes(text)), "a percent-encoded value")
    return text


def pairs(text: bytes) -> Iterator[tuple[str, Escaped]]:
    """The names and the values of a query or of a URL-encoded form."""
    for pair in filter(None, text.replace(b"+", b" ").split(b"&")):
        name, _, value = pair.partition(b"=")
        yield plain(Escaped(name)), Escaped(value)


def cookies(lines: Iterable[bytes]) -> Iterator[tuple[str, bytes]]:
    for line in lines:
        for pair in line.split(b";"):
            name, has_value, value = pair.strip().partition(b"=")
            if has_value:
                yield name.decode("latin-1"), value


def reject_unknown(given: Given, known: Sequence[Name]) -> None:
    names = {(it.place, it.name) for it in known}
    deep = [it for it in known if it.encoding == "deep"]
    for place, name in given:
        if (place, name) not in names and not any(_has_brackets(it, place, name) for it in deep):
            detail = f"there is no {_NOUNS[place]} `{clipped(name)}`"
            raise Failure(400, detail, rule="unknown_parameter")


def _has_brackets(parameter: Name, place: str, name: str) -> bool:
    return place == parameter.place and name.startswith(parameter.name + "[")


def value_of(parameter: Parameter, given: Given, checker: Checker, depth: int) -> Any:
    """A parameter's JSON, or ``NO_VALUE``. Text that is not of its type stays a string."""
    texts = given.get((parameter.place, parameter.name), [])
    try:
        if parameter.encoding == "deep":
            value = _deep_value(parameter, given, texts, checker)
        else:
            value = _given_value(parameter, texts, checker, depth) if texts else NO_VALUE
    except Fault as fault:
        fault.steps.append(parameter.key)
        raise
    return json.loads(parameter.absent) if value is NO_VALUE and parameter.absent else value


def _only(texts: list[Any]) -> Any:
    if len(texts) > 1:
        raise Fault("repeated", "is given more than once")
    return texts[0]


def _given_value(parameter: Parameter, texts: list[Any], checker: Checker, depth: int) -> Any:
    if parameter.encoding == "json":
        what = f"the {_NOUNS[parameter.place]} `{parameter.name}`"
        return parse(plain(_only(texts)), what, depth)
    if parameter.is_choice or parameter.has_files:
        items = [item for text in texts for item in _split(parameter, text)]
        is_one = len(items) == 1 and parameter.schema.kind != "list"
        tree: Tree = items[0] if is_one else {str(at): item for at, item in enumerate(items)}
        return TreeReader(checker).read(parameter.schema, tree, parameter.is_clearable)
    read = literal if parameter.is_literal else lambda text: text
    # HTTP lets a header's list continue over several lines.
    if parameter.repeats or (parameter.join and parameter.place == "header"):
        return [read(item) for text in texts for item in _split(parameter, text)]
    items = [read(item) for item in _split(parameter, _only(texts))]
    return items if parameter.join else items[0]


def _split(parameter: Parameter, text: Any) -> list[Any]:
    """A space, a tab or a pipe separates even when it is escaped, because a URL cannot have it."""
    if parameter.join is None or isinstance(text, File) or type(text) is bytes:
        return [plain(text)]
    if parameter.place == "header":
        return list_items(text)
    if parameter.join == "," and isinstance(text, Escaped) and text:
        return [plain(Escaped(item)) for item in text.split(b",")]
    return plain(text).split(parameter.join) if text else []


def _deep_value(parameter: Parameter, given: Given, texts: list[Any], checker: Checker) -> Any:
    branch: dict[str, Tree] = {}
    for (place, name), inner in given.items():
        if _has_brackets(parameter, place, name):
            for text in inner:
                insert(branch, name[len(parameter.name) :], plain(text))
    trees = [*map(plain, texts), *([branch] if branch else [])]
    if not trees:
        return NO_VALUE
    return TreeReader(checker).read(parameter.schema, _only(trees), parameter.is_clearable)
