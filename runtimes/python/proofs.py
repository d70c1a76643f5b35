"""Puts a call's secrets in its requests, and keeps them out of everything that is printed."""

from __future__ import annotations

import base64
import logging
import re
from collections.abc import Iterable
from urllib.parse import quote, unquote, unquote_plus

import httpx

from .codec import Violation
from .credentials import Source
from .headers import extra_headers

# A shorter secret could be an ordinary word of a message.
_SHORTEST_HIDDEN = 6
_is_cookie_value = re.compile(r"[!#-+\--:<-\[\]-~]*").fullmatch


def hide(text: str, secrets: Iterable[str | None]) -> str:
    """``text`` with ``***`` for each secret, also where it is quoted or percent-encoded."""
    long = [secret for secret in secrets if secret and len(secret) >= _SHORTEST_HIDDEN]
    forms = {
        form for it in long for form in (it, repr(it)[1:-1], quote(it, safe="", errors="replace"))
    }
    for form in sorted(forms, key=len, reverse=True):
        text = text.replace(form, "***")
    return text


class Proof:
    """The credentials of a call's current attempt, and the secrets of all its attempts."""

    def __init__(self) -> None:
        self.secrets: list[str | None] = []
        self._query_values: set[str] = set()
        self.clear()

    def clear(self) -> None:
        self.headers: dict[str, str] = {}
        self.cookies: list[str] = []
        self._query: dict[str, str] = {}

    def add(self, source: Source, secret: object) -> None:
        scheme = source.scheme
        is_plain = not scheme.name or scheme.is_token
        if is_plain and (not secret or self.headers):
            return
        text = self._basic(source, secret) if scheme.kind == "basic" else secret
        if not isinstance(text, str) or not text:
            raise Violation("must be a string that is not empty", at=source.setting).to_error()
        self.secrets.append(text)
        value = scheme.prefix + text
        if scheme.place == "header":
            self.headers |= extra_headers({scheme.parameter: value})
        elif scheme.place == "query":
            _encoded(source, value)
            self._query[scheme.parameter] = value
            self._query_values.add(value)
        elif _is_cookie_value(value):
            self.cookies.append(f"{scheme.parameter}={value}")
        else:
            raise Violation(
                "has a character that a cookie cannot hold", at=source.setting
            ).to_error()

    def _basic(self, source: Source, login: object) -> str:
        match login:
            case (str(name), str(password)) if ":" not in name:
                self.secrets.append(password or name)
                return base64.b64encode(_encoded(source, f"{name}:{password}")).decode()
            case _:
                rule = "must be a name without a colon, and a password"
                raise Violation(rule, at=source.setting).to_error()

    def url(self, url: httpx.URL, *, is_redirected: bool, has_left_origin: bool) -> httpx.URL:
        """The URL to request. A redirect has the keys only if it repeats them on their origin."""
        if not self._query:
            return url
        pairs = url.query.decode().split("&") if url.query else []
        keys = self._query
        if is_redirected:
            if has_left_origin or not any(map(self._has_key, pairs)):
                keys = {}
            pairs = [pair for pair in pairs if not self._has_key(pair)]

        def with_keys(is_hidden: bool) -> httpx.URL:
            added = [
                f"{quote(name, safe='')}={'***' if is_hidden else quote(value, safe='')}"
                for name, value in keys.items()
            ]
            return url.copy_with(query="&".join(pairs + added).encode() or None)

        logging.getLogger("httpx").addFilter(_hide_keys)
        sent = _UrlWithKey(with_keys(is_hidden=False))
        sent.shown = with_keys(is_hidden=True)
        return sent

    def _has_key(self, pair: str) -> bool:
        value = pair.partition("=")[2]
        return not self._query_values.isdisjoint([unquote(value), unquote_plus(value)])


def _encoded(source: Source, text: str) -> bytes:
    try:
        return text.encode()
    except UnicodeError:
        raise Violation("must be valid Unicode", at=source.setting).to_error() from None


class _UrlWithKey(httpx.URL):
    shown: httpx.URL

    def __repr__(self) -> str:
        return repr(self.shown)


def printable(url: httpx.URL) -> httpx.URL:
    return url.shown if isinstance(url, _UrlWithKey) else url


def _hide_keys(record: logging.LogRecord) -> bool:
    """httpx logs the URL of every request."""
    if isinstance(record.args, tuple):
        record.args = tuple(it.shown if isinstance(it, _UrlWithKey) else it for it in record.args)
    return True
