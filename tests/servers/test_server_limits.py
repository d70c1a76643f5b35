"""A server survives oversized, deep, slow and abandoned requests, in bounded memory."""

import time
from contextlib import suppress
from http.client import HTTPResponse

import pytest
from kit import SPECS
from kit.plain_http import FORM_END, JSON, MULTIPART, form_part
from server_kit import DESK, eventually, problem

TICKET = {"title": "hi"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
CHUNKED = {"Transfer-Encoding": "chunked"}
SMALL = {"body_bytes": 2000, "file_bytes": 5000, "depth": 5, "form_parts": 3, "idle_seconds": 2}
MEGABYTE = 1 << 20
LARGE = 400 * MEGABYTE
# Far below LARGE, with room for a garbage collector.
GROWTH = 150 * MEGABYTE


def response_on(connection):
    response = HTTPResponse(connection)
    response.begin()
    return response


def send_chunks(connection, chunks):
    """Sends a chunked body, or as much of it as the server takes."""
    with suppress(ConnectionError):
        for chunk in [*filter(None, chunks), b""]:
            connection.sendall(b"%x\r\n%b\r\n" % (len(chunk), chunk))


def filler(size):
    return [b"x" * MEGABYTE] * (size // MEGABYTE)


def peak_memory(server, path="/desk/ping", headers=None):
    response, script = server.call("POST", path, None, headers, result=None)
    assert response.status == 200
    return script.seen["peak_memory"]


def nested(depth):
    """A ticket whose arrays and objects are this deep."""
    return b'{"title": "hi", "anything": ' + b"[" * (depth - 1) + b"]" * (depth - 1) + b"}"


def test_each_limit_has_a_setting(serve):
    server = serve(DESK, limits=SMALL)
    padded = b'{"title": "hi"}'.ljust
    pages = [form_part("pages", "x" * 2500, True)] * 2
    for path, headers, within, beyond, failure in [
        ("POST /desk/echo", JSON, padded(2000), padded(2001), (413, "size")),
        ("POST /desk/echo", JSON, nested(5), nested(6), (400, "depth")),
        ("PUT /file", {}, b"x" * 5000, b"x" * 5001, (413, "size")),
        ("POST /labels", FORM, "&".join(["tags=a"] * 3), "&".join(["tags=a"] * 4), (413, "parts")),
        ("POST /attachments", MULTIPART, [form_part("tags", "a")] * 3, [form_part("tags", "a")] * 4, (413, "parts")),
        ("POST /attachments", MULTIPART, pages, [*pages, form_part("pages", "x", True)], (413, "size")),
        ("POST /attachments", MULTIPART, [], [form_part("title", "x" * 2001)], (413, "size")),
    ]:
        bodies = ["".join(it) + FORM_END if isinstance(it, list) else it for it in (within, beyond)]
        assert server.send(*path.split(), bodies[0], headers).status < 300, path
        assert problem(server.send(*path.split(), bodies[1], headers))[:2] == failure, path


def test_a_body_that_is_announced_as_too_large_is_not_waited_for(serve):
    with serve(DESK).open("POST", "/desk/echo", JSON | {"Content-Length": 4 * MEGABYTE + 1}) as connection:
        assert response_on(connection).status == 413


def test_an_upload_beyond_the_limit_is_no_success(serve):
    script = serve(DESK, limits=SMALL).script(result=None, discard=True)
    with serve(DESK, limits=SMALL).open("PUT", "/file", CHUNKED, script) as connection:
        send_chunks(connection, [b"x" * 3000] * 2)
        assert (response_on(connection).status, script.has_run) == (413, False)


@pytest.mark.parametrize(
    ("path", "headers", "start"),
    [
        ("/desk/echo", JSON, b'{"title": "'),
        ("/desk/ping", JSON, b""),
        ("/labels", FORM, b"tags="),
        ("/attachments", MULTIPART, b""),
        ("/attachments", MULTIPART, b"--edge\r\nX-Long: "),
        ("/attachments", MULTIPART, form_part("title", "").encode()),
    ],
)
def test_an_endless_body_takes_little_memory(serve, path, headers, start):
    server = serve(DESK)
    before, script = peak_memory(server), server.script(result=None)
    with server.open("POST", path, headers | CHUNKED, script) as connection:
        send_chunks(connection, [start, *filler(LARGE)])
        # A server that closes with data unread may reset the connection before its answer is read.
        with suppress(ConnectionError):
            assert response_on(connection).status in (400, 413)
    assert not script.has_run and peak_memory(server) - before < GROWTH


def test_files_never_sit_whole_in_memory(serve):
    server = serve(DESK)
    before = peak_memory(server)
    part = form_part("pages", "", True)[:-2].encode()
    for method, path, headers, chunks in [
        ("PUT", "/file", {}, filler(LARGE)),
        ("POST", "/attachments", MULTIPART, [part, *filler(LARGE), f"\r\n{FORM_END}".encode()]),
    ]:
        script = server.script(result=None, discard=True)
        with server.open(method, path, headers | CHUNKED, script) as connection:
            send_chunks(connection, chunks)
            assert (response_on(connection).status, script.seen["size"]) == (204, LARGE)
    assert peak_memory(server) - before < GROWTH


def test_uploads_and_downloads_never_sit_whole_in_memory(serve):
    server, token, entry = serve(SPECS / "dropbox"), {"Authorization": "Bearer t"}, {"name": "a", "size": 1}
    before = peak_memory(server, "/store/ping", token)
    headers = token | {"Dropbox-API-Arg": '{"path": "/a"}'}
    script = server.script(result=entry)
    with server.open(
        "POST", "/store/upload", headers | CHUNKED | {"Content-Type": "application/octet-stream"}, script
    ) as connection:
        send_chunks(connection, filler(LARGE))
        assert (response_on(connection).status, script.seen["size"]) == (200, LARGE)
    with server.open("POST", "/store/download", headers, server.script(result=entry, download=LARGE)) as connection:
        response = response_on(connection)
        # A server that does not wait for its reader would fill its memory now.
        time.sleep(1)
        assert sum(map(len, iter(lambda: response.read(MEGABYTE), b""))) == LARGE
    assert peak_memory(server, "/store/ping", token) - before < GROWTH


@pytest.mark.parametrize(
    "body",
    [
        nested(101),
        nested(1_000_000),
        b"[" * 4_000_000,
        b'{"child":' * 400_000,
        b'{"title":"hi","id":' + nested(101) + b"}",
    ],
    ids=len,
)
def test_deep_json_is_refused(serve, body):
    assert problem(serve(DESK).send("POST", "/desk/echo", body, JSON))[:2] in [(400, "depth"), (400, "syntax")]


def test_json_at_the_default_depth_goes_both_ways(serve):
    ticket = TICKET
    for _ in range(99):
        ticket = TICKET | {"child": ticket}
    assert serve(DESK).call("POST", "/desk/echo", ticket, echo=True)[0].status == 200


def test_hard_values_take_no_long_time(serve):
    """Each would take years if it took exponential time, or hours if quadratic."""
    either = b'{"title": "hi", "either": ' + b"[" * 90 + b"1" + b"]" * 90 + b"}"
    labels = b'{"title": "hi", "labels": [' + b",".join(b'"%d"' % it for it in range(300_000)) + b"]}"
    digits = b'{"title": "hi", "step": ' + b"9" * 3_000_000 + b"}"
    for body in (either, labels, digits):
        assert serve(DESK).send("POST", "/desk/echo", body, JSON).status == 400
    assert serve(DESK).send("GET", "/tickets/1?range" + "[x]" * 2000 + "=1").status == 400


def test_a_body_that_stalls_is_given_up(serve):
    server = serve(DESK, limits=SMALL)
    stalled = [server.open("POST", "/desk/echo", JSON | {"Content-Length": 100}) for _ in range(50)]
    stalled.append(server.open("PUT", "/file", {"Content-Length": 100}))
    for connection in stalled:
        connection.sendall(b"{")
    assert server.send("POST", "/desk/ping").status == 200
    for connection in stalled:
        with connection:
            assert response_on(connection).status == 408


def test_a_slow_body_that_makes_progress_is_served(serve):
    body = b'{"title": "hi"}'
    with serve(DESK, limits=SMALL).open("POST", "/desk/echo", JSON | {"Content-Length": len(body)}) as connection:
        for at in range(len(body)):
            time.sleep(0.2)
            connection.sendall(body[at : at + 1])
        assert response_on(connection).status == 200


@pytest.mark.parametrize(
    ("request_line", "script"),
    [
        ("POST /desk/ping", {"then": "hang"}),
        ("GET /events", {"result": [TICKET], "then": "hang"}),
        ("GET /lines", {"result": [TICKET], "then": "repeat"}),
    ],
    ids=str,
)
def test_a_caller_that_leaves_cancels_its_handler(serve, request_line, script):
    script = serve(DESK).script(**script)
    with serve(DESK).open(*request_line.split(), script=script):
        eventually(lambda: script.has_run)
        time.sleep(0.2)
        assert not script.was_cancelled
    eventually(lambda: script.was_cancelled)


def test_a_stream_waits_for_its_reader(serve):
    server = serve(DESK)
    before = peak_memory(server)
    script = server.script(result=[TICKET | {"note": "x" * MEGABYTE}], then="repeat")
    with server.open("GET", "/lines", script=script):
        time.sleep(3)
        assert peak_memory(server) - before < GROWTH
    eventually(lambda: script.was_cancelled)


@pytest.mark.parametrize(("request_line", "headers"), [("PUT /file", {}), ("POST /desk/echo", JSON)])
def test_half_a_body_is_never_taken_for_a_whole(serve, request_line, headers):
    server = serve(DESK)
    scripts = [server.script(result=None) for _ in range(20)]
    for at, script in enumerate(scripts):
        framing, start = (CHUNKED, b"f\r\n") if at % 2 else ({"Content-Length": 100}, b"")
        with server.open(*request_line.split(), headers | framing, script) as connection:
            connection.sendall(start + b'{"title": "hi"}' + (b"\r\n" if start else b""))
            time.sleep(0.02)
    time.sleep(0.5)
    assert server.send("POST", "/desk/ping").status == 200
    assert not any(script.has_run for script in scripts)
