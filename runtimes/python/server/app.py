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
from .connection import CallerLeft, Connection, Lines, Receive, Scope, Send
from .contract import Contract, Route
from .credentials import Credentials
from .failures import failure_reply, unexpected
from .replies import Reply, error_reply, permissions_of, result_reply, status_in
from .router import Router, choose
from .streams import send_chunks
from .threads import as_async
from .timers import is_being_cancelled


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
        self._on_failure = as_async(on_failure) if on_failure else None
        self._id_header = contract.request_id_header.encode()
        self._bindings: dict[Route, Binding] = {}
        # Those that need no credentials, and have no verifier for any.
        self._open_routes = {
            route
            for route in contract.routes
            if route.allows_anonymous
            and not any(self._verifiers[at] for it in route.security for at in it.schemes)
        }
        known = frozenset(contract.permissions)
        for route in contract.routes:
            method = methods[route.id]
            if isinstance(owner := getattr(handlers, method.namespace), type):
                raise TypeError(f"`{method.namespace}` needs an instance of {owner.__name__}")
            handler = getattr(owner, method.name, None)
            if not callable(handler) or getattr(handler, "__isabstractmethod__", False):
                raise TypeError(f"the route `{route.id}` needs the handler `{method.name}`")
            self._bindings[route] = Binding(route, method, handler, known)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await _other_protocol(scope, receive, send)
        connection = Connection(scope, receive, send, self._limits)
        try:
            await _Call(self, connection).run()
        except BaseException as error:
            is_ours = connection.end_cancellation()
            if not (is_ours if isinstance(error, asyncio.CancelledError) else connection.has_left):
                raise
        else:
            return
        finally:
            connection.close()
            if connection.sources:
                await connection.sources.close()
        await connection.abort()


async def _other_protocol(scope: Scope, receive: Receive, send: Send) -> None:
    if scope["type"] != "lifespan":
        return await send({"type": "websocket.close"})
    for _ in ("startup", "shutdown"):
        await send({"type": (await receive())["type"] + ".complete"})


class _Call:
    __slots__ = ("_app", "_body", "_connection", "_context", "_depth", "_path_values", "_reply")

    def __init__(self, app: Application, connection: Connection) -> None:
        self._app = app
        self._connection = connection
        self._body = Body(connection)
        self._context: Context | None = None
        self._depth = 0
        self._path_values: Sequence[str] = ()
        self._reply: Reply | None = None

    async def run(self) -> None:
        connection = self._connection
        try:
            await self._call(await self._admit(), 0)
            if self._reply is None:
                raise RuntimeError("middleware returned although the handler had no result")
            await self._send(self._reply)
        except (Exception, asyncio.CancelledError) as error:
            if isinstance(error, asyncio.CancelledError) and is_being_cancelled():
                raise
            await self._fail(connection.failure or error)

    async def _fail(self, error: BaseException) -> None:
        connection = self._connection
        try:
            if not connection.has_started:
                return await self._send(await self._reply_to(error))
            unexpected(error, connection, self._context)
        finally:
            # A program may raise one object for ever, and each time would add to its traceback.
            if isinstance(error, (Failure, RouteError)):
                error.__traceback__ = error.__context__ = None
        await connection.abort()
        # Only a broken connection tells the caller that the body is not whole.
        raise RuntimeError(f"the response to {connection.id} was cut short") from None

    async def _reply_to(self, error: BaseException) -> Reply:
        app, connection, context = self._app, self._connection, self._context
        if isinstance(error, RouteError) and context:
            try:
                return error_reply(context, error.error)
            except Exception as invalid:  # noqa: BLE001
                error = invalid
        failure = error if isinstance(error, Failure) else unexpected(error, connection, context)
        is_text = app._contract.fails_in_text
        return await failure_reply(failure, connection, context, app._on_failure, is_text)

    async def _admit(self) -> Context:
        """Finds the route and the caller."""
        app, connection = self._app, self._connection
        routes, self._path_values, base = app._router.find(connection.scope)
        route = routes[0]
        context = self._enter(route, base)
        if len(routes) == 1 and route in app._open_routes:
            return context
        credentials = Credentials(app._contract.schemes, app._verifiers, connection)
        if len(routes) > 1:
            await _admit_to_any(credentials, routes)
            route = await choose(routes, connection.scope, self._body, connection.limits.depth)
            context = self._enter(route, base)
        verdict = await credentials.judge(route)
        if isinstance(verdict, Failure):
            raise verdict
        context.caller = verdict
        return context

    def _enter(self, route: Route, base: str) -> Context:
        scope = self._connection.scope
        context = self._context = Context(self._app._bindings[route], self._connection)
        scope["stone.route"] = context.route
        # A program that traces has imported this, and one that does not need not have it.
        if trace := sys.modules.get("opentelemetry.trace"):
            span = trace.get_current_span()
            if span.is_recording() and getattr(span, "kind", None) is trace.SpanKind.SERVER:
                template = scope.get("root_path", "").rstrip("/") + base + route.template
                span.update_name(f"{route.method} {template}")
                span.set_attribute("http.route", template)
        return context

    async def _call(self, context: Context, depth: int) -> None:
        connection, middleware = self._connection, self._app._middleware
        if depth < self._depth:
            # An upload cannot be read again, and the handler would take its rest for the whole.
            raise RuntimeError("middleware may call on only once")
        self._depth = depth + 1
        if depth < len(middleware):
            return await middleware[depth](context, partial(self._call, context, depth + 1))
        binding, body = context._binding, self._body
        permissions = permissions_of(context)
        argument = await read_argument(binding, connection, body, self._path_values, permissions)
        arguments = [argument] if binding.route.request.schema else []
        if binding.route.request.body == "stream":
            arguments.append(await body.file())
        connection.watch()
        result = await binding.call(context, *arguments)
        if binding.has_sources:
            connection.own_sources().adopt(result)
        # The handler may have caught what told it of these.
        if connection.has_left:
            raise CallerLeft
        if connection.failure:
            raise connection.failure
        self._reply = result_reply(context, result)

    def _head(self, reply: Reply) -> tuple[int, Lines]:
        lines = [*reply.lines, (self._app._id_header, self._connection.id.encode())]
        if (context := self._context) is None:
            return reply.status, lines
        layout = reply.layout if reply is self._reply else None
        return status_in(layout, context.status) if layout else reply.status, lines + context._added

    async def _send(self, reply: Reply) -> None:
        connection, body = self._connection, reply.body
        is_head = connection.scope["method"] == "HEAD"
        if not (body is None or isinstance(body, bytes) or is_head):
            return await send_chunks(connection, partial(self._head, reply), body, reply.heartbeat)
        status, lines = self._head(reply)
        content = b""
        if not is_head and status not in (204, 304):
            content = body if isinstance(body, bytes) else b""
            lines.append((b"content-length", b"%d" % len(content)))
        await connection.start(status, lines)
        await connection.end(content)


async def _admit_to_any(credentials: Credentials, routes: list[Route]) -> None:
    """Keeps a caller whom no route on the URL would admit from having the body read."""
    refusals = []
    for route in routes:
        verdict = await credentials.judge(route)
        if not isinstance(verdict, Failure):
            return
        refusals.append(verdict)
    raise max(refusals, key=lambda it: it.status)
