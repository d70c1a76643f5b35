"""Splits bytes into server-sent events or JSON lines, wherever the chunks happen to end."""

from __future__ import annotations

from collections.abc import Iterator

from .codec import Violation

_BYTE_ORDER_MARK = b"\xef\xbb\xbf"

Frame = tuple[bytes, bytes]
"""An event's name and its data. A line has an empty name."""


def _too_long(limit: int) -> Exception:
    return Violation(f"is longer than {limit} bytes, the client's `max_event_bytes`").to_error()


class _Lines:
    """Finds the lines of a body. Each byte is searched once."""

    def __init__(self, limit: int, *, ends_at_return: bool) -> None:
        self._limit = limit
        self._ends_at_return = ends_at_return
        self.unfinished = bytearray()
        self._is_at_start = True
        self._follows_return = False

    def feed(self, chunk: bytes) -> Iterator[bytes]:
        if self._is_at_start:
            chunk = self._without_mark(chunk)
        if not chunk:
            return
        lines = self._split(chunk)
        rest, limit = lines.pop(), self._limit
        if lines and self.unfinished:
            lines[0] = b"".join([self.unfinished, lines[0]])
            self.unfinished.clear()
        for line in lines:
            if len(line) > limit:
                raise _too_long(limit)
            yield line
        if len(self.unfinished) + len(rest) > limit:
            raise _too_long(limit)
        self.unfinished += rest

    def _without_mark(self, chunk: bytes) -> bytes:
        start = bytes(self.unfinished) + chunk
        self._is_at_start = start in (_BYTE_ORDER_MARK[:size] for size in range(3))
        self.unfinished[:] = start if self._is_at_start else b""
        return b"" if self._is_at_start else start.removeprefix(_BYTE_ORDER_MARK)

    def _split(self, chunk: bytes) -> list[bytes]:
        """The last piece has no line end yet."""
        if self._ends_at_return:
            # A line ends at `\r` at once, so a `\n` that then follows must not end another.
            follows_return, self._follows_return = self._follows_return, chunk.endswith(b"\r")
            chunk = chunk.removeprefix(b"\n") if follows_return else chunk
            if b"\r" in chunk:
                chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return chunk.split(b"\n")


class LineParser:
    """Reads JSON lines."""

    def __init__(self, limit: int) -> None:
        self._lines = _Lines(limit, ends_at_return=False)

    def feed(self, chunk: bytes) -> Iterator[Frame]:
        for line in self._lines.feed(chunk):
            if data := line.strip(b" \t\r"):
                yield b"", data

    def finish(self) -> Iterator[Frame]:
        return self.feed(b"\n")


class EventParser:
    """Reads server-sent events as the HTML standard says."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self.last_id = b""
        self.retry_seconds: float | None = None
        self.restart()

    def restart(self) -> None:
        """Forgets an unfinished event, before the body of another response."""
        self._lines = _Lines(self._limit, ends_at_return=True)
        self._name, self._id = b"", self.last_id
        # Each line of data is followed by `\n`, so this is empty only if there was none.
        self._data = bytearray()

    def feed(self, chunk: bytes) -> Iterator[Frame]:
        data = self._data
        for line in self._lines.feed(chunk):
            if not line:
                name, self._name, self.last_id = self._name, b"", self._id
                if data:
                    whole = bytes(data[:-1])
                    data.clear()
                    yield name or b"message", whole
                continue
            field, _, value = line.partition(b":")
            value = value.removeprefix(b" ")
            if field == b"data":
                if len(data) + len(value) > self._limit:
                    raise _too_long(self._limit)
                data += value
                data += b"\n"
            elif field == b"event":
                self._name = value
            elif field == b"id" and b"\0" not in value:
                self._id = value
            elif field == b"retry" and value.isdigit():
                # Unlike `int`, this takes any number of digits.
                self.retry_seconds = float(value) / 1000

    def finish(self) -> Iterator[Frame]:
        """An event that no blank line has ended is not delivered."""
        return iter(())
