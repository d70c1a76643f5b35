"""A result or an error is sent as the spec says, and nothing invalid leaves."""

import json
from http.client import HTTPResponse, IncompleteRead

import pytest
from kit import SPECS
from server_kit import DESK, SECRET, eventually, problem

TICKET = {"title": "hi"}
FOUND = {"version": "1", "name": "a"}


def check_hidden_and_logged(server, response):
    assert problem(response) == (500, "internal", None)
    assert set(json.loads(response.body)) == {"status", "title", "rule"}
    eventually(lambda: response.headers["X-Request-Id"] in server.log)


@pytest.mark.parametrize(
    "script",
    [
        {"result": {"title": "far too long"}},
        {"result": TICKET | {"child": TICKET | {"labels": ["a", "a"]}}},
        {"result": TICKET | {"id": 0}},
        {"result": TICKET | {"code": "A"}},
        {"result": TICKET | {"step": 0.25}},
        {"result": TICKET | {"counts": {"abc": 1}}},
        {"result": TICKET | {"size": "huge"}},
        {"result": TICKET | {"move": {".tag": "fly"}}},
        {"result": TICKET | {"owner": {".tag": "guest", "name": "a"}}},
        {"result": TICKET, "status": 201},
        {"error": {".tag": "taken", "taken": "far too long"}},
        {"error": {".tag": "novel"}},
        {"error": {".tag": "missing"}, "status": 410},
        {"then": "raise", "add": {"Set-Cookie": "session=1"}},
        {"result": TICKET, "add": {"X-Note": "a\r\nSet-Cookie: session=1"}},
    ],
    ids=json.dumps,
)
def test_an_invalid_answer_is_a_500(serve, script):
    response, _ = serve(DESK).call("POST", "/desk/echo", TICKET, **script)
    check_hidden_and_logged(serve(DESK), response)
    assert response.headers["Set-Cookie"] is None


def test_the_log_says_what_was_wrong(serve):
    server = serve(DESK)
    server.call("POST", "/desk/echo", TICKET, result=TICKET | {"child": {"title": "hunter2"}})
    server.call("POST", "/desk/echo", TICKET, then="raise")
    eventually(lambda: all(it in server.log for it in ("desk/echo", "$.child.title", SECRET)))
    assert "hunter2" not in server.log


@pytest.mark.parametrize("version", ["a\r\nSet-Cookie: session=1", " a", "é"])
def test_a_field_that_no_header_can_hold_is_a_500(serve, version):
    response, _ = serve(DESK).call("GET", "/tickets/1", result=FOUND | {"version": version})
    check_hidden_and_logged(serve(DESK), response)


def test_a_write_only_field_never_leaves(serve):
    """A client's decoder drops such a field, so the handler is given one through its argument."""
    ticket = TICKET | {"password": "p" * 30}
    response, _ = serve(DESK).call("POST", "/desk/echo", ticket | {"child": ticket}, echo=True)
    assert response.status == 200 and response.json["child"]["title"] == "hi" and b"ppp" not in response.body


@pytest.mark.parametrize(
    ("script", "status"),
    [
        ({"error": {".tag": "taken", "taken": "a"}}, 409),
        ({"error": {".tag": "other"}}, 409),
        ({"error": {".tag": "missing"}}, 404),
        ({"error": {".tag": "denied"}}, 401),
        ({"error": {".tag": "denied"}, "status": 403}, 403),
    ],
    ids=str,
)
def test_an_error_has_the_status_of_its_tag(serve, script, status):
    response, _ = serve(DESK).call("POST", "/desk/echo", TICKET, **script)
    assert (response.status, response.json) == (status, script["error"])


def test_an_untagged_error_has_the_status_of_its_member(serve):
    for tag, error, status in [("not_found", None, 404), ("unpaid", {"amount": 1}, 422), ("malformed", {}, 400)]:
        response, _ = serve(SPECS / "rpc").call("POST", "/orders", {"name": "a"}, error=error, tag=tag)
        assert (response.status, response.json) == (status, error)


def test_under_dropbox_an_error_is_wrapped(serve):
    error = {".tag": "path", "path": {".tag": "malformed", "malformed": "x"}}
    headers = {"Authorization": "Bearer t"}
    response, _ = serve(SPECS / "dropbox").call("POST", "/2/store/stat", {"path": "/a"}, headers, error=error)
    assert (response.status, response.json) == (409, {"error_summary": "path/malformed/", "error": error})


def test_a_handler_chooses_a_status_and_adds_headers(serve):
    response, _ = serve(DESK).call("GET", "/tickets/1", result=FOUND, status=203, add={"Link": "</a>; rel=next"})
    assert (response.status, response.json) == (203, {"name": "a"})
    assert (response.headers["ETag"], response.headers["Link"]) == ("1", "</a>; rel=next")


def test_a_handler_may_refuse(serve):
    response, _ = serve(DESK).call("POST", "/desk/ping", fail=429, add={"Retry-After": "7"})
    assert (problem(response)[0], response.headers["Retry-After"]) == (429, "7")
    assert json.loads(response.body)["detail"] == "as the script says"


def fields_of(body):
    """The lines of each event, without comments."""
    events = [[line for line in it.split("\n") if not line.startswith(":")] for it in body.decode().split("\n\n")]
    return [it for it in events if any(it)]


def test_text_in_an_event_stays_text(serve):
    response, _ = serve(DESK).call("GET", "/tail", result=["a\nevent: b\n", ""])
    assert response.headers["Content-Type"] == "text/event-stream"
    first = ["id: 1", "data: a", "data: event: b", "data: "]
    assert fields_of(response.body) == [first, ["id: 2", "data: "], ["data: [DONE]"]]


def test_an_item_is_sent_as_soon_as_it_is_made(serve):
    script = serve(DESK).script(result=[TICKET], then="hang")
    with serve(DESK).open("GET", "/lines", script=script) as connection:
        response = HTTPResponse(connection)
        response.begin()
        assert json.loads(response.readline())["title"] == "hi"


def test_a_quiet_stream_sends_its_headers(serve):
    with serve(DESK).open("GET", "/events", script=serve(DESK).script(result=[], then="hang")) as connection:
        response = HTTPResponse(connection)
        response.begin()
        assert response.status == 200


@pytest.mark.parametrize(
    ("path", "script"),
    [
        ("/events", {"result": [TICKET, {"title": "far too long"}]}),
        ("/lines", {"result": [TICKET, {"title": "far too long"}]}),
        ("/lines", {"result": [TICKET], "then": "raise"}),
        ("/tail", {"result": ["a", "far too\rlong"]}),
        ("/tail", {"result": ["a", "[DONE]"]}),
    ],
    ids=str,
)
def test_a_stream_that_fails_is_cut_short(serve, path, script):
    with pytest.raises((IncompleteRead, ConnectionError)) as caught:
        serve(DESK).call("GET", path, **script)
    sent = getattr(caught.value, "partial", b"")
    assert b"too" not in sent and b"DONE" not in sent and SECRET.encode() not in sent


def test_a_stream_can_fail_before_its_first_item(serve):
    response, _ = serve(DESK).call("GET", "/events", error={".tag": "missing"})
    assert (response.status, response.json) == (404, {".tag": "missing"})
