"""Makes the calls of the scenarios, on either client. See ../README.md."""

import asyncio
import base64
import itertools
import keyword
import logging
import os
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from enum import Enum
from pathlib import Path
from unittest.mock import patch

from generated_package import imported, respond_to_lines, snake

CHUNK = 64 * 1024
CLASSES = {
    "BadRequest": "bad_request",
    "Unauthorized": "unauthorized",
    "Forbidden": "forbidden",
    "NotFound": "not_found",
    "Conflict": "conflict",
    "Unprocessable": "unprocessable",
    "RateLimited": "rate_limited",
    "ServerError": "server_error",
}
SETTINGS = {
    *("after_response", "app_auth", "backoff", "base_url", "before_request", "headers"),
    *("http_client", "max_retries", "options", "permissions", "self", "timeout", "token"),
}


def keyword_of(scheme):
    name = snake(scheme)
    return name + "_" * (name in SETTINGS or keyword.iskeyword(name))


def provider_of(secrets):
    return itertools.chain(secrets, itertools.repeat(secrets[-1])).__next__


class Content:
    """A download's size and its first bytes."""

    def __init__(self):
        self.size, self.head = 0, b""

    def add(self, chunk):
        self.size += len(chunk)
        self.head += chunk[: 64 - len(self.head)]


class Items:
    """What an iterator has given so far."""

    def __init__(self, call):
        self.call, self.kept, self.count = call, [], 0
        self.is_wanted = bool(call.line.get("pages") or call.line.get("stream"))

    def add(self, item):
        """Returns true if more items are wanted."""
        self.count += 1
        if not self.call.line.get("discard"):
            has_form = item is not None and self.call.type_of("item")
            self.kept.append(self.call.to_json("item", item) if has_form else item)
        return self.count != self.call.line.get("take")

    def reply(self):
        if not self.is_wanted:
            return {}
        return {"count": self.count} if self.call.line.get("discard") else {"items": self.kept}


class Call:
    def __init__(self, package, type_named, line):
        self.package, self.type_named, self.line, self.client = package, type_named, line, None
        # What the reply has besides the outcome.
        self.seen = {}
        self.response = package.ResponseInfo()

    def type_of(self, part):
        name = self.line.get(f"{part}_type")
        return self.package.File if name == "http.File" else name and self.type_named(name)

    def to_json(self, part, value):
        form = self.package.File if isinstance(value, self.package.File) else self.type_of(part)
        if form is None or self.line.get("discard") or (part == "result" and value is None):
            return None
        return self.package.to_json(form, value)

    def settings(self, given):
        settings = {
            key: given[key]
            for key in ("base_url", "token", "headers", "max_retries", "max_event_bytes")
            if key in given
        }
        settings |= {
            key: given[f"{key}_ms"] / 1000 for key in ("timeout", "backoff") if f"{key}_ms" in given
        }
        if tokens := given.get("token_provider"):
            settings["token"] = provider_of(tokens)
        if "basic" in given:
            settings["app_auth"] = tuple(given["basic"])
        for scheme, value in given.get("credentials", {}).items():
            settings[keyword_of(scheme)] = self.credential(value)
        settings |= given.get("settings", {})
        if "path_root" in settings:
            form = self.type_named("common.PathRoot")
            settings["path_root"] = self.package.from_json(form, settings["path_root"])
        return settings

    def credential(self, value):
        match value:
            case str():
                return value
            case {"provider": secrets}:
                return provider_of(secrets)
            case {"username": name, "password": password}:
                return name, password
            case _:
                rotated = self.seen.setdefault("rotated", [])
                return self.package.OAuth2(**value, on_refresh_token=rotated.append)

    def hooks(self):
        self.seen |= {"hooks": [], "hooks_saw": ""}

        def note(text, info):
            self.seen["hooks"].append(text)
            self.seen["hooks_saw"] += f"{info!r} {dict(info.headers)}\n"

        def before(request):
            note(f"before {request.route} {request.method}", request)
            request.headers["X-Hook"] = request.route

        def after(response):
            note(f"after {response.route} {response.status}", response)

        return {"before_request": before, "after_response": after}

    @contextmanager
    def logging(self):
        logger, handler = logging.getLogger(self.package.__name__), logging.Handler()
        handler.emit = lambda record: self.seen["log"].append(record.getMessage())
        if self.line.get("log"):
            self.seen["log"] = []
            logger.addHandler(handler)
            logger.setLevel(logging.DEBUG)
        try:
            yield
        finally:
            logger.removeHandler(handler)
            logger.setLevel(logging.NOTSET)

    def connect(self, client_class):
        given = self.line["client"]
        settings = self.settings(given) | (self.hooks() if self.line.get("hooks") else {})
        with patch.dict(os.environ, environment_for(given), clear=True):
            self.client = client_class(**settings)
        return self.client

    def clients(self):
        """The client of each call to make."""
        last = self.client
        if "derive" in self.line:
            last = last.with_options(**self.settings(self.line["derive"]))
        count = self.line.get("repeat") or self.line.get("concurrent") or 1
        return [self.client] * (count - 1) + [last]

    def summary(self, replies):
        failed = [reply for reply in replies if "error" in reply]
        reply = failed[0] if failed and "concurrent" in self.line else replies[-1]
        if self.line.get("with_response"):
            reply |= {"status": self.response.status, "headers": dict(self.response.headers)}
        is_many = "repeat" in self.line or "concurrent" in self.line
        return reply | ({"failures": len(failed)} if is_many else {})

    def flow(self, step, *keys):
        method = getattr(self.client, f"{step}_{snake(self.line['scheme'])}")
        return method(**{key: self.line.get(key) for key in ("redirect_uri", *keys)})

    def files_in(self, value):
        """A file is a whole body, so it is never in a list or a map."""
        if isinstance(value, self.package.File):
            return [value]
        inner = [value.value] if hasattr(value, "value") else []
        inner += getattr(value, "__dict__", {}).values() if not isinstance(value, Enum) else []
        return [file for item in inner for file in self.files_in(item)]

    def start(self, client, make_stream):
        namespace, name = self.line["route"].split("/", 1)
        name = name.replace(":", "_v") + ("_items" if self.line.get("pages") else "")
        arguments = (
            [self.package.from_json(self.type_of("arg") or self.package.File, self.line["arg"])]
            if "arg" in self.line
            else []
        )
        if upload := self.line.get("upload"):
            arguments.append(
                upload["text"].encode() if "text" in upload else make_stream(upload["stream"])
            )
        options = {"options": {"response": self.response}} if self.line.get("with_response") else {}
        return getattr(getattr(client, namespace), snake(name))(*arguments, **options)

    def stream_in(self, result):
        stream = self.package.Stream
        values = [result] if isinstance(result, stream) else vars(result).values()
        return next(value for value in values if isinstance(value, stream))

    def downloaded(self, download, content):
        summary = {"size": content.size, "head": content.head.decode(errors="replace")}
        return {"result": self.to_json("result", download.result), "download": summary}

    def rejection(self, error):
        name = type(error).__name__
        assert isinstance(error, getattr(self.package, name))
        return {"name": name, "value": self.package.to_json(type(error.error), error.error)}

    def failure(self, error):
        package = self.package
        kinds = [
            (package.ApiError, "route"),
            (package.HttpError, "http"),
            (package.OAuthError, "oauth"),
            (package.DecodeError, "decode"),
            (package.Timeout, "timeout"),
            (package.TransportError, "transport"),
            (package.ValidationError, "invalid"),
            (asyncio.CancelledError, "cancelled"),
        ]
        kind = next((kind for cls, kind in kinds if isinstance(error, cls)), "other")
        found = {"kind": kind, "message": f"{error} {error!r}"}
        if isinstance(error, package.ResponseError):
            found |= {
                "status": error.status,
                "body": error.body.decode(errors="replace"),
                "request_id": error.request_id,
            }
        if kind in ("route", "http"):
            caught = (
                it for name, it in CLASSES.items() if isinstance(error, getattr(package, name))
            )
            found["class"] = next(caught, None)
        if kind == "http":
            found["rejection"] = self.rejection(error) if hasattr(error, "error") else None
        if kind == "oauth":
            found |= {"status": error.status, "code": error.code}
        if kind == "route":
            # A later page may come from another route, whose error is another union.
            form = type(error.error) if self.line.get("pages") else self.type_of("error")
            found["value"] = package.to_json(form, error.error)
        return {"error": found}


def environment_for(given):
    found = {
        name: value for name, value in os.environ.items() if not name.upper().endswith("_PROXY")
    }
    scheme = given["base_url"].partition(":")[0].upper()
    if scheme == "HTTP":
        # Each call has a new client, and loading the default certificates would take too long.
        found.pop("SSL_CERT_FILE", None)
        found["SSL_CERT_DIR"] = str(Path(__file__).parent)
    names = {"proxy": f"{scheme}_PROXY", "no_proxy": "NO_PROXY", "trust": "SSL_CERT_FILE"}
    return found | {name: given[key] for key, name in names.items() if key in given}


def stream(size):
    for start in range(0, size, CHUNK):
        yield b"x" * min(CHUNK, size - start)


async def async_stream(size):
    for chunk in stream(size):
        yield chunk


def call_blocking(call, client):
    items = Items(call)
    try:
        result = call.start(client, stream)
        if items.is_wanted:
            for item in result if call.line.get("pages") else call.stream_in(result):
                if not items.add(item):
                    break
            return items.reply()
        if not isinstance(result, call.package.Download):
            return {"result": call.to_json("result", result)}
        content = Content()
        for chunk in result:
            content.add(chunk)
        return call.downloaded(result, content)
    except Exception as error:
        return call.failure(error) | items.reply()


def run_blocking(call):
    with call.connect(call.package.Client):
        match call.line.get("ask"):
            case "authorize":
                return vars(call.flow("start", "scopes"))
            case "exchange":
                return vars(call.flow("finish", "code", "verifier"))
        clients, replies = call.clients(), []
        if "concurrent" in call.line:
            with ThreadPoolExecutor(len(clients)) as pool:
                return call.summary(list(pool.map(lambda it: call_blocking(call, it), clients)))
        for client in clients:
            time.sleep(call.line.get("pause_ms", 0) / 1000 if replies else 0)
            replies.append(call_blocking(call, client))
        return call.summary(replies)


async def call_async(call, client):
    items = Items(call)
    try:
        started = call.start(client, async_stream)
        if items.is_wanted:
            async for item in started if call.line.get("pages") else call.stream_in(await started):
                if not items.add(item):
                    break
            return items.reply()
        result = await started
        if not isinstance(result, call.package.AsyncDownload):
            for file in call.files_in(result):
                await file.aread()
            return {"result": call.to_json("result", result)}
        content = Content()
        async for chunk in result:
            content.add(chunk)
        return call.downloaded(result, content)
    except Exception as error:
        return call.failure(error) | items.reply()


async def run_async(call):
    async with call.connect(call.package.AsyncClient):
        match call.line.get("ask"):
            case "authorize":
                return vars(call.flow("start", "scopes"))
            case "exchange":
                return vars(await call.flow("finish", "code", "verifier"))
        if "cancel_after_ms" in call.line:
            asyncio.get_running_loop().call_later(
                call.line["cancel_after_ms"] / 1000, asyncio.current_task().cancel
            )
        clients, replies = call.clients(), []
        if "concurrent" in call.line:
            return call.summary(await asyncio.gather(*(call_async(call, it) for it in clients)))
        for client in clients:
            await asyncio.sleep(call.line.get("pause_ms", 0) / 1000 if replies else 0)
            replies.append(await call_async(call, client))
        return call.summary(replies)


def handle_webhook(package, type_named, line):
    body, secret = base64.b64decode(line["body"]), line["secret"]
    given = {key: line[key] for key in ("name", "id", "timestamp") if key in line}
    kinds = {
        package.WebhookSignatureError: "signature",
        package.WebhookDecodeError: "decode",
        package.ValidationError: "invalid",
    }
    try:
        if line["ask"] == "sign":
            headers = package.sign_webhook(body, secret, **given)
            return {"headers": {name.lower(): value for name, value in headers.items()}}
        webhook = package.verify_webhook(body, line["headers"], secret, **given)
    except Exception as error:
        return {"error": {"kind": kinds.get(type(error), "other"), "message": repr(error)}}
    if isinstance(webhook, package.UnknownWebhook):
        return {"webhook": None, "body": base64.b64encode(webhook.body).decode()}
    if not line.get("arg_type"):
        return {"webhook": webhook.name, "value": None}
    value = package.to_json(type_named(line["arg_type"]), webhook.value)
    return {"webhook": webhook.name, "value": value}


def peak_memory():
    # `getrusage` would include the peak of the process that started this one.
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024


def main(is_async):
    with imported(*sys.argv[1:]) as (package, type_named):

        def respond(line):
            if line.get("ask") in ("peak_memory", "can_cancel"):
                return (
                    {"bytes": peak_memory()} if line["ask"] == "peak_memory" else {"yes": is_async}
                )
            if line.get("ask") in ("webhook", "sign"):
                return handle_webhook(package, type_named, line)
            call = Call(package, type_named, line)
            try:
                with call.logging():
                    found = asyncio.run(run_async(call)) if is_async else run_blocking(call)
            except (Exception, asyncio.CancelledError) as error:
                found = call.failure(error)
            return found | call.seen | {"client": repr(call.client)}

        respond_to_lines(respond)
