"""A server refuses what `stonec mock` refuses, with the same status, and its samples are the mock's answers."""

import functools
import json
import os
import random
import re

import pytest
from kit import CLIENTS, mock
from kit.plain_http import send
from kit.programs import Driver
from kit.scenarios import CLIENT_DEFAULTS, GROUPS, call_of, same_json
from kit.scripted import KEPT_BYTES, ScriptedServer
from server_scenarios import PLAYABLE, arguments_of, spec_of

SEED = int(os.environ.get("STONEC_SEED", "1"))
CHANGES = 25
FRAMING = {"host", "content-length", "transfer-encoding", "connection", "accept-encoding"}
PIECES = ["", "0", "-1", "1.5", "1e2", "true", "null", "a", "%20", "%2C", ",", "+", "%C3%A9", "%ff", "[0]", "[]", "[a]"]
PIECES += ["18446744073709551616", "x" * 30, "&a=1", "="]
VALUES = [None, True, 0, -1, 1.5, 1 << 63, "", "a", "x" * 30, [], [1], ["a"], {}, {"a": 1}, {".tag": "other"}]
SPEC_GROUPS = list({(spec_of(group), *arguments_of(group)): group for group in reversed(PLAYABLE)}.values())


@functools.cache
def real_requests(group):
    """What the Python client sends in each scenario of the groups that have this one's spec."""
    found = []
    for other in PLAYABLE:
        if (spec_of(other), arguments_of(other)) != (spec_of(group), arguments_of(group)):
            continue
        entry = GROUPS[other]
        with Driver(CLIENTS / "python/driver", spec_of(other), *arguments_of(other), env=entry.get("env")) as driver:
            for play in PLAYABLE[other].values():
                call = call_of(play.scenario)
                with ScriptedServer([{"status": 418}]) as server:
                    client = CLIENT_DEFAULTS | entry.get("client", {}) | call.get("client", {})
                    client = {key: value for key, value in client.items() if value is not None}
                    driver.call(call | {"client": client | {"base_url": server.url}})
                found += [it for it in server.requests if it.size < KEPT_BYTES]
    unique = {(it.method, it.target, it.body): it for it in found}.values()
    return [
        (it.method, it.target, it.body, {key: value for key, value in it.headers.items() if key.lower() not in FRAMING})
        for it in unique
    ]


def changed_text(chance, text):
    """Replaces, extends or repeats one word or one pair."""
    start, end = chance.choice([it.span() for it in re.finditer(r"[\w.%-]+", text)] or [(0, 0)])
    pairs = text.split("&")
    return chance.choice(
        [
            text[:start] + chance.choice(PIECES) + text[end:],
            text[:end] + chance.choice(PIECES) + text[end:],
            "&".join([*pairs, chance.choice(pairs)]),
            "&".join(chance.sample(pairs, len(pairs) - 1)),
        ]
    )


def changed_json(chance, value):
    if not (value and isinstance(value, dict | list)) or chance.random() < 0.1:
        return chance.choice(VALUES)
    value = value.copy()
    key = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if (roll := chance.random()) < 0.2:
        del value[key]
    elif roll < 0.3 and isinstance(value, dict):
        value[chance.choice(["zz", ".tagged", "id"])] = 1
    else:
        value[key] = changed_json(chance, value[key])
    return value


def changed(chance, method, target, body, headers):
    path, _, query = target.partition("?")
    media_type = next((value for key, value in headers.items() if key.lower() == "content-type"), "")
    part = chance.choice(["path", "header"] + ["query"] * (4 if query else 1) + ["body"] * (4 if body else 1))
    if part == "path":
        start, _, last = path.rpartition("/")
        target = f"{start}/{changed_text(chance, last)}?{query}"
    elif part == "query":
        target = f"{path}?{changed_text(chance, query)}"
    elif part == "header":
        name = chance.choice([it for it in headers if it.lower() not in ("authorization", "user-agent")])
        headers = headers | {name: changed_text(chance, headers[name]).strip()}
    elif body and media_type.endswith("json"):
        body = json.dumps(changed_json(chance, json.loads(body))).encode()
    elif "multipart" in media_type:
        names = list(re.finditer(rb'(?<= name=")[^"]*|(?<=\r\n\r\n)[^\r]*', body))
        found = chance.choice(names)
        body = body[: found.start()] + chance.choice([*PIECES, names[0][0].decode()]).encode() + body[found.end() :]
    else:
        body = changed_text(chance, body.decode("latin-1")).encode("latin-1")
    return method, target, body, headers


def mock_of(group):
    """The mock lacks the clients' other options."""
    return mock(spec_of(group), *(f"--option={it}" for it in arguments_of(group) if it.startswith("protocol=")))


def both(urls, method, target, body, headers):
    return [send(url + target, method, body or None, headers) for url in urls]


@pytest.mark.parametrize("group", SPEC_GROUPS)
def test_the_same_statuses(serve, group):
    server = serve(spec_of(group), *arguments_of(group), scripts=False)
    chance, differences, statuses = random.Random(f"{SEED} {group}"), [], set()
    with mock_of(group) as url:
        for real in real_requests(group):
            for request in [real, *(changed(chance, *real) for _ in range(CHANGES))]:
                theirs, ours = both([url, server.url], *request)
                statuses.add(ours.status)
                if theirs.status != ours.status:
                    differences.append((request, theirs.status, theirs.body, ours.status, ours.body))
    assert not differences, f"{len(differences)} differ:\n" + "\n".join(f"{it!s:.900}" for it in differences[:10])
    assert 400 in statuses and min(statuses) < 300


def content_of(response):
    """A body's JSON values, or else its text."""
    if response.headers.get_content_type() == "text/event-stream":
        lines = [it.removeprefix("data: ") for it in response.text.split("\n") if it and not it.startswith(":")]
    else:
        lines = response.body.decode("latin-1").splitlines()

    def parsed(line):
        try:
            return json.loads(line)
        except ValueError:
            return line

    return list(map(parsed, lines))


@pytest.mark.parametrize("group", SPEC_GROUPS)
def test_the_same_answers(serve, group):
    server = serve(spec_of(group), *arguments_of(group), scripts=False)
    choices = [{}, {"Mock-Error": "default"}, {"Mock-Error": "not_found"}, {"Mock-Error": "path/malformed"}]
    choices += [{"Mock-Example": "pending"}, {"Mock-Example": "second, default"}, {"Last-Event-ID": "1"}]
    with mock_of(group) as url:
        for method, target, body, headers in real_requests(group):
            for choice in choices:
                theirs, ours = both([url, server.url], method, target, body, headers | choice)
                assert theirs.status == ours.status, (target, choice, theirs.body, ours.body)
                if theirs.headers.get_content_type() != "text/plain" and method != "HEAD":
                    assert theirs.headers["Content-Type"] == ours.headers["Content-Type"], (target, choice)
                    assert same_json(content_of(theirs), content_of(ours)), (target, choice, theirs.body, ours.body)


def test_sample_pages_end(serve):
    server = serve(spec_of("pages"), scripts=False)
    with Driver(CLIENTS / "python/driver", spec_of("pages")) as driver:
        client = {"base_url": server.url, "credentials": {"key": "k"}}
        for name in driver.namespaces["pages"]["routes"]:
            arg = {"with_headers:1": {}, "by_url:1": {"arg": {"text": "a"}}}.get(name, {"arg": {}})
            call = {"route": "pages/" + name.removesuffix(":1"), "client": client, "pages": True, "take": 50}
            reply = driver.call(call | arg)
            assert "error" not in reply and len(reply["items"]) < 50, (name, reply)
