"""Tests of calls that the shared scenarios cannot express. Requests never leave the process."""

import asyncio
import dataclasses
import io
import json
import pickle
import time

import httpx
import pytest
from kit import SPECS

LOOPBACK = {"base_url": "http://127.0.0.1"}


def client_of(package, handler, **settings):
    """A client whose requests go to a function instead of the network."""
    http = httpx.Client(transport=httpx.MockTransport(handler), headers={"X-Client-Key": "k"})
    return package.Client(http_client=http, backoff=0, **settings)


def test_a_client_has_the_permissions_that_it_was_generated_with(api):
    def echo(request):
        return httpx.Response(200, content=request.content)

    value, url = api.vault.Employee(email="a", salary=5), {"base_url": "http://127.0.0.1"}
    assert client_of(api, echo, **url).vault.hire(value).salary == 5
    assert client_of(api, echo, permissions=[], **url).vault.hire(value).salary is None


def test_a_deprecated_route_warns(api):
    client = client_of(api, lambda _: httpx.Response(200), base_url="http://127.0.0.1")
    with pytest.warns(DeprecationWarning, match="use vault.hire"):
        client.vault.fire(api.vault.Person(email="a"))


def test_a_client_needs_a_base_url_and_prints_no_password(api):
    with pytest.raises(api.ValidationError, match="base_url"):
        api.Client()
    assert (
        repr(client_of(api, None, base_url="http://me:pw@127.0.0.1/v1/"))
        == "Client(base_url='http://127.0.0.1/v1')"
    )


def test_a_callers_base_url_overrides_the_option_and_the_routes_hosts(load, storage):
    def record(request):
        hosts.append(request.url.host)
        return httpx.Response(200)

    hosts = []
    hosted = load("hosted_api", SPECS / "dropbox", "--option", "base-url=http://127.0.0.2")
    client_of(hosted, record).store.ping()
    client_of(hosted, record, base_url="http://127.0.0.3").store.ping()
    client_of(storage, record, base_url="http://127.0.0.4").store.ping()
    assert hosts == ["127.0.0.2", "127.0.0.3", "127.0.0.4"]


def test_each_route_has_its_own_host_and_exception(storage):
    def reject(request):
        body = {
            "error_summary": request.url.host,
            "error": {".tag": "busy"},
            "user_message": {"text": "Later"},
        }
        return httpx.Response(409, json=body)

    store, client = storage.store, client_of(storage, reject)
    with pytest.raises(store.DownloadApiError) as caught:
        client.store.download(store.PathArg(path="/a"))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.error, error.summary, error.user_message) == (
        store.StoreErrorBusy(),
        "content.dropboxapi.com",
        "Later",
    )
    assert str(error) == "store/download failed: StoreErrorBusy() (HTTP 409)"


def test_a_seekable_file_is_sent_again_from_its_first_position(storage):
    class Limited(httpx.BaseTransport):
        def handle_request(self, request):
            sent.append((request.headers["Content-Length"], b"".join(request.stream)))
            return httpx.Response(429 if len(sent) == 1 else 200, json={"name": "a", "size": 4})

    sent, file = [], io.BytesIO(b"skipsend")
    file.seek(4)
    client = storage.Client(http_client=httpx.Client(transport=Limited()), backoff=0)
    client.store.upload(storage.store.PathArg(path="/a"), file)
    assert sent == [("4", b"send")] * 2


def test_only_harmless_headers_follow_a_redirect_to_another_origin(storage):
    def redirect(request):
        seen.append(request)
        hops = {"/store/download": "/again", "/again": "http://127.0.0.2/content"}
        if request.url.path in hops:
            return httpx.Response(307, headers={"Location": hops[request.url.path]})
        return httpx.Response(
            200, headers={"Dropbox-API-Result": '{"name": "a", "size": 2}'}, content=b"hi"
        )

    seen = []
    client = client_of(
        storage, redirect, base_url="http://127.0.0.1", token="t", headers={"X-Key": "k"}
    )
    assert client.store.download(storage.store.PathArg(path="/a")).read() == b"hi"
    secrets = {"authorization", "x-key", "x-client-key", "dropbox-api-arg"}
    assert [secrets & set(request.headers) for request in seen] == [secrets, secrets, set()]


def test_a_slow_body_times_out(storage):
    def drip():
        while True:
            time.sleep(0.01)
            yield b" "

    client = client_of(storage, lambda _: httpx.Response(200, content=drip()))
    with pytest.raises(storage.Timeout):
        client.store.ping(timeout=0.05)


def test_slow_raw_bytes_do_not_time_out(rpc):
    def drip():
        for _ in range(5):
            time.sleep(0.01)
            yield b"x"

    client = client_of(
        rpc, lambda _: httpx.Response(200, headers={"ETag": "e"}, content=drip()), **LOOPBACK
    )
    assert client.rest.get_blob(rpc.rest.ItemArg(id="b"), timeout=0.02).content == b"xxxxx"


@pytest.mark.parametrize("status", [200, 409])
@pytest.mark.parametrize("depth", [100, 200, 300, 400, 900, 100_000])
def test_a_deep_response_gives_a_result_or_an_error_of_the_package(api, status, depth):
    body = '{"cause":' * depth + "null" + "}" * depth
    client = client_of(api, lambda _: httpx.Response(status, content=body), **LOOPBACK)
    try:
        outcome = client.vault.explain()
    except api.Error as error:
        outcome = error
    decoded = api.vault.Cause if status == 200 else api.vault.ExplainApiError
    too_deep = api.DecodeError if status == 200 else api.HttpError
    assert isinstance(outcome, decoded if depth == 100 else (decoded, too_deep))


def test_a_read_only_field_may_be_left_out_unless_the_path_names_it(rpc):
    def record(request):
        sent.append(json.loads(request.content))
        return httpx.Response(200, json={"id": 2, "text": "hi"})

    sent, edges, client = [], rpc.edges, client_of(rpc, record, **LOOPBACK)
    comment = client.edges.echo_comment(edges.Comment(text="hi"))
    client.edges.echo_comment(dataclasses.replace(comment, text="ho"))
    assert sent == [{"text": "hi"}, {"text": "ho"}]
    assert rpc.to_json(edges.Comment, comment) == {"id": 2, "text": "hi"}
    with pytest.raises(rpc.ValidationError, match="id is missing"):
        client.edges.save_ticket(edges.Ticket(title="t", comments=[], by_topic={}, events=[]))


def test_half_of_a_surrogate_pair_is_sent_only_in_json(rpc):
    client = client_of(rpc, lambda it: httpx.Response(200, content=it.content), **LOOPBACK)
    assert client.edges.order(rpc.edges.Name(name="a\ud83d")).name == "a\ud83d"
    with pytest.raises(rpc.ValidationError, match="surrogate"):
        client.edges.find(rpc.edges.FindArg(text="a\ud83d"))


@pytest.mark.parametrize("host", ["[::1]:8080", "my_api.localhost"])
def test_a_host_may_be_an_ipv6_address_or_have_an_underscore(storage, host):
    def record(request):
        seen.append((str(request.url), request.headers["Host"]))
        return httpx.Response(200)

    seen = []
    client_of(storage, record, base_url=f"http://{host}/2").store.ping(headers={"Host": host})
    assert seen == [(f"http://{host}/2/store/ping", host)]


def test_the_callers_httpx_client_keeps_no_cookie_of_a_response(storage):
    def set_cookie(request):
        seen.append(request.headers.get("Cookie"))
        return httpx.Response(200, headers={"Set-Cookie": "session=1"})

    seen, client = [], client_of(storage, set_cookie, **LOOPBACK)
    client.store.ping()
    client.store.ping()
    assert seen == [None, None]


def test_the_callers_query_parameters_are_added_to_the_routes(rpc):
    def record(request):
        seen.append(request.url.query)
        return httpx.Response(204)

    seen, http = [], httpx.Client(transport=httpx.MockTransport(record), params={"key": "k"})
    rpc.Client(http_client=http, **LOOPBACK).edges.find(rpc.edges.FindArg(text="a b"))
    assert seen == [b"text=a%20b&key=k"]


def test_a_server_that_repeats_its_cursor_is_not_called_forever(storage):
    page = {"entries": [], "cursor": "c1", "has_more": True}
    client = client_of(storage, lambda _: httpx.Response(200, json=page))
    with pytest.raises(storage.DecodeError, match="repeats"):
        list(client.store.browse_items(storage.store.PathArg(path="/a")))


def test_a_wait_of_hours_is_left_to_the_caller(storage):
    client = client_of(storage, lambda _: httpx.Response(429, headers={"Retry-After": "7200"}))
    with pytest.raises(storage.HttpError) as caught:
        client.store.ping()
    assert caught.value.retry_after == 7200


def test_the_async_client_takes_files_and_an_async_token(storage, tmp_path):
    def echo(request):
        kept.append((request.headers["Authorization"], request.content))
        entry = '{"name": "a", "size": 5}'
        return httpx.Response(200, headers={"Dropbox-API-Result": entry}, content=entry)

    async def token():
        return f"t{len(kept)}"

    async def copy_file(file):
        http, arg = (
            httpx.AsyncClient(transport=httpx.MockTransport(echo)),
            storage.store.PathArg(path="/a"),
        )
        async with storage.AsyncClient(token=token, http_client=http) as client:
            await client.store.upload(arg, file)
            await (await client.store.download(arg)).save(tmp_path / "copy")
        assert not http.is_closed

    kept = []
    asyncio.run(copy_file(io.BytesIO(b"hello")))
    assert kept == [("Bearer t0", b"hello"), ("Bearer t1", b"")]
    assert json.loads((tmp_path / "copy").read_bytes())["size"] == 5
