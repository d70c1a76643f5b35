"""Runs small servers on loopback, and `stonec test` against them."""

import json
import os
import subprocess
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from kit import stonec


@dataclass
class Seen:
    """A request as a server got it, without the headers that depend on the client."""

    line: str
    headers: dict
    body: bytes


class Handler(BaseHTTPRequestHandler):
    """Records each request in `server.seen`, and calls `answer`."""

    def handle_any(self):
        self.body = self.rfile.read(int(self.headers["Content-Length"] or 0))
        headers = {name.lower(): value for name, value in self.headers.items() if name.lower() != "user-agent"}
        self.server.seen.append(Seen(f"{self.command} {self.path}", headers, self.body))
        with suppress(ConnectionError):
            self.answer()

    do_GET = do_HEAD = do_POST = do_PUT = do_PATCH = do_DELETE = handle_any

    def reply(self, status, body=None, headers=None):
        """Sends `body` as it is if it is bytes, and otherwise as JSON."""
        usual = {}
        if body is not None and not isinstance(body, bytes):
            body, usual = json.dumps(body).encode(), {"Content-Type": "application/json"}
        self.start(status, usual | {"Content-Length": str(len(body or b""))} | (headers or {}))
        self.wfile.write(body or b"")

    def start(self, status, headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def serve(handler, tls=None):
    """Yields a running server, which has `url` and `seen`. `handler` is a `Handler`, or its `answer`."""
    if not isinstance(handler, type):
        handler = type("Scripted", (Handler,), {"answer": handler})
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.url, server.seen = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}", []
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@dataclass
class Run:
    status: int
    stdout: str
    stderr: str

    @property
    def findings(self):
        return [json.loads(line) for line in self.stdout.splitlines()]

    @property
    def codes(self):
        return [finding["code"] for finding in self.findings]


def probe(url, spec, *flags, env=None, format="json", rate=10_000):
    """Runs `stonec test`."""
    command = [stonec(), "test", "--url", url, f"--rate={rate}", f"--message-format={format}", *flags, spec]
    done = subprocess.run(command, env=os.environ | (env or {}), capture_output=True, text=True, timeout=120)
    return Run(done.returncode, done.stdout, done.stderr)


def repeat(finding, env):
    """Runs a finding's `curl` command in a shell, and returns what it prints."""
    command = finding["help"].split("to repeat it, run: ", 1)[1]
    env = os.environ | env | {"no_proxy": "127.0.0.1"}
    return subprocess.run(["sh", "-c", command], env=env, capture_output=True, timeout=60).stdout
