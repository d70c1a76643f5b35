"""A minimal HTTP client, with no retries, redirects or proxy, for tests of the mock server."""

import json
from dataclasses import dataclass
from email.message import Message
from http.client import HTTPConnection
from urllib.parse import urlsplit

JSON = {"Content-Type": "application/json"}
MULTIPART = {"Content-Type": "multipart/form-data; boundary=edge"}
FORM_END = "--edge--"


@dataclass
class Response:
    """An HTTP response with its whole body."""

    status: int
    headers: Message
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    @property
    def json(self):
        assert self.headers["Content-Type"] == "application/json", (self.status, self.body)
        return json.loads(self.body)


def send(url, method="POST", body=None, headers=None):
    """Sends one request on a new connection."""
    parts = urlsplit(url)
    connection = HTTPConnection(parts.netloc, timeout=60)
    try:
        connection.request(method, url.split(parts.netloc, 1)[1], body, headers or {})
        response = connection.getresponse()
        return Response(response.status, response.headers, response.read())
    finally:
        connection.close()


def post(url, value, headers=None):
    """Posts `value` as JSON."""
    return send(url, body=json.dumps(value), headers=JSON | (headers or {}))


def form_part(name, content, is_file=False):
    """One part of a multipart body with the boundary of `MULTIPART`. `FORM_END` follows the last part."""
    filename = '; filename="f"' if is_file else ""
    return f'--edge\r\nContent-Disposition: form-data; name="{name}"{filename}\r\n\r\n{content}\r\n'
