"""Credentials, derived clients, hooks and errors by status, where the scenarios cannot say it."""

import asyncio
import logging
import pickle
import subprocess
import sys
import traceback
from pathlib import Path

import httpx
import pytest
from kit.scripted import ScriptedServer

LOOPBACK = "http://127.0.0.1"
TOKEN = {"json": {"access_token": "token-1", "refresh_token": "refresh-2"}}


def recording(package, **settings):
    """A client with an httpx client of its own, and the list of the requests that it sends."""
    seen = []
    transport = httpx.MockTransport(lambda request: seen.append(request) or httpx.Response(200))
    return package.Client(http_client=httpx.Client(transport=transport), **settings), seen


def test_a_client_with_its_own_http_client_needs_no_credentials(invoices):
    client, seen = recording(invoices, base_url=LOOPBACK)
    client.access.by_both()
    assert not {"authorization", "x-api-key"} & set(seen[0].headers)


def test_awkward_scheme_names_get_keywords(load):
    package = load("schemes_api", Path(__file__).parent / "schemes")
    keys = {"token_": "1", "class_": "2", "str": "3", "api_key": "4"}
    client, seen = recording(package, token="plain", self_=package.OAuth2(client_id="a"), **keys)
    client.with_options_2(base_url=LOOPBACK).with_options.all()
    names = ["X-Token", "X-Class", "X-Str", "X-First", "Authorization"]
    assert [seen[0].headers.get(name) for name in names] == [*"1234", None]
    assert "client_id=a&" in client.start_self().url


def test_a_wrong_setting_is_a_type_error_without_its_value(invoices):
    with pytest.raises(TypeError, match="did you mean 'bearer'"):
        invoices.Client(base_url=LOOPBACK, baerer="secret")
    for wrong in ({"login": "secret"}, {"key": b"secret"}, {"oauth": {"client_id": "secret"}}):
        with pytest.raises(TypeError, match="must be") as caught:
            invoices.Client(base_url=LOOPBACK, **wrong)
        assert "secret" not in str(caught.value)


def test_no_object_prints_its_secret(invoices):
    oauth = invoices.OAuth2(client_id="app", client_secret="secret", refresh_token="secret")
    client, _ = recording(invoices, base_url=LOOPBACK, oauth=oauth)
    started = client.start_oauth()
    printed = repr([oauth, client, started, invoices.Tokens("secret", "secret", None)])
    assert "secret" not in printed and started.verifier not in printed


def test_a_key_in_the_query_is_in_no_log_or_traceback(invoices, connect, caplog):
    caplog.set_level(logging.DEBUG)
    key = "hush-" + "12345"
    with ScriptedServer([{}, {"fault": "cut"}]) as server:
        client, wait = connect(invoices, base_url=server.url, query_key=key, max_retries=0)
        wait(client.access.by_query(text="a"))
        with pytest.raises(invoices.TransportError) as caught:
            wait(client.access.by_query(text="a"))
    assert server.requests[0].target.endswith(key)
    assert "api%20key=***" in caplog.text
    printed = [caplog.text, repr(caught.value.__cause__.request)]
    assert key not in "".join(printed + traceback.format_exception(caught.value))


def test_a_secret_is_hidden_where_the_quoted_body_is_cut(invoices, connect):
    with ScriptedServer([{"status": 401, "text": "x" * 190 + "hush-1234567890"}]) as server:
        client, wait = connect(invoices, base_url=server.url, token="hush-1234567890")
        with pytest.raises(invoices.Unauthorized) as caught:
            wait(client.access.by_oauth())
    assert "hush" not in str(caught.value)


@pytest.mark.parametrize(("hook", "requests"), [("before_request", 0), ("after_response", 1)])
def test_a_hook_that_fails_ends_the_call(invoices, connect, hook, requests):
    def fail(_):
        raise httpx.ConnectError("from the hook")

    with ScriptedServer([{"status": 429}, {}]) as server:
        client, wait = connect(invoices, base_url=server.url, key="k", **{hook: fail})
        with pytest.raises(httpx.ConnectError, match="from the hook"):
            wait(client.access.by_key())
    assert len(server.requests) == requests


@pytest.mark.parametrize("header", [("X-A", "a\r\nb"), ("X-A", "é"), ("Content-Length", "7")])
def test_a_hooks_headers_are_checked(invoices, header):
    def change(request):
        request.headers[header[0]] = header[1]

    client, seen = recording(invoices, base_url=LOOPBACK, before_request=change)
    with pytest.raises(invoices.ValidationError):
        client.access.by_key()
    assert not seen


def test_async_providers_hooks_and_callbacks_are_awaited(invoices):
    seen = []

    async def note(value="key-1"):
        seen.append(getattr(value, "route", value))
        return value

    async def main(url):
        oauth = invoices.OAuth2(client_id="app", refresh_token="refresh-1", on_refresh_token=note)
        hooks = {"before_request": note, "after_response": note}
        async with invoices.AsyncClient(base_url=url, key=note, oauth=oauth, **hooks) as client:
            await client.access.by_key()
            await client.access.by_oauth()

    with ScriptedServer([{}, TOKEN, {}]) as server:
        asyncio.run(main(server.url))
    assert seen == ["key-1", *["access/by_key"] * 2, "refresh-2", *["access/by_oauth"] * 2]
    assert server.requests[0].headers["X-Api-Key"] == "key-1"


def test_cancelling_the_call_that_started_a_fetch_does_not_fail_the_others(invoices):
    async def main(server):
        oauth = invoices.OAuth2(client_id="app", refresh_token="refresh-1")
        async with invoices.AsyncClient(base_url=server.url, oauth=oauth) as client:
            first, second = (asyncio.create_task(client.access.by_oauth()) for _ in range(2))
            while not server.requests:
                await asyncio.sleep(0.01)
            first.cancel()
            await second
        assert first.cancelled() and oauth.refresh_token == "refresh-2"

    with ScriptedServer([TOKEN | {"wait_ms": 500}, {}]) as server:
        asyncio.run(main(server))
    assert [request.target for request in server.requests] == ["/oauth/token", "/access/by_oauth"]


def test_clients_with_one_oauth_object_share_its_tokens(invoices, connect):
    with ScriptedServer([TOKEN, {}, {}]) as server:
        url = f"{server.url}/elsewhere"
        oauth = invoices.OAuth2(client_id="app", client_secret="secret", token_url=url)
        for _ in range(2):
            client, wait = connect(invoices, base_url=server.url, oauth=oauth)
            wait(client.access.by_oauth())
    assert [it.target for it in server.requests] == ["/elsewhere", *["/access/by_oauth"] * 2]


def test_each_set_of_scopes_has_its_token(invoices, connect):
    with ScriptedServer([TOKEN, {}, TOKEN, {}]) as server:
        oauth = invoices.OAuth2(client_id="app", client_secret="secret")
        client, wait = connect(invoices, base_url=server.url, oauth=oauth)
        wait(client.access.by_oauth())
        wait(client.access.store(b"hi"))
    assert server.requests[2].body.endswith(b"scope=read%20pay")


def test_a_stream_is_not_repeated_after_a_401_but_the_next_call_has_a_new_token(invoices, connect):
    with ScriptedServer([{"status": 401}, TOKEN, {}]) as server:
        oauth = invoices.OAuth2(access_token="old", client_id="app", refresh_token="refresh-1")
        client, wait = connect(invoices, base_url=server.url, oauth=oauth)
        with pytest.raises(invoices.Unauthorized):
            wait(client.access.store(invoices.File(iter([b"hi"]))))
        wait(client.access.by_oauth())
    assert server.requests[2].headers["Authorization"] == "Bearer token-1"


def test_a_token_response_is_bounded(invoices, connect):
    with ScriptedServer([{"stream": 1 << 40}]) as server:
        oauth = invoices.OAuth2(client_id="app", client_secret="secret")
        client, wait = connect(invoices, base_url=server.url, oauth=oauth)
        with pytest.raises(invoices.OAuthError, match="no bearer token"):
            wait(client.access.by_oauth())


def test_a_derived_client_replaces_and_removes_settings_and_closes_nothing(dropbox_app):
    with (
        ScriptedServer([{"json": {"name": "a"}}] * 2) as server,
        dropbox_app.Client(base_url=server.url, token="first", select_user="a") as client,
    ):
        routes = client.store
        with client.with_options(oauth="second", select_user=None) as derived:
            derived.store.stat()
        routes.stat()
    names = ["Authorization", "Dropbox-API-Select-User"]
    sent = [[request.headers[name] for name in names] for request in server.requests]
    assert sent == [["Bearer second", None], ["Bearer first", "a"]]


def test_errors_are_caught_by_kind_and_by_status_and_can_be_pickled(invoices, dropbox_app):
    replies = [{"status": 404, "json": {"title": "Oh"}}, {"status": 401, "json": {"error": "x"}}]
    with ScriptedServer(replies) as server:
        with (
            invoices.Client(base_url=server.url, key="k") as client,
            pytest.raises(invoices.NotFound) as missing,
        ):
            client.billing.pay(id=1)
        with (
            dropbox_app.Client(base_url=server.url) as client,
            pytest.raises(dropbox_app.AuthError) as refused,
        ):
            client.store.stat()
    kinds = [
        (missing.value, [invoices.billing.PayApiError, invoices.NotFound]),
        (refused.value, [dropbox_app.HttpError, dropbox_app.Unauthorized]),
    ]
    for error, classes in kinds:
        copy = pickle.loads(pickle.dumps(error))
        assert all(isinstance(copy, cls) for cls in classes)
        assert (type(copy), str(copy), copy.error) == (type(error), str(error), error.error)


def test_a_calls_own_timeout_wins_over_the_routes(invoices, connect):
    with ScriptedServer([{"json": {"total": 1}, "wait_ms": 2000}]) as server:
        client, wait = connect(invoices, base_url=server.url, key="k")
        with pytest.raises(invoices.Timeout):
            wait(client.billing.wait(timeout=0.2))


def test_oauth_and_files_load_only_when_they_are_used(invoices):
    code = """
import sys, invoices_api
def loaded(*names):
    return [name for name in sys.modules if name.rpartition(".")[2] in names]
assert not loaded("httpx", "credentials", "files"), loaded("httpx", "credentials", "files")
invoices_api.Client(base_url="http://127.0.0.1", key="k").billing
assert not loaded("oauth", "fetching", "files", "token_requests", "code_flow")
"""
    folder = Path(invoices.__file__).parents[1]
    subprocess.run([sys.executable, "-c", code], cwd=folder, check=True)
