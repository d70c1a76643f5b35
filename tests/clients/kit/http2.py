"""An HTTP/2 reverse proxy for a loopback server. It runs on Node, since Python has no built-in HTTP/2 server."""

import subprocess
from contextlib import contextmanager
from pathlib import Path

from .certificates import certificate


@contextmanager
def http2_front(origin, faults):
    """Runs the reverse proxy for `origin`, and yields its URL. `faults` is the `http2` list of a scenario."""
    script = Path(__file__).with_name("http2_front.mjs")
    command = ["node", script, origin, certificate(), certificate().with_suffix(".key"), *faults]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as front:
        try:
            yield front.stdout.readline().strip()
            assert front.poll() is None, "the HTTP/2 reverse proxy exited"
        finally:
            front.kill()
