"""The request to an OAuth 2 token endpoint, and the reading of its response."""

from __future__ import annotations

import base64
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import quote

import httpx

from .codec import Violation
from .errors import OAuthError
from .proofs import hide
from .redirects import is_usable
from .responses import RawResponse, parse_or

MAX_RESPONSE_BYTES = 1024 * 1024
_is_token = re.compile("[!-~]([ -~]*[!-~])?").fullmatch
_is_code = re.compile(r"[ !#-\[\]-~]{1,100}").fullmatch


class Tokens:
    """What a token endpoint gave."""

    def __init__(self, access_token: str, refresh_token: str | None, expires_in: float | None):
        self.access_token = access_token
        self.refresh_token = refresh_token
        self.expires_in = expires_in
        """The seconds for which the access token lasts, if the server said."""

    def __repr__(self) -> str:
        return "Tokens(...)"


def form_text(fields: Mapping[str, str]) -> str:
    return "&".join(f"{name}={_escape(name, value)}" for name, value in fields.items())


def _escape(name: str, value: str) -> str:
    try:
        return quote(value, safe="")
    except UnicodeError:
        raise Violation("must be valid Unicode", at=name).to_error() from None


class Endpoint:
    """A token endpoint, and who the app is there."""

    def __init__(self, url: str, base_url: str, client_id: str, client_secret: str | None) -> None:
        if url.startswith("/"):
            base = httpx.URL(base_url)
            url = f"{base.scheme}://{base.netloc.decode()}{url}"
        self.url = url
        self._client_id = client_id
        self._client_secret = client_secret

    def request(self, form: Mapping[str, str]) -> TokenRequest:
        headers = {
            "Accept": "application/json",
            "Content-Type": "application/x-www-form-urlencoded",
        }
        secrets = [form.get(name) for name in ("refresh_token", "code", "code_verifier")]
        if secret := self._client_secret:
            pair = f"{_escape('client_id', self._client_id)}:{_escape('client_secret', secret)}"
            basic = base64.b64encode(pair.encode()).decode()
            headers["Authorization"] = f"Basic {basic}"
            secrets += [secret, basic]
        else:
            form = {**form, "client_id": self._client_id}
        content = form_text(form).encode()
        request = httpx.Request("POST", self._checked_url(), headers=headers, content=content)
        return TokenRequest(request, secrets)

    def _checked_url(self) -> httpx.URL:
        try:
            url = httpx.URL(self.url)
        except (httpx.InvalidURL, UnicodeError):
            url = httpx.URL("")
        if not is_usable(url):
            raise Violation("must be an http or https URL, or a path", at="token_url").to_error()
        return url


class TokenRequest(NamedTuple):
    request: httpx.Request
    secrets: list[str | None]

    def tokens(self, received: RawResponse) -> Tokens:
        parsed = None if received.is_cut else parse_or(None, received.body)
        data = parsed if isinstance(parsed, dict) else {}
        token, refresh = data.get("access_token"), data.get("refresh_token")
        kind = data.get("token_type")
        is_success = 200 <= received.status < 300
        is_bearer = kind is None or (isinstance(kind, str) and kind.lower() == "bearer")
        if is_success and is_bearer and isinstance(token, str) and _is_token(token):
            refresh = refresh if isinstance(refresh, str) and refresh else None
            return Tokens(token, refresh, _seconds(data.get("expires_in")))
        code = data.get("error")
        code = hide(code, self.secrets) if isinstance(code, str) and _is_code(code) else None
        reason = code or ("the response has no bearer token" if is_success else "it was refused")
        raise OAuthError(
            f"the token request failed: {reason} (HTTP {received.status})",
            status=received.status,
            code=code,
        )


@contextmanager
def as_oauth_error() -> Iterator[None]:
    try:
        yield
    except httpx.RequestError as cause:
        # The text of a protocol error quotes what the server sent, which may be a token.
        is_quoting = isinstance(cause, httpx.ProtocolError)
        reason = type(cause).__name__ if is_quoting or not str(cause) else str(cause)
        raise OAuthError(f"the token request failed: {reason}") from None


def _seconds(value: object) -> float | None:
    if isinstance(value, bool) or not isinstance(value, (int, float, str)):
        return None
    try:
        seconds = float(value)
    except (ValueError, OverflowError):
        return None
    return max(0.0, seconds) if math.isfinite(seconds) else None
