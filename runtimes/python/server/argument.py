"""Puts a route's argument together from a request, and checks it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ..codec import NO_VALUE
from .api import Failure
from .binding import Binding
from .bodies import Body
from .checker import Checker
from .compiler import UNUSUAL
from .connection import Connection
from .contract import Request
from .faults import Fault
from .json_text import parse, too_deep
from .parameters import Escaped, Given, cookies, pairs, reject_unknown, value_of
from .pruning import checked

_is_ascii = re.compile(rb"[\t -~]*").fullmatch


async def read_argument(
    binding: Binding,
    connection: Connection,
    body: Body,
    path_values: Sequence[str],
    permissions: frozenset[str],
) -> Any:
    """The typed argument, or ``None`` if the route has none."""
    request, depth = binding.route.request, connection.limits.depth
    in_path = dict(zip(binding.path_names, path_values, strict=True)) if path_values else {}
    if binding.has_reader:
        try:
            data, kept = await _gather(request, connection, body, in_path, permissions, None)
            return binding.quick_argument(data, kept, permissions, depth)
        except (*UNUSUAL, Failure):
            # The general path finds which fault is the first.
            pass
    try:
        data, kept = await _gather(request, connection, body, in_path, permissions, depth)
        if request.schema is None:
            return None
        data = checked(Checker(permissions, is_request=True), request.schema, data)
        return binding.argument(data | kept if kept else data, permissions)
    except Fault as fault:
        raise fault.refusal() from None
    except RecursionError:
        raise too_deep() from None


async def _gather(
    request: Request,
    connection: Connection,
    body: Body,
    in_path: dict[str, str],
    permissions: frozenset[str],
    body_depth: int | None,
) -> tuple[Any, dict[str, Any]]:
    """The argument's JSON, with raw bytes and files in it as they are, and apart from that its
    read-only fields that are in the path. Only those have been checked."""
    depth = connection.limits.depth
    given = _head_parameters(request, connection, in_path)
    argument = await _from_body(request, body, given, body_depth)
    if request.header:
        texts = _header_texts(connection, request.header)
        if len(texts) != 1:
            detail = f"the argument must be in one `{request.header}` header"
            raise Failure(400, detail, rule="syntax")
        argument = parse(texts[0], f"`{request.header}`", depth)
    if argument is None and request.null_is_empty:
        argument = {}
    if not (given or request.parameters):
        return argument, {}
    shown = [it for it in request.parameters if not it.permission or it.permission in permissions]
    if given:
        reject_unknown(given, [*shown, *request.ignored])
    checker, kept = Checker(permissions, is_request=True), {}
    outside: dict[str, Any] = {}
    for parameter in shown if isinstance(argument, dict) else ():
        value, key = value_of(parameter, given, checker, depth), parameter.key
        if not parameter.read_only and key in argument:
            raise Fault("unknown_field", f"must be in the {parameter.place}, not in the body", key)
        if value is NO_VALUE:
            continue
        # A path may name one field twice.
        if outside.setdefault(key, value) != value:
            raise Fault("repeated", "has two values in the path", key)
        if parameter.read_only:
            try:
                kept[key] = checked(checker, parameter.schema, value)
            except Fault as fault:
                fault.steps.append(key)
                raise
    return argument | outside if outside else argument, kept


def _header_texts(connection: Connection, name: str) -> list[str]:
    lines = connection.lines(name)
    if not all(map(_is_ascii, lines)):
        raise Failure(400, f"the header `{name}` must be ASCII", rule="syntax")
    return [line.decode().strip(" \t") for line in lines]


def _head_parameters(request: Request, connection: Connection, in_path: dict[str, str]) -> Given:
    """The parameters in the query, the path and the headers. Unknown headers are left out."""
    given: Given = {}
    for name, escaped in in_path.items():
        given["path", name] = [Escaped(escaped, "latin-1")]
    if query := connection.scope["query_string"]:
        for name, text in pairs(query):
            given.setdefault(("query", name), []).append(text)
    for parameter in request.parameters:
        texts: list[Any] = []
        if parameter.place == "header" and not parameter.is_unread:
            texts = _header_texts(connection, parameter.name)
        elif parameter.place == "cookie":
            found = cookies(connection.lines("cookie"))
            texts = [Escaped(text) for name, text in found if name == parameter.name]
        if texts:
            given[parameter.place, parameter.name] = texts
    return given


async def _from_body(request: Request, body: Body, given: Given, depth: int | None) -> Any:
    """The part of the argument that the body has. A form's fields are added to ``given``."""
    kind, media_type = request.body, request.media_type
    value: Any = NO_VALUE
    if kind == "json":
        value = await body.json(media_type, depth)
        if value is NO_VALUE and not request.is_optional:
            raise Failure(400, "the body is empty, but must be JSON", rule="syntax")
    elif kind == "none":
        # Dropbox's own clients send `null` where there is no argument.
        if (await body.text(None)).strip() not in ("", "null"):
            raise Failure(400, "this route takes no body", rule="syntax")
    elif kind == "ignored":
        await body.content()
    elif kind == "stream":
        body.demand_type(media_type)
    elif kind in ("form", "multipart"):
        known = [*request.parameters, *request.ignored]
        for name, text in await (body.form(media_type) if kind == "form" else body.parts(known)):
            given.setdefault(("form", name), []).append(text)
    elif request.is_optional and await body.is_empty():
        pass
    elif kind == "text":
        value = await body.text(media_type)
    else:
        body.demand_type(media_type)
        value = await (body.content() if kind == "bytes" else body.file())
    if request.key is not None:
        return {} if value is NO_VALUE else {request.key: value}
    return None if value is NO_VALUE else value
