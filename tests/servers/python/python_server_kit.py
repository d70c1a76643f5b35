"""Generates a package with a server into the test process, and calls ASGI applications without a socket."""

import asyncio
import importlib
import json
import sys
from pathlib import Path
from urllib.parse import unquote

from kit import generate

HERE = Path(__file__).resolve().parent
PATIENCE_SECONDS = 60


def with_server(name, spec, folder, *arguments):
    return generate("python", spec, folder / name, "--option", "server=true", "--option", f"package={name}", *arguments)


def imported(name, spec, folder, *arguments):
    """Returns a function that imports a module of the package."""
    sys.path.insert(0, str(with_server(name, spec, folder, *arguments)))
    importlib.import_module(name)
    del sys.path[0]
    return lambda module: importlib.import_module(f"{name}.{module}")


async def until(is_true):
    async def wait():
        while not is_true():
            await asyncio.sleep(0.005)

    await asyncio.wait_for(wait(), PATIENCE_SECONDS)


class Call:
    """One request, for which this plays the ASGI server. Like uvicorn, it drops what is sent to a caller who left."""

    def __init__(self, app, method, path, body=b"", *, headers=None, has_more=False, **scope):
        headers = ({"content-type": "application/json"} if not isinstance(body, bytes) else {}) | (headers or {})
        path, _, query = path.partition("?")
        self.scope = {
            "type": "http",
            "method": method,
            "scheme": "http",
            "path": unquote(path),
            "raw_path": path.encode(),
            "query_string": query.encode(),
            "headers": [(name.lower().encode(), value.encode()) for name, value in headers.items()],
        } | scope
        self.status, self.headers, self.body, self.is_whole = None, {}, b"", False
        self.has_left = self.is_stalled = False
        self.messages = asyncio.Queue()
        self.add(body if isinstance(body, bytes) else json.dumps(body).encode(), has_more)
        self.task = asyncio.create_task(app(self.scope, self.receive, self.send))

    def add(self, chunk, has_more=False):
        self.messages.put_nowait({"type": "http.request", "body": chunk, "more_body": has_more})

    def leave(self):
        self.has_left = True
        self.messages.put_nowait({"type": "http.disconnect"})

    async def receive(self):
        if self.messages.empty() and (self.has_left or self.is_whole):
            return {"type": "http.disconnect"}
        return await self.messages.get()

    async def send(self, message):
        if self.has_left:
            return
        if self.status is None:
            self.status = message["status"]
            self.headers = {name.decode(): value.decode() for name, value in message["headers"]}
            return
        if self.is_stalled:
            await asyncio.Event().wait()
        assert message["type"] == "http.response.body" and not self.is_whole
        self.body += message.get("body", b"")
        if not message.get("more_body"):
            self.is_whole = True
            self.messages.put_nowait({"type": "http.disconnect"})

    async def ended(self):
        done, _ = await asyncio.wait([self.task], timeout=PATIENCE_SECONDS)
        assert done, "the call never ended"
        self.task.result()
        return self

    def __await__(self):
        return self.ended().__await__()

    @property
    def json(self):
        return json.loads(self.body)
