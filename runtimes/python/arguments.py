"""Makes a route's argument from the keywords of a call."""

from __future__ import annotations

from typing import Any, cast

from .calls import CallOptions, are_more_options
from .defaults import UNSET
from .models import did_you_mean
from .records import Record
from .routes import Route

__all__ = ["UNSET", "split", "split_upload"]

_SETTINGS = ("headers", "max_retries", "timeout")
# A field with one of these names has a final `_` as a keyword. Adding a name would break callers.
_RESERVED = frozenset(["arg", "options", *_SETTINGS])


def split(
    route: Route, arg: object, keywords: dict[str, Any], reserved: frozenset[str] = _RESERVED
) -> tuple[object, CallOptions]:
    """The argument and the settings of a call. ``arg`` is ``UNSET`` if the caller gave none."""
    settings = {name: keywords.pop(name) for name in _SETTINGS if name in keywords}
    # Anything else was probably meant for a field, and is reported below.
    if "options" in keywords and are_more_options(keywords["options"]):
        settings["options"] = keywords.pop("options")
    options, codec = cast(CallOptions, settings), route.request.codec
    if not keywords and arg is not UNSET and arg is not None:
        return arg, options
    record = cast(Record, codec.core())
    names = {name + "_" if name in reserved else name: name for name in record.names}
    for keyword in keywords:
        if keyword not in names:
            advice = did_you_mean(keyword, [*names, *_SETTINGS])
            raise TypeError(f"{route.name} has no keyword {keyword!r}{advice}")
    if arg is UNSET or (arg is None and not codec.nullable and not record.needed):
        missing = [
            repr(keyword)
            for keyword, name in names.items()
            if name in record.needed and keywords.get(keyword, UNSET) is UNSET
        ]
        if missing:
            raise TypeError(f"{route.name} needs {', '.join(missing)}")
        arg = record.cls(**{names[keyword]: value for keyword, value in keywords.items()})
    elif keywords:
        raise TypeError(
            f"{route.name} takes either an instance of {record.cls.__name__} or its fields as "
            f"keywords, but got both an argument and {', '.join(map(repr, keywords))}"
        )
    return arg, options


def split_upload(
    route: Route, arg: object, content: Any, keywords: dict[str, Any]
) -> tuple[object, CallOptions, Any]:
    """Like ``split``, followed by the content."""
    if content is UNSET:
        raise TypeError(f"{route.name} needs 'content', after the argument or as a keyword")
    return *split(route, arg, keywords, _RESERVED | {"content"}), content
