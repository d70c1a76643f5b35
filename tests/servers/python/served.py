"""served.py SPEC_DIR [ARGUMENT]...: runs the generated Python server under uvicorn, as ../README.md describes."""

import asyncio
import dataclasses
import importlib
import json
import os
import resource
import signal
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import uvicorn

OPTIONS = json.loads(os.environ.get("SERVE_OPTIONS", "{}"))
ROOT = Path(__file__).resolve().parents[3]
SECRET = "a secret of the handler"


def load(folder):
    """Generates the package, and returns its server module and its runtime's samples."""
    stonec = os.environ.get("STONEC", ROOT / "target/debug/stonec")
    options = ["--option", "server=true", "--option", "package=served_api"]
    command = [stonec, "generate", "--backend", "python", "--out", folder, *sys.argv[2:], *options, sys.argv[1]]
    subprocess.run(command, stdout=sys.stderr, check=True)
    sys.path.insert(0, folder)
    # A namespace may have taken the usual name.
    name = next(it.stem for it in Path(folder, "served_api").glob("server*.py") if "(Application)" in it.read_text())
    return [importlib.import_module(f"served_api.{it}") for it in (name, "_runtime.server.samples", "_contract")]


def verifiers(server, scopes):
    async def verify(*parts):
        if "bad" in parts:
            return None
        return server.Caller(parts[0], () if "weak" in parts else scopes, ["staff"] * ("staff" in parts))

    return server.Verifiers(**{it.name: verify for it in dataclasses.fields(server.Verifiers)})


class Scripted:
    """Handlers that do what the file named by the header `Test-Script` says."""

    def __init__(self, server, samples, contract):
        self.server, self.samples, self.contract = server, samples, contract

    def __getattr__(self, name):
        return self.handle

    async def handle(self, context, *arguments):
        binding = context._binding
        arg = arguments[0] if binding.route.request.schema else None
        content = arguments[-1] if binding.route.request.body == "stream" else None
        if (name := context.header("Test-Script")) is None:
            files = self.files_in(binding.json_of(binding.method.arg, arg))
            await self.size_of([*files, content])
            return self.contract.SAMPLES.answer(context, None if files else arg)
        path = Path(OPTIONS["scripts"], name)
        script = json.loads(path.read_text())
        try:
            await self.record(context, arg, content, script, path)
            return arg if script.get("echo") else await self.act(context, script, path)
        except BaseException as error:
            if not isinstance(error, Exception):
                path.with_suffix(".cancelled").touch()
            raise

    def files_in(self, data):
        if isinstance(data, dict | list):
            return [it for inner in (data.values() if isinstance(data, dict) else data) for it in self.files_in(inner)]
        return [data] if isinstance(data, self.server.File) else []

    async def size_of(self, files):
        return sum([len(chunk) for file in files if file async for chunk in file])

    async def record(self, context, arg, content, script, path):
        binding = context._binding
        seen = {"route": context.route.id, "identity": context.caller and context.caller.identity}
        files = self.files_in(binding.json_of(binding.method.arg, arg))
        if not script.get("discard"):
            for file in files:
                await file.aread()
            conversion = self.samples.Conversion(self.samples.Mode(binding.known))
            seen["arg"] = binding.method.arg.encode(arg, conversion)
        seen["size"] = await self.size_of([*files, content])
        seen["peak_memory"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
        path.with_suffix(".new").write_text(json.dumps(seen))
        path.with_suffix(".new").rename(path.with_suffix(".seen"))

    async def act(self, context, script, path):
        context.status = script.get("status")
        for name, value in script.get("add", {}).items():
            context.add_header(name, value)
        if "fail" in script:
            raise self.server.Failure(script["fail"], "as the script says")
        if "error" in script:
            raise self.server.RouteError(self.samples.typed_error(context, script["error"], script.get("tag")))
        if "result" not in script:
            await self.finish(script["then"])
        layout = context._binding.route.results[0]
        if not layout.stream:
            size = script.get("download", 0)
            chunks = (b"x" * min(1 << 16, size - at) for at in range(0, size, 1 << 16))
            return self.samples.typed_result(context, script["result"], self.server.File(chunks))
        items = script["result"] if layout.key is None else script["result"][layout.key]
        stream = self.server.streamed(self.items(context, items, script, path))
        data = stream if layout.key is None else script["result"] | {layout.key: stream}
        return self.samples.typed(context, context._binding.method.result, data)

    async def items(self, context, items, script, path):
        values = [self.samples.typed(context, context._binding.method.item, it) for it in items]
        try:
            for number, value in enumerate(values, 1):
                yield self.server.Event(value, str(number))
            while script.get("then") == "repeat":
                yield values[-1]
            await self.finish(script.get("then"))
        except (asyncio.CancelledError, GeneratorExit):
            path.with_suffix(".cancelled").touch()
            raise

    async def finish(self, how):
        if how == "raise":
            raise RuntimeError(SECRET)
        if how == "hang":
            await asyncio.Event().wait()


def application(server, samples, contract):
    handlers, middleware = server.sample_handlers(), []
    names = vars(handlers)
    if "scripts" in OPTIONS:
        handlers = server.Handlers(**dict.fromkeys(names, Scripted(server, samples, contract)))

        async def tell_route(context, proceed):
            context.add_header("X-Route", context.route.id)
            context.add_header("X-Template", context.route.template)
            context.add_header("X-Attributes", json.dumps(context.route.attributes))
            await proceed()

        middleware.append(tell_route)
    if OPTIONS.get("unimplemented"):
        bases = {name: type(it).__name__.removesuffix("Samples") + "Unimplemented" for name, it in names.items()}
        handlers = server.Handlers(**{name: getattr(server, base)() for name, base in bases.items()})

    def hook(failure, context):
        route = context and context.route.id
        return server.Response.json(failure.status, {"oops": failure.rule, "path": failure.path, "route": route})

    scopes = {scope for route in contract.CONTRACT.routes for it in route.security for scope in it.scopes}
    app = server.Server(
        handlers,
        verifiers(server, scopes),
        limits=server.Limits(**OPTIONS.get("limits", {})),
        middleware=middleware,
        on_failure=hook if OPTIONS.get("hook") else None,
    )
    if not OPTIONS.get("mounted"):
        return app
    import fastapi

    outer = fastapi.FastAPI()
    outer.mount("/mounted", app)
    return outer


def main():
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    with tempfile.TemporaryDirectory() as folder, socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        app = application(*load(folder))
        prefix = "/mounted" if OPTIONS.get("mounted") else ""
        print(f"http://127.0.0.1:{listener.getsockname()[1]}{prefix}", flush=True)
        config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=1)
        uvicorn.Server(config).run([listener])


main()
