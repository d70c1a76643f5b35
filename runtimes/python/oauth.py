"""OAuth 2 credentials, and the tokens that have been fetched with them."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from .token_requests import Endpoint, Tokens

if TYPE_CHECKING:
    from .credentials import AsyncSecret, SecurityScheme

_MARGIN_SECONDS = 60.0
_LOCK = threading.Lock()


class OAuth2:
    """The credentials of an OAuth 2 scheme. Clients that are given one object share its tokens."""

    def __init__(
        self,
        *,
        access_token: AsyncSecret | None = None,
        client_id: str | None = None,
        client_secret: str | None = None,
        refresh_token: str | None = None,
        scopes: Iterable[str] | None = None,
        token_url: str | None = None,
        on_refresh_token: Callable[[str], object] | None = None,
    ) -> None:
        """
        :param access_token: A token, or a function that returns one. It is sent until a 401.
        :param client_id: With ``refresh_token`` or ``client_secret``, the client fetches tokens.
        :param scopes: What to ask for with client credentials, in place of each route's scopes.
        :param token_url: Where to fetch tokens, in place of the spec's URL.
        :param on_refresh_token: Gets each new refresh token, to store it. On the async client it
            may be async.
        """
        self.access_token = access_token
        self.client_id = client_id
        self.client_secret = client_secret
        self.refresh_token = refresh_token
        """The latest one, if the server rotates them."""
        self.scopes = None if scopes is None else scope_list(scopes)
        self.token_url = token_url
        self.on_refresh_token = on_refresh_token
        self._refused: object = None
        self._fetched: dict[object, FetchedToken] = {}
        self._fetches: dict[object, Any] = {}

    def __repr__(self) -> str:
        return "OAuth2(...)"


def scope_list(scopes: Iterable[str]) -> list[str]:
    if isinstance(scopes, str):
        raise TypeError("scopes must be a list of names, not one string")
    return list(scopes)


class FetchedToken:
    """A provider of one access token. Its identity tells it from a later one with the same text."""

    def __init__(self, tokens: Tokens) -> None:
        self._text = tokens.access_token
        life = math.inf if tokens.expires_in is None else tokens.expires_in
        self.kept_until = time.monotonic() + max(life - _MARGIN_SECONDS, life / 2)

    def __call__(self) -> str:
        return self._text


class Grant:
    """The way in which one call gets its token."""

    def __init__(self, oauth: OAuth2, endpoint: Endpoint, scopes: Sequence[str]) -> None:
        self.oauth = oauth
        self.endpoint = endpoint
        self._scopes = scopes
        self.key = (endpoint.url, frozenset(scopes))
        self.fetches = oauth._fetches
        """Those in progress."""

    @classmethod
    def of(
        cls, oauth: OAuth2, scheme: SecurityScheme, scopes: Sequence[str], base_url: str
    ) -> Grant | None:
        """``None`` if these credentials cannot fetch a token."""
        url = oauth.token_url or scheme.token_url
        if not (url and oauth.client_id and (oauth.refresh_token or oauth.client_secret)):
            return None
        wanted = scopes if oauth.scopes is None else oauth.scopes
        endpoint = Endpoint(url, base_url, oauth.client_id, oauth.client_secret)
        return cls(oauth, endpoint, () if oauth.refresh_token else wanted)

    def current(self) -> AsyncSecret | None:
        """The token to send or its provider, unless one has to be fetched."""
        oauth = self.oauth
        if oauth.access_token and oauth.access_token is not oauth._refused:
            return oauth.access_token
        token = oauth._fetched.get(self.key)
        return token if token and time.monotonic() < token.kept_until else None

    def refuse(self, token: object) -> None:
        """Forgets a token that got a 401, unless another call has replaced it already."""
        oauth = self.oauth
        with _LOCK:
            if token is oauth.access_token:
                oauth._refused = token
            elif token is oauth._fetched.get(self.key):
                del oauth._fetched[self.key]

    def form(self) -> dict[str, str]:
        if self.oauth.refresh_token:
            return {"grant_type": "refresh_token", "refresh_token": self.oauth.refresh_token}
        scope = {"scope": " ".join(self._scopes)} if self._scopes else {}
        return {"grant_type": "client_credentials", **scope}

    def keep(self, tokens: Tokens) -> tuple[FetchedToken, object]:
        """Returns the new token, and what the callback returned if it was called."""
        oauth, token, rotated = self.oauth, FetchedToken(tokens), tokens.refresh_token
        is_rotated = oauth.refresh_token and rotated and rotated != oauth.refresh_token
        with _LOCK:
            if is_rotated:
                oauth.refresh_token = rotated
            oauth._fetched[self.key] = token
        callback = oauth.on_refresh_token
        return token, callback(rotated) if is_rotated and rotated and callback else None
