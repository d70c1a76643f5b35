"""Runs the compiler, the mock server and the programs of each language."""

import json
import os
import queue
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

from .specs import CLIENTS, ROOT

# The first reply waits for the client to be generated and built.
TIMEOUT_SECONDS = 900


def stonec():
    """The path of the compiler under test."""
    path = Path(os.environ.get("STONEC", ROOT / "target/debug/stonec")).resolve()
    assert path.is_file(), f"there is no compiler at {path}; run `cargo build`, or set STONEC"
    return path


def environment():
    """The environment for a language's programs: `STONEC` is set, and pytest's Python is first on `PATH`."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    # A proxy set in the environment must not intercept calls to loopback.
    direct = dict.fromkeys(["NO_PROXY", "no_proxy"], "127.0.0.1,localhost")
    return {**os.environ, "STONEC": str(stonec()), "PATH": path, **direct}


def generate(backend, spec, out, *arguments):
    """Writes the package for `spec` to `out`, and returns `out`."""
    command = [stonec(), "generate", "--backend", backend, "--out", out, *arguments, spec]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return out


def ir_of(spec):
    """The saved IR of `spec`, parsed."""
    printed = subprocess.run([stonec(), "generate", "--backend", "ir", spec], stdout=subprocess.PIPE, check=True)
    return json.loads(printed.stdout)


@contextmanager
def mock_process(spec, *arguments):
    """Runs `stonec mock` on a free port, and yields its URL and its process."""
    command = [stonec(), "mock", "--port", "0", *arguments, spec]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = server.stdout.readline().strip()
            assert url.startswith("http://127.0.0.1:"), "the mock server did not start"
            yield url, server
        finally:
            server.terminate()


@contextmanager
def mock(spec, *arguments):
    """Runs `stonec mock` on a free port, and yields its URL."""
    with mock_process(spec, *arguments) as (url, _):
        yield url


def programs(pattern):
    """The executables in the languages' folders whose names match the glob `pattern`."""
    return [path for path in sorted(CLIENTS.glob(f"*/{pattern}")) if path.is_file() and os.access(path, os.X_OK)]


def roundtrip(language, spec, cases, *arguments):
    """Runs the language's `roundtrip`, and returns its reply to each `{"type": ..., "value": ...}` of `cases`."""
    lines = "".join(json.dumps({"type": case["type"], "value": case["value"]}) + "\n" for case in cases)
    command = [CLIENTS / "roundtrip", language, spec, *arguments]
    done = subprocess.run(
        command, input=lines.encode(), stdout=subprocess.PIPE, env=environment(), timeout=TIMEOUT_SECONDS, check=True
    )
    replies = [json.loads(line) for line in done.stdout.splitlines()]
    assert len(replies) == len(cases)
    return replies


class Driver:
    """A running `driver` of one language. README.md describes the lines that it reads and prints."""

    def __init__(self, program, spec, *arguments, env=None):
        self.namespaces = ir_of(spec)["namespaces"]
        self.process = subprocess.Popen(
            [program, spec, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment() | (env or {}),
            start_new_session=True,
        )
        self.lines, self.has_ended = queue.Queue(), False
        threading.Thread(target=self._read, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(BrokenPipeError):
            self.process.stdin.close()
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            os.killpg(self.process.pid, signal.SIGKILL)
            raise

    def _read(self):
        with self.process.stdout as lines:
            for line in lines:
                self.lines.put(line)
        self.has_ended = True
        self.lines.put(None)

    def ask(self, message):
        """Sends one line to the driver, and returns its reply."""
        self.process.stdin.write(json.dumps(message).encode() + b"\n")
        self.process.stdin.flush()
        line = self.lines.get(timeout=TIMEOUT_SECONDS)
        assert line is not None, "the driver exited without replying"
        return json.loads(line)

    def types_of(self, route):
        """The `arg_type`, `result_type` and `error_type` keys of a call to `route`."""
        found = self.route_named(route)
        types = {f"{part}_type": found[part] for part in ("arg", "result", "error")}
        return {key: (ty["of"] if ty["kind"] == "nullable" else ty).get("name") for key, ty in types.items()}

    def call(self, call):
        """Adds the names of the route's types to `call`, and returns the driver's reply."""
        types = self.types_of(call["route"])
        if call.get("pages") or call.get("stream"):
            types["item_type"] = self.item_of(call["route"]).get("name")
        return self.ask(types | call)

    def route_named(self, route):
        namespace, name = route.split("/", 1)
        return self.namespaces[namespace]["routes"][name if ":" in name else f"{name}:1"]

    def resolved(self, ty):
        """The type behind aliases and `?`, or the definition of a struct or a union."""
        if ty["kind"] == "nullable":
            return self.resolved(ty["of"])
        if ty["kind"] != "ref":
            return ty
        owner, name = ty["name"].split(".")
        aliases = self.namespaces[owner].get("aliases", {})
        return self.resolved(aliases[name]["type"]) if name in aliases else self.namespaces[owner]["types"][name]

    def item_of(self, route):
        """The type of the items in a route's stream or pages: those of the first list in its result."""
        pending = [self.route_named(route)["result"]]
        while "of" not in (found := self.resolved(pending.pop(0))):
            pending += [field["type"] for field in found.get("fields", [])]
        return found["of"] if "fields" in self.resolved(found["of"]) else {}
