"""What the kit's servers share: a free port on loopback, and a life as long as a `with` block."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

# A client that ignores its timeout gets an answer in the end, and so fails its scenario.
HANG_SECONDS = 10


class LoopbackServer(ThreadingHTTPServer):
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
        self.finished.wait(HANG_SECONDS)


class QuietHandler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass
