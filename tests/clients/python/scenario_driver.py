"""Makes the calls of the scenarios, on either client. See ../README.md."""

import asyncio
import itertools
import os
import re
import sys
from pathlib import Path
from unittest.mock import patch

from generated_package import imported, respond_to_lines, snake

CHUNK = 64 * 1024


class Content:
    """A download's size and its first bytes."""

    def __init__(self):
        self.size, self.head = 0, b""

    def add(self, chunk):
        self.size += len(chunk)
        self.head += chunk[: 64 - len(self.head)]


class Call:
    def __init__(self, package, type_named, line):
        self.package, self.type_named, self.line, self.client = package, type_named, line, None

    def type_of(self, part):
        return self.line.get(f"{part}_type") and self.type_named(self.line[f"{part}_type"])

    def to_json(self, part, value):
        form = self.type_of(part)
        if form is None or self.line.get("discard") or (part == "result" and value is None):
            return None
        return self.package.to_json(form, value)

    def connect(self, client_class):
        given = self.line["client"]
        settings = {
            key: given[key]
            for key in ("base_url", "token", "headers", "max_retries")
            if key in given
        }
        settings |= {
            key: given[f"{key}_ms"] / 1000 for key in ("timeout", "backoff") if f"{key}_ms" in given
        }
        if tokens := given.get("token_provider"):
            settings["token"] = itertools.chain(tokens, itertools.repeat(tokens[-1])).__next__
        if "basic" in given:
            settings["app_auth"] = tuple(given["basic"])
        with patch.dict(os.environ, environment_for(given), clear=True):
            self.client = client_class(**settings)
        return self.client

    def start(self, make_stream):
        namespace, name = self.line["route"].split("/", 1)
        name = name.replace(":", "_v") + ("_items" if self.line.get("pages") else "")
        arguments = (
            [self.package.from_json(self.type_of("arg"), self.line["arg"])]
            if "arg" in self.line
            else []
        )
        if upload := self.line.get("upload"):
            arguments.append(
                upload["text"].encode() if "text" in upload else make_stream(upload["stream"])
            )
        return getattr(getattr(self.client, namespace), snake(name))(*arguments)

    def downloaded(self, download, content):
        summary = {"size": content.size, "head": content.head.decode(errors="replace")}
        return {"result": self.to_json("result", download.result), "download": summary}

    def failure(self, error):
        package = self.package
        kinds = [
            (package.ApiError, "route"),
            (package.HttpError, "http"),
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


def run_blocking(call):
    with call.connect(call.package.Client):
        result = call.start(stream)
        if call.line.get("pages"):
            return {
                "items": [
                    call.to_json("item", item)
                    for item in itertools.islice(result, call.line.get("take"))
                ]
            }
        if not isinstance(result, call.package.Download):
            return {"result": call.to_json("result", result)}
        content = Content()
        for chunk in result:
            content.add(chunk)
        return call.downloaded(result, content)


async def run_async(call):
    async with call.connect(call.package.AsyncClient):
        if "cancel_after_ms" in call.line:
            asyncio.get_running_loop().call_later(
                call.line["cancel_after_ms"] / 1000, asyncio.current_task().cancel
            )
        started = call.start(async_stream)
        if call.line.get("pages"):
            items = []
            async for item in started:
                items.append(call.to_json("item", item))
                if len(items) == call.line.get("take"):
                    break
            return {"items": items}
        result = await started
        if not isinstance(result, call.package.AsyncDownload):
            return {"result": call.to_json("result", result)}
        content = Content()
        async for chunk in result:
            content.add(chunk)
        return call.downloaded(result, content)


def peak_memory():
    # `getrusage` would include the peak of the process that started this one.
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024


def main(is_async):
    with imported(*sys.argv[1:]) as (package, type_named):

        def respond(line):
            if "ask" in line:
                return (
                    {"bytes": peak_memory()} if line["ask"] == "peak_memory" else {"yes": is_async}
                )
            call = Call(package, type_named, line)
            try:
                found = asyncio.run(run_async(call)) if is_async else run_blocking(call)
            except (Exception, asyncio.CancelledError) as error:
                found = call.failure(error)
            return found | {"client": repr(call.client)}

        respond_to_lines(respond)
