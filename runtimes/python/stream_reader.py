"""Turns a stream's responses into values, and decides when it resumes. It does no I/O."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from .calls import MAX_WAIT, Call, jittered
from .codec import Context, Violation, convert
from .errors import DecodeError, Error, TransportError, ValidationError
from .framing import EventParser, Frame, LineParser
from .responses import RawResponse, parse
from .routes import ItemStream
from .unions import Union

_EVENTS = "text/event-stream"
_is_header_value = re.compile(rb"[!-~]([\t -~]*[!-~])?").fullmatch


class Reader:
    """One stream, through all its responses. Each is ``start``, ``feed`` and then ``finish``."""

    def __init__(self, call: Call, stream: ItemStream) -> None:
        self.call = call
        self.has_ended = False
        self._stream = stream
        self._mode = call.mode
        self._decode = stream.item.decoder(self._mode.checks)
        self._end = None if stream.end is None else stream.end.encode()
        self._layouts = {event.name: event.data for event in stream.events}
        is_events = call.route.response.body == "events"
        limit = call.settings.max_event_bytes
        self._parser = EventParser(limit) if is_events else LineParser(limit)
        # How often the stream has resumed from `_resumed_id`.
        self._resumed_id, self._resumes = b"", 0
        self._backoff = call.settings.backoff

    def start(self, received: RawResponse) -> None:
        self._status, self._headers = received.status, received.headers
        self.has_ended = received.status == 204
        if isinstance(self._parser, EventParser) and not self.has_ended:
            self._parser.restart()
            media_type = received.headers.get("content-type", "").partition(";")[0].strip()
            if media_type.lower() != _EVENTS:
                raise self._error(f"must have the media type {_EVENTS}, not {media_type!r}")

    def feed(self, chunk: bytes) -> Iterator[Any]:
        return self._values(self._parser.feed(chunk))

    def finish(self) -> Iterator[Any]:
        """Follows the last chunk of a body that is whole."""
        yield from self._values(self._parser.finish())
        if self._end is not None and not self.has_ended:
            name, end = self.call.route.name, self._stream.end
            raise TransportError(f"the stream of {name} stopped before its end, {end!r}")

    def _values(self, frames: Iterator[Frame]) -> Iterator[Any]:
        step = self._decode_frame
        while not self.has_ended:
            data = b""
            try:
                frame = next(frames, None)
                if frame is None:
                    return
                data = frame[1]
                if data == self._end:
                    self.has_ended = True
                    return
                value = convert(step, frame, self._mode)
            except ValidationError as cause:
                raise self._error(
                    f"has an item that cannot be read: {cause}", data, cause.path
                ) from None
            yield value

    def _decode_frame(self, frame: Frame, context: Context) -> Any:
        name, data = frame
        if self._stream.tag_key is not None:
            item: object = self._tagged(self._stream.tag_key, name.decode(errors="replace"), data)
        else:
            item = _text(data) if self._stream.is_text else parse(_text(data))
        return self._decode(item, context)

    def _tagged(self, key: str, tag: str, data: bytes) -> dict[str, Any]:
        """The JSON of a union whose tag is an event's name."""
        layout = self._layouts.get(tag, "void")
        if layout == "void":
            return {key: tag}
        value = _text(data) if layout == "text" else parse(_text(data))
        if layout != "spread":
            return {key: tag, tag: value}
        if isinstance(value, dict):
            return {**value, key: tag}
        union = self._stream.item.core()
        if value is None and isinstance(union, Union) and union.members[tag].codec.nullable:
            return {key: tag}
        raise Violation("must be an object", value)

    def _error(self, problem: str, data: bytes = b"", path: str = "") -> Error:
        message = f"the stream of {self.call.route.name} {problem}"
        error = DecodeError(message, status=self._status, headers=self._headers, body=data)
        error.path = path
        return self.call.without_secrets(error)

    def wait_after_failure(self, failure: TransportError) -> float:
        """The seconds until the call is sent again. Raises the failure if it is not."""
        call, parser = self.call, self._parser
        if isinstance(parser, EventParser) and _is_header_value(parser.last_id):
            if parser.last_id != self._resumed_id:
                self._resumed_id, self._resumes = parser.last_id, 0
                self._backoff = call.settings.backoff
            wait, self._backoff = jittered(self._backoff)
            wait = wait if parser.retry_seconds is None else parser.retry_seconds
            self._resumes += 1
            may_resume = self._resumes <= call.max_retries and wait <= MAX_WAIT
            if may_resume and call.resume(parser.last_id.decode()):
                return wait
        raise call.without_secrets(failure)


def _text(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        raise Violation("is not UTF-8") from None
