"""The iteration over a route's pages. It does no I/O."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import httpx

from .calls import Call, CallOptions
from .codec import Violation
from .defaults import UNSET
from .errors import DecodeError
from .records import Record
from .routes import Paging, Route
from .settings import Settings


class _Request(NamedTuple):
    route: Route
    arg: Any
    link: httpx.URL | None = None


class Pager:
    """One pass over a route's pages."""

    def __init__(
        self, settings: Settings, route: Route, paging: Paging, arg: object, options: CallOptions
    ) -> None:
        self._settings = settings
        self._paging = paging
        self._options = options
        self._first = _Request(route, arg)
        self._next: _Request | Exception | None = self._first
        self._seen: set[object] = set()

    def next_call(self) -> Call | None:
        """The call that gives the next page, or ``None`` after the last."""
        if isinstance(self._next, Exception):
            raise self._next
        if self._next is None:
            return None
        route, self._arg, link = self._next
        return Call(self._settings, route, self._arg, None, self._options, link)

    def remember(self, call: Call, page: object) -> object:
        """Notes what follows the page before the caller can change it. An error waits its turn."""
        try:
            self._next = self._after(call, page)
        except Violation as violation:
            paging, status, headers = self._paging, *call.status_and_headers
            message = f"{self._first.route.name} {violation.rule}"
            error = DecodeError(message, status=status, headers=headers, body=b"")
            error.path = ".".join([*paging.cursor_in, paging.cursor])
            self._next = error
        return page

    def _after(self, call: Call, page: object) -> _Request | None:
        paging = self._paging
        more = _field(page, paging.more_in, paging.more)
        if more is False or (more is None and paging.ends_by_default):
            return None
        match paging.kind:
            case "link":
                return self._by_link(call, page)
            case "offset" | "number":
                value = self._next_number(page)
            case "after":
                value = self._unseen("key", self._last_key(page))
            case "cursor":
                value = self._unseen("cursor", _field(page, paging.cursor_in, paging.cursor))
        if value is None:
            return None
        if paging.next:
            record = cast(Record, paging.next.request.codec.core())
            return _Request(paging.next, record.cls(**{paging.param: value}))
        return _Request(self._first.route, self._arg.__replace__(**{paging.param: value}))

    def _unseen(self, noun: str, value: object) -> object:
        # Without this, a server that repeats itself would be called forever.
        if value in self._seen:
            raise Violation(f"repeats an earlier page's {noun}")
        if value is not None:
            self._seen.add(value)
        return value

    def _last_key(self, page: object) -> object:
        items = items_of(self._paging, page)
        if not items:
            return None
        key = _field(items[-1], self._paging.cursor_in, self._paging.cursor)
        if key is None:
            raise Violation("ends a page with an item that has no key")
        return key

    def _next_number(self, page: object) -> object:
        """The next offset, or the next page's number."""
        paging = self._paging
        count, bound = len(items_of(paging, page)), _field(page, paging.bound_in, paging.bound)
        given = getattr(self._arg, paging.param)
        current = paging.first if given is None or given is UNSET else given
        if paging.kind == "offset":
            is_last = count == 0 or (bound is not None and current + count >= bound)
            return None if is_last else current + count
        is_last = count == 0 if bound is None else current >= bound
        return None if is_last else current + 1

    def _by_link(self, call: Call, page: object) -> _Request | None:
        from .links import next_in_header, resolve

        paging = self._paging
        if paging.cursor:
            text = _field(page, paging.cursor_in, paging.cursor)
        else:
            text = next_in_header(call.status_and_headers[1].get("link", ""))
        if not text:
            return None
        url = resolve(call, text)
        self._seen.add(call.given_url.raw_path)
        self._unseen("URL", url.raw_path)
        return self._first._replace(link=url)


def items_of(paging: Paging, page: Any) -> Sequence[Any]:
    return (page if paging.is_list else _field(page, paging.items_in, paging.items)) or ()


def _field(value: Any, parents: Sequence[str], name: str) -> Any:
    """What the server sent, never a default. It is ``None`` if that is nothing, or empty text."""
    if not name:
        return None
    for step in (*parents, name):
        if value is None:
            return None
        value = vars(value).get(step)
    return None if value == "" else value
