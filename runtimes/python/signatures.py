"""Makes and checks the signatures of webhooks. Each is an HMAC with SHA-256."""

from __future__ import annotations

import base64
import hmac
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Literal, NamedTuple

from .codec import Violation

_is_timestamp = re.compile("[0-9]{1,18}").fullmatch


class Signature(NamedTuple):
    """One way in which webhooks are signed."""

    kind: Literal["standard", "stripe", "hmac"]
    header: str
    prefix: str = ""
    id_header: str = ""
    timestamp_header: str = ""
    tolerance: int | None = None
    """How many seconds the timestamp may be from now, if there is one."""

    def sign(self, body: bytes, secret: str, id: str, timestamp: str) -> dict[str, str]:
        digest = self._digest(self._key(secret), id, timestamp, body)
        match self.kind:
            case "standard":
                start = {self.id_header: id, self.timestamp_header: timestamp}
                return {**start, self.header: f"v1,{digest}"}
            case "stripe":
                return {self.header: f"t={timestamp},v1={digest}"}
            case "hmac":
                return {self.header: self.prefix + digest}

    def fault(self, body: bytes, headers: Mapping[str, str], secret: str) -> str | None:
        """Why the request is not signed in this way, or ``None`` if it is.

        The headers' names are in lower case. A secret that gives no key is a ``ValidationError``.
        """
        if self.header.lower() not in headers:
            return f"the header `{self.header}` is missing"
        key = self._key(secret)
        for name in filter(None, (self.id_header, self.timestamp_header)):
            if not headers.get(name):
                return f"the header `{name}` is missing"
        timestamp, given = self._read(headers)
        if self.tolerance is not None and not _is_timestamp(timestamp):
            return f"`{self.header}` has no timestamp in whole seconds"
        expected = self._digest(key, headers.get(self.id_header, ""), timestamp, body).encode()
        if not any(hmac.compare_digest(expected, entry) for entry in given):
            return f"`{self.header}` does not match the body and the secret"
        if self.tolerance is not None and abs(int(time.time()) - int(timestamp)) > self.tolerance:
            return f"the timestamp of `{self.header}` is over {self.tolerance} seconds from now"
        return None

    def _read(self, headers: Mapping[str, str]) -> tuple[str, list[bytes]]:
        """The request's timestamp and its digests."""
        text = headers[self.header.lower()]
        if self.kind == "standard":
            return headers[self.timestamp_header], list(map(_bytes, _after("v1,", text.split(" "))))
        if self.kind == "hmac":
            return "", [_bytes(it).lower() for it in _after(self.prefix, [text])]
        entries = [entry.strip(" \t") for entry in text.split(",")]
        timestamp = next(iter(_after("t=", entries)), "")
        return timestamp, [_bytes(it).lower() for it in _after("v1=", entries)]

    def _digest(self, key: bytes, id: str, timestamp: str, body: bytes) -> str:
        start = {"standard": f"{id}.{timestamp}.", "stripe": f"{timestamp}.", "hmac": ""}[self.kind]
        mac = hmac.new(key, _bytes(start), "sha256")
        mac.update(body)
        return (
            base64.b64encode(mac.digest()).decode() if self.kind == "standard" else mac.hexdigest()
        )

    def _key(self, secret: object) -> bytes:
        key = b""
        # An error of encoding would quote the secret.
        with suppress(ValueError):
            if isinstance(secret, str) and self.kind == "standard":
                digits = secret.removeprefix("whsec_").rstrip("=")
                key = base64.b64decode(digits + "=" * (-len(digits) % 4), validate=True)
            elif isinstance(secret, str):
                key = secret.encode()
        if not key:
            form = "base64, after any `whsec_`," if self.kind == "standard" else "a string"
            raise Violation(f"must be {form} that is not empty", at="secret").to_error()
        return key


def _after(prefix: str, entries: list[str]) -> list[str]:
    return [entry[len(prefix) :] for entry in entries if entry.startswith(prefix)]


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogatepass")
