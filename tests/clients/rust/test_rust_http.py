"""Credentials, hooks and files, as far as the shared scenarios cannot express them."""

import json
import subprocess
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from kit import SPECS, generate
from kit.programs import Driver, environment
from kit.scenarios import play
from rust_tools import HERE, build

MEGABYTE, GIGABYTE = 1 << 20, 1 << 30


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        # The start of the last complete upload, and the size of each.
        self.stored, self.sizes = b"", []
        # The values of `X-Fail-Once` and the token requests that have come.
        self.seen = set()


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def reply(self, status, piece=b"", count=1):
        self.send_response(status)
        self.send_header("Content-Length", str(len(piece) * count))
        self.end_headers()
        for _ in range(count):
            self.wfile.write(piece)

    def is_new(self, value):
        is_new = value not in self.server.seen
        self.server.seen.add(value)
        return is_new

    def pieces(self):
        if "Transfer-Encoding" in self.headers:
            while size := int(self.rfile.readline(), 16):
                yield self.rfile.read(size + 2)[:-2]
            self.rfile.readline()
        left = int(self.headers.get("Content-Length", 0))
        while left and (piece := self.rfile.read(min(left, MEGABYTE))):
            left -= len(piece)
            yield piece

    def do_GET(self):
        start, size = b"", 0
        for piece in self.pieces():
            start, size = (start + piece[:100])[:100], size + len(piece)
        if size < int(self.headers.get("Content-Length", 0)):
            self.close_connection = True
        elif "X-Fail-Once" in self.headers and self.is_new(self.headers["X-Fail-Once"]):
            self.reply(503)
        elif self.path == "/slow":
            time.sleep(1)
            tokens = json.dumps({"access_token": "a", "refresh_token": "next"}).encode()
            self.reply(200 if self.is_new(start) else 400, tokens)
        elif self.path == "/huge":
            self.reply(200, b'{"access_token": "a"}' + b" " * MEGABYTE)
        elif "X-Size" in self.headers:
            self.reply(200, bytes(MEGABYTE), int(self.headers["X-Size"]) // MEGABYTE)
        elif self.command == "GET":
            self.reply(200, self.server.stored)
        else:
            self.server.stored = start
            self.server.sizes.append(size)
            self.reply(200)

    do_POST = do_PUT = do_GET


def run(tmp_path, part):
    """Runs a part of programs/http.rs. Returns what it printed, and the sizes of its uploads."""
    generate("rust", SPECS / "http", tmp_path / "client", "--option", "package=api")
    program = build(tmp_path, {"main.rs": (HERE / "programs/http.rs").read_text()})
    with Server() as server:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            command = [program, f"http://127.0.0.1:{server.server_port}", part]
            return subprocess.check_output(command, cwd=tmp_path, env=environment(), timeout=600), server.sizes
        finally:
            server.shutdown()


def test_files_hooks_and_refreshes(tmp_path):
    _, sizes = run(tmp_path, "calls")
    # No file that changed, and no stream that was refused, was stored.
    assert [size for size in sizes if size] == [6, 4, 4, 4]


def test_a_gigabyte_file_takes_little_memory(tmp_path):
    printed, sizes = run(tmp_path, "transfers")
    empty, *_, body, part, download = map(int, printed.split())
    print(f"bytes more than an empty call: body {body - empty}, part {part - empty}, download {download - empty}")
    assert sizes[2:] == [sizes[0] + GIGABYTE, sizes[1] + GIGABYTE]
    assert empty > 1e6 and download - empty < 100e6


def marks(headers, result):
    return {
        "call": {"route": "log/marks"},
        "exchanges": [{"reply": {"headers": headers}}],
        "outcome": {"result": result},
    }


def maybe(reply, outcome):
    return {"call": {"route": "log/maybe"}, "exchanges": [{"reply": reply}], "outcome": outcome}


LONG_TOKEN = "hush" * 100
AWKWARD = {
    "a keyword, a provider's name and a setting's name": {
        "call": {
            "route": "log/by_type",
            "client": {"credentials": {"type": {"provider": ["a"]}, "type-provider": "b", "token": "c"}},
        },
        "exchanges": [
            {
                "expect": {"query": {"a|b*[c]": ["b"]}, "headers": {"X-Type": "a", "Authorization": "Bearer c"}},
                "reply": {},
            }
        ],
        "outcome": {"result": None},
    },
    "a message names the methods": {
        "call": {"route": "log/by_build"},
        "outcome": {"error": {"kind": "invalid", "mentions": ["`build_`", "`new`"]}},
    },
    "a callback applies to the environment's credentials": {
        "call": {"route": "log/by_app", "client": {"token": None, "credentials": {"My.App": {}}}},
        "exchanges": [{"reply": {"json": {"access_token": "a", "refresh_token": "r2"}}}, {"reply": {}}],
        "outcome": {"result": None, "rotated": ["r2"]},
    },
    "a message hides a token that it has cut short": {
        "call": {"route": "log/by_app", "client": {"token": LONG_TOKEN}},
        "exchanges": [{"reply": {"status": 400, "text": f"bad {LONG_TOKEN}"}}],
        "outcome": {"error": {"kind": "http", "mentions": ["bad ***"], "omits": ["hush"]}},
    },
    "a list of choices in a header": marks({"X-Each": "1, -1"}, {"each": [1, "-1"]}),
    "a choice's list of numbers": marks({"X-Numbers": "1, 2"}, {"numbers": [1, 2]}),
    "a choice's string with a comma": marks({"X-Numbers": "1, a"}, {"numbers": "1, a"}),
    "a string comes before a list of one": marks({"X-Numbers": "1"}, {"numbers": "1"}),
    "a tag that needs a body": maybe({}, {"error": {"kind": "decode"}}),
    "a tag that needs none": maybe({"status": 202}, {"result": {".tag": "nullable"}}),
    "an error that is bytes": maybe({"status": 409, "bytes": "\xff\0"}, {"error": {"kind": "route", "value": "/wA="}}),
}


@pytest.fixture(scope="module")
def awkward():
    variables = {"AWKWARD_CLIENT_ID": "app", "AWKWARD_REFRESH_TOKEN": "r1"}
    with Driver(HERE / "driver", HERE / "awkward", env=variables) as driver:
        yield driver


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_names_and_values(awkward, name):
    play(awkward, AWKWARD[name])
