"""What verifying a webhook returns and raises. A namespace's types load this module."""

from __future__ import annotations

from typing import ClassVar

from typing_extensions import dataclass_transform

from .codec import shown
from .errors import Error
from .linking import load
from .models import ValueTag


class WebhookError(Error):
    """A request that a receiver should refuse."""


class WebhookSignatureError(WebhookError):
    """The request's signature is missing, wrong or too old."""


class WebhookDecodeError(WebhookError):
    """The request is not JSON, does not match its webhook, or could be one of several."""

    path: str = ""
    """Where the invalid value is, as in ``entries[41].size``."""


@dataclass_transform(frozen_default=True)
class KnownWebhook(ValueTag):
    """One of the API's webhooks. Its ``value`` is the route's argument."""

    name: ClassVar[str]

    def __repr__(self) -> str:
        codec = load("_webhooks").RECEIVER.webhooks[self.name].message.codec
        return f"{type(self).__name__}({shown(codec, self._identity())})"


class UnknownWebhook:
    """A request that is none of the package's webhooks. It is probably a newer one."""

    __match_args__ = ("body",)
    name: ClassVar[None] = None

    def __init__(self, body: bytes) -> None:
        self.body = body

    def __eq__(self, other: object) -> bool:
        return self.body == other.body if type(other) is type(self) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.body)

    def __repr__(self) -> str:
        # The body is left out, because any part of it may be secret.
        return "UnknownWebhook(...)"
