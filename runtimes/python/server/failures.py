"""Answers with a failure: as the user's hook says, or else in the protocol's form."""

from __future__ import annotations

import json
from collections.abc import Awaitable, Callable
from http.client import responses

from .api import Context, Failure, Response, RouteError, header_line
from .connection import Connection
from .replies import Reply, error_reply
from .sources import LOG


def unexpected(error: BaseException, connection: Connection, context: Context | None) -> Failure:
    """Logs an error, and returns the 500 that says nothing of it."""
    route = context.route.id if context else "a request"
    LOG.error("%s failed (request %s)", route, connection.id, exc_info=error)
    failure = Failure(500, rule="internal")
    failure.__cause__ = error
    if context:
        context._added.clear()
    return failure


async def failure_reply(
    failure: Failure,
    connection: Connection,
    context: Context | None,
    hook: Callable[..., Awaitable[object]] | None,
    is_text: bool,
) -> Reply:
    try:
        answer = await hook(failure, context) if hook else None
        if not isinstance(answer, (Response, RouteError, type(None))):
            raise TypeError("`on_failure` must return a Response, a RouteError or None")
        if isinstance(answer, RouteError) and context and context._binding.route.error:
            reply = error_reply(context, answer.error, failure.status)
        else:
            reply = _plain(
                answer if isinstance(answer, Response) else _usual(failure, context, is_text)
            )
    except Exception as error:  # noqa: BLE001
        failure = unexpected(error, connection, context)
        reply = _plain(_usual(failure, context, is_text))
    reply.lines += failure._lines
    return reply


def _plain(response: Response) -> Reply:
    return Reply(response.status, [header_line("content-type", response.media_type)], response.body)


def _usual(failure: Failure, context: Context | None, is_text: bool) -> Response:
    status, title = failure.status, responses.get(failure.status, "Failure")
    challenge = context._binding.route.challenge if context else None
    if status == 401 and challenge:
        return Response(status, challenge.encode(), "application/json")
    if is_text:
        text = (f"{context.route.id}: " if context else "") + (failure.detail or title) + "\n"
        return Response(status, text.encode(errors="replace"), "text/plain; charset=utf-8")
    details = {"detail": failure.detail, "rule": failure.rule, "path": failure.path}
    problem = {"title": title, "status": status} | {key: it for key, it in details.items() if it}
    return Response(status, json.dumps(problem).encode(), "application/problem+json")
