"""Credentials fail closed, and before the body is read."""

import base64
from http.client import HTTPResponse

import pytest
from kit import SPECS
from server_kit import problem

NO_KEY = {"X-Api-Key": None}


def basic(text):
    return {"Authorization": "Basic " + base64.b64encode(text.encode()).decode()}


@pytest.mark.parametrize(
    ("request_line", "headers", "verdict"),
    [
        ("POST /access/by_key", {"X-Api-Key": "k"}, "k"),
        ("POST /v1/access/by_key", {"X-Api-Key": "k"}, "k"),
        ("POST /access/by_key", {}, 401),
        ("POST /access/by_key", {"X-Api-Key": ""}, 401),
        ("POST /access/by_key", {"X-Api-Key": "bad"}, 401),
        ("POST /access/by_key", {"Authorization": "Bearer t"}, 401),
        ("POST /access/by_prefix", {"Authorization": "token t"}, "t"),
        ("POST /access/by_prefix", {"Authorization": "Bearer t"}, 401),
        ("POST /access/by_login", basic("é:b:c"), "é"),
        ("POST /access/by_login", basic("a:bad"), 401),
        ("POST /access/by_login", basic("no colon"), 401),
        ("POST /access/by_login", {"Authorization": "Basic !"}, 401),
        ("POST /access/by_oauth", {"Authorization": "Bearer t"}, "t"),
        ("POST /access/by_oauth", {"Authorization": "Bearer weak"}, 403),
        ("POST /access/by_bearer", {"Authorization": "Bearer weak"}, "weak"),
        ("POST /access/by_either", {"Authorization": "Bearer t"}, "t"),
        ("POST /access/by_either", {"Authorization": "Bearer t", "X-Api-Key": "k"}, "k"),
        ("POST /access/by_either", {"Authorization": "Bearer t", "X-Api-Key": "bad"}, "t"),
        ("POST /access/by_both", {"X-Api-Key": "k"}, 401),
        ("POST /access/by_both", {"Authorization": "Bearer t", "X-Api-Key": "bad"}, 401),
        ("POST /access/by_both", {"Authorization": "Bearer t", "X-Api-Key": "k"}, "t"),
        ("POST /access/by_choice", {}, None),
        ("POST /access/by_choice", {"X-Api-Key": "k"}, "k"),
        ("POST /access/by_choice", {"X-Api-Key": "bad"}, 401),
        ("GET /health", {"X-Api-Key": "bad"}, None),
        ("GET /search?text=a&api%20key=%6B", {}, "k"),
        ("GET /search?text=a&api+key=bad", {}, 401),
        ("GET /search?text=a&api+key=k&api+key=other", {}, 401),
        ("GET /search?unknown=a", {}, 401),
        ("GET /preferences", {"Cookie": "other=1; sid=k; sizes=1,2"}, "k"),
        ("GET /preferences", {"Cookie": "theme=dark"}, 401),
    ],
    ids=str,
)
def test_who_is_admitted(serve, request_line, headers, verdict):
    response, script = serve(SPECS / "http").call(*request_line.split(), None, NO_KEY | headers, result=None)
    if isinstance(verdict, int):
        rule = "scope" if verdict == 403 else "credentials"
        assert (problem(response), script.has_run) == ((verdict, rule, None), False)
    else:
        assert (response.status < 300, script.seen["identity"]) == (True, verdict)


def test_a_401_names_the_kind_of_credentials(serve):
    server = serve(SPECS / "http")
    assert server.send("POST", "/access/by_bearer").headers["WWW-Authenticate"] == "Bearer"
    assert server.send("POST", "/access/by_login").headers["WWW-Authenticate"].startswith("Basic")


@pytest.mark.parametrize(("token", "status"), [("bad", 401), ("weak", 403)])
def test_the_body_is_not_waited_for(serve, token, status):
    headers = {"Authorization": f"Bearer {token}", "Content-Length": 1 << 20}
    with serve(SPECS / "http").open("PUT", "/stored", headers) as connection:
        response = HTTPResponse(connection)
        response.begin()
        assert response.status == status


def test_an_rpc_route_may_have_a_token(serve):
    server = serve(SPECS / "rpc")
    assert server.call("POST", "/calls/ping", result=None)[1].seen["identity"] is None
    assert (
        server.call("POST", "/calls/ping", None, {"Authorization": "Bearer t"}, result=None)[1].seen["identity"] == "t"
    )
    assert server.send("POST", "/calls/ping", None, {"Authorization": "Bearer bad"}).status == 401


def test_under_dropbox_a_401_is_wrapped(serve):
    server = serve(SPECS / "dropbox")
    response = server.send("POST", "/2/store/ping", None, {"Authorization": "Bearer bad"})
    assert (response.status, response.json["error"]) == (401, {".tag": "invalid_access_token"})
    assert server.send("POST", "/2/store/check_app", None, {"Authorization": "Bearer t"}).status == 401
    assert server.send("POST", "/2/store/check_app", None, basic("a:b")).status == 200
    assert server.send("POST", "/2/store/status").status == 200
