"""Expands examples to the JSON that is sent, with keys in the order that stone gives them.

stone's own code for this mishandles aliases and maps, and rejects some examples that stonec allows.
"""

from __future__ import annotations

from collections import OrderedDict
from functools import lru_cache
from typing import Any

from stone.frontend.ast import AstExampleRef
from stone.ir import Example, Struct, TagRef, Union, Void, unwrap


def add_examples(data_types: list[Any]) -> None:
    """Gives each struct and union its examples. A union also has one for each void tag."""
    for data_type in data_types:
        data_type._raw_examples.update(data_type._ast_node.examples)
    try:
        for data_type in data_types:
            for label in data_type._raw_examples:
                data_type._examples[label] = _example(data_type, label)
            for tag in _members(data_type).values() if isinstance(data_type, Union) else ():
                if isinstance(tag.data_type, Void):
                    data_type._examples[tag.name] = Example(tag.name, None, _tagged(tag.name))
    finally:
        _members.cache_clear()


@lru_cache(maxsize=None)
def _members(data_type: Any) -> dict[str, Any]:
    return {field.name: field for field in data_type.all_fields}


def _tagged(tag: str) -> OrderedDict[str, Any]:
    return OrderedDict([(".tag", tag)])


def _example(data_type: Any, label: str) -> Any:
    written = data_type._raw_examples[label]
    if isinstance(data_type, Struct) and data_type.has_enumerated_subtypes():
        (entry,) = written.fields.values()
        # As in stone, this has the label and the doc of the child's example.
        tags = data_type.get_enumerated_subtypes()
        child = next(tag.data_type for tag in tags if tag.name == entry.name)
        example = _example(child, entry.value.label)
        example.value = OrderedDict([(".tag", entry.name), *example.value.items()])
        return example
    return Example(label, written.text, _labelled(data_type, label), ast_node=written)


def _labelled(data_type: Any, label: str) -> Any:
    """The value of an example or of a void tag."""
    written = data_type._raw_examples.get(label)
    if written is None:
        return _tagged(label)
    if isinstance(data_type, Union):
        (entry,) = written.fields.values()
        return _tag_value(_members(data_type)[entry.name], entry.value)
    if data_type.has_enumerated_subtypes():
        return _example(data_type, label).value
    value = OrderedDict()
    for name, field in _members(data_type).items():
        entry = written.fields.get(name)
        given = entry.value if entry else field.default if field.has_default else None
        if given is not None:
            value[name] = _value(field.data_type, given)
    return value


def _tag_value(tag: Any, given: Any) -> Any:
    value, inner = _tagged(tag.name), unwrap(tag.data_type)[0]
    if given is None:
        return value
    if isinstance(inner, Struct) and not inner.has_enumerated_subtypes():
        value.update(_value(inner, given))
    else:
        value[tag.name] = _value(inner, given)
    return value


def _value(declared: Any, given: Any) -> Any:
    if isinstance(given, AstExampleRef):
        return _labelled(unwrap(declared)[0], given.label)
    if isinstance(given, TagRef):
        return _tagged(given.tag_name)
    if isinstance(given, list):
        return [_value(unwrap(declared)[0].data_type, item) for item in given]
    if isinstance(given, dict):
        return {key: _value(unwrap(declared)[0].value_data_type, it) for key, it in given.items()}
    return given
