"""The handlers that answer with the spec's examples, as ``stonec mock`` does."""

from __future__ import annotations

import json
from functools import cached_property
from typing import Any
from urllib.parse import unquote

from ..codec import NO_VALUE, Codec, Mode
from ..codec import Context as Conversion
from ..files import File
from ..unions import Untagged
from .api import Context, Event, Failure, RouteError, streamed
from .faults import clipped
from .replies import permissions_of

_DOWNLOAD = b"Sample content from stonec mock.\n"


def not_implemented() -> Failure:
    return Failure(501, "this route is not implemented", rule="not_implemented")


class Samples:
    def __init__(self, text: str) -> None:
        self._text = text

    @cached_property
    def _audiences(self) -> Any:
        return json.loads(self._text)

    def answer(self, context: Context, arg: Any = None, content: File | None = None) -> Any:
        binding, audience = context._binding, self._audiences["all"]
        if not permissions_of(context):
            audience = self._audiences.get("public", audience)
        own = audience["routes"][binding.route.id]
        data = None if arg is None else binding.json_of(binding.method.arg, arg)
        for value in [content, *(data.values() if isinstance(data, dict) else [data])]:
            for _ in value if isinstance(value, File) else ():
                pass
        example, error = context.header("Mock-Example"), context.header("Mock-Error")
        if error is not None:
            if example is not None or "errors" not in own:
                raise Failure(400, "`Mock-Error` needs a route with an error, and no example")
            found = _pick(audience["tables"][own["errors"]], error)
            raise RouteError(typed_error(context, json.loads(found["json"]), found.get("tag")))
        if example is None:
            return typed_result(context, _usual(own, data), _DOWNLOAD)
        table = audience["tables"][own["examples"]]
        if own.get("lists_items"):
            result = [json.loads(_pick(table, it.strip())["json"]) for it in example.split(",")]
        else:
            result = json.loads(_pick(table, example)["json"])
        return typed_result(context, result, _DOWNLOAD)


def _pick(table: dict[str, Any], label: str) -> Any:
    found = table.get(label) or table.get(unquote(label))
    if found is None:
        raise Failure(400, f"there is no example or tag `{clipped(label)}`")
    return found


def _usual(own: dict[str, Any], data: Any) -> Any:
    last = own.get("last_page")
    asked = data.get(last["key"]) if last and data else None
    if last and asked is not None and ("above" not in last or int(asked) > last["above"]):
        return json.loads(last["json"])
    if "json" not in own:
        raise Failure(501, "no valid result was found; give its type an example")
    return json.loads(own["json"])


def _conversion(context: Context) -> Conversion:
    return Conversion(Mode(context._binding.known, response=True, serves=True))


def typed(context: Context, codec: Codec, data: Any) -> Any:
    return codec.decode(data, _conversion(context))


def typed_error(context: Context, data: Any, tag: str | None) -> Any:
    codec = context._binding.method.error
    if isinstance(union := codec.core(), Untagged) and tag is not None:
        return union.decode_error([tag], NO_VALUE if data is None else data, _conversion(context))
    return typed(context, codec, data)


def typed_result(context: Context, data: Any, download: Any) -> Any:
    """What a handler returns for this JSON. Events are numbered from 1."""
    method, layout = context._binding.method, context._binding.route.results[0]
    if layout.stream:
        last_id = context.header("Last-Event-ID") or ""
        is_number = last_id.isascii() and last_id.isdigit() and len(last_id) < 20
        items = data if layout.key is None else data[layout.key]
        events = [Event(typed(context, method.item, it), str(at)) for at, it in enumerate(items, 1)]
        stream: Any = streamed(events[int(last_id) if is_number else 0 :])
        data = stream if layout.key is None else data | {layout.key: stream}
    result = typed(context, method.result, data)
    return (result, download) if layout.body == "stream" else result
