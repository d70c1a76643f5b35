"""A loopback server that records each request, and answers from a script."""

import json
import os
import socket
import ssl
import time
from contextlib import suppress
from dataclasses import dataclass
from email.message import Message

from .certificates import server_context
from .loopback import HANG_SECONDS, LoopbackServer, QuietHandler

CHUNK = 1 << 20
KEPT_BYTES = 1 << 16
# A slow exchange moves a little after each pause.
PAUSE_MS = 50
SIP_BYTES = 384 << 10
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


class ScriptedServer(LoopbackServer):
    """`replies` and `tls` are as in scenarios.yaml.

    In a header `{elsewhere}` stands for that URL, and `{port}` for its own.
    """

    def __init__(self, replies, elsewhere="", tls=None):
        super().__init__(Handler, "https" if tls else "http")
        self.replies, self.elsewhere, self.tls = list(replies), elsewhere, tls
        self.requests, self.connections = [], []
        if any("read_ms" in reply for reply in self.replies):
            # Left to grow, this buffer would hide the pace from the client.
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 17)

    def finish_request(self, request, client_address):
        self.connections.append(client_address)
        if self.tls == "hang":
            self.hang()
        elif self.tls:
            self.finish_securely(request, client_address)
        else:
            super().finish_request(request, client_address)

    def finish_securely(self, request, client_address):
        context = server_context(wants_certificate=self.tls == "mutual")
        with suppress(ssl.SSLError, ConnectionError), context.wrap_socket(request.dup(), server_side=True) as secure:
            super().finish_request(secure, client_address)
        # Closing with bytes unread would reset the connection, and the client might miss an alert.
        with suppress(OSError):
            request.shutdown(socket.SHUT_WR)
            request.settimeout(HANG_SECONDS)
            while request.recv(CHUNK):
                pass


class Handler(QuietHandler):
    def serve(self):
        self.close_connection = True
        request = Request(self.command, self.path, self.headers, b"", 0, time.monotonic())
        self.server.requests.append(request)
        replies = self.server.replies
        reply = replies.pop(0) if replies else {"status": 418, "text": "the script has no reply for this"}
        self.sips_left = reply.get("read_ms", 0) // PAUSE_MS
        if reply.get("fault") == "hang_in_request":
            self.server.hang()
        # A client that has given up may leave at any point.
        with suppress(ConnectionError):
            if reply.get("fault") == "answer_early":
                self.reply(reply)
                self.connection.shutdown(socket.SHUT_WR)
                while self.rfile.read(CHUNK):
                    pass
                return
            for chunk in self.body_chunks():
                request.body += chunk[: KEPT_BYTES - len(request.body)]
                request.size += len(chunk)
            self.reply(reply)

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
        while size and (chunk := self.rfile.read(min(size, SIP_BYTES if self.sips_left else CHUNK))):
            size -= len(chunk)
            if self.sips_left:
                self.sips_left -= 1
                time.sleep(PAUSE_MS / 1000)
            yield chunk

    def reply(self, reply):
        if reply.get("fault") == "hang":
            self.server.hang()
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

        half, drops = size // 2, reply.get("write_ms", 0) // PAUSE_MS
        send(0, half)
        match reply.get("fault"):
            case "hang_in_body":
                self.server.hang()
            case "cut_in_body":
                return
            case "garble_in_body":
                os.write(self.connection.fileno(), b"no record of TLS")
                return
        for at in range(half, half + drops):
            time.sleep(PAUSE_MS / 1000)
            send(at, at + 1)
        send(half + drops, size)
