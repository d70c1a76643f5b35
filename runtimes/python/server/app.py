"""The ASGI application, which takes each request from its route to its response."""

from __future__ import annotations

import asyncio
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from .api import Context, Failure, FailureHook, Limits, Middleware, RouteError
from .argument import read_argument
from .binding import Binding, Method
from .bodies import Body
from .connection import CallerLeft, Connection, Receive, Scope, Send
from .contract import Contract, Route
from .credentials import Credentials
from .failures import failure_reply, unexpected
from .faults import Fault
from .json_text import too_deep
from .replies import Reply, error_reply, permissions_of, result_reply
from .router import Router, choose
from .streams import send_chunks
from .threads import as_async


class Application:
    def __init__(
        self,
        contract: Contract,
        methods: Mapping[str, Method],
        handlers: object,
        verifiers: Sequence[Callable[..., Any] | None],
        limits: Limits,
        middleware: Sequence[Middleware],
        on_failure: FailureHook | None,
    ) -> None:
        for scheme, verifier in zip(contract.schemes, verifiers, strict=True):
            if not callable(verifier) and not (verifier is None and scheme.is_optional):
                raise TypeError(f"the scheme `{scheme.name}` needs a verifier")
        self._contract = contract
        self._router = Router(contract)
        self._verifiers = [as_async(it) if it else None for it in verifiers]
        self._limits = limits
        self._middleware = tuple(middleware)
        self._on_failure = on_failure
        self._id_header = contract.request_id_header.encode()
        self._bindings: dict[Route, Binding] = {}
        known = frozenset(contract.permissions)
        for route in contract.routes:
            method = methods[route.id]
            handler = getattr(getattr(handlers, method.namespace), method.name, None)
            if not callable(handler) or getattr(handler, "__isabstractmethod__", False):
                raise TypeError(f"the route `{route.id}` needs the handler `{method.name}`")
            self._bindings[route] = Binding(route, method, handler, known)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await _other_protocol(scope, receive, send)
        connection = Connection(scope, receive, send, self._limits)
        try:
            await _Call(self, connection).run()
        except CallerLeft:
            pass
        except asyncio.CancelledError:
            if not connection.owns_cancellation():
                raise
        finally:
            connection.close()


async def _other_protocol(scope: Scope, receive: Receive, send: Send) -> None:
    if scope["type"] != "lifespan":
        return await send({"type": "websocket.close"})
    for _ in ("startup", "shutdown"):
        await send({"type": (await receive())["type"] + ".complete"})


class _Call:
    __slots__ = ("_app", "_body", "_connection", "_context", "_path_values", "_reply")

    def __init__(self, app: Application, connection: Connection) -> None:
        self._app = app
        self._connection = connection
        self._body = Body(connection)
        self._context: Context | None = None
        self._path_values: Sequence[str] = ()
        self._reply: Reply | None = None

    async def run(self) -> None:
        connection = self._connection
        try:
            await self._call(await self._admit(), 0)
            if self._reply is None:
                raise RuntimeError("middleware returned although the handler had no result")
            await self._send(self._reply)
        except Exception as error:
            if connection.has_started:
                unexpected(error, connection, self._context)
                # Only a broken connection tells the caller that the body is not whole.
                raise RuntimeError(f"the response to {connection.id} was cut short") from None
            await self._send(await self._reply_to(connection.failure or error))

    async def _reply_to(self, error: Exception) -> Reply:
        app, connection, context = self._app, self._connection, self._context
        if isinstance(error, RouteError) and context:
            try:
                return error_reply(context, error.error)
            except Exception as invalid:
                error = invalid
        failure = error if isinstance(error, Failure) else unexpected(error, connection, context)
        is_text = app._contract.fails_in_text
        return await failure_reply(failure, connection, context, app._on_failure, is_text)

    async def _admit(self) -> Context:
        """Finds the route and the caller."""
        app, connection = self._app, self._connection
        routes, self._path_values, base = app._router.find(connection.scope)
        credentials = Credentials(app._contract.schemes, app._verifiers, connection)
        route = routes[0]
        context = self._enter(route, base)
        if len(routes) > 1:
            await _admit_to_any(credentials, routes)
            route = await choose(routes, connection.scope, self._body)
            context = self._enter(route, base)
        context.caller = await credentials.caller_of(route)
        return context

    def _enter(self, route: Route, base: str) -> Context:
        scope = self._connection.scope
        context = self._context = Context(self._app._bindings[route], self._connection)
        scope["stone.route"] = context.route
        # A program that traces has imported this, and one that does not need not have it.
        if (trace := sys.modules.get("opentelemetry.trace")) and (
            span := trace.get_current_span()
        ).is_recording():
            template = scope.get("root_path", "") + base + route.template
            span.update_name(f"{route.method} {template}")
            span.set_attribute("http.route", template)
        return context

    async def _call(self, context: Context, depth: int) -> None:
        middleware = self._app._middleware
        if depth < len(middleware):
            return await middleware[depth](context, partial(self._call, context, depth + 1))
        arguments = await self._arguments(context)
        self._connection.watch()
        result = await context._binding.call(context, *arguments)
        if self._connection.failure:
            raise self._connection.failure
        self._reply = result_reply(context, result)

    async def _arguments(self, context: Context) -> list[Any]:
        binding, permissions = context._binding, permissions_of(context)
        request, is_async = binding.route.request, binding.is_async
        in_path = dict(zip(binding.path_names, self._path_values, strict=True))
        try:
            data = await read_argument(
                request, self._connection, self._body, in_path, permissions, is_async=is_async
            )
            arguments = [binding.argument(data, permissions)] if request.schema else []
        except Fault as fault:
            raise fault.refusal() from None
        except RecursionError:
            raise too_deep() from None
        if request.body == "stream":
            arguments.append(await self._body.file(is_async=is_async))
        return arguments

    async def _send(self, reply: Reply) -> None:
        connection, body = self._connection, reply.body
        lines = [*reply.lines, (self._app._id_header, connection.id.encode())]
        lines += self._context._added if self._context else ()
        is_head = connection.scope["method"] == "HEAD"
        if body is not None and not isinstance(body, bytes):
            if not is_head:
                return await send_chunks(connection, reply.status, lines, body, reply.heartbeat)
        elif not is_head and reply.status not in (204, 304):
            lines.append((b"content-length", b"%d" % len(body or b"")))
        await connection.start(reply.status, lines)
        await connection.end(body if isinstance(body, bytes) and not is_head else b"")


async def _admit_to_any(credentials: Credentials, routes: list[Route]) -> None:
    """Keeps a caller whom no route on the URL would admit from having the body read."""
    refusals = []
    for route in routes:
        try:
            await credentials.caller_of(route)
        except Failure as refusal:
            refusals.append(refusal)
        else:
            return
    raise max(refusals, key=lambda it: it.status)
