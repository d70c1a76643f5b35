"""The base classes of the test servers."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

# A client that ignores its timeout eventually gets a response, and so fails its scenario.
HANG_SECONDS = 10


class LoopbackServer(ThreadingHTTPServer):
    """A server on a free loopback port, which runs for the length of a `with` block."""

    def __init__(self, handler, scheme="http"):
        super().__init__(("127.0.0.1", 0), handler)
        self.url = f"{scheme}://127.0.0.1:{self.server_port}"
        self.finished = threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.finished.set()
        self.shutdown()
        self.server_close()

    def hang(self):
        """Blocks until the server is closed, or for `HANG_SECONDS`."""
        self.finished.wait(HANG_SECONDS)


class QuietHandler(BaseHTTPRequestHandler):
    """An HTTP/1.1 handler that logs nothing."""

    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass
