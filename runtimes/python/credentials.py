"""The credentials that a client has, and which of them a call uses."""

from __future__ import annotations

import copy
import os
from collections.abc import Awaitable, Callable, Container, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, cast

from .errors import ValidationError
from .routes import Requirement, Route

if TYPE_CHECKING:
    from .oauth import Grant, OAuth2

Secret: TypeAlias = str | Callable[[], str]
AsyncSecret: TypeAlias = str | Callable[[], str | Awaitable[str]]
Login: TypeAlias = tuple[str, str] | Callable[[], tuple[str, str]]
AsyncLogin: TypeAlias = Login | Callable[[], Awaitable[tuple[str, str]]]

_SUFFIXES = {
    "basic": ("_USERNAME", "_PASSWORD"),
    "oauth2": ("_ACCESS_TOKEN", "_CLIENT_ID", "_CLIENT_SECRET", "_REFRESH_TOKEN"),
}


class SecurityScheme(NamedTuple):
    """A way to send credentials."""

    name: str
    kind: Literal["api_key", "bearer", "basic", "oauth2"]
    place: Literal["header", "query", "cookie"]
    parameter: str
    prefix: str = ""
    env: str | None = None
    """The environment variable, or the start of the names of several."""
    token_url: str | None = None
    authorize_url: str | None = None
    is_token: bool = False
    """True if it is the protocol's own, and so stands in for ``token`` and ``app_auth``."""

    @property
    def variables(self) -> list[str]:
        return [self.env + end for end in _SUFFIXES.get(self.kind, ("",))] if self.env else []

    @property
    def header(self) -> str | None:
        """The header with which a caller can meet the scheme."""
        return {"header": self.parameter, "cookie": "Cookie"}.get(self.place)


_TOKEN = SecurityScheme("", "bearer", "header", "Authorization", "Bearer ")
_APP = SecurityScheme("", "basic", "header", "Authorization", "Basic ")
_PLAIN_SETTINGS = {"bearer": "token", "oauth2": "token", "basic": "app_auth"}


class Source(NamedTuple):
    """Where a call gets the secret of one scheme."""

    scheme: SecurityScheme
    setting: str
    value: Any = None
    """A secret or its provider. With a ``grant``, that has the token instead."""
    grant: Grant | None = None


class _Call(NamedTuple):
    headers: Container[str]
    base_url: str


class Credentials:
    """What the caller gave and what the environment had, by the keyword of each setting."""

    def __init__(self, schemes: Mapping[str, SecurityScheme], *, may_lack: bool) -> None:
        """If a call ``may_lack`` credentials, it is sent without them."""
        self.schemes = schemes
        self._may_lack = may_lack
        self._settings = {scheme.name: setting for setting, scheme in schemes.items()}
        self._own = next((setting for setting, it in schemes.items() if it.is_token), "")
        self._given: dict[str, Any] = {}
        self._found = {setting: _from_environment(it) for setting, it in schemes.items()}
        declared = (it.parameter.lower() for it in schemes.values() if it.place == "header")
        self.secret_headers = {"authorization", "proxy-authorization", "cookie", *declared}

    def changed(self, options: Mapping[str, Any]) -> Credentials:
        given = {it: options[it] for it in ("token", "app_auth", *self.schemes) if it in options}
        for setting, scheme in self.schemes.items():
            _check_type(setting, scheme, given.get(setting))
        changed = copy.copy(self)
        changed._given = self._given | given
        if self._own and given.get(self._own) and "token" not in given:
            # The first client's plain token would win, and the call would act as the wrong user.
            changed._given.pop("token", None)
        return changed

    def oauth(self, setting: str) -> OAuth2 | None:
        value: Any = self._given.get(setting) or self._found.get(setting)
        return None if _is_secret(value) else cast("OAuth2 | None", value)

    def sources(self, route: Route, headers: Container[str], base_url: str) -> list[Source]:
        """What to send on a call that has these extra headers."""
        call = _Call(headers, base_url)
        if not route.security:
            return [] if "Authorization" in headers else self._for_protocol(route, call)
        for uses_environment in (False, True):
            for requirement in route.security:
                sources = self._meet(requirement, call, uses_environment)
                if sources is not None:
                    return sources
        if route.allows_anonymous or self._may_lack:
            return []
        ways = (" and ".join(map(self._advice, it.schemes)) for it in route.security)
        rule = f"needs credentials: give the client {', or '.join(ways)}"
        raise ValidationError(f"{route.name} {rule}", path="", rule=rule)

    def _for_protocol(self, route: Route, call: _Call) -> list[Source]:
        """The first of these that yields a secret is sent."""
        sources: list[Source | None] = []
        own = self._given.get(self._own)
        if "bearer" in route.credentials:
            if token := self._given.get("token"):
                sources.append(Source(_TOKEN, "token", token))
            elif own:
                sources.append(self._source(self._own, own, (), call))
        if "basic" in route.credentials:
            if login := self._given.get("app_auth"):
                sources.append(Source(_APP, "app_auth", login))
            elif (oauth := self.oauth(self._own)) and oauth.client_id and oauth.client_secret:
                sources.append(Source(_APP, self._own, (oauth.client_id, oauth.client_secret)))
        return [source for source in sources if source]

    def _meet(
        self, requirement: Requirement, call: _Call, uses_environment: bool
    ) -> list[Source] | None:
        sources = []
        for name in requirement.schemes:
            setting = self._settings[name]
            scheme = self.schemes[setting]
            has_header = scheme.header is not None and scheme.header in call.headers
            if has_header and scheme.place == "header":
                continue
            value = self._given.get(setting) or self._given.get(
                _PLAIN_SETTINGS.get(scheme.kind, "")
            )
            if not value and uses_environment and not has_header:
                value = self._found[setting]
            if source := self._source(setting, value, requirement.scopes, call):
                sources.append(source)
            elif not has_header:
                return None
        return sources

    def _source(
        self, setting: str, value: Any, scopes: Sequence[str], call: _Call
    ) -> Source | None:
        scheme = self.schemes[setting]
        if value and scheme.kind == "oauth2" and not _is_secret(value):
            from .oauth import Grant

            if grant := Grant.of(value, scheme, scopes, call.base_url):
                return Source(scheme, setting, grant=grant)
            value = value.access_token
        return Source(scheme, setting, value) if value else None

    def _advice(self, name: str) -> str:
        setting = self._settings[name]
        scheme = self.schemes[setting]
        variables = scheme.variables
        if scheme.kind != "oauth2":
            return f"`{setting}`" + (f" (or set {' and '.join(variables)})" if variables else "")
        names = variables or ["access_token", "client_id", "client_secret", "refresh_token"]
        needed = "{}, or {} with {} or {}".format(*names)
        return f"`{setting}` ({'or set' if variables else 'with'} {needed})"


def _is_secret(value: object) -> bool:
    return isinstance(value, str) or callable(value)


def _check_type(setting: str, scheme: SecurityScheme, value: object) -> None:
    """The error leaves out the value, which is a secret."""
    if value is None or callable(value):
        return
    if scheme.kind == "basic":
        fits, wanted = isinstance(value, (tuple, list)), "a name and a password"
    elif scheme.kind == "oauth2" and not isinstance(value, str):
        from .oauth import OAuth2

        fits, wanted = isinstance(value, OAuth2), "an OAuth2, a token"
    else:
        fits, wanted = isinstance(value, str), "a string"
    if not fits:
        raise TypeError(f"{setting} must be {wanted} or a function, not {type(value).__name__}")


def _from_environment(scheme: SecurityScheme) -> object:
    values = [os.environ.get(name) or None for name in scheme.variables]
    if not any(values):
        return None
    if scheme.kind == "oauth2":
        from .oauth import OAuth2

        token, client_id, secret, refresh = values
        return OAuth2(
            access_token=token, client_id=client_id, client_secret=secret, refresh_token=refresh
        )
    if scheme.kind == "basic":
        return tuple(values) if all(values) else None
    return values[0]
