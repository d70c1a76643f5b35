"""Checks a result or an error, and lays it out as a status, headers and a body."""

from __future__ import annotations

import base64
from collections.abc import AsyncGenerator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from ..codec import Codec
from ..file_bodies import disposition
from ..files import FILE, File
from ..headers import field_header
from ..parameters import header_json, plain_text
from ..unions import Untagged
from ..uploads import BINARY
from .api import Context, header_line
from .bodies import is_of_type
from .checker import OTHER, Checker
from .compiler import UNUSUAL
from .connection import Lines
from .contract import Layout
from .faults import Fault
from .json_text import json_bytes
from .pruning import checked, tag_of
from .schemas import Schema
from .streams import file_chunks, item_chunks

_BODILESS = (204, 205, 304)
_JSON = "application/json"
_content_type = lru_cache(256)(partial(header_line, "content-type"))


@dataclass(slots=True)
class Reply:
    status: int
    lines: Lines
    body: bytes | AsyncGenerator[bytes, None] | None = None
    heartbeat: bytes = b""
    """What a quiet stream sends, so that proxies keep it open."""
    layout: Layout | None = None
    """Set if a generator makes the body, and so may still choose the status."""


def permissions_of(context: Context) -> frozenset[str]:
    known = context._binding.known
    return known.intersection(context.caller.permissions) if context.caller else frozenset()


def result_reply(context: Context, result: Any) -> Reply:
    binding = context._binding
    route, codec, content = binding.route, binding.method.result, None
    if binding.has_writer and (reply := _quick_reply(context, route.results[0], result)):
        return reply
    if route.results[0].body == "stream":
        result, content = result
    if route.results[0].stream and route.results[0].key is None:
        return _laid_out(context, route.results[0], context.status, result, None)
    data = _checked(context, codec, route.result, result)
    layout = _layout_for(route.results, tag_of(route.result, data) if route.result else None)
    return _laid_out(context, layout, context.status, data, content)


def _quick_reply(context: Context, layout: Layout, result: Any) -> Reply | None:
    status = status_in(layout, context.status)
    if status in _BODILESS:
        return None
    try:
        body = context._binding.quick_body(result, permissions_of(context))
    except UNUSUAL:
        return None
    return Reply(status, [_content_type(layout.media_type or _JSON)], body)


def status_in(layout: Layout, chosen: int | None) -> int:
    if chosen is not None and not layout.has_status(chosen):
        raise Fault("status", f"cannot have the status {chosen}")
    return chosen or layout.status


def error_reply(context: Context, error: Any, preferred_status: int | None = None) -> Reply:
    """``preferred_status`` is used if the spec allows it for this error."""
    route, codec = context._binding.route, context._binding.method.error
    if context._binding.has_sources:
        context._connection.own_sources().adopt(error)
    if route.error is None:
        raise Fault("type", "cannot be sent, because the route has no error")
    data = _checked(context, codec, route.error, error)
    tag, union = tag_of(route.error, data), codec.core()
    if isinstance(union, Untagged) and (member := union._member_of(error)):
        tag = member.tag
        if member.permission and member.permission not in permissions_of(context):
            raise Fault("omitted", "is a member that the caller may not see")
    layout = _layout_for(route.errors, tag)
    # The status of an omitted tag would say which one it is.
    status = None if tag == OTHER else context.status
    if status and not layout.has_status(status) and route.results[0].has_status(status):
        # It was chosen for the result, before the handler came to fail.
        status = None
    if preferred_status is not None:
        status = preferred_status if layout.has_status(preferred_status) else None
    if keys := layout.envelope:
        data = {keys["summary"]: _summary(route.error, data), keys["error"]: data}
    return _laid_out(context, layout, status, data, None)


def _checked(context: Context, codec: Codec, schema: Schema | None, value: Any) -> Any:
    data = context._binding.json_of(codec, value)
    if schema is None:
        return data
    return checked(Checker(permissions_of(context), is_request=False), schema, data)


def _layout_for(layouts: Sequence[Layout], tag: str | None) -> Layout:
    for layout in layouts:
        if not layout.tags or tag in layout.tags:
            return layout
    raise Fault("unknown_tag", "has a tag that no status stands for")


def _summary(schema: Schema | None, data: Any) -> str:
    summary = ""
    while schema and (tag := tag_of(schema, data)) is not None:
        summary += tag + "/"
        member = schema.core.members.get(tag)
        schema = member.schema if member else None
        data = data.get(tag) if isinstance(data, dict) else None
    return summary


def _laid_out(context: Context, layout: Layout, status: int | None, data: Any, more: Any) -> Reply:
    """``more`` is the content of a download."""
    status = status_in(layout, status)
    if by_status := layout.by_status:
        rest = dict(data)
        tag = rest.pop(by_status["tag_key"])
        data = rest.get(tag) if by_status.get("is_nested") else rest
    lines = [header_line(layout.header, header_json(data))] if layout.header else []
    if layout.headers and data is not None:
        data = dict(data)
        for header in layout.headers:
            value = data.pop(header.key, None)
            if header.name and value is not None:
                text = header.text or _header_text(header.name, value)
                lines.append((header.name.lower().encode(), text.encode()))
    if layout.key is not None and data is not None:
        data = data.get(layout.key)
    reply = Reply(status, lines)
    has_no_value = data is None and layout.key is not None
    if reply.status not in _BODILESS and layout.body != "none" and not has_no_value:
        _add_body(reply, context, layout, more if layout.body == "stream" else data)
    return reply


def _header_text(name: str, value: Any) -> str:
    items = value if isinstance(value, list) else [value]
    # An object here is always a void tag.
    texts = [plain_text(next(iter(it.values())) if isinstance(it, dict) else it) for it in items]
    return field_header(name, texts, "," if isinstance(value, list) else None)


def _add_body(reply: Reply, context: Context, layout: Layout, value: Any) -> None:
    kind, media_type = layout.body, layout.media_type
    if kind in ("json", "null"):
        reply.body, media_type = json_bytes(value), media_type or _JSON
    elif layout.stream:
        reply.body = item_chunks(context, permissions_of(context), layout, layout.stream, value)
        reply.layout = layout
        reply.heartbeat = b":\n\n" if kind == "events" else b""
        reply.lines.append((b"cache-control", b"no-cache"))
    elif value is None and kind != "stream":
        return
    elif kind == "text":
        reply.body = value.encode()
    elif kind == "bytes":
        reply.body = base64.b64decode(value)
    else:
        file = FILE.accept(value)
        if not isinstance(file, File):
            raise Fault("type", "must have content that is a File, bytes, a path or a binary file")
        if kind == "file":
            media_type = _describe_file(reply, layout, file)
        upload = file._to_upload()
        if upload.size is not None:
            _set_default(reply, (b"content-length", b"%d" % upload.size))
        reply.body = file_chunks(context, upload)
    _set_default(reply, _content_type(media_type or BINARY))


def _describe_file(reply: Reply, layout: Layout, file: File) -> str | None:
    """Adds the file's name, and returns its media type."""
    if file.media_type and layout.file_type and not is_of_type(file.media_type, layout.file_type):
        raise Fault("media_type", f"must be a file of the type `{layout.file_type}`")
    if file.name:
        _set_default(reply, header_line("content-disposition", disposition(file.name)))
    return file.media_type or layout.media_type


def _set_default(reply: Reply, line: tuple[bytes, bytes]) -> None:
    """Adds a header, unless a field of the answer has given it."""
    if all(name != line[0] for name, _ in reply.lines):
        reply.lines.append(line)
