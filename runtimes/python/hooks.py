"""What a program can observe of a call: the arguments of its hooks, and its log."""

from __future__ import annotations

import logging
from collections.abc import Mapping, MutableMapping

from .linking import ROOT
from .routes import Route

_LOG = logging.getLogger(ROOT)


class RequestInfo:
    """A request that is about to be sent. A hook may change its ``headers``."""

    def __init__(self, route: str, method: str, url: str, headers: MutableMapping[str, str]):
        self.route = route
        """The route's id, such as ``files/copy:2``."""
        self.method = method
        self.url = url
        """It has ``***`` in place of a key."""
        self.headers = headers
        """Without the credentials and the cookies."""

    def __repr__(self) -> str:
        return f"RequestInfo({self.route!r}, {self.method!r}, {self.url!r})"


class ResponseInfo:
    """A response's status and headers. A call fills in one that it gets in ``options``."""

    route: str = ""
    """The route's id, such as ``files/copy:2``."""
    status: int = 0
    """It is 0 until a response has arrived."""

    def __init__(self) -> None:
        self.headers: Mapping[str, str] = {}

    def __repr__(self) -> str:
        return f"ResponseInfo({self.route!r}, {self.status})"


def log_attempt(route: Route, outcome: object, seconds: float) -> None:
    _LOG.debug(
        "%s %s %s: %s in %.0f ms", route.name, route.method, route.path, outcome, seconds * 1e3
    )
