"""Puts HTTP/2 in front of a loopback server. Python has no server for it, and Node has."""

import subprocess
from contextlib import contextmanager
from pathlib import Path

from .certificates import certificate


@contextmanager
def http2_front(origin, faults):
    """Yields the front's URL."""
    script = Path(__file__).with_name("http2_front.mjs")
    command = ["node", script, origin, certificate(), certificate().with_suffix(".key"), *faults]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as front:
        try:
            yield front.stdout.readline().strip()
            assert front.poll() is None, "the HTTP/2 front ended"
        finally:
            front.kill()
