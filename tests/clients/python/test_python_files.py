"""`File`: Python's own files and streams as bodies and parts, and files in responses."""

import io
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from kit.scenarios import raw_parts_of
from kit.scripted import ScriptedServer

LIMITED = {"status": 429, "headers": {"Retry-After": "0"}}
GIGABYTE = 1 << 30

# Prints the peak memory after empty calls, and after each transfer of the given size.
TRANSFERS = """
import asyncio, inspect, os, re, sys
from pathlib import Path
import invoices_api as api

url, kind, big = sys.argv[1], sys.argv[2], Path(sys.argv[3])
loop = asyncio.new_event_loop()
client = getattr(api, kind)(base_url=url, key="k")

def wait(outcome):
    return loop.run_until_complete(outcome) if inspect.isawaitable(outcome) else outcome

def download(_):
    file = wait(client.media.get_file())
    wait((file.save if kind == "Client" else file.asave)(os.devnull))

steps = [client.media.put_file, lambda it: client.media.attach(title="a", cover=it), download]
for content in (b"", big):
    for step in steps:
        wait(step(content))
        print(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
"""


@pytest.fixture
def serve(invoices, connect):
    """Gives the routes of `media`, the function that waits for them, and the server's requests."""
    with ScriptedServer([]) as server:

        def start(*replies):
            server.replies += replies
            client, wait = connect(invoices, base_url=server.url, key="k")
            return client.media, wait, server.requests

        yield start


def test_bytes_paths_and_seekable_files_are_sent_again(serve, tmp_path):
    path = tmp_path / "a.txt"
    path.write_bytes(b"hello")
    with path.open("rb") as file, tempfile.NamedTemporaryFile(dir=tmp_path) as temporary:
        file.read(1)
        temporary.write(b"soon")
        temporary.seek(0)
        cases = [
            (b"hi", b"hi", None),
            (io.BytesIO(b"ho"), b"ho", None),
            (path, b"hello", "a.txt"),
            (file, b"ello", "a.txt"),
            (temporary, b"soon", Path(temporary.name).name),
        ]
        media, wait, requests = serve(*[LIMITED, {}] * len(cases))
        for content, body, name in cases:
            wait(media.put_file(content))
            assert [request.body for request in requests[-2:]] == [body, body]
            assert requests[-1].headers["Content-Length"] == str(len(body))
            assert requests[-1].headers.get_filename() == name
        assert not file.closed


def test_a_form_with_files_is_sent_again(invoices, serve, tmp_path):
    (tmp_path / "a.png").write_bytes(b"picture")
    twice = invoices.File(io.BytesIO(b"page"), name="p")
    media, wait, requests = serve(LIMITED, {})
    wait(media.attach(title="t", cover=tmp_path / "a.png", pages=[twice, twice], source=b"s"))
    binary = "application/octet-stream"
    assert raw_parts_of(requests[1]) == [
        ["title", None, None, "t"],
        ["cover", "a.png", "image/png", "picture"],
        *[["pages", "p", binary, "page"]] * 2,
        ["source", "source", binary, "s"],
    ]
    assert requests[0].body == requests[1].body


@pytest.mark.parametrize("size", [None, 2])
def test_a_stream_is_sent_once(invoices, serve, size):
    file = invoices.File(iter([b"h", b"", b"i"]), size=size)
    media, wait, requests = serve(LIMITED)
    with pytest.raises(invoices.RateLimited):
        wait(media.attach(title="t", cover=file))
    with pytest.raises(invoices.ValidationError, match="has been read"):
        wait(media.put_file(file))
    (request,) = requests
    assert raw_parts_of(request)[1][3] == "hi"
    assert request.headers["Content-Length"] == (size and str(request.size))


@pytest.mark.parametrize("size", [1, 3])
def test_a_stream_of_another_size_than_it_claims_fails(invoices, serve, size):
    media, wait, _ = serve({})
    with pytest.raises(invoices.TransportError, match="Content-Length"):
        wait(media.put_file(invoices.File(iter([b"hi"]), size=size)))


def test_a_rejected_call_leaves_a_stream_unread(invoices, serve):
    file = invoices.File(iter([b"hi"]))
    media, wait, requests = serve({})
    with pytest.raises(invoices.ValidationError):
        wait(media.attach(title="t", cover=file, labels={"": "a"}))
    wait(media.put_file(file))
    assert [request.body for request in requests] == [b"hi"]


def test_what_is_no_file_is_rejected_before_anything_is_sent(invoices, serve, tmp_path):
    media, wait, requests = serve()
    for text in ("a.txt", io.StringIO("a")):
        with pytest.raises(invoices.ValidationError, match="pathlib.Path or a binary file"):
            wait(media.put_file(text))
    for path in (tmp_path / "missing", tmp_path):
        with pytest.raises(OSError, match=path.name):
            wait(media.put_file(path))
    assert not requests


def test_an_async_stream_needs_the_async_client(invoices, serve, connect):
    async def chunks():
        yield b"hi"

    media, wait, requests = serve({})
    if connect.is_async:
        wait(media.attach(title="t", cover=invoices.File(chunks())))
        assert raw_parts_of(requests[0])[1][3] == "hi"
    else:
        with pytest.raises(TypeError, match="AsyncClient"):
            media.attach(title="t", cover=invoices.File(chunks()))
        assert not requests


def test_a_received_file_is_passed_on(serve):
    named = {"Content-Disposition": "attachment; filename=a.txt"}
    media, wait, requests = serve({"text": "hello", "headers": named}, {})
    wait(media.put_file(wait(media.get_file())))
    sent = requests[1]
    assert (sent.body, sent.headers.get_filename()) == (b"hello", "a.txt")
    assert (sent.headers["Content-Type"], sent.headers["Content-Length"]) == ("text/plain", "5")


def test_a_received_file_is_saved_whole_or_not_at_all(invoices, serve, connect, tmp_path):
    path, save = tmp_path / "a", "asave" if connect.is_async else "save"
    media, wait, _ = serve({"text": "old"}, {"stream": 100000, "fault": "cut_in_body"})
    first = wait(media.get_file())
    wait(getattr(first, save)(path))
    with pytest.raises(ValueError, match="has been read"):
        wait(getattr(first, save)(path))
    with pytest.raises(invoices.TransportError):
        wait(getattr(wait(media.get_file()), save)(path))
    assert (os.listdir(tmp_path), path.read_bytes()) == (["a"], b"old")


def test_a_closed_file_is_not_an_empty_one(invoices, serve, connect):
    media, wait, _ = serve({"text": "hello"})
    file = wait(media.get_file())
    wait(file.aclose() if connect.is_async else file.close())
    with pytest.raises(invoices.ValidationError, match="closed"):
        wait(media.put_file(file))


def test_printing_or_logging_a_file_does_not_read_it(invoices):
    value = invoices.media.Attachments(title="t", pages=[invoices.File(iter([b"hi"]), name="a")])
    assert "File(name='a'" in repr(value)
    assert "aGk=" not in str(invoices.to_json(type(value), value, redact=True))
    data = invoices.to_json(type(value), value)
    assert data["pages"] == [{"content": "aGk=", "name": "a"}]
    assert invoices.from_json(type(value), data) == value


@pytest.mark.parametrize("kind", ["Client", "AsyncClient"])
def test_a_gigabyte_goes_up_and_comes_down_in_little_memory(invoices, kind, tmp_path):
    big = tmp_path / "big"
    with big.open("wb") as file:
        file.truncate(GIGABYTE)
    with ScriptedServer([{}] * 5 + [{"stream": GIGABYTE}]) as server:
        command = [sys.executable, "-c", TRANSFERS, server.url, kind, big]
        printed = subprocess.check_output(command, cwd=Path(invoices.__file__).parents[1])
    *_, empty, body, part, download = (int(line) * 1024 for line in printed.split())
    print(kind, [f"{(peak - empty) / 1e6:.1f} MB" for peak in (body, part, download)])
    assert server.requests[3].size == GIGABYTE < server.requests[4].size
    assert download - empty < 100e6
