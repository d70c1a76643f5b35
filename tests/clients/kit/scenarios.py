"""Runs and checks one scenario of scenarios.yaml, whose opening comment describes the keys."""

import base64
import json
import re
import socket
import time
from contextlib import contextmanager, nullcontext
from email.parser import BytesParser
from email.policy import HTTP
from urllib.parse import parse_qs, unquote
from uuid import UUID

from .certificates import certificate
from .http2 import http2_front
from .proxy import Proxy
from .scripted import ScriptedServer
from .specs import table

CLIENT_DEFAULTS = {"token": "secret-token", "max_retries": 2, "backoff_ms": 5}
CLOSE_SECONDS = 5
GROUPS = table("scenarios.yaml") | table("http_scenarios.yaml") | table("stream_scenarios.yaml")


def same_json(a, b):
    """True if two JSON values are equal. Unlike `==`, it distinguishes `true` from `1`."""
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(same_json(a[key], b[key]) for key in a)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(same_json, a, b))
    return a == b and isinstance(a, bool) == isinstance(b, bool)


def check_round_trip(language, case, result):
    """Compares a line printed by `roundtrip` with its case in reports.yaml or hostile.yaml."""
    if "rejected" in case:
        assert not result["ok"], (case, result)
        assert all(part in result["error"] for part in case["rejected"]), (case, result)
    else:
        assert result["ok"], (case, result)
        wanted = case.get("encoded_by", {}).get(language, case.get("encoded", case["value"]))
        assert same_json(result["value"], wanted), (case, result)


@contextmanager
def refusing_url():
    """Yields a loopback URL at which connections are refused."""
    with socket.socket() as never_listening:
        never_listening.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{never_listening.getsockname()[1]}"


@contextmanager
def proxy_for(server, script, login):
    """Yields the URL of the scenario's proxy, if it has one, and afterwards checks what the proxy received."""
    url_start = f"//{login}@" if login else "//"
    if script is None:
        yield None
    elif script == "down":
        with refusing_url() as url:
            yield url.replace("//", url_start)
    else:
        with Proxy(server, script.get("rejections", [])) as proxy:
            yield proxy.url.replace("//", url_start)
        assert len(proxy.requests) == script["requests"]
        credentials = login and "Basic " + base64.b64encode(unquote(login).encode()).decode()
        assert all(headers["Proxy-Authorization"] == credentials for _, headers in proxy.requests)
        if server.tls:
            assert all(method == "CONNECT" and "secret" not in str(headers) for method, headers in proxy.requests)
            assert all("Proxy-Authorization" not in request.headers for request in server.requests)


def call_of(scenario):
    """The scenario's call, with the fields of `fill` added to its argument."""
    call = scenario["call"]
    filled = {name: "x" * size for name, size in scenario.get("fill", {}).items()}
    return call | {"arg": call["arg"] | filled} if filled else call


def play(driver, scenario, base_path="", settings=None):
    """Has `driver` make the scenario's call to a scripted server, and checks the requests and the outcome."""
    call, exchanges = call_of(scenario), scenario.get("exchanges", [])
    redirected, tls = scenario.get("elsewhere"), scenario.get("tls")
    with (
        ScriptedServer([redirected["reply"]] if redirected else []) as elsewhere,
        ScriptedServer([exchange["reply"] for exchange in exchanges], elsewhere.url, tls) as server,
        proxy_for(server, scenario.get("proxy"), scenario.get("proxy_login")) as proxy_url,
        http2_front(server.url, scenario["http2"]) if "http2" in scenario else nullcontext(server.url) as url,
    ):
        base_url = url.replace("127.0.0.1", "localhost") if scenario.get("by_name") else url
        trust = str(certificate()) if tls in ("trusted", "mutual") or "http2" in scenario else None
        client = {"base_url": base_url + base_path, "proxy": proxy_url, "trust": trust}
        client |= CLIENT_DEFAULTS | (settings or {}) | call.get("client", {})
        client = {key: value for key, value in client.items() if value is not None}
        started = time.monotonic()
        reply = driver.call(call | {"client": client})
        elapsed = time.monotonic() - started
        if scenario.get("is_closed"):
            assert server.was_closed.wait(CLOSE_SECONDS), "the client kept the connection open"

    assert "secret" not in json.dumps(reply), "a credential was printed"
    check_outcome(reply, scenario["outcome"])
    if "items_before" in scenario:
        assert same_json(reply["items"], scenario["items_before"]), reply
    assert len(elsewhere.requests) == bool(redirected)
    assert len(server.requests) == len(exchanges)
    for index, (request, exchange) in enumerate(zip(server.requests, exchanges, strict=True)):
        check_request(request, exchange.get("expect", {}))
        if "after_ms" in exchange:
            assert (request.at - server.requests[index - 1].at) * 1000 >= exchange["after_ms"]
    for request in elsewhere.requests:
        check_request(request, redirected["expect"])
    for name, count in scenario.get("distinct", {}).items():
        assert len({UUID(request.headers[name]) for request in server.requests}) == count
    if "connections" in scenario:
        assert len(server.connections) == scenario["connections"]
    assert elapsed * 1000 >= scenario.get("least_ms", 0)
    if "within_ms" in scenario:
        assert elapsed * 1000 < scenario["within_ms"]


def check_outcome(reply, outcome):
    assert ("error" in reply) == ("error" in outcome), reply
    found, wanted = (reply["error"], outcome["error"]) if "error" in outcome else (reply, outcome)
    for key, value in wanted.items():
        if key == "mentions":
            assert all(part in found["message"] for part in value), (value, found)
        elif key == "omits":
            assert not any(part in found["message"] for part in value), (value, found)
        elif key == "has_headers":
            assert value.items() <= found["headers"].items(), (value, found)
        elif key == "logged":
            assert all(part in line for parts, line in zip(value, found["log"], strict=True) for part in parts), found
        elif key == "body_has":
            assert value in found["body"]
        else:
            assert key in found and same_json(found[key], value), (key, value, found)


def check_request(request, expect):
    path, _, query = request.target.partition("?")
    media_type = request.headers.get_content_type()
    for key, wanted in expect.items():
        match key:
            case "method":
                assert request.method == wanted
            case "path":
                assert path == wanted
            case "target":
                assert request.target == wanted
            case "body":
                assert request.body.decode() == wanted
            case "segments":
                assert [unquote(segment) for segment in path.split("/")[1:]] == wanted
            case "query":
                assert parse_qs(query, keep_blank_values=True) == wanted
            case "headers":
                found = {name: request.headers.get_all(name) for name in wanted}
                assert found == {name: None if value is None else [value] for name, value in wanted.items()}
            case "arg_header":
                header = request.headers["Dropbox-API-Arg"]
                assert all(" " <= character <= "~" for character in header), header
                assert same_json(json.loads(header), wanted), header
            case "json":
                assert media_type == "application/json"
                assert same_json(json.loads(request.body), wanted), request.body
            case "patch":
                assert media_type == "application/merge-patch+json"
                assert same_json(json.loads(request.body), wanted), request.body
            case "raw":
                assert (media_type, request.body.decode()) == ("application/octet-stream", wanted)
            case "size":
                assert request.size == wanted
            case "form":
                assert media_type == "application/x-www-form-urlencoded"
                assert parse_qs(request.body.decode(), keep_blank_values=True) == wanted
            case "multipart":
                assert media_type == "multipart/form-data"
                assert parts_of(request) == wanted
            case "parts":
                assert media_type == "multipart/form-data"
                assert raw_parts_of(request) == wanted
                assert request.headers["Content-Length"] == str(request.size)
            case "opens_multipart":
                assert media_type == "multipart/form-data"
                assert request.body.startswith(f"--{request.headers.get_boundary()}\r\n".encode())
                assert f'name="{wanted}"'.encode() in request.body
            case _:
                raise KeyError(f"unknown key `{key}` in the `expect` of a scenario")


def parts_of(request):
    head = f"Content-Type: {request.headers['Content-Type']}\r\n\r\n".encode()
    parts = BytesParser(policy=HTTP).parsebytes(head + request.body).iter_parts()
    return {
        part.get_param("name", header="Content-Disposition"): {
            "text" if part.get_filename() is None else "file": part.get_payload(decode=True).decode()
        }
        for part in parts
    }


def raw_parts_of(request):
    """Each part's name, file name, media type and content, exactly as they were sent."""
    start, *parts, end = ("\r\n" + request.body.decode()).split(f"\r\n--{request.headers.get_boundary()}")
    assert (start, end.strip()) == ("", "--")
    pattern = r'\r\nContent-Disposition: form-data; name="([^"]*)"(?:; filename="([^"]*)")?(?:\r\nContent-Type: (.+?))?'
    return [list(re.fullmatch(pattern + r"\r\n\r\n(.*)", part, re.DOTALL).groups()) for part in parts]
