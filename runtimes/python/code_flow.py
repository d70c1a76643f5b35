"""The two steps of OAuth 2's authorisation code flow, with PKCE."""

from __future__ import annotations

import base64
import hashlib
import secrets
from collections.abc import Iterable

from .codec import Violation
from .oauth import OAuth2, scope_list
from .settings import Settings
from .token_requests import Endpoint, TokenRequest, form_text


class Authorization:
    """The start of a code flow. Send the user to ``url``, and keep the rest until they return."""

    def __init__(self, url: str, state: str, verifier: str) -> None:
        self.url = url
        self.state = state
        """The redirect must come back with this ``state``."""
        self.verifier = verifier
        """A secret, which the exchange of the code needs."""

    def __repr__(self) -> str:
        return f"Authorization(url={self.url!r})"


def _app(settings: Settings, setting: str) -> tuple[OAuth2, str]:
    oauth = settings.credentials.oauth(setting)
    if not oauth or not oauth.client_id:
        raise Violation("must be an OAuth2 with a client_id", at=setting).to_error()
    return oauth, oauth.client_id


def start(
    settings: Settings, setting: str, redirect_uri: str | None, scopes: Iterable[str] | None
) -> Authorization:
    oauth, client_id = _app(settings, setting)
    state, verifier = secrets.token_urlsafe(24), secrets.token_urlsafe(48)
    challenge = base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest())
    fields = {
        "response_type": "code",
        "client_id": client_id,
        "redirect_uri": redirect_uri,
        "scope": " ".join((oauth.scopes or ()) if scopes is None else scope_list(scopes)),
        "state": state,
        "code_challenge": challenge.decode().rstrip("="),
        "code_challenge_method": "S256",
    }
    url = settings.credentials.schemes[setting].authorize_url or ""
    query = form_text({name: value for name, value in fields.items() if value})
    return Authorization(f"{url}{'&' if '?' in url else '?'}{query}", state, verifier)


def exchange(
    settings: Settings, setting: str, code: str, verifier: str, redirect_uri: str | None
) -> TokenRequest:
    oauth, client_id = _app(settings, setting)
    url = oauth.token_url or settings.credentials.schemes[setting].token_url or ""
    base_url = settings.main_url() if url.startswith("/") else ""
    form = {"grant_type": "authorization_code", "code": code, "code_verifier": verifier}
    if redirect_uri:
        form["redirect_uri"] = redirect_uri
    return Endpoint(url, base_url, client_id, oauth.client_secret).request(form)
