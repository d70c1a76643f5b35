"""Checks and merges the headers of a request, and reads those of a response."""

from __future__ import annotations

import re
from collections.abc import Mapping

import httpx

from .codec import Violation

# These describe a connection, which httpx manages.
_CONNECTION_HEADERS = (
    *("connection", "expect", "keep-alive", "proxy-connection"),
    *("te", "trailer", "transfer-encoding", "upgrade"),
)
_BLANKS = " \t"
_PRINTABLE = "is a header, so it must be printable ASCII on one line"
_is_printable = re.compile(r"[\t -~]*").fullmatch


def extra_headers(headers: Mapping[str, str]) -> dict[str, str]:
    """Checks and trims headers. The errors leave out the value, which may be a credential."""
    for name, value in headers.items():
        if not re.fullmatch(r"[!#-'*+\-.0-9A-Z^-z|~]+", name):
            raise Violation("is not a valid header name", at=name).to_error()
        if not _is_printable(value):
            raise Violation(_PRINTABLE, at=name).to_error()
    return {name: value.strip() for name, value in headers.items()}


def field_header(name: str, texts: list[str], separator: str | None) -> str:
    """The header for a field's text, or for those of its items, if a server would read it back."""
    for text in texts:
        if not _is_printable(text):
            rule = _PRINTABLE
        elif text != text.strip(_BLANKS):
            rule = "is a header, so it must not start or end with a space or a tab"
        elif separator and (text.count('"') % 2 or list_items(text) != [text]):
            rule = "must have no empty item, and none with an unquoted comma or an unclosed quote"
        else:
            continue
        raise Violation(rule, at=name).to_error()
    return (separator or "").join(texts)


def merged(*layers: Mapping[str, str]) -> httpx.Headers:
    """The last value of each name, without the headers of a connection."""
    last = {name.lower(): (name, value) for layer in layers for name, value in layer.items()}
    return httpx.Headers([pair for name, pair in last.items() if name not in _CONNECTION_HEADERS])


def check_host(given: httpx.Headers, url: httpx.URL) -> None:
    host = url.netloc.decode().lower()
    with_port = host if url.port else f"{host}:{443 if url.scheme == 'https' else 80}"
    if given.get("Host", host).lower() not in (host, with_port):
        raise Violation(f"must be `{host}`, as in the base URL", at="Host").to_error()


def check_content_length(given: httpx.Headers, size: int | None) -> int | None:
    """The length to announce for a body whose ``size`` may be unknown."""
    text = given.get("Content-Length")
    if text is None:
        return size
    if not re.fullmatch("[0-9]{1,19}", text) or size not in (None, int(text)):
        rule = "must be the body's length" + ("" if size is None else f", which is {size}")
        raise Violation(rule, at="Content-Length").to_error()
    return int(text)


def list_items(text: str) -> list[str]:
    """Splits a header at the commas outside double quotes."""
    items = (item.strip(_BLANKS) for item in re.findall(r'(?:[^,"]+|"[^"]*"?)+', text))
    return [item for item in items if item]


def header_parameters(text: str) -> dict[str, str]:
    """The ``; name=value`` pairs of a header, by name in lower case. The first of a name wins."""
    found: dict[str, str] = {}
    for name, quoted, bare in re.findall(
        r';\s*([^\s;=]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))', text
    ):
        found.setdefault(name.lower(), re.sub(r"\\(.)", r"\1", quoted) or bare.strip(_BLANKS))
    return found


def decoded(headers: httpx.Headers) -> httpx.Headers:
    """A response's headers, each in its own encoding. httpx would guess one for them all."""
    if headers.encoding == "ascii":
        return headers
    pairs = [(header_text(name), header_text(value)) for name, value in headers.raw]
    return httpx.Headers(pairs, encoding="utf-8")


def header_text(raw: bytes) -> str:
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")
