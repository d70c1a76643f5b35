"""Finds the URL of the next page, and checks that it is safe to call."""

from __future__ import annotations

import re
from urllib.parse import quote, unquote_plus

import httpx

from .calls import Call
from .codec import Violation
from .redirects import origin

_TARGET = re.compile(r"<([^>]*)>")
_PARAMETER = re.compile(
    r'[ \t]*;[ \t]*([^ \t;,="]*)[ \t]*(?:=[ \t]*(?:"((?:[^"\\]|\\.)*)"|([^;,"]*)))?'
)
_SEPARATOR = re.compile(r"[ \t]*(?:,[ \t,]*|\Z)")
_UNREADABLE = "has a `Link` header that cannot be read"


def next_in_header(header: str) -> str | None:
    """The target of the ``next`` link, by RFC 8288."""
    at = len(header) - len(header.lstrip(" \t,"))
    while at < len(header):
        target = _TARGET.match(header, at)
        if not target:
            raise Violation(_UNREADABLE)
        at = target.end()
        parameters: dict[str, str] = {}
        while found := _PARAMETER.match(header, at):
            value = re.sub(r"\\(.)", r"\1", found[2]) if found[2] else found[3] or ""
            parameters.setdefault(found[1].lower(), value)
            at = found.end()
        separator = _SEPARATOR.match(header, at)
        if not separator:
            raise Violation(_UNREADABLE)
        if "next" in parameters.get("rel", "").lower().split() and "anchor" not in parameters:
            return target[1]
        at = separator.end()
    return None


def resolve(call: Call, text: str) -> httpx.URL:
    """The URL that ``text`` means in the call's response. No error has it: it may hold a key."""
    try:
        escaped = quote(text.partition("#")[0], safe="%/:?@!$&'()*+,;=[]")
        escaped = re.sub("%(?![0-9A-Fa-f]{2})", "%25", escaped)
        url = call.url.copy_with(userinfo=b"").join(escaped)
    except (httpx.InvalidURL, ValueError):
        raise Violation("links to a next page whose URL is not valid") from None
    if origin(url) != origin(call.given_url):
        raise Violation("links to a next page on another origin")
    if url.userinfo:
        raise Violation("links to a next page whose URL has a user or a password")
    # Each request adds the client's own keys.
    keys = {it.scheme.parameter for it in call.sources if it.scheme.place == "query"}
    pairs = url.query.decode().split("&")
    query = "&".join(it for it in pairs if unquote_plus(it.partition("=")[0]) not in keys)
    return url.copy_with(userinfo=call.given_url.userinfo, query=query.encode() or None)
