"""A TLS certificate for 127.0.0.1, created for each test run."""

import atexit
import functools
import shutil
import ssl
import subprocess
import tempfile
from pathlib import Path


@functools.cache
def certificate():
    """The path of the self-signed certificate, in PEM. Its key has the same path with the suffix `.key`."""
    folder = Path(tempfile.mkdtemp(prefix="stonec-tls-"))
    atexit.register(shutil.rmtree, folder)
    command = "openssl req -x509 -days 1 -subj /CN=stonec-tests -out server.pem -keyout server.key -nodes"
    key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256"
    # rustls rejects a server whose certificate is marked as a CA's.
    extensions = "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE"
    done = subprocess.run(f"{command} {key} {extensions}".split(), cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder / "server.pem"


def server_context(requires_client_certificate):
    """The TLS settings of a server that presents the test certificate."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate(), certificate().with_suffix(".key"))
    if requires_client_certificate:
        context.verify_mode = ssl.CERT_REQUIRED
    return context
