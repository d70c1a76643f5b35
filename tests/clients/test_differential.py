"""Makes random calls through every client. All must send the same requests and give the same outcome."""

import json
import os
from collections import Counter
from contextlib import ExitStack
from itertools import groupby
from random import Random
from urllib.parse import unquote

import pytest
from kit.programs import Driver, programs
from kit.random_replies import script_for
from kit.random_routes import credentials_for, write_spec
from kit.scenarios import CLIENT_DEFAULTS, same_json
from kit.scripted import ScriptedServer

SEEDS = os.environ.get("STONEC_SEEDS", "101 102").split()
ROUTES_PER_SEED = {"rpc": 45, "dropbox": 8}
CALLS_PER_ROUTE = 10
# Each HTTP library chooses these itself. Node's `fetch` always adds the last two.
LIBRARY_HEADERS = {"host", "user-agent", "connection", "content-length", "transfer-encoding"}
LIBRARY_HEADERS |= {"accept-language", "sec-fetch-mode"}
EXTRA_HEADERS = [{"X-Team": " blue "}, {"x-sent-0": "mine"}, {"accept": "text/*"}, {"Cookie": "c=d"}, {"TE": "gzip"}]


def seen_by_server(request):
    """A request without what may differ: the library's headers, a form's boundary, and the layout of JSON."""
    names = {name.lower() for name in request.headers} - LIBRARY_HEADERS
    headers = {name: request.headers.get_all(name) for name in sorted(names)}
    body = request.body.decode("latin-1")
    if boundary := request.headers.get_boundary():
        body = body.replace(boundary, "BOUNDARY")
        headers["content-type"] = [line.replace(boundary, "BOUNDARY") for line in headers["content-type"]]
    elif request.headers.get_content_type() in ("application/json", "application/merge-patch+json"):
        body = parsed(request.body)
    elif request.headers.get_content_type() == "application/x-www-form-urlencoded":
        body = pairs_of(body)
    if "dropbox-api-arg" in headers:
        headers["dropbox-api-arg"] = [parsed(line) for line in headers["dropbox-api-arg"]]
    path, mark, query = request.target.partition("?")
    return {"method": request.method, "target": [path + mark, *pairs_of(query)], "headers": headers, "body": body}


def pairs_of(text):
    """The pairs of a query or a form. Only those of nested values are normalised, because keys have no order."""

    def normalised(pair):
        name, _, value = pair.partition("=")
        # No text of the random types starts like these.
        is_json = unquote(value).startswith(('{"', "[{", "[["))
        return [name, parsed(unquote(value))] if is_json else pair

    def nested_name(pair):
        start, bracket, _ = pair.partition("=")[0].partition("%5B")
        return bracket and start

    runs = groupby(text.split("&"), nested_name)
    return [normalised(pair) for name, run in runs for pair in (sorted(run) if name else run)]


def parsed(text):
    # One language writes a float as `1e21` and another with all its digits. No integer type goes that far.
    return json.loads(text, parse_int=lambda digits: int(digits) if len(digits) <= 20 else float(digits))


def seen_by_caller(reply):
    """A driver's reply without its wording."""
    if error := reply.get("error"):
        # A transport error need not say how much of a response had arrived.
        keys = ["kind"] if error["kind"] == "transport" else ["kind", "status", "value", "request_id"]
        return {key: error.get(key) for key in keys}
    return {"kind": "success", "result": reply["result"], "download": reply.get("download")}


def observe(driver, call, script):
    """What happens when `driver` makes `call` to a server that follows `script`, and the error's message."""
    with ScriptedServer(script) as server:
        reply = driver.call(call | {"client": call["client"] | {"base_url": server.url + "/base"}})
    seen = {"requests": [seen_by_server(request) for request in server.requests], "outcome": seen_by_caller(reply)}
    return parsed(json.dumps(seen)), reply.get("error", {}).get("message", "")


def random_call(route, random):
    headers = random.choice(EXTRA_HEADERS) if random.random() < 0.15 else {}
    call = {"route": route.name, "client": CLIENT_DEFAULTS | {"backoff_ms": 1, "headers": headers}}
    call["client"]["credentials"] = credentials_for(route.name.partition("/")[0])
    if route.arg:
        call["arg"] = route.arg.sample()
    if route.style == "upload":
        call["upload"] = random.choice([{"text": "Zoë"}, {"text": ""}, {"stream": 100}])
    return call


def camps_of(observations):
    """Groups the clients that behaved alike. Returns the names, the behaviour and a message of each group."""
    camps = []
    for name, (seen, message) in observations.items():
        camp = next((camp for camp in camps if same_json(camp[1], seen)), None)
        if camp:
            camp[0].append(name)
        else:
            camps.append(([name], seen, message))
    return camps


def describe(call, script, camps):
    lines = [f"call: {json.dumps(call)}", f"script: {json.dumps(script)}"]
    differing = [key for key in camps[0][1] if not all(same_json(camps[0][1][key], camp[1][key]) for camp in camps)]
    for names, seen, message in camps:
        lines.append(f"  {', '.join(names)}: {json.dumps({key: seen[key] for key in differing})} {message}")
    return "\n".join(lines)


def test_only_the_keys_of_a_nested_value_may_change_places():
    assert pairs_of("a%5By%5D=1&a%5Bx%5D=2&b=3") == pairs_of("a%5Bx%5D=2&a%5By%5D=1&b=3")
    assert pairs_of("a=2&a=1") != pairs_of("a=1&a=2") and pairs_of("b=3&a%5Bx%5D=2") != pairs_of("a%5Bx%5D=2&b=3")


def test_a_client_that_differs_is_set_apart():
    observations = {"a": ({"sent": [1]}, "x"), "b": ({"sent": [True]}, "x"), "c": ({"sent": [1.0]}, "y")}
    assert [camp[0] for camp in camps_of(observations)] == [["a", "c"], ["b"]]


@pytest.mark.parametrize("protocol", ROUTES_PER_SEED)
def test_all_clients_agree(protocol, tmp_path, monkeypatch):
    # Far from UTC, so that a client which uses local time differs.
    monkeypatch.setenv("TZ", "America/Los_Angeles")
    cases = []
    for seed in SEEDS:
        random = Random(f"{protocol} {seed}")
        for route in write_spec(tmp_path, f"n{seed}", protocol, ROUTES_PER_SEED[protocol], random):
            cases += [(random_call(route, random), script_for(route, protocol, random)) for _ in range(CALLS_PER_ROUTE)]

    disagreements, kinds = [], Counter()
    with ExitStack() as stack:
        drivers = {
            f"{path.parent.name}/{path.name}": stack.enter_context(Driver(path, tmp_path))
            for path in programs("driver*")
        }
        assert len(drivers) >= 5
        for call, script in cases:
            camps = camps_of({name: observe(driver, call, script) for name, driver in drivers.items()})
            kinds[camps[0][1]["outcome"]["kind"]] += 1
            if len(camps) > 1:
                disagreements.append(describe(call, script, camps))

    print("\n\n".join(disagreements))
    assert not disagreements, f"the clients disagree on {len(disagreements)} of {len(cases)} calls to {tmp_path}"
    # Clients that failed every call in the same way would also agree.
    assert kinds["success"] > len(cases) / 4 and "other" not in kinds, kinds
    assert {"route", "http", "decode", "transport"} <= set(kinds), kinds
