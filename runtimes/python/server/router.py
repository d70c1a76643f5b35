"""Finds the route that a request means."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import quote, unquote

from .api import Failure
from .bodies import FORM, MULTIPART, Body, essence
from .connection import Scope
from .contract import Contract, Route
from .parameters import pairs, plain


class _Pattern:
    """A path with parameters. One group matches all those between two slashes, because a group
    for each would take polynomial time on a path that nearly fits."""

    def __init__(self, parts: Sequence[Sequence[str]]) -> None:
        """``parts`` has, for each part between slashes, the texts around its parameters."""
        self.by_method: dict[str, list[Route]] = {}
        ends = ([texts[0], *texts[1:][-1:]] for texts in parts)
        self._regex = re.compile("/".join("([^/]+)".join(map(re.escape, it)) for it in ends))
        self._separators = [texts[1:-1] for texts in parts if len(texts) > 1]

    def values(self, path: str) -> list[str] | None:
        """Each parameter is as long as it can be, so separators are sought from the right."""
        found = self._regex.fullmatch(path)
        if found is None:
            return None
        values = []
        for rest, separators in zip(found.groups(), self._separators, strict=True):
            later: list[str] = []
            for separator in reversed(separators):
                at = rest.rfind(separator, 1, len(rest) - 1)
                if at < 0:
                    return None
                later.insert(0, rest[at + len(separator) :])
                rest = rest[:at]
            values += [rest, *later]
        return values


def _parts(route: Route) -> tuple[tuple[str, ...], ...]:
    parts = [[""]]
    for segment in route.segments:
        if "parameter" in segment:
            parts[-1].append("")
        else:
            first, *others = segment["text"].split("/")
            parts[-1][-1] += first
            parts += [[it] for it in others]
    return tuple(map(tuple, parts))


class Router:
    def __init__(self, contract: Contract) -> None:
        self._bases = [*contract.base_paths, ""]
        # Routes that share a URL are in one list.
        self._fixed: dict[str, dict[str, list[Route]]] = {}
        self._patterns: dict[object, _Pattern] = {}
        for route in contract.routes:
            if any("parameter" in it for it in route.segments):
                parts = _parts(route)
                by_method = self._patterns.setdefault(parts, _Pattern(parts)).by_method
            else:
                by_method = self._fixed.setdefault(route.template, {})
            by_method.setdefault(route.method, []).append(route)

    def find(self, scope: Scope) -> tuple[list[Route], Sequence[str], str]:
        """The routes on a request's URL, the path's values still escaped, and its base path."""
        whole, method = _own_path(scope), scope["method"]
        allowed: set[str] = set()
        for base in self._bases:
            if base and not whole.startswith(base + "/"):
                continue
            path = whole[len(base) :]
            by_method = self._fixed.get(path, {})
            if method in by_method:
                return by_method[method], (), base
            allowed.update(by_method)
            for pattern in self._patterns.values():
                if (values := pattern.values(path)) is not None:
                    if method in pattern.by_method:
                        return pattern.by_method[method], values, base
                    allowed.update(pattern.by_method)
        if not allowed:
            raise Failure(404, "there is no route at this path", rule="route")
        methods = ", ".join(sorted(allowed))
        detail = f"the methods for this path are {methods}"
        raise Failure(405, detail, rule="method", headers={"Allow": methods})


def _own_path(scope: Scope) -> str:
    """The path as it was sent, without the part at which the server is mounted."""
    raw = scope.get("raw_path")
    path: str = raw.partition(b"?")[0].decode("latin-1") if raw else quote(scope["path"])
    if not (whole_root := scope.get("root_path")):
        return path
    # FastAPI's own `root_path` is what a proxy has removed, so the path has only the rest.
    for root in (whole_root, whole_root.removeprefix(scope.get("app_root_path", ""))):
        root = root.rstrip("/")
        if (scope["path"] + "/").startswith(root + "/"):
            parts, count = path.split("/"), root.count("/") + 1
            # With an escaped slash, the outer application has seen another path than this one.
            is_same = unquote("/".join(parts[:count])) == root
            return "/" + "/".join(parts[count:]) if is_same else ""
    return path


async def choose(routes: list[Route], scope: Scope, body: Body, depth: int) -> Route:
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
            outermost = await body.json(None, depth)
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
