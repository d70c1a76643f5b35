"""An HTTP proxy that records what it is asked, and leads to one loopback server alone."""

import select
import socket
from contextlib import suppress
from urllib.parse import urlsplit

from .loopback import HANG_SECONDS, LoopbackServer, QuietHandler


class Proxy(LoopbackServer):
    """The first requests get the statuses of `refusals`."""

    def __init__(self, server, refusals):
        super().__init__(Handler)
        self.target, self.refusals, self.requests = server.server_address, list(refusals), []


class Handler(QuietHandler):
    # What follows the head must stay in the socket, for `relay`.
    rbufsize = 0

    def serve(self):
        self.close_connection = True
        is_tunnel = self.command == "CONNECT"
        url = urlsplit("//" + self.path if is_tunnel else self.path)
        self.server.requests.append((self.command, self.headers))
        refusal = self.server.refusals.pop(0) if self.server.refusals else None
        with suppress(ConnectionError):
            if refusal or (url.hostname, url.port) != self.server.target:
                self.refuse(refusal or 403)
            else:
                with socket.create_connection(self.server.target) as onward:
                    if is_tunnel:
                        self.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
                    else:
                        onward.sendall(self.head_for(url))
                    relay(self.connection, onward)

    do_CONNECT = do_GET = do_POST = serve

    def refuse(self, status):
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
    """Copies each way, until either end closes."""
    while ready := select.select([one, other], [], [], HANG_SECONDS)[0]:
        source = ready[0]
        if not (data := source.recv(1 << 16)):
            return
        (other if source is one else one).sendall(data)
