"""Runs each client's OAuth flows against oauthlib."""

import json
from urllib.parse import parse_qs, urlsplit

import pytest
from kit.oauth_server import APPS, REDIRECT_URI, OAuthServer
from kit.plain_http import send
from kit.programs import Driver, programs
from kit.specs import SPECS

ROUTE, TOKEN = "/access/by_oauth", "/oauth/token"
SERVICE = {"client_id": "service", "client_secret": APPS["service"]}


@pytest.fixture(scope="module", params=programs("driver*"), ids=lambda path: f"{path.parent.name}-{path.name}")
def driver(request):
    with Driver(request.param, SPECS / "http") as running:
        yield running


def client(server, oauth):
    return {"base_url": server.url, "max_retries": 0, "credentials": {"oauth": oauth}}


def call(driver, server, oauth, **keys):
    reply = driver.call({"route": ROUTE[1:], "client": client(server, oauth)} | keys)
    assert APPS["service"] not in json.dumps(reply)
    return reply


def test_client_credentials(driver):
    with OAuthServer() as server:
        assert call(driver, server, SERVICE, repeat=3)["failures"] == 0
    assert server.seen == [(TOKEN, 200)] + [(ROUTE, 200)] * 3


@pytest.mark.parametrize("stale", [{}, {"access_token": "revoked"}], ids=["first", "after_401"])
def test_a_hundred_calls_share_one_refresh(driver, stale):
    with OAuthServer(token_delay_seconds=0.3) as server:
        server.store.refresh_tokens["first"] = ["read"]
        reply = call(driver, server, SERVICE | {"refresh_token": "first"} | stale, concurrent=100)
    assert reply["failures"] == 0, reply
    assert server.statuses(TOKEN) == [200]
    assert server.statuses(ROUTE).count(200) == 100
    assert reply["rotated"] == list(server.store.refresh_tokens) != ["first"]


def test_a_hundred_calls_share_one_failure(driver):
    with OAuthServer(token_delay_seconds=3) as server:
        reply = call(driver, server, SERVICE | {"refresh_token": "unknown"}, concurrent=100)
    assert (reply["failures"], reply["error"]["kind"], reply["error"]["code"]) == (100, "oauth", "invalid_grant")
    assert server.seen == [(TOKEN, 400)]


def test_a_wrong_secret(driver):
    with OAuthServer() as server:
        error = call(driver, server, SERVICE | {"client_secret": "wrong"})["error"]
    assert (error["kind"], error["status"], error["code"]) == ("oauth", 401, "invalid_client")


@pytest.mark.parametrize("app", [SERVICE, {"client_id": "desktop"}], ids=["confidential", "public"])
def test_the_code_flow_with_pkce(driver, app):
    with OAuthServer() as server:
        flow = {"client": client(server, app), "scheme": "oauth", "redirect_uri": REDIRECT_URI}
        started, other = (driver.ask(flow | {"ask": "authorize", "scopes": ["read", "pay"]}) for _ in range(2))
        assert started["state"] != other["state"] and started["verifier"] != other["verifier"]
        # The spec's host is never called: only the query goes to the test's server.
        address, _, query = started["url"].partition("?")
        assert address == "https://auth.example.com/authorize"
        assert (parse_qs(query)["audience"], parse_qs(query)["code_challenge_method"]) == (["desk"], ["S256"])
        answer = parse_qs(urlsplit(send(f"{server.url}/authorize?{query}", "GET").headers["Location"]).query)
        assert answer["state"] == [started["state"]]

        exchange = flow | {"ask": "exchange", "code": answer["code"][0]}
        assert driver.ask(exchange | {"verifier": other["verifier"]})["error"]["code"] == "invalid_grant"
        tokens = driver.ask(exchange | {"verifier": started["verifier"]})
        assert server.store.access_tokens == {tokens["access_token"]: ["read", "pay"]}
        assert "result" in call(driver, server, app | {"refresh_token": tokens["refresh_token"]})
