"""Finds out which webhook a request is, and decodes it."""

from __future__ import annotations

import json
import math
import operator
import re
import secrets
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property, reduce
from typing import Any, NamedTuple, Protocol, TypeAlias

from .codec import NO_VALUE, Mode, Violation, convert
from .errors import ValidationError
from .headers import header_text
from .models import did_you_mean
from .primitives import constant_key
from .responses import add_headers, parse
from .routes import Message
from .signatures import Signature
from .webhook_types import UnknownWebhook, WebhookDecodeError, WebhookSignatureError

_Pairs: TypeAlias = Iterable[tuple[str | bytes, object]]


class _HasItems(Protocol):
    def items(self) -> _Pairs: ...


Body: TypeAlias = bytes | bytearray | memoryview
Headers: TypeAlias = _HasItems | _Pairs


class Selector:
    """A constant of a webhook: a header's text, or the JSON of a key of its body."""

    def __init__(self, *, name: str, text: str, is_header: bool = False) -> None:
        self._name = name
        self._text = text
        self._is_header = is_header

    @cached_property
    def _key(self) -> object:
        return constant_key(json.loads(self._text))

    def matches(self, headers: Mapping[str, str], data: object) -> bool:
        if self._is_header:
            return headers.get(self._name) == self._text
        return isinstance(data, dict) and constant_key(data.get(self._name)) == self._key


class Webhook(NamedTuple):
    """Everything that a receiver needs to verify and read one webhook."""

    name: str
    variant: Callable[[], type]
    """Gives its class, and so loads its namespace."""
    signature: Signature | None = None
    selectors: Sequence[Selector] = ()
    message: Message = Message()


class Receiver:
    """All of an API's webhooks."""

    def __init__(self, webhooks: Iterable[Webhook], permissions: Iterable[str]) -> None:
        self.webhooks = {webhook.name: webhook for webhook in webhooks}
        self._signatures = list(dict.fromkeys(it.signature for it in self.webhooks.values()))
        self._mode = Mode(frozenset(permissions), response=True)

    def lazy_union(self, unknown: type) -> Callable[[str], object]:
        """Makes the ``__getattr__`` for the alias ``Webhook``, which loads all their namespaces."""

        @cache
        def find(name: str) -> object:
            if name != "Webhook":
                raise AttributeError(name)
            return reduce(operator.or_, [*(it.variant() for it in self.webhooks.values()), unknown])

        return find

    def _named(self, name: str) -> Webhook:
        if name not in self.webhooks:
            rule = f"must be one of the API's webhooks, not {name!r}"
            raise Violation(rule + did_you_mean(str(name), self.webhooks), at="name").to_error()
        return self.webhooks[name]

    def verify(self, body: Body, headers: Headers, secret: str, name: str | None) -> Any:
        body, found = _checked_body(body), _by_name(headers)
        named = None if name is None else self._named(name)
        signatures = [named.signature] if named else self._signatures
        faults = _faults(signatures, body, found, secret)
        is_trusted = not faults or not all(faults.values())
        if not is_trusted and None not in signatures:
            raise _refusal(faults, found)
        # A webhook that has only headers may come without a body.
        data = _parsed(body) if body else NO_VALUE
        webhook = _best([named] if named else self.webhooks.values(), found, data)
        if webhook is None:
            if named:
                raise WebhookDecodeError(f"the request lacks a constant of the webhook {name}")
            if not is_trusted:
                raise _refusal(faults, found)
            if not body:
                raise WebhookDecodeError("the webhook's body is empty")
            return UnknownWebhook(body)
        if webhook.signature and (fault := faults[webhook.signature]):
            raise _refusal({webhook.signature: fault}, found)
        return webhook.variant()(self._decode(webhook, data, found))

    def _decode(self, webhook: Webhook, data: object, headers: Mapping[str, str]) -> object:
        message = webhook.message
        if data is NO_VALUE or not message.body:
            data = {} if message.parameters or message.key or not message.body else None
        elif message.key is not None:
            data = {message.key: data}
        own = {
            it.name: headers[it.name.lower()]
            for it in message.parameters
            if it.name.lower() in headers
        }
        try:
            return convert(
                message.codec.decode, add_headers(message, data, own, self._mode), self._mode
            )
        except ValidationError as cause:
            error = WebhookDecodeError(
                f"the webhook {webhook.name} does not match the API: {cause}"
            )
            error.path = cause.path
            raise error from None

    def sign(
        self, body: Body, secret: str, name: str | None, id: str | None, timestamp: float | None
    ) -> dict[str, str]:
        body = _checked_body(body)
        if name is None and len(self._signatures) > 1:
            rule = "is needed, because the API's webhooks differ in their signatures"
            raise Violation(rule, at="name").to_error()
        signature = self._signatures[0] if name is None else self._named(name).signature
        id = f"msg_{secrets.token_hex(16)}" if id is None else id
        if not re.fullmatch("[!-~]([ -~]*[!-~])?", id):
            rule = "must be printable ASCII that is not empty, with no space at either end"
            raise Violation(rule, at="id").to_error()
        timestamp = time.time() if timestamp is None else timestamp
        if not 0 <= timestamp < math.inf:
            raise Violation("must be the seconds since 1970", at="timestamp").to_error()
        return signature.sign(body, secret, id, str(int(timestamp))) if signature else {}


def _checked_body(body: object) -> bytes:
    if not isinstance(body, (bytes, bytearray, memoryview)):
        rule = f"must be the request's raw bytes, not a {type(body).__name__}"
        raise Violation(rule, at="body").to_error()
    return bytes(body)


def _by_name(headers: Any) -> dict[str, str]:
    """The headers by their names in lower case. Those that are repeated are joined."""
    pairs = headers.items() if hasattr(headers, "items") else headers
    if isinstance(headers, dict) and "wsgi.version" in headers:
        own = ("HTTP_", "CONTENT_")
        pairs = [
            (key.removeprefix("HTTP_").replace("_", "-"), it)
            for key, it in pairs
            if key.startswith(own)
        ]
    values: dict[str, list[str]] = {}
    for name, value in pairs:
        values.setdefault(_text(name).lower(), []).append(_text(value).strip(" \t"))
    return {name: ", ".join(texts) for name, texts in values.items()}


def _text(part: object) -> str:
    if isinstance(part, bytes):
        return header_text(part)
    if not isinstance(part, str):
        raise Violation("must have only strings or bytes", at="headers").to_error()
    return part


def _faults(
    signatures: Iterable[Signature | None], body: bytes, headers: Mapping[str, str], secret: str
) -> dict[Signature, str | ValidationError | None]:
    """What is wrong with each signature. A secret need not suit those that the request lacks."""
    faults: dict[Signature, str | ValidationError | None] = {}
    for signature in filter(None, signatures):
        try:
            faults[signature] = signature.fault(body, headers, secret)
        except ValidationError as mistake:
            faults[signature] = mistake
    return faults


def _refusal(
    faults: Mapping[Signature, str | ValidationError | None], headers: Mapping[str, str]
) -> Exception:
    """The error for the signatures that the request tried, or else for them all."""
    tried = [fault for signature, fault in faults.items() if signature.header.lower() in headers]
    for fault in tried:
        if isinstance(fault, ValidationError):
            return fault
    reasons = "; ".join(map(str, tried or faults.values()))
    return WebhookSignatureError(f"the webhook is not signed correctly: {reasons}")


def _parsed(body: bytes) -> object:
    try:
        return parse(body)
    except ValidationError as cause:
        raise WebhookDecodeError(f"the webhook's body {cause.rule}") from None


def _best(webhooks: Iterable[Webhook], headers: Mapping[str, str], data: object) -> Webhook | None:
    """Of the webhooks whose constants the request all has, the one with most."""
    fitting = [it for it in webhooks if all(each.matches(headers, data) for each in it.selectors)]
    most = max((len(it.selectors) for it in fitting), default=0)
    best = [it for it in fitting if len(it.selectors) == most]
    if len(best) > 1:
        names = " or ".join(it.name for it in best)
        raise WebhookDecodeError(f"the request could be {names}; pass the `name` to expect")
    return best[0] if best else None
