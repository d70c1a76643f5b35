"""The bodies that are sent piece by piece: events, JSON lines and files."""

from __future__ import annotations

import asyncio
import re
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing
from typing import Any

from ..streams import Stream
from ..uploads import Upload
from .api import Context, Event
from .checker import Checker
from .connection import CallerLeft, Connection, Lines
from .contract import ItemStream, Layout
from .faults import Fault
from .json_text import json_bytes
from .pruning import checked, tag_of

# A generator's first lines run only when it is read, so the headers wait for its first item.
_FIRST_ITEM_SECONDS = 1
_HEARTBEAT_SECONDS = 15


async def item_chunks(
    context: Context, permissions: frozenset[str], layout: Layout, stream: ItemStream, items: Any
) -> AsyncGenerator[bytes, None]:
    binding, is_events = context._binding, layout.body == "events"
    if isinstance(items, Stream) and items._source:
        items = iter(items)
    elif isinstance(items, Stream) and not items._async_source:
        items = items._values if items._kept is None else items._kept
    async for item in context._connection.own_sources().each(items):
        # A source that never waits would keep the loop from all else, and from the caller.
        await asyncio.sleep(0)
        value, id = (item.item, item.id) if isinstance(item, Event) else (item, None)
        checker = Checker(permissions, is_request=False)
        data = binding.json_of(binding.method.item, value)
        member = stream.item.core.members.get(tag_of(stream.item, data) or "")
        if member and checker.is_omitted(member):
            continue
        name, text = _split(stream, checked(checker, stream.item, data))
        if stream.end is not None and text == stream.end.encode():
            raise Fault("format", "would be read as the end of the stream")
        yield _event(id, name, text) if is_events else text + b"\n"
    if stream.end is not None:
        end = stream.end.encode()
        yield _event(None, None, end) if is_events else end + b"\n"


def _split(stream: ItemStream, data: Any) -> tuple[str | None, bytes]:
    """An item's name as an event, and its data."""
    if stream.tag_key is None:
        return None, data.encode() if stream.is_text and data is not None else json_bytes(data)
    rest = dict(data)
    name = rest.pop(stream.tag_key)
    kind = stream.events.get(name, "void")
    if kind == "text" and isinstance(rest.get(name), str):
        return name, rest[name].encode()
    # An event without data would never be delivered, so a void one has `null`.
    return name, json_bytes(rest if kind == "spread" else rest.get(name))


def _event(id: str | None, name: str | None, data: bytes) -> bytes:
    if b"\r" in data:
        raise Fault("format", "cannot be an event's text, because it has a carriage return")
    if id is not None and re.search("[\0\r\n]", id):
        raise Fault("format", "has an id that is not one line")
    head = ("" if id is None else f"id: {id}\n") + ("" if name is None else f"event: {name}\n")
    return head.encode() + b"data: " + data.replace(b"\n", b"\ndata: ") + b"\n\n"


async def file_chunks(context: Context, upload: Upload) -> AsyncGenerator[bytes, None]:
    chunks = upload.async_chunks() if upload.is_async else upload.chunks()
    async for chunk in context._connection.own_sources().each(chunks):
        await asyncio.sleep(0)
        yield chunk if type(chunk) is bytes else memoryview(chunk).tobytes()


async def send_chunks(
    connection: Connection,
    head: Callable[[], tuple[int, Lines]],
    chunks: AsyncGenerator[bytes, None],
    heartbeat: bytes,
) -> None:
    """If the chunks fail before the response has started, it can still be an error.

    ``head`` gives the status and the headers, which a generator may set before its first item.
    """
    lock = asyncio.Lock()

    async def write(chunk: bytes) -> None:
        async with lock:
            if not connection.has_started:
                await connection.start(*head())
            await connection.write(chunk)

    async def keep_open() -> None:
        await asyncio.sleep(_FIRST_ITEM_SECONDS)
        try:
            await write(b"")
            while heartbeat:
                await asyncio.sleep(_HEARTBEAT_SECONDS)
                await write(heartbeat)
        except (CallerLeft, OSError):
            # A quiet source may never come to a write of its own.
            connection.cancel()

    keeper = asyncio.create_task(keep_open())
    # If it fails in another way, so does the next write of a chunk.
    keeper.add_done_callback(lambda task: task.cancelled() or task.exception())
    try:
        async with aclosing(chunks):
            async for chunk in chunks:
                await write(chunk)
        await write(b"")
    finally:
        keeper.cancel()
    await connection.end()
