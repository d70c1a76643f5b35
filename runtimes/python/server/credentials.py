"""Finds a request's credentials, and has the user's verifiers judge them."""

from __future__ import annotations

import base64
from collections.abc import Awaitable, Callable, Sequence
from typing import Any
from urllib.parse import unquote_to_bytes

from .api import Caller, Failure
from .connection import Connection
from .contract import Route, Scheme
from .parameters import cookies, pairs

Verifier = Callable[..., Awaitable[Any]]


class Credentials:
    """Those of one request. Each scheme's verifier runs at most once."""

    __slots__ = ("_connection", "_schemes", "_verdicts", "_verifiers")

    def __init__(
        self, schemes: Sequence[Scheme], verifiers: Sequence[Verifier | None], own: Connection
    ) -> None:
        self._schemes = schemes
        self._verifiers = verifiers
        self._connection = own
        self._verdicts: dict[int, Caller | None] = {}

    async def judge(self, route: Route) -> Caller | Failure | None:
        """The caller by the first requirement that is met, or else the route's 401 or 403."""
        is_refused, lacking = False, None
        for requirement in route.security:
            given = {at: self._secrets(at) for at in requirement.schemes}
            if not all(given.values()):
                continue
            callers = [await self._verify(at, secrets) for at, secrets in given.items()]
            accepted = [it for it in callers if it is not None]
            if len(accepted) < len(callers):
                is_refused = True
                continue
            caller = _together(accepted)
            missing = [scope for scope in requirement.scopes if scope not in caller.scopes]
            if not missing:
                return caller
            lacking = lacking or missing[0]
        if lacking:
            return Failure(403, f"this route needs the scope `{lacking}`", rule="scope")
        if is_refused or not route.allows_anonymous:
            return self._unauthorized(route, is_refused)
        return None

    def _unauthorized(self, route: Route, is_refused: bool) -> Failure:
        words = (self._schemes[at].challenge for it in route.security for at in it.schemes)
        challenge = ", ".join(dict.fromkeys(filter(None, words)))
        detail = (
            "the credentials are not valid" if is_refused else f"this route needs {route.needs}"
        )
        headers = {"WWW-Authenticate": challenge} if challenge else None
        return Failure(401, detail, rule="credentials", headers=headers)

    def _secrets(self, at: int) -> list[bytes]:
        """What follows the scheme's prefix, each time that the request has it."""
        scheme, connection = self._schemes[at], self._connection
        if self._verifiers[at] is None:
            return []
        if scheme.place == "header":
            texts = [line.strip(b" \t") for line in connection.lines(scheme.parameter)]
        elif scheme.place == "cookie":
            found = cookies(connection.lines("cookie"))
            texts = [text for name, text in found if name == scheme.parameter]
        else:
            query = pairs(connection.scope["query_string"])
            texts = [unquote_to_bytes(bytes(it)) for name, it in query if name == scheme.parameter]
        prefix = scheme.prefix.lower().encode()
        size = len(prefix)
        return [text[size:] for text in texts if len(text) > size and text[:size].lower() == prefix]

    async def _verify(self, at: int, secrets: list[bytes]) -> Caller | None:
        if at not in self._verdicts:
            verify, arguments = self._verifiers[at], _arguments(self._schemes[at], secrets)
            verdict = await verify(*arguments) if verify and arguments else None
            if verdict is not None and not isinstance(verdict, Caller):
                raise TypeError("a verifier must return a Caller or None")
            self._verdicts[at] = verdict
        return self._verdicts[at]


def _arguments(scheme: Scheme, secrets: list[bytes]) -> list[str] | None:
    """``None`` for credentials that are malformed, or that come several times and differ."""
    try:
        (secret,) = set(secrets)
        if not scheme.takes_login:
            return [secret.decode()]
        name, password = base64.b64decode(secret, validate=True).decode().split(":", 1)
    except ValueError:
        return None
    return [name, password]


def _together(callers: list[Caller]) -> Caller:
    """The first one's identity, with the scopes and the permissions of all."""
    if len(callers) == 1:
        return callers[0]
    scopes = {scope for caller in callers for scope in caller.scopes}
    return Caller(callers[0].identity, scopes, {it for one in callers for it in one.permissions})
