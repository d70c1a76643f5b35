"""A loopback server that records each request, and answers from a script."""

import json
import socket
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

CHUNK = 1 << 20
KEPT_BYTES = 1 << 16
# A client that ignores its timeout gets an answer in the end, and so fails its scenario.
HANG_SECONDS = 10
DATE_FORMATS = {
    "usual": "%a, %d %b %Y %H:%M:%S GMT",
    "rfc850": "%A, %d-%b-%y %H:%M:%S GMT",
    "asctime": "%a %b %e %H:%M:%S %Y",
}


@dataclass
class Request:
    method: str
    target: str
    headers: Message
    # Only the start of a long one.
    body: bytes
    size: int
    at: float


class ScriptedServer(ThreadingHTTPServer):
    """`replies` are as in scenarios.yaml. In a header `{elsewhere}` stands for that URL, and `{port}` for its own."""

    def __init__(self, replies, elsewhere=""):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.replies, self.elsewhere, self.requests = list(replies), elsewhere, []
        self.finished = threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.finished.set()
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def serve(self):
        self.close_connection = True
        request = Request(self.command, self.path, self.headers, b"", 0, time.monotonic())
        self.server.requests.append(request)
        # A client that has given up may leave at any point.
        with suppress(ConnectionError):
            for chunk in self.body_chunks():
                request.body += chunk[: KEPT_BYTES - len(request.body)]
                request.size += len(chunk)
            replies = self.server.replies
            self.reply(replies.pop(0) if replies else {"status": 418, "text": "the script has no reply for this"})

    do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = do_HEAD = serve

    def body_chunks(self):
        if self.headers.get("Transfer-Encoding", "").lower() != "chunked":
            yield from self.exactly(int(self.headers.get("Content-Length", 0)))
            return
        while size := int(self.rfile.readline().strip() or b"0", 16):
            yield from self.exactly(size)
            self.rfile.readline()
        self.rfile.readline()

    def exactly(self, size):
        while size and (chunk := self.rfile.read(min(size, CHUNK))):
            size -= len(chunk)
            yield chunk

    def reply(self, reply):
        if reply.get("fault") == "hang":
            self.server.finished.wait(HANG_SECONDS)
        if reply.get("fault") == "stop_listening":
            # The socket keeps its port, so that no other server can take it.
            self.server.shutdown()
            self.server.socket.shutdown(socket.SHUT_RDWR)
        if reply.get("fault") == "cut":
            self.connection.shutdown(socket.SHUT_RDWR)
            return
        body = json.dumps(reply["json"], ensure_ascii=False) if "json" in reply else reply.get("text", "")
        body = body.encode()
        size = reply.get("stream", len(body))
        headers = {"Connection": "close"}
        if size:
            kinds = {"json": "application/json", "text": "text/plain", "stream": "application/octet-stream"}
            headers["Content-Type"] = next(kind for key, kind in kinds.items() if key in reply)
        if reply.get("status") != 204:
            headers["Content-Length"] = size
        if "retry_at" in reply:
            moment = time.gmtime(time.time() + reply["retry_at"])
            headers["Retry-After"] = time.strftime(DATE_FORMATS[reply.get("date", "usual")], moment)
        self.send_response(reply.get("status", 200))
        for name, value in (headers | reply.get("headers", {})).items():
            text = str(value).replace("{elsewhere}", self.server.elsewhere)
            self.send_header(name, text.replace("{port}", str(self.server.server_port)))
        self.end_headers()

        def send(start, end):
            for at in range(start, end, CHUNK):
                length = min(CHUNK, end - at)
                self.wfile.write(b"x" * length if "stream" in reply else body[at : at + length])

        send(0, size // 2)
        if reply.get("fault") == "hang_in_body":
            self.server.finished.wait(HANG_SECONDS)
        if reply.get("fault") != "cut_in_body":
            send(size // 2, size)
