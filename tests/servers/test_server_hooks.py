"""The failure hook, middleware, the base that answers 501, and a server that is mounted in another."""

import json
from http.client import HTTPResponse

from kit.plain_http import FORM_END, MULTIPART, form_part, send
from server_kit import DESK, eventually, problem

TICKET = {"title": "hi"}


def test_the_hook_shapes_every_failure(serve):
    server = serve(DESK, hook=True)
    for response, status, rule, path, route in [
        (server.send("POST", "/desk/echo", {"title": ""}), 400, "min_length", "$.title", "desk/echo"),
        (server.send("POST", "/desk/ping", None, {"X-Api-Key": "bad"}), 401, "credentials", None, "desk/ping"),
        (server.send("POST", "/nowhere"), 404, "route", None, None),
        (server.call("POST", "/desk/ping", then="raise")[0], 500, "internal", None, "desk/ping"),
    ]:
        assert (response.status, response.json) == (status, {"oops": rule, "path": path, "route": route})
    assert server.send("GET", "/desk/ping").headers["Allow"] == "POST"
    assert server.call("POST", "/desk/echo", TICKET, error={".tag": "missing"})[0].json == {".tag": "missing"}


def test_middleware_sees_the_route(serve):
    # It runs before the argument is read, so it sees a call that is then refused.
    headers = serve(DESK).send("POST", "/desk/echo", {}).headers
    assert (headers["X-Route"], json.loads(headers["X-Attributes"])) == ("desk/echo", {"tier": "gold"})
    headers = serve(DESK).send("GET", "/tickets/1").headers
    assert (headers["X-Template"], json.loads(headers["X-Attributes"])) == ("/tickets/{id}", {"tier": "free"})


def test_the_base_answers_501_to_a_valid_request(serve):
    server = serve(DESK, scripts=False, unimplemented=True)
    assert problem(server.send("POST", "/desk/echo", TICKET)) == (501, "not_implemented", None)
    assert server.send("GET", "/events").status == 501
    assert server.send("POST", "/desk/echo", {}).status == 400


def test_a_mounted_server(serve):
    server = serve(DESK, mounted=True)
    assert server.url.endswith("/mounted")
    assert send(server.url.removesuffix("/mounted") + "/desk/ping").status == 404
    response, script = server.call("GET", "/tickets/%37?limit=2", result={"version": "1", "name": "a"})
    assert (response.json, script.seen["arg"]) == ({"name": "a"}, {"id": 7, "limit": 2})
    assert server.call("POST", "/desk/echo", TICKET, echo=True)[0].json["title"] == "hi"
    assert problem(server.send("POST", "/desk/echo", {"title": ""})) == (400, "min_length", "$.title")
    assert problem(server.send("GET", "/tickets/a%2Fb")) == (400, "type", "$.id")
    form = form_part("pages", "abc", True) + FORM_END
    assert server.call("POST", "/attachments", form, MULTIPART, result=None)[1].seen["size"] == 3


def test_a_mounted_server_streams_and_is_cancelled(serve):
    server = serve(DESK, mounted=True)
    script = server.script(result=[TICKET], then="hang")
    with server.open("GET", "/lines", script=script) as connection, HTTPResponse(connection) as response:
        response.begin()
        assert json.loads(response.readline())["title"] == "hi"
    eventually(lambda: script.was_cancelled)
