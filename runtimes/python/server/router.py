"""Finds the route that a request means."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from .api import Failure
from .bodies import FORM, MULTIPART, Body, essence
from .connection import Scope
from .contract import Contract, Route
from .parameters import pairs, plain


class Router:
    def __init__(self, contract: Contract) -> None:
        self._bases = contract.base_paths
        # Routes that share a URL are in one list.
        self._fixed: dict[str, dict[str, list[Route]]] = {}
        self._patterns: dict[str, tuple[re.Pattern[str], dict[str, list[Route]]]] = {}
        for route in contract.routes:
            parts = (re.escape(it["text"]) if "text" in it else "([^/]+)" for it in route.segments)
            if any("parameter" in it for it in route.segments):
                regex = "".join(parts)
                by_method = self._patterns.setdefault(regex, (re.compile(regex), {}))[1]
            else:
                by_method = self._fixed.setdefault(route.template, {})
            by_method.setdefault(route.method, []).append(route)

    def find(self, scope: Scope) -> tuple[list[Route], Sequence[str], str]:
        """The routes on a request's URL, the path's values still escaped, and its base path."""
        whole, method = _own_path(scope), scope["method"]
        allowed: set[str] = set()
        for base in (*(it for it in self._bases if whole.startswith(it + "/")), ""):
            path = whole[len(base) :]
            by_method = self._fixed.get(path, {})
            if method in by_method:
                return by_method[method], (), base
            allowed.update(by_method)
            for regex, by_method in self._patterns.values():
                if found := regex.fullmatch(path):
                    if method in by_method:
                        return by_method[method], found.groups(), base
                    allowed.update(by_method)
        if not allowed:
            raise Failure(404, "there is no route at this path", rule="route")
        methods = ", ".join(sorted(allowed))
        detail = f"the methods for this path are {methods}"
        raise Failure(405, detail, rule="method", headers={"Allow": methods})


def _own_path(scope: Scope) -> str:
    """The path as it was sent, without the part at which the server is mounted."""
    raw = scope.get("raw_path")
    path: str = raw.partition(b"?")[0].decode("latin-1") if raw else quote(scope["path"])
    root = scope.get("root_path", "").rstrip("/")
    if root and (scope["path"] + "/").startswith(root + "/"):
        return "/" + "/".join(path.split("/")[root.count("/") + 1 :])
    return path


async def choose(routes: list[Route], scope: Scope, body: Body) -> Route:
    """Of the routes that share a URL, the one that the request's constants mean."""
    places = {it.place for route in routes for it in route.selectors}
    kind = essence(body.content_type)
    form: list[tuple[str, Any]] = []
    outermost: Any = None
    if kind == FORM and "form" in places:
        form = await body.form(None)
    elif kind == MULTIPART and "form" in places:
        form = await body.parts([it for route in routes for it in route.request.parameters])
    elif (kind == "application/json" or kind.endswith("+json")) and "body" in places:
        await body.content()
        # The chosen route reports a body that is not JSON.
        with suppress(Failure):
            outermost = await body.json(None)
    # The first of a name wins.
    given = {
        "query": dict(reversed(list(pairs(scope["query_string"])))),
        "form": dict(reversed(form)),
        "body": outermost if isinstance(outermost, dict) else {},
    }

    def has(place: str, name: str, text: str) -> bool:
        found = given[place].get(name)
        if place == "body":
            return json.dumps(found, ensure_ascii=False) == text
        return bool(plain(found) == text)

    fitting = [it for it in routes if all(has(s.place, s.name, s.text) for s in it.selectors)]
    if not fitting:
        detail = (
            "several routes have this method and path, and the request has the constants of none"
        )
        raise Failure(400, detail, rule="selector")
    return max(fitting, key=lambda route: len(route.selectors))
