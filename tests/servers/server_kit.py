"""Starts a generated server, and talks to it. README.md describes its options and scripts."""

import itertools
import json
import os
import signal
import socket
import subprocess
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from kit.plain_http import JSON, send
from kit.programs import environment

SERVERS = Path(__file__).resolve().parent
DESK = SERVERS / "specs" / "desk"
STAFF = SERVERS / "specs" / "staff"
KEY = {"X-Api-Key": "k"}
SECRET = "a secret of the handler"
# Far more than anything takes, on a machine that is busy.
PATIENCE_SECONDS = 60


def eventually(is_true, seconds=PATIENCE_SECONDS):
    deadline = time.monotonic() + seconds
    while not is_true():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def problem(response):
    """The status, the rule and the path of a failure."""
    assert response.headers["Content-Type"] == "application/problem+json", (response.status, response.body)
    found = json.loads(response.body)
    assert found["status"] == response.status and found["title"]
    return response.status, found.get("rule"), found.get("path")


class Script:
    """What a handler is to do, and what it saw."""

    def __init__(self, path):
        self.path = path
        self.header = {"Test-Script": path.name}

    @property
    def has_run(self):
        return self.path.with_suffix(".seen").exists()

    @property
    def seen(self):
        return json.loads(self.path.with_suffix(".seen").read_text())

    @property
    def was_cancelled(self):
        return self.path.with_suffix(".cancelled").exists()


class Server:
    """A running `serve`. Unless `scripts` is false, its handlers follow scripts in `folder`."""

    def __init__(self, language, spec, folder, *arguments, scripts=True, **options):
        self.folder, self.numbers = folder, itertools.count()
        options |= {"scripts": str(folder)} if scripts else {}
        with (folder / "log").open("w") as log:
            self.process = subprocess.Popen(
                [SERVERS / "serve", language, spec, *arguments],
                stdout=subprocess.PIPE,
                stderr=log,
                env=environment() | {"SERVE_OPTIONS": json.dumps(options)},
                start_new_session=True,
                text=True,
            )
        self.url = self.process.stdout.readline().strip()
        assert self.url.startswith("http://127.0.0.1:"), self.log

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(10)
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.stdout.close()

    @property
    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def script(self, **keys):
        path = self.folder / f"s{next(self.numbers)}.json"
        path.write_text(json.dumps(keys))
        return Script(path)

    def send(self, method, path, body=None, headers=None, script=None):
        """Sends a request with an API key. A `body` that is neither text nor bytes is sent as JSON."""
        is_json = not isinstance(body, str | bytes | None)
        headers = KEY | (JSON if is_json else {}) | (script.header if script else {}) | (headers or {})
        headers = {name: value for name, value in headers.items() if value is not None}
        return send(self.url + path, method, json.dumps(body) if is_json else body, headers)

    def call(self, method, path, body=None, headers=None, **script):
        """Sends a request for a new script, and returns the response and the script."""
        made = self.script(**script)
        return self.send(method, path, body, headers, made), made

    def open(self, method, path, headers=None, script=None):
        """A socket on which only the head of a request has been sent."""
        parts = urlsplit(self.url)
        headers = {"Host": parts.netloc} | KEY | (script.header if script else {}) | (headers or {})
        lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items() if value is not None)
        connection = socket.create_connection((parts.hostname, parts.port), PATIENCE_SECONDS)
        connection.sendall(f"{method} {parts.path}{path} HTTP/1.1\r\n{lines}\r\n".encode())
        return connection
