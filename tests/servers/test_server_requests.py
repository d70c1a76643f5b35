"""A handler sees only valid input, and a refusal says which rule was broken where."""

import base64
import json
from datetime import datetime

import pytest
from kit import SPECS
from kit.plain_http import FORM_END, JSON, MULTIPART, form_part
from server_kit import DESK, problem

TICKET = {"title": "hi"}
BROKEN = [
    ({"title": ""}, "min_length", "$.title"),
    ({"title": "😀😀😀😀😀😀"}, "max_length", "$.title"),
    ({"title": 1}, "type", "$.title"),
    ({"title": None}, "type", "$.title"),
    ({"Title": "hi"}, "unknown_field", "$.Title"),
    ({"a b": 1}, "unknown_field", '$["a b"]'),
    ({"__proto__": {"title": "x"}}, "unknown_field", "$.__proto__"),
    ({"child": {}}, "required", "$.child.title"),
    ({"code": "abc\n"}, "pattern", "$.code"),
    ({"count": 10}, "max_value", "$.count"),
    ({"count": -2}, "min_value", "$.count"),
    ({"count": 1.0}, "type", "$.count"),
    ({"count": True}, "type", "$.count"),
    ({"large": 1 << 64}, "max_value", "$.large"),
    ({"large": -1}, "min_value", "$.large"),
    ({"digits": 1}, "type", "$.digits"),
    ({"digits": "01"}, "type", "$.digits"),
    ({"digits": str(1 << 63)}, "max_value", "$.digits"),
    ({"ratio": 1.5}, "max_value", "$.ratio"),
    ({"small": 1e39}, "max_value", "$.small"),
    ({"step": 0}, "above", "$.step"),
    ({"step": 10}, "below", "$.step"),
    ({"step": 0.25}, "multiple_of", "$.step"),
    ({"labels": []}, "min_items", "$.labels"),
    ({"labels": ["a", "b", "c"]}, "max_items", "$.labels"),
    ({"labels": ["a", "a"]}, "unique", "$.labels"),
    ({"labels": ["a", None]}, "type", "$.labels[1]"),
    ({"counts": {}}, "min_entries", "$.counts"),
    ({"counts": {"a": 1, "b": 1, "c": 1}}, "max_entries", "$.counts"),
    ({"counts": {"abc": 1}}, "max_length", "$.counts"),
    ({"counts": {"a": -1}}, "min_value", "$.counts.a"),
    ({"key": "-_8="}, "format", "$.key"),
    ({"key": "aGk"}, "format", "$.key"),
    ({"day": "2023-02-29"}, "format", "$.day"),
    ({"at": "2024-01-01T00:00:00"}, "format", "$.at"),
    ({"at": "0000-01-01T00:00:00Z"}, "format", "$.at"),
    ({"day": "0000-01-01"}, "format", "$.day"),
    ({"uuid": "1234"}, "pattern", "$.uuid"),
    ({"price": "1e3"}, "pattern", "$.price"),
    ({"version": 3}, "const", "$.version"),
    ({"size": "huge"}, "unknown_tag", "$.size"),
    ({"move": {".tag": "other"}}, "unknown_tag", '$.move[".tag"]'),
    ({"move": "fly"}, "unknown_tag", "$.move"),
    ({"move": "wait"}, "type", "$.move"),
    ({"move": {}}, "required", '$.move[".tag"]'),
    ({"move": {".tag": "wait"}}, "required", "$.move.wait"),
    ({"move": {".tag": "stop", "x": 1}}, "unknown_field", "$.move.x"),
    ({"move": {".tag": "go", "x": "1"}}, "type", "$.move.x"),
    ({"owner": {".tag": "guest", "name": "a"}}, "unknown_tag", '$.owner[".tag"]'),
    ({"owner": {".tag": "member", "name": "a"}}, "required", "$.owner.since"),
    ({"either": {"x": "1"}}, "type", "$.either.x"),
    ({"either": "x"}, "no_member", "$.either"),
    ({"either": [1]}, "no_member", "$.either"),
    ({"loud": None}, "type", "$.loud"),
    ({"note": None}, "type", "$.note"),
    ({"password": "hunter2"}, "min_length", "$.password"),
    ({"vault": {"hunter2": -1}}, "min_value", "$.vault"),
]
VALID = [
    {"title": "😀😀😀😀😀"},
    {"large": (1 << 64) - 1, "digits": str(-(1 << 63))},
    {"step": 0.3, "ratio": -1e300},
    {"counts": {"": 0}, "labels": ["a", "A"], "key": "+/8="},
    {"day": "2024-02-29", "at": "2024-01-01T00:00:00+02:00", "price": "-1.50"},
    {"move": {".tag": "go", "x": 1}, "owner": {".tag": "member", "name": "a", "since": 1}},
    {"either": [[True], {"x": 1}], "anything": {"__proto__": [None, 1.5, 9007199254740993]}},
    {"password": "p" * 30, "vault": {"__proto__": 1, "constructor": 2}},
]


def test_each_rule_is_named_with_its_path(serve):
    server = serve(DESK)
    for change, rule, path in BROKEN:
        response, script = server.call("POST", "/desk/echo", TICKET | change, result=TICKET)
        assert (change, problem(response)) == (change, (400, rule, path))
        assert path in json.loads(response.body)["detail"]
        assert not script.has_run and b"hunter2" not in response.body
    assert "hunter2" not in server.log


def without_defaults(ticket):
    return {key: value for key, value in ticket.items() if (key, value) != ("loud", False)}


def with_instant(ticket):
    """A language's type for times may keep the instant and not the offset."""
    return ticket | ({"at": datetime.fromisoformat(ticket["at"].replace("Z", "+00:00"))} if "at" in ticket else {})


def test_valid_values_arrive_whole(serve):
    for change in VALID:
        response, script = serve(DESK).call("POST", "/desk/echo", TICKET | change, result=TICKET)
        assert response.status == 200
        assert with_instant(without_defaults(script.seen["arg"])) == with_instant(TICKET | change)


@pytest.mark.parametrize(
    ("body", "arg"),
    [
        ('{"title": "hi", "id": "read-only, so ignored", ".tagged": 1}', TICKET),
        ('\ufeff{"title": "hi", "code": null}', TICKET),
        ('{"t\\u0069tle": "\\ud83d\\ude00\\\\ud"}', {"title": "😀\\ud"}),
        ('{"title": "hi", "move": "stop"}', TICKET | {"move": {".tag": "stop"}}),
        ('{"title": "hi", "key": "aG\\r\\nk="}', TICKET | {"key": "aGk="}),
        # The last of a repeated key counts, for the check and for the handler alike.
        ('{"title": "far too long", "title": "hi"}', TICKET),
        ('{"title": "hi", "child": {"title": "a", "count": 1}, "child": null}', TICKET),
        ('{"title": "hi", "counts": {"a": 1, "b": 2}, "counts": {"c": 3}}', TICKET | {"counts": {"c": 3}}),
        ('{"title": "hi", "move": {".tag": "wait", ".tag": "stop"}}', TICKET | {"move": {".tag": "stop"}}),
        ('{"title": "hi", "move": {"x": 1, ".tag": "go"}}', TICKET | {"move": {".tag": "go", "x": 1}}),
    ],
)
def test_what_a_handler_gets(serve, body, arg):
    response, script = serve(DESK).call("POST", "/desk/echo", body.encode(), JSON, result=TICKET)
    assert (response.status, without_defaults(script.seen["arg"])) == (200, arg)


def test_an_untagged_value_is_the_member_whose_constraints_it_meets(serve):
    # Only `Short` has `mark`, and this is too long for it.
    body = TICKET | {"length": {"text": "long", "mark": "a"}}
    assert problem(serve(DESK).send("POST", "/desk/echo", body)) == (400, "no_member", "$.length")
    body = TICKET | {"length": {"text": "ab", "mark": "a"}}
    _, script = serve(DESK).call("POST", "/desk/echo", body, result=TICKET)
    assert without_defaults(script.seen["arg"]) == body


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"{",
        b'{"title": "hi"} 1',
        b'{"title": "hi",}',
        b'{"title": "\xff"}',
        b'{"title": "\\ud800"}',
        b'{"title": "a\nb"}',
        b'{"title": "hi", "ratio": NaN}',
        b'{"title": "hi", "anything": 1e999}',
        b'{"title": "hi", "count": 01}',
        b'{"title": "hi", "id": [tru]}',
    ],
)
def test_a_body_that_is_not_json(serve, body):
    assert problem(serve(DESK).send("POST", "/desk/echo", body, JSON)) == (400, "syntax", None)


@pytest.mark.parametrize(
    ("method", "path", "headers", "failure"),
    [
        ("GET", "/tickets/10", {}, (400, "max_value", "$.id")),
        ("GET", "/tickets/1?limit=x", {}, (400, "type", "$.limit")),
        ("GET", "/tickets/1?limit=1&limit=1", {}, (400, "repeated", "$.limit")),
        ("GET", "/tickets/1?limt=1", {}, (400, "unknown_parameter", None)),
        ("GET", "/tickets/1?limit=%ff", {}, (400, "syntax", None)),
        ("GET", "/tickets/1?range[x]=a", {}, (400, "type", "$.range.x")),
        ("GET", "/tickets/1?range[__proto__][x]=1&range[x]=1", {}, (400, "unknown_field", "$.range.__proto__")),
        ("GET", "/tickets/1", {"X-Trace": "four"}, (400, "max_length", "$.trace")),
        ("GET", "/tickets/1", {"X-Trace": "é"}, (400, "syntax", None)),
        ("GET", "/tickets/1", {"Cookie": "a=b; theme=dark"}, (400, "max_length", "$.theme")),
        ("GET", "/tickets/1/", {}, (404, "route", None)),
        ("GET", "/", {}, (404, "route", None)),
        ("DELETE", "/tickets/1", {}, (405, "method", None)),
        ("POST", "/desk/echo", {"Content-Type": "text/plain"}, (400, "media_type", None)),
        ("POST", "/desk/echo", {"Content-Encoding": "gzip"}, (415, "encoding", None)),
        ("POST", "/desk/ping", {}, (400, "syntax", None)),
    ],
)
def test_refusals_outside_the_body(serve, method, path, headers, failure):
    response = serve(DESK).send(method, path, TICKET if method == "POST" else None, headers)
    assert problem(response) == failure and response.headers["X-Request-Id"]
    assert response.headers["Allow"] == ("GET" if response.status == 405 else None)
    assert response.headers["Accept-Encoding"] == ("identity" if response.status == 415 else None)


def test_parameters_arrive_typed(serve):
    found = {"version": "1", "name": "a"}
    headers = {"X-Trace": "a b", "Cookie": "theme=%C3%A9"}
    _, script = serve(DESK).call("GET", "/tickets/%37?limit=2&range%5Bx%5D=-1", headers=headers, result=found)
    assert script.seen["arg"] == {"id": 7, "limit": 2, "trace": "a b", "theme": "é", "range": {"x": -1}}
    assert serve(DESK).call("GET", "/tickets/mine", result=found)[1].seen["route"] == "desk/find_mine"


def test_a_file_keeps_its_content_and_loses_its_folder(serve):
    content = b"\r\n--edg\r\n--" + bytes(range(256))
    head = '--edge\r\nContent-Disposition: form-data; name="pages"; filename="../%22é.png"\r\n'
    head += "Content-Type: image/png\r\n\r\n"
    body = head.encode() + content + b"\r\n" + (form_part("title", "a\r\nb") + FORM_END).encode()
    file = {"content": base64.b64encode(content).decode(), "name": '"é.png', "media_type": "image/png"}
    _, script = serve(DESK).call("POST", "/attachments", body, MULTIPART, result=None)
    assert script.seen["arg"] == {"title": "a\r\nb", "pages": [file]}
    headers = {"Content-Type": "image/png", "Content-Disposition": "attachment; filename*=UTF-8''..%5C%22%C3%A9.png"}
    assert serve(DESK).call("PUT", "/file", content, headers, result=None)[1].seen["arg"] == file


@pytest.mark.parametrize("body", ["", "text", form_part("title", "a"), form_part("pages", "a", True)[:-2]])
def test_a_form_that_ends_early_reaches_no_handler(serve, body):
    response, script = serve(DESK).call("POST", "/attachments", body.encode(), MULTIPART, result=None)
    assert (problem(response), script.has_run) == ((400, "syntax", None), False)


def test_under_dropbox_a_refusal_is_plain_text(serve):
    response = serve(SPECS / "dropbox").send("POST", "/2/store/stat", {"path": "a"}, {"Authorization": "Bearer t"})
    assert (response.status, response.headers.get_content_type()) == (400, "text/plain")
    assert "$.path" in response.text and response.headers["X-Dropbox-Request-Id"]
