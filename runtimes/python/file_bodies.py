"""A ``File`` as a body or a part of one: the headers that carry its name and its media type."""

from __future__ import annotations

import re
from collections.abc import AsyncIterable, Mapping
from typing import Any
from urllib.parse import quote, unquote

from .codec import Violation
from .files import File
from .headers import extra_headers, header_parameters
from .uploads import Upload

_is_plain_name = re.compile(r"[ !#$&-\[\]-~]+").fullmatch


def outgoing(file: File, key: str | None) -> tuple[Upload, str | None]:
    """The content and the media type of a file that the argument has under ``key``."""
    if file.name and re.search("[\ud800-\udfff]", file.name):
        raise Violation("must have a name that is valid Unicode", at=key).to_error()
    media_type = extra_headers({"Content-Type": file.media_type or ""})["Content-Type"]
    upload = file._to_upload()
    if not upload.can_send:
        raise Violation("is a stream that has been read or closed", at=key).to_error()
    return upload, media_type or None


def disposition(name: str) -> str:
    if _is_plain_name(name):
        return f'attachment; filename="{name}"'
    return f"attachment; filename*=UTF-8''{quote(name, safe='')}"


def incoming(headers: Mapping[str, str], body: bytes, download: Any) -> File:
    """The file of a response. Its content is the open ``download``, or else ``body``."""
    name = name_in(headers.get("content-disposition", ""))
    media_type = headers.get("content-type") or None
    if download is None:
        return File(body, name=name, media_type=media_type)
    length = headers.get("content-length", "")
    is_known = re.fullmatch("[0-9]{1,19}", length) and "content-encoding" not in headers
    chunks = aiter(download) if isinstance(download, AsyncIterable) else iter(download)
    file = File(chunks, name=name, media_type=media_type, size=int(length) if is_known else None)
    file._origin = download
    return file


def name_in(header: str) -> str | None:
    parameters = header_parameters(header)
    return safe_name(_extended(parameters.get("filename*", "")) or parameters.get("filename", ""))


def safe_name(name: str) -> str | None:
    """Only the last part of a name, so that the sender cannot choose a folder."""
    last = re.split(r"[/\\]", name)[-1]
    return None if last in ("", ".", "..") or re.search("[\0-\x1f\x7f-\x9f]", last) else last


def _extended(value: str) -> str | None:
    """Decodes ``charset'language'text``."""
    found = re.fullmatch("(?is)(utf-8|iso-8859-1)'[^']*'(.*)", value)
    try:
        return unquote(found[2], found[1], "strict") if found else None
    except UnicodeError:
        return None
