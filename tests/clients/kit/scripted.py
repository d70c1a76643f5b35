"""A loopback server that records each request, and responds from a script."""

import gzip
import json
import os
import socket
import ssl
import threading
import time
import zlib
from contextlib import suppress
from dataclasses import dataclass
from email.message import Message

from .certificates import server_context
from .loopback import HANG_SECONDS, LoopbackServer, QuietHandler

CHUNK = 1 << 20
KEPT_BYTES = 1 << 16
# A slow exchange pauses for PAUSE_MS, then reads SLOW_READ_BYTES or writes one byte.
PAUSE_MS = 50
CUT_PAUSE_MS = 150
SLOW_READ_BYTES = 384 << 10
DATE_FORMATS = {
    "imf_fixdate": "%a, %d %b %Y %H:%M:%S GMT",
    "rfc850": "%A, %d-%b-%y %H:%M:%S GMT",
    "asctime": "%a %b %e %H:%M:%S %Y",
}
CODINGS = {
    "gzip": gzip.compress,
    "gzip_members": lambda data: gzip.compress(data[:3]) + gzip.compress(data[3:]),
    "deflate": zlib.compress,
    "raw_deflate": lambda data: zlib.compress(data, wbits=-15),
    "first_half": lambda data: data[: len(data) // 2],
    "without_trailer": lambda data: data[:-4],
    "wrong_checksum": lambda data: data[:-8] + bytes([data[-8] ^ 1]) + data[-7:],
}


def body_of(reply, port=0):
    """The bytes of a reply's body, unless it is a `stream`."""
    text = reply.get("text", "")
    if "json" in reply:
        text = json.dumps(reply["json"], ensure_ascii=False).replace("{port}", str(port))
    body = reply["bytes"].encode("latin-1") if "bytes" in reply else text.encode()
    for coding in reply.get("codings", []):
        body = CODINGS[coding](body)
    return body


def chunks_of(reply):
    """Yields each chunk of a reply with `events` or `lines`, and the milliseconds to wait after it."""
    parts = reply.get("events", reply.get("lines"))
    for part in parts if isinstance(parts, list) else [parts]:
        if isinstance(part, dict) and "repeat" in part:
            text, left = part["repeat"].encode(), part["times"]
            while left:
                times = min(left, max(1, KEPT_BYTES // len(text)))
                left -= times
                yield text * times, 0
            continue
        content = {"text": part} if isinstance(part, str) else part
        body = body_of(content | {"codings": reply.get("codings", [])})
        if reply.get("bytewise"):
            yield from ((body[at : at + 1], 1) for at in range(len(body)))
        elif body:
            yield body, reply.get("gap_ms", 0)


@dataclass
class Request:
    """A request that the server received. `size` is that of the whole body, and `at` is when it arrived."""

    method: str
    target: str
    headers: Message
    # At most the first KEPT_BYTES.
    body: bytes
    size: int
    at: float


class ScriptedServer(LoopbackServer):
    """Sends `replies` in order, one for each request. scenarios.yaml describes a reply and `tls`.

    In a reply's header, `{elsewhere}` is replaced by the URL `elsewhere`, and `{port}` by this server's port.
    `{port}` is replaced in its `json` too.
    """

    def __init__(self, replies, elsewhere="", tls=None):
        super().__init__(ScriptedHandler, "https" if tls else "http")
        self.replies, self.elsewhere, self.tls = list(replies), elsewhere, tls
        self.requests, self.connections = [], []
        self.was_closed = threading.Event()
        if any("read_ms" in reply for reply in self.replies):
            # A large receive buffer would absorb the upload, and the client would not see the slow reads.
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
        context = server_context(requires_client_certificate=self.tls == "mutual")
        with suppress(ssl.SSLError, ConnectionError), context.wrap_socket(request.dup(), server_side=True) as secure:
            super().finish_request(secure, client_address)
        # Closing with bytes unread would reset the connection, and the client might miss an alert.
        with suppress(OSError):
            request.shutdown(socket.SHUT_WR)
            request.settimeout(HANG_SECONDS)
            while request.recv(CHUNK):
                pass


class ScriptedHandler(QuietHandler):
    def serve(self):
        self.close_connection = True
        request = Request(self.command, self.path, self.headers, b"", 0, time.monotonic())
        self.server.requests.append(request)
        replies = self.server.replies
        reply = replies.pop(0) if replies else {"status": 418, "text": "the script has no reply for this"}
        self.slow_reads_left = reply.get("read_ms", 0) // PAUSE_MS
        if reply.get("fault") == "hang_in_request":
            self.server.hang()
        # A client that has given up may disconnect at any point.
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
            yield from self.read_exactly(int(self.headers.get("Content-Length", 0)))
            return
        while size := int(self.rfile.readline().strip() or b"0", 16):
            yield from self.read_exactly(size)
            self.rfile.readline()
        self.rfile.readline()

    def read_exactly(self, size):
        while size and (chunk := self.rfile.read(min(size, SLOW_READ_BYTES if self.slow_reads_left else CHUNK))):
            size -= len(chunk)
            if self.slow_reads_left:
                self.slow_reads_left -= 1
                time.sleep(PAUSE_MS / 1000)
            yield chunk

    def send_head(self, reply, headers):
        self.send_response(reply.get("status", 200))
        for name, values in (headers | reply.get("headers", {})).items():
            for value in values if isinstance(values, list) else [values]:
                text = str(value).replace("{elsewhere}", self.server.elsewhere)
                self.send_header(name, text.replace("{port}", str(self.server.server_port)))
        self.end_headers()

    def reply_in_chunks(self, reply):
        media_type = "text/event-stream" if "events" in reply else "application/x-ndjson"
        self.send_head(reply, {"Connection": "close", "Content-Type": media_type, "Transfer-Encoding": "chunked"})
        self.connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for chunk, pause_ms in chunks_of(reply):
            self.wfile.write(b"%x\r\n%b\r\n" % (len(chunk), chunk))
            time.sleep(pause_ms / 1000)
        match reply.get("fault"):
            case "hang_after_body":
                self.connection.settimeout(HANG_SECONDS)
                with suppress(TimeoutError):
                    with suppress(ConnectionError):
                        self.connection.recv(1)
                    self.server.was_closed.set()
            case "cut_after_body":
                # Some HTTP libraries drop what they have not yet handed over when a connection breaks.
                time.sleep(CUT_PAUSE_MS / 1000)
            case _:
                self.wfile.write(b"0\r\n\r\n")

    def reply(self, reply):
        time.sleep(reply.get("wait_ms", 0) / 1000)
        if reply.get("fault") == "hang":
            self.server.hang()
        if reply.get("fault") == "stop_listening":
            # The socket keeps its port, so that no other server can take it.
            self.server.shutdown()
            self.server.socket.shutdown(socket.SHUT_RDWR)
        if reply.get("fault") == "cut":
            self.connection.shutdown(socket.SHUT_RDWR)
            return
        if "events" in reply or "lines" in reply:
            self.reply_in_chunks(reply)
            return
        body = body_of(reply, self.server.server_port)
        size = reply.get("stream", len(body))
        headers = {"Connection": "close"}
        if size:
            kinds = {"text": "text/plain", "stream": "application/octet-stream"}
            headers["Content-Type"] = next((kind for key, kind in kinds.items() if key in reply), "application/json")
        if reply.get("status") != 204:
            headers["Content-Length"] = size
        if "retry_at" in reply:
            moment = time.gmtime(time.time() + reply["retry_at"])
            headers["Retry-After"] = time.strftime(DATE_FORMATS[reply.get("date", "imf_fixdate")], moment)
        self.send_head(reply, headers)

        def send(start, end):
            for at in range(start, end, CHUNK):
                length = min(CHUNK, end - at)
                self.wfile.write(b"x" * length if "stream" in reply else body[at : at + length])

        half, slow_bytes = size // 2, reply.get("write_ms", 0) // PAUSE_MS
        send(0, half)
        match reply.get("fault"):
            case "hang_in_body":
                self.server.hang()
            case "cut_in_body":
                return
            case "garble_in_body":
                os.write(self.connection.fileno(), b"not a TLS record")
                return
        for at in range(half, half + slow_bytes):
            time.sleep(PAUSE_MS / 1000)
            send(at, at + 1)
        send(half + slow_bytes, size)
