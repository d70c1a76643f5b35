#!/usr/bin/env python3
"""Checks that Dropbox's own Python SDK agrees with the mock server, and with the generated Python client.

Usage: official_sdk.py DROPBOX_SPEC_DIR

Both clients call the mock through a relay that records their requests. All three are on loopback.
"""

import json
import os
import socket
import sys
import threading
from contextlib import contextmanager
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import requests
from kit import CLIENTS, mock
from kit.plain_http import send
from kit.programs import Driver

TOKEN, APP = "any-token", ["app-key", "app-secret"]
PATH = "/Résumé 😀.txt"
DOWNLOADED = b"Sample content from stonec mock.\n"


class Relay(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append((self.path, self.headers, body))
        response = send(self.server.target + self.path, "POST", body, dict(self.headers))
        self.send_response_only(response.status)
        for name, value in response.headers.items():
            self.send_header(name, value)
        self.send_header("Connection", "close")
        self.end_headers()
        self.wfile.write(response.body)

    def log_message(self, *_):
        pass


@contextmanager
def relay_to(target):
    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as relay:
        relay.target, relay.requests = target, []
        threading.Thread(target=relay.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield relay
        finally:
            relay.shutdown()


def allow_only(ports):
    """Makes every later host lookup or connection of this process fail, except to these loopback ports."""

    def audit(event, arguments):
        address = {"socket.connect": lambda: arguments[1], "socket.getaddrinfo": lambda: arguments}.get(event)
        if address and tuple(address()[:2]) not in {("127.0.0.1", port) for port in ports}:
            raise PermissionError(f"{address()[:2]} is not one of this script's servers")

    sys.addaudithook(audit)
    with socket.create_server(("127.0.0.1", 0)) as unlisted, socket.socket() as probe:
        try:
            probe.connect(unlisted.getsockname())
        except PermissionError:
            return
    raise AssertionError("the guard let a connection through")


class WithoutTls(requests.adapters.HTTPAdapter):
    """Rewrites `https` URLs to `http`, because the SDK supports only the first and the mock only the second."""

    def send(self, request, **options):
        request.url = request.url.replace("https://", "http://", 1)
        return super().send(request, **options)


def load_sdk(port):
    # The SDK reads its hosts when it is imported.
    for name in ("API", "API_CONTENT", "API_NOTIFY", "WEB"):
        os.environ[f"DROPBOX_{name}_HOST"] = f"127.0.0.1:{port}"
    import dropbox

    session = requests.Session()
    session.trust_env = False
    session.mount("https://", WithoutTls())

    def connect(headers):
        retries = {"max_retries_on_error": 0, "max_retries_on_rate_limit": 0}
        app = {"app_key": APP[0], "app_secret": APP[1]}
        return dropbox.Dropbox(TOKEN, session=session, headers=headers, auto_content_hash=False, **retries, **app)

    return dropbox, connect


def calls(sdk):
    """Yields triples: a call through the SDK, a check of its outcome, and the same call as a line for the driver."""
    files = sdk.files

    def is_file(found):
        return isinstance(found, files.FileMetadata) and found.size > 0

    yield (
        lambda client: client.users_get_current_account(),
        lambda account: "@" in account.email,
        {"route": "users/get_current_account"},
    )
    yield (
        lambda client: client.files_get_metadata(PATH, include_deleted=True),
        is_file,
        {"route": "files/get_metadata", "arg": {"path": PATH, "include_deleted": True}},
    )
    yield (
        lambda client: client.files_list_folder("", recursive=True, limit=10),
        lambda page: is_file(page.entries[0]),
        {"route": "files/list_folder", "arg": {"path": "", "recursive": True, "limit": 10}},
    )
    yield (
        lambda client: client.files_list_folder_continue("c1"),
        lambda page: page.has_more is False,
        {"route": "files/list_folder/continue", "arg": {"cursor": "c1"}},
    )
    yield (
        lambda client: client.files_move_v2("/a", "/b"),
        lambda moved: isinstance(moved.metadata, files.Metadata),
        {"route": "files/move:2", "arg": {"from_path": "/a", "to_path": "/b"}},
    )
    yield (
        lambda client: client.files_list_folder_longpoll("c1"),
        lambda polled: isinstance(polled.changes, bool),
        {"route": "files/list_folder/longpoll", "arg": {"cursor": "c1"}},
    )
    yield (
        lambda client: client.check_app("hello"),
        lambda echo: isinstance(echo.result, str),
        {"route": "check/app", "arg": {"query": "hello"}},
    )
    mode, modified = files.WriteMode.update("0123456789a"), datetime(2024, 5, 31, 12)
    commit = {"path": PATH, "mode": {".tag": "update", "update": "0123456789a"}}
    yield (
        lambda client: client.files_upload("héllo".encode(), PATH, mode=mode, client_modified=modified),
        is_file,
        {
            "route": "files/upload",
            "arg": commit | {"client_modified": "2024-05-31T12:00:00Z"},
            "upload": {"text": "héllo"},
        },
    )
    yield (
        lambda client: client.files_upload_session_append_v2(b"more", files.UploadSessionCursor("s1", 2**63 + 1)),
        lambda nothing: nothing is None,
        {
            "route": "files/upload_session/append:2",
            "arg": {"cursor": {"session_id": "s1", "offset": 2**63 + 1}},
            "upload": {"text": "more"},
        },
    )
    yield (
        lambda client: client.files_download(PATH),
        lambda download: is_file(download[0]) and download[1].content == DOWNLOADED,
        {"route": "files/download", "arg": {"path": PATH}},
    )

    def failing(wanted):
        return {"client": {"headers": {"Mock-Error": wanted}}}

    yield (
        lambda client: client.files_get_metadata("/a"),
        lambda failure: failure.error.get_path().is_not_found() and failure.request_id,
        {"route": "files/get_metadata", "arg": {"path": "/a"}} | failing("path/not_found"),
    )
    yield (
        lambda client: client.files_upload(b"x", "/a"),
        lambda failure: isinstance(failure.error.get_path().reason, files.WriteError),
        {"route": "files/upload", "arg": {"path": "/a"}, "upload": {"text": "x"}} | failing("path"),
    )
    yield (
        lambda client: client.files_download("/a"),
        lambda failure: failure.error.is_unsupported_file(),
        {"route": "files/download", "arg": {"path": "/a"}} | failing("unsupported_file"),
    )


def defaults_of(driver, call):
    """The defaults of the argument's fields, which the SDK's methods send explicitly."""
    name, found = driver.types_of(call["route"])["arg_type"], {}
    while name:
        namespace, short = name.split(".")
        definition = driver.namespaces[namespace]["types"][short]
        found |= {field["name"]: field["default"] for field in definition["fields"] if "default" in field}
        name = definition["parent"]
    return found


def comparable(request, defaults):
    """The parts of a request on which both clients must agree. The SDK sends JSON `null` for a missing argument."""
    path, headers, body = request
    in_header = headers["Dropbox-API-Arg"]
    arg = json.loads(in_header or body or "null")
    return {
        "path": path,
        "authorization": headers["Authorization"],
        "content type": arg and headers["Content-Type"],
        "header is ASCII": in_header and in_header.isascii(),
        "argument": arg and defaults | arg,
        "content": in_header and body,
    }


def main(spec):
    with mock(spec) as url, relay_to(url) as relay, Driver(CLIENTS / "python/driver", spec) as driver:
        allow_only({relay.server_port, int(url.rsplit(":", 1)[1])})
        sdk, connect = load_sdk(relay.server_port)
        settings = {
            "base_url": f"http://127.0.0.1:{relay.server_port}/2",
            "token": TOKEN,
            "basic": APP,
            "max_retries": 0,
        }
        for through_sdk, is_right, call in calls(sdk):
            options = call.get("client", {})
            try:
                outcome = through_sdk(connect(options.get("headers")))
            except sdk.exceptions.ApiError as failure:
                outcome = failure
            assert isinstance(outcome, Exception) == bool(options) and is_right(outcome), (call, outcome)
            reply = driver.call(call | {"client": settings | options})
            assert reply.get("error", {}).get("kind") == ("route" if options else None), (call, reply)
            official, generated = (comparable(request, defaults_of(driver, call)) for request in relay.requests)
            assert official == generated, (official, generated)
            relay.requests.clear()
            print("same request:", call["route"], *options.get("headers", {}).values())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
