"""`Stream`: how Python's loops, `with` and the garbage collector read and close one."""

import asyncio
import importlib
import itertools
import subprocess
import sys
import time
from pathlib import Path

import pytest
from kit.scripted import ScriptedServer

A, B = 'data: {"text": "a"}\n\n', 'data: {"text": "b"}\n\n'
# It is one chunk, because the server would fail on a second if the client had closed by then.
HANGS = {"events": A + B, "fault": "hang_after_body"}

# Prints the count, the seconds and the peak memory for each of two streams.
READ_TWO = """
import asyncio, re, sys, time
from pathlib import Path
import notes_api as api

async def count_async():
    async with api.AsyncClient(base_url=sys.argv[1]) as client:
        count = 0
        async for _ in await client.feeds.watch():
            count += 1
        return count

def count():
    with api.Client(base_url=sys.argv[1]) as client:
        return sum(1 for _ in client.feeds.watch())

for _ in range(2):
    start = time.monotonic()
    found = count() if sys.argv[2] == "Client" else asyncio.run(count_async())
    peak = re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]
    print(found, time.monotonic() - start, peak)
"""


class Served:
    """A client of either kind, with Python's iteration spelled the same way for both."""

    def __init__(self, server, client, wait, is_async):
        self.server, self.client, self.wait, self.is_async = server, client, wait, is_async

    def read(self, stream, most=None):
        async def read_async():
            items = []
            async for item in stream:
                items.append(item)
                if len(items) == most:
                    break
            return items

        return self.wait(read_async()) if self.is_async else list(itertools.islice(stream, most))

    def next(self, stream):
        async def next_async():
            return await anext(stream, None)

        return self.wait(next_async()) if self.is_async else next(stream, None)

    def is_closed(self):
        deadline = time.monotonic() + 5
        while not self.server.was_closed.wait(0.01) and time.monotonic() < deadline:
            # The event loop is what closes a dropped async generator.
            if self.is_async:
                self.wait(asyncio.sleep(0.01))
        return self.server.was_closed.is_set()


@pytest.fixture
def serve(notes, connect):
    with ScriptedServer([]) as server:

        def start(*replies, package=notes, **settings):
            server.replies += replies
            client, wait = connect(package, base_url=server.url, **settings)
            return Served(server, client, wait, connect.is_async)

        yield start


def texts(items):
    return [item.text for item in items]


def test_header_fields_are_there_before_the_stream_is_read(serve):
    it = serve(HANGS | {"status": 201, "headers": {"Session-Id": "s1"}})
    opened = it.wait(it.client.feeds.session())
    assert repr(opened) == "Opened(id='s1', notes=Stream(...))"
    assert texts(it.read(opened.notes, 2)) == ["a", "b"]


@pytest.mark.parametrize("most", [None, 1])
def test_a_second_loop_is_an_error_and_not_an_empty_one(serve, most):
    it = serve({"events": [A, B]})
    stream = it.wait(it.client.feeds.watch())
    assert texts(it.read(stream, most)) == ["a", "b"][:most]
    with pytest.raises(ValueError, match="has been read"):
        it.read(stream)


def test_leaving_a_loop_closes_a_stream_that_is_still_held(serve):
    it = serve(HANGS)
    stream = it.wait(it.client.feeds.watch())
    it.read(stream, 1)
    assert it.is_closed()
    with pytest.raises(ValueError, match="has been read"):
        it.next(stream)


def test_next_leaves_the_rest_for_a_loop(serve):
    it = serve({"events": [A, B]})
    stream = it.wait(it.client.feeds.watch())
    assert texts([it.next(stream), *it.read(stream)]) == ["a", "b"]
    assert it.next(stream) is None


def test_a_stream_that_is_dropped_unread_is_closed(serve):
    it = serve(HANGS)
    it.wait(it.client.feeds.watch())
    assert it.is_closed()


def test_with_closes_a_stream_that_is_never_read(serve):
    it = serve(HANGS)
    stream = it.wait(it.client.feeds.watch())

    async def enter():
        async with stream:
            pass

    if it.is_async:
        it.wait(enter())
    else:
        with stream:
            pass
    assert it.is_closed()


def test_another_task_can_close_a_stream_that_could_resume(notes):
    async def watch(url):
        async with notes.AsyncClient(base_url=url, backoff=0) as client:
            stream, items = await client.feeds.watch(), []
            async for item in stream:
                items.append(item)
                closing = asyncio.create_task(stream.aclose())
            await closing
            return items

    with ScriptedServer([{"events": "id: 1\n" + A, "fault": "hang_after_body"}]) as server:
        assert texts(asyncio.run(watch(server.url))) == ["a"]
        assert len(server.requests) == 1


def test_the_wrong_kind_of_loop_says_which_is_right(serve):
    it = serve(HANGS)
    stream = it.wait(it.client.feeds.watch())
    with pytest.raises(TypeError, match="`async for`" if it.is_async else "`for`"):
        (iter if it.is_async else aiter)(stream)


def test_a_resumed_request_has_hooks_a_new_token_and_its_own_retries(serve):
    seen, tokens = [], (f"token-{number}" for number in itertools.count())
    it = serve(
        {"status": 503},
        {"events": "id: 1\n" + A, "fault": "cut_after_body"},
        {"status": 503},
        {"events": B},
        max_retries=1,
        token=tokens.__next__,
        before_request=lambda request: seen.append(request.headers.get("Last-Event-ID")),
    )
    assert texts(it.read(it.wait(it.client.feeds.watch()))) == ["a", "b"]
    assert seen == [None, None, "1", "1"]
    assert it.server.requests[3].headers["Authorization"] == "Bearer token-3"


def test_the_last_id_follows_a_redirect_and_the_token_does_not(serve):
    replies = [{"events": "id: 1\n" + A, "fault": "cut_after_body"}, {"events": B}]
    with ScriptedServer(replies) as other:
        moved = {"status": 307, "headers": {"Location": other.url}}
        it = serve(moved, moved, token="a-token")
        assert texts(it.read(it.wait(it.client.feeds.watch()))) == ["a", "b"]
    headers = other.requests[1].headers
    assert (headers["Last-Event-ID"], headers["Authorization"]) == ("1", None)


def test_a_derived_client_has_its_own_limit(notes, serve):
    it = serve({"events": A}, {"events": A})
    with pytest.raises(notes.DecodeError, match="longer than 10 bytes"):
        it.read(it.wait(it.client.with_options(max_event_bytes=10).feeds.watch()))
    assert texts(it.read(it.wait(it.client.feeds.watch()))) == ["a"]
    with pytest.raises(notes.ValidationError, match="max_event_bytes must be a positive"):
        it.client.with_options(max_event_bytes=0)


def test_an_error_has_the_data_and_hides_the_token(notes, serve):
    it = serve({"events": 'data: {"text": "", "count": "a-secret"}\n\n'}, token="a-secret")
    with pytest.raises(notes.DecodeError, match=r"count .* '\*\*\*'") as raised:
        it.read(it.wait(it.client.feeds.watch()))
    assert (raised.value.path, raised.value.body) == ("count", b'{"text": "", "count": "a-secret"}')


def test_only_a_nullable_tag_takes_null(paged, serve):
    it = serve({"events": "event: set\ndata: null\n\nevent: add\ndata: null\n\n"}, package=paged)
    stream = it.wait(it.client.lists.edits())
    assert it.next(stream) == paged.lists.EditSet(None)
    with pytest.raises(paged.DecodeError, match="must be an object"):
        it.next(stream)


def test_a_stream_is_a_list_in_json(notes, serve):
    data = {"id": "s", "notes": [{"text": "a"}]}
    opened = notes.from_json(notes.feeds.Opened, data)
    assert opened == notes.feeds.Opened(id="s", notes=notes.Stream([notes.feeds.Note(text="a")]))
    assert notes.to_json(notes.feeds.Opened, opened) == data
    assert texts(serve().read(opened.notes)) == ["a"]
    for form in (notes.feeds.Finite, notes.Stream[notes.feeds.Note]):
        assert notes.to_json(form, notes.from_json(form, data["notes"])) == data["notes"]


def test_logging_a_stream_does_not_read_it(notes):
    with ScriptedServer([{"events": A}]) as server, notes.Client(base_url=server.url) as client:
        stream = client.feeds.watch()
        assert notes.to_json(notes.feeds.Finite, stream, redact=True) == "********"
        assert notes.to_json(notes.feeds.Finite, stream) == [{"text": "a"}]


def test_events_are_the_same_at_every_two_splits(notes):
    parser_class = importlib.import_module("notes_api._runtime.framing").EventParser
    body = "\ufeffevent: é\r\ndata: 1\rdata\n\r\nid: 7\r\r: x\ndata:  2\n\r".encode()
    for first, second in itertools.combinations_with_replacement(range(len(body) + 1), 2):
        parser = parser_class(9)
        chunks = [body[:first], body[first:second], body[second:]]
        events = [event for chunk in chunks for event in parser.feed(chunk)]
        assert (events, parser.last_id) == ([("é".encode(), b"1\n"), (b"message", b" 2")], b"7")


@pytest.mark.parametrize("kind", ["Client", "AsyncClient"])
def test_a_million_events_take_little_more_memory_than_one(notes, kind):
    with ScriptedServer([{"events": [{"repeat": A, "times": it}]} for it in (1, 10**6)]) as server:
        command = [sys.executable, "-c", READ_TWO, server.url, kind]
        printed = subprocess.check_output(command, cwd=Path(notes.__file__).parents[1])
    one, _, least, million, seconds, most = map(float, printed.split())
    print(kind, f"{(most - least) / 1024:.1f} MiB more, {million / seconds:.0f} events a second")
    assert (one, million) == (1, 10**6)
    assert most - least < 10 * 1024


def test_other_calls_load_nothing_for_streams_links_or_webhooks(notes):
    code = "import sys, notes_api; notes_api.Client(base_url=sys.argv[1]).pages.after(); "
    with ScriptedServer([{"json": {"data": [], "has_more": False}}]) as server:
        command = [sys.executable, "-c", code + "print(*sys.modules)", server.url]
        printed = subprocess.check_output(command, cwd=Path(notes.__file__).parents[1], text=True)
    own = " ".join(name for name in printed.split() if name.startswith("notes_api"))
    assert "_routes.pages" in own
    assert not any(word in own for word in ("stream", "framing", "links", "webhook", "signature"))
