"""A client's settings: the keywords that it takes, and their checked values."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypedDict

import httpx

from .codec import Codec, Mode, Violation, convert
from .convert import permission_set
from .credentials import Credentials, SecurityScheme
from .headers import extra_headers, merged
from .hooks import RequestInfo, ResponseInfo
from .models import did_you_mean
from .parameters import header_json
from .redirects import is_usable
from .routes import Rejection, Route

MAX_EVENT_BYTES = 16 * 1024 * 1024


class CommonOptions(TypedDict, total=False):
    """The settings that the blocking and the async client have in common."""

    app_auth: tuple[str, str] | None
    base_url: str | None
    headers: Mapping[str, str] | None
    timeout: float | None
    max_retries: int
    backoff: float
    max_event_bytes: int
    permissions: Iterable[str] | None
    before_request: Callable[[RequestInfo], object] | None
    after_response: Callable[[ResponseInfo], object] | None


class HeaderSetting(NamedTuple):
    """A setting that is sent on every route that takes credentials."""

    header: str
    codec: Codec | None = None
    """With one, the header has the value's JSON. Otherwise the value is its text."""


class Defaults(NamedTuple):
    """What the package was generated with."""

    user_agent: str
    base_url: str | None = None
    permissions: Iterable[str] = ()
    has_servers: bool = False
    """True if routes have servers of their own, so that a client needs no base URL."""
    schemes: Mapping[str, SecurityScheme] = {}
    """By the keyword of each one's setting, like ``header_settings``."""
    header_settings: Mapping[str, HeaderSetting] = {}
    rejections: Mapping[int, Rejection] = {}


class Settings:
    """A client's settings, checked and with the defaults filled in."""

    timeout: float | None = 60.0
    max_retries = 3
    backoff = 0.5
    max_event_bytes = MAX_EVENT_BYTES
    base_url: str | None = None
    before_request: Callable[[RequestInfo], object] | None = None
    after_response: Callable[[ResponseInfo], object] | None = None

    def __init__(self, defaults: Defaults, options: Mapping[str, Any], *, has_own_http: bool):
        self.defaults = defaults
        self.permissions = permission_set(defaults.permissions)
        self.credentials = Credentials(defaults.schemes, may_lack=has_own_http)
        self.headers = httpx.Headers()
        self.setting_headers: dict[str, str] = {}
        self._apply(options)

    def derive(self, options: Mapping[str, Any]) -> Settings:
        derived = copy.copy(self)
        derived._apply(options)
        return derived

    def _apply(self, options: Mapping[str, Any]) -> None:
        """Replaces values and never changes one in place, because a derived client shares them."""
        defaults = self.defaults
        self._check_names(options)
        for name in ("base_url", "timeout", "max_retries", "backoff", *_HOOKS):
            if name in options:
                setattr(self, name, options[name])
        # In a package without streams, a scheme may have this keyword.
        if "max_event_bytes" in options.keys() - defaults.schemes.keys():
            self.max_event_bytes = _checked_size(options["max_event_bytes"])
        url = self.base_url or defaults.base_url
        self._default_url = None if defaults.has_servers and not url else _checked_url(url)
        if "permissions" in options:
            given = options["permissions"]
            self.permissions = permission_set(defaults.permissions if given is None else given)
        self.headers = merged(self.headers, extra_headers(options.get("headers") or {}))
        self.credentials = self.credentials.changed(options)
        self.setting_headers = dict(self.setting_headers)
        for name, setting in defaults.header_settings.items():
            if options.get(name) is not None:
                self.setting_headers |= self._header_for(setting, options[name])
            elif name in options:
                self.setting_headers.pop(setting.header, None)

    def _check_names(self, options: Iterable[str]) -> None:
        own = [*self.defaults.schemes, *self.defaults.header_settings]
        known = ["token", *CommonOptions.__annotations__, *own]
        for name in options:
            if name not in known:
                raise TypeError(f"{name!r} is not a client's setting{did_you_mean(name, known)}")

    def _header_for(self, setting: HeaderSetting, value: Any) -> dict[str, str]:
        if setting.codec:
            mode = Mode(self.permissions, checks=True, request=True)
            value = header_json(convert(setting.codec.encode, value, mode))
        return extra_headers({setting.header: value})

    def base_url_of(self, route: Route) -> str:
        if route.base_url and not self.base_url:
            return route.base_url
        return self._default_url or _checked_url(None)

    def main_url(self, route: Route | None = None) -> str:
        """The base URL on whose origin a relative token URL is."""
        return self._default_url or (self.base_url_of(route) if route else _checked_url(None))

    def describe(self) -> str:
        url = self._default_url
        return f"base_url={url and str(httpx.URL(url).copy_with(userinfo=b''))!r}"


_HOOKS = ("before_request", "after_response")


def _checked_size(size: object) -> int:
    if not isinstance(size, int) or size < 1:
        raise Violation("must be a positive integer", size, at="max_event_bytes").to_error()
    return size


def _checked_url(text: str | None) -> str:
    try:
        url = httpx.URL(text or "")
    except (httpx.InvalidURL, UnicodeError):
        url = httpx.URL("")
    if not is_usable(url) or url.query or url.fragment:
        raise Violation("must be an http or https URL without a query", at="base_url").to_error()
    return str(url).rstrip("/")
