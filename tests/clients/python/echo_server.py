"""A server inside the test process, behind httpx's mock transport."""

import json

import httpx

LOOPBACK = "http://127.0.0.1"


class Server:
    """Records requests. It gives its replies in turn, and then echoes."""

    def __init__(self, *replies):
        self.replies, self.requests = list(replies), []

    def __call__(self, request):
        self.requests.append(request)
        if self.replies:
            return httpx.Response(200, json=self.replies.pop(0))
        return httpx.Response(200, content=request.content)

    @property
    def bodies(self):
        return [json.loads(request.content) for request in self.requests]

    def client(self, package):
        http = httpx.Client(transport=httpx.MockTransport(self))
        return package.Client(base_url=LOOPBACK, http_client=http)

    def async_client(self, package):
        http = httpx.AsyncClient(transport=httpx.MockTransport(self))
        return package.AsyncClient(base_url=LOOPBACK, http_client=http)
