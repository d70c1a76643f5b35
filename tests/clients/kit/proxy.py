"""An HTTP proxy that records its requests, and forwards only to one loopback server."""

import select
import socket
from contextlib import suppress
from urllib.parse import urlsplit

from .loopback import HANG_SECONDS, LoopbackServer, QuietHandler


class Proxy(LoopbackServer):
    """A proxy for `server`. It rejects its first requests, one with each status in `rejections`."""

    def __init__(self, server, rejections):
        super().__init__(ProxyHandler)
        self.target, self.rejections, self.requests = server.server_address, list(rejections), []


class ProxyHandler(QuietHandler):
    # No buffering: the bytes after the headers must stay in the socket for `relay`.
    rbufsize = 0

    def serve(self):
        self.close_connection = True
        is_tunnel = self.command == "CONNECT"
        url = urlsplit("//" + self.path if is_tunnel else self.path)
        self.server.requests.append((self.command, self.headers))
        rejection = self.server.rejections.pop(0) if self.server.rejections else None
        with suppress(ConnectionError):
            if rejection or (url.hostname, url.port) != self.server.target:
                self.reject(rejection or 403)
            else:
                with socket.create_connection(self.server.target) as upstream:
                    if is_tunnel:
                        self.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
                    else:
                        upstream.sendall(self.head_for(url))
                    relay(self.connection, upstream)

    do_CONNECT = do_GET = do_POST = serve

    def reject(self, status):
        self.send_response(status)
        if status == 407:
            self.send_header("Proxy-Authenticate", 'Basic realm="tests"')
        self.send_header("Content-Length", "0")
        self.send_header("Connection", "close")
        self.end_headers()

    def head_for(self, url):
        target = url._replace(scheme="", netloc="").geturl()
        lines = [f"{self.command} {target} HTTP/1.1", *(f"{name}: {value}" for name, value in self.headers.items())]
        return "\r\n".join([*lines, "", ""]).encode()


def relay(one, other):
    """Copies bytes between two sockets in both directions, until either closes."""
    while ready := select.select([one, other], [], [], HANG_SECONDS)[0]:
        source = ready[0]
        if not (data := source.recv(1 << 16)):
            return
        (other if source is one else one).sendall(data)
