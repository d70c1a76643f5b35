"""Runs programs/transfers.rs against a server that keeps its connections open."""

import json
import subprocess
import time
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

from kit import SPECS, generate
from kit.programs import environment
from kit.scenarios import refusing_url
from kit.scripted import CODINGS
from rust_tools import HERE, build

ENTRY = '{"name": "a", "size": 1}'


class Server(ThreadingHTTPServer):
    request_queue_size = 1024

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        # For each path, the client's port and the body of each complete upload.
        self.uploads = defaultdict(list)


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def reply(self, status, headers, pieces=()):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": sum(map(len, pieces))}).items():
            self.send_header(name, str(value))
        self.end_headers()
        for piece in pieces:
            self.wfile.write(piece)
            time.sleep(0.002)

    def do_GET(self):
        self.reply(200, {"Dropbox-API-Result": ENTRY})

    def do_POST(self):
        path, length = json.loads(self.headers["Dropbox-API-Arg"])["path"], int(self.headers["Content-Length"])
        body = self.rfile.read(length)
        if path == "/moved":
            self.reply(302, {"Location": f"http://localhost:{self.server.server_port}/content"})
        elif self.path.endswith("/download"):
            self.download(*path[1:].split("/"))
        elif len(body) == length:
            self.server.uploads[path].append((self.client_address[1], body))
            self.reply(200, {}, [ENTRY.encode()])

    def download(self, way, coding):
        data = CODINGS[coding](b"x" * (1 << 24 if way == "large" else 100))
        pieces = {
            "large": [data],
            "bytewise": [bytes([byte]) for byte in data[:200]],
            "cut": [data[:-1]],
            "extended": [data, b"more"],
        }
        name = "gzip" if "gzip" in coding else "deflate"
        self.reply(200, {"Dropbox-API-Result": ENTRY, "Content-Encoding": name}, pieces[way])


def test_streams_codings_and_connections(tmp_path):
    generate("rust", SPECS / "dropbox", tmp_path / "client", "--option", "package=api")
    program = build(tmp_path, {"main.rs": (HERE / "programs/transfers.rs").read_text()})
    with Server() as server, refusing_url() as refusing:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            url = f"http://127.0.0.1:{server.server_port}/2"
            subprocess.run([program, url, refusing], env=environment(), check=True, timeout=300)
        finally:
            server.shutdown()
    assert [body for _, body in server.uploads["/declared"]] == [b"abcd"]
    assert not server.uploads["/rejected"]
    assert len(server.uploads["/in_turn"]) == 20 and len({port for port, _ in server.uploads["/in_turn"]}) <= 2
    assert len(server.uploads["/at_once"]) == 1000
