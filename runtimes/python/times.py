"""The codecs of timestamps.

They avoid ``strftime`` and ``strptime``, which depend on the locale and the platform.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date, datetime, timedelta, timezone
from functools import cached_property
from typing import Any, cast

from .codec import Codec, Context, Mode, Violation, convert

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_WORDS = {
    "A": _WEEKDAYS,
    "B": _MONTHS,
    "a": tuple(name[:3] for name in _WEEKDAYS),
    "b": tuple(name[:3] for name in _MONTHS),
    "p": ("AM", "PM"),
    "Z": ("UTC", "GMT"),
}
_DIRECTIVE_PATTERNS = {
    **{letter: "|".join(words) for letter, words in _WORDS.items()},
    **dict.fromkeys("YG", r"\d{4}"),
    **dict.fromkeys("mI", "1[0-2]|0?[1-9]"),
    **dict.fromkeys("MS", r"[0-5]?\d"),
    **dict.fromkeys("UWV", r"5[0-3]|[0-4]?\d"),
    "y": r"\d\d",
    "d": r"3[01]|[12]\d|[0 ]?[1-9]",
    "H": r"2[0-3]|[01]?\d",
    "f": r"\d{1,6}",
    "j": r"36[0-6]|3[0-5]\d|[12]\d\d|0?[1-9]\d|0{0,2}[1-9]",
    "w": "[0-6]",
    "u": "[1-7]",
    "z": "(?-i:Z)|[+-]00(?:00(?:00)?|:00(?::00)?)",
}
_DIRECTIVE_FORMATTERS: dict[str, Callable[[datetime], str]] = {
    "A": lambda at: _WORDS["A"][at.weekday()],
    "a": lambda at: _WORDS["a"][at.weekday()],
    "B": lambda at: _WORDS["B"][at.month - 1],
    "b": lambda at: _WORDS["b"][at.month - 1],
    "p": lambda at: _WORDS["p"][at.hour // 12],
    "Y": lambda at: f"{at.year:04}",
    "y": lambda at: f"{at.year % 100:02}",
    "m": lambda at: f"{at.month:02}",
    "d": lambda at: f"{at.day:02}",
    "H": lambda at: f"{at.hour:02}",
    "I": lambda at: f"{at.hour % 12 or 12:02}",
    "M": lambda at: f"{at.minute:02}",
    "S": lambda at: f"{at.second:02}",
    "f": lambda at: f"{at.microsecond:06}",
    "j": lambda at: f"{at.timetuple().tm_yday:03}",
    "U": lambda at: f"{(at.timetuple().tm_yday + 6 - at.isoweekday() % 7) // 7:02}",
    "W": lambda at: f"{(at.timetuple().tm_yday + 6 - at.weekday()) // 7:02}",
    "G": lambda at: f"{at.isocalendar().year:04}",
    "V": lambda at: f"{at.isocalendar().week:02}",
    "u": lambda at: str(at.isoweekday()),
    "w": lambda at: str(at.isoweekday() % 7),
    "z": lambda _: "+0000",
    "Z": lambda _: "UTC",
    "%": lambda _: "%",
}
# Most APIs use this format, so it has a fast path.
_COMMON_FORMAT = "%Y-%m-%dT%H:%M:%SZ"
_is_common = re.compile(r"\d\d\d\d-\d\d-\d\dT(?!24)\d\d:\d\d:\d\dZ", re.ASCII).fullmatch


def _with_zone(value: Any) -> datetime:
    if not isinstance(value, datetime):
        raise Violation("must be a datetime", value)
    if value.utcoffset() is None:
        raise Violation("must have a time zone", value.isoformat())
    return value


def _in_utc(value: datetime) -> datetime:
    try:
        return value.astimezone(timezone.utc)
    except OverflowError:
        raise Violation("must be in the years 1 to 9999 in UTC", value.isoformat()) from None


class Timestamp(Codec):
    """A time in a ``strftime`` format whose directives each stand for one value."""

    def __init__(self, layout: str) -> None:
        self.layout = layout
        self._is_common = layout == _COMMON_FORMAT
        self._has_time = not set("HIMSfp").isdisjoint(re.findall("%(.)", layout))

    def takes(self, cls: type) -> bool:
        return issubclass(cls, datetime)

    @cached_property
    def _regex(self) -> re.Pattern[str]:
        def piece(found: re.Match[str]) -> str:
            if found[1] in _DIRECTIVE_PATTERNS:
                return f"(?P<{found[1]}>{_DIRECTIVE_PATTERNS[found[1]]})"
            return r"\s+" if found[2] else re.escape(found[0][-1])

        return re.compile(
            re.sub(r"(?as)%(.)|(\s+)|.", piece, self.layout), re.ASCII | re.IGNORECASE
        )

    def decode(self, data: Any, context: Context) -> datetime:
        if isinstance(data, str):
            try:
                if self._is_common and _is_common(data):
                    return datetime.fromisoformat(data[:-1] + "+00:00")
                if found := self._regex.fullmatch(data):
                    return _assemble(found.groupdict())
            except (ValueError, OverflowError):
                pass
        raise Violation(f"must be a real time in UTC, in the format `{self.layout}`", data)

    def encode(self, value: Any, context: Context) -> str:
        # In UTC, a date's midnight may fall on the day before.
        at = _in_utc(_with_zone(value)) if self._has_time else _with_zone(value)
        if self._is_common:
            text = at.isoformat(timespec="seconds")[:-6] + "Z"
        else:
            text = re.sub("%(.)", lambda found: _DIRECTIVE_FORMATTERS[found[1]](at), self.layout)
        if context.unknown and not self._reads_as(text, value, context):
            context.unknown.add(value, 1)
        return text

    def _reads_as(self, text: str, value: datetime, context: Context) -> bool:
        try:
            read = self.decode(text, context)
        except Violation:
            return False
        return read == value and not value.utcoffset()


class UnusableTimestamp(Codec):
    """A timestamp whose format no value can match."""

    def __init__(self, reason: str) -> None:
        self.reason = reason

    def decode(self, data: Any, context: Context) -> Any:
        raise Violation(f"has a timestamp format that cannot be used: {self.reason}")

    def encode(self, value: Any, context: Context) -> Any:
        return self.decode(value, context)


def _assemble(texts: dict[str, str]) -> datetime:
    """Builds a time from each directive's text. If two set the same part, the later wins."""
    parts = {"Y": 1900, "m": 1, "d": 1, "H": 0, "M": 0, "S": 0, "f": 0}
    for letter, text in texts.items():
        if letter in "aAbB":
            parts["u" if letter in "aA" else "m"] = _WORDS[letter].index(text.capitalize()) + 1
        elif letter == "y":
            parts["Y"] = int(text) + (2000 if int(text) < 69 else 1900)
        elif letter == "I":
            parts["H"] = int(text) % 12 + (12 if texts.get("p", "").upper() == "PM" else 0)
        elif letter == "w":
            parts["u"] = int(text) or 7
        elif letter not in "pzZ":
            parts[letter] = int(text.ljust(6, "0") if letter == "f" else text)
    day = _day(parts)
    return datetime(
        day.year, day.month, day.day, parts["H"], parts["M"], parts["S"], parts["f"], timezone.utc
    )


def _day(parts: dict[str, int]) -> date:
    new_year = date(parts["Y"], 1, 1)
    if "j" in parts:
        return new_year + timedelta(parts["j"] - 1)
    if "u" in parts and "G" in parts and "V" in parts:
        return date.fromisocalendar(parts["G"], parts["V"], parts["u"])
    if "u" in parts and ("U" in parts or "W" in parts):
        week, starts_on = (parts["W"], 1) if "W" in parts else (parts["U"], 7)
        first, weekday = (new_year.isoweekday() - starts_on) % 7, (parts["u"] - starts_on) % 7
        return new_year + timedelta(
            weekday - first if week == 0 else (7 - first) % 7 + 7 * (week - 1) + weekday
        )
    return date(parts["Y"], parts["m"], parts["d"])


class DateTime(Codec):
    """RFC 3339, with any offset. Python keeps microseconds, and has no leap second."""

    _PATTERN = r"(?ai)(\d{4}-\d\d-\d\dT(?!24)\d\d:\d\d):(\d\d)(?:\.(\d+))?(?:Z|([+-]\d\d:[0-5]\d))"

    def takes(self, cls: type) -> bool:
        return issubclass(cls, datetime)

    def decode(self, data: Any, context: Context) -> datetime:
        if isinstance(data, str) and (found := re.fullmatch(self._PATTERN, data)):
            minute, second, fraction, offset = found.groups("")
            seconds = "59.999999" if second == "60" else f"{second}.{fraction[:6]:0<6}"
            try:
                return datetime.fromisoformat(f"{minute}:{seconds}{offset or '+00:00'}")
            except ValueError:
                pass
        raise Violation(
            "must be a real time in RFC 3339 form, such as `2024-05-31T12:00:00Z`", data
        )

    def encode(self, value: Any, context: Context) -> str:
        at = _with_zone(value)
        if cast(timedelta, at.utcoffset()) % timedelta(minutes=1):
            # RFC 3339 has no seconds in an offset, but some historical zones do.
            at = _in_utc(at)
        written = at.isoformat()
        text, offset = written[:-6], written[-6:]
        return text.removesuffix("000") + ("Z" if offset == "+00:00" else offset)


class Date(Codec):
    def takes(self, cls: type) -> bool:
        return issubclass(cls, date) and not issubclass(cls, datetime)

    def decode(self, data: Any, context: Context) -> date:
        if isinstance(data, str) and re.fullmatch(r"(?a)\d{4}-\d\d-\d\d", data):
            try:
                return date.fromisoformat(data)
            except ValueError:
                pass
        raise Violation("must be a real date in the form `2024-05-31`", data)

    def encode(self, value: Any, context: Context) -> str:
        if not isinstance(value, date) or isinstance(value, datetime):
            raise Violation("must be a date", value)
        return value.isoformat()


DATE_TIME = DateTime()
DATE = Date()


def timestamp(text: str, layout: str | None = None) -> datetime:
    """Parses a time that the spec gives, as a default or as an annotation's argument."""
    codec = DATE_TIME if layout is None else Timestamp(layout)
    return cast(datetime, convert(codec.decode, text, Mode(frozenset())))


def day(text: str) -> date:
    return date.fromisoformat(text)
