"""Generators and files in answers: when they run, and that they are closed however a call ends."""

import asyncio
import contextvars
import io
import sys
import threading
from contextlib import suppress

import pytest
from python_server_kit import PATIENCE_SECONDS, Call, until

STEP = contextvars.ContextVar("step")


@pytest.fixture
def quick_heartbeat(lab, monkeypatch):
    for name in ("_FIRST_ITEM_SECONDS", "_HEARTBEAT_SECONDS"):
        monkeypatch.setattr(sys.modules["lab_api._runtime.server.streams"], name, 0.01)


@pytest.fixture
def patient_head(lab, monkeypatch):
    monkeypatch.setattr(sys.modules["lab_api._runtime.server.streams"], "_FIRST_ITEM_SECONDS", PATIENCE_SECONDS)


def endless(kind, item, closed):
    """The test keeps the generator, so that only closing it can run its `finally`."""

    def plain():
        try:
            while True:
                yield item
        finally:
            closed.append(kind)

    async def other():
        try:
            while True:
                yield item
        finally:
            closed.append(kind)

    return plain() if kind == "plain" else other()


async def test_a_plain_generator_sets_its_head_and_keeps_its_variables(lab, patient_head):
    def watch(context):
        context.status = 203
        context.add_header("X-Source", "cache")
        token = STEP.set("second")
        yield lab.Event(lab.Note(text="first"), "1")
        yield lab.Note(text=STEP.get())
        STEP.reset(token)

    call = await Call(lab.serve(watch), "GET", "/events")
    assert (call.status, call.headers["x-source"], call.is_whole) == (203, "cache", True)
    assert call.body == b'id: 1\ndata: {"text":"first"}\n\ndata: {"text":"second"}\n\n'


async def test_a_generator_may_fail_before_its_first_item(lab, patient_head):
    def watch(context):
        raise lab.RouteError(lab.NoteErrorTaken())
        yield

    assert (await Call(lab.serve(watch), "GET", "/events")).status == 409


async def test_a_stream_in_memory_can_be_the_answer_twice(lab):
    stream = lab.Stream([lab.Note(text="a")])

    async def watch(context):
        return stream

    for _ in range(2):
        assert (await Call(lab.serve(watch), "GET", "/events")).body == b'data: {"text":"a"}\n\n'


@pytest.mark.parametrize("kind", ["plain", "async"])
@pytest.mark.parametrize("path", ["/events", "/file"])
@pytest.mark.parametrize("end", ["left", "stalled", "invalid", "cancelled"])
async def test_a_generator_is_closed(lab, kind, path, end):
    closed = []
    item = 5 if end == "invalid" else lab.Note(text="a") if path == "/events" else b"a"
    source = endless(kind, item, closed)

    async def watch(context):
        return source

    async def fetch(context):
        return lab.Download(version="1", content=lab.File(source))

    async def in_another_task(context, proceed):
        await asyncio.ensure_future(proceed())

    app = lab.serve(watch, fetch, limits=lab.Limits(idle_seconds=0.1), middleware=[in_another_task])
    call = Call(app, "GET", path)
    await until(lambda: call.status)
    call.is_stalled = end == "stalled"
    {"left": call.leave, "cancelled": call.task.cancel}.get(end, bool)()
    with suppress(*{"cancelled": [asyncio.CancelledError], "invalid": [RuntimeError]}.get(end, [])):
        await call
    await until(lambda: closed)
    assert closed == [kind] and (call.status == 500 or not call.is_whole)


async def test_a_generator_that_blocks_is_closed_once_it_returns(lab):
    closed, go_on = [], threading.Event()

    def notes():
        try:
            yield lab.Note(text="a")
            go_on.wait(PATIENCE_SECONDS)
            yield lab.Note(text="b")
        finally:
            closed.append(True)

    source = notes()

    def watch(context):
        return source

    call = Call(lab.serve(watch), "GET", "/events")
    await until(lambda: call.body)
    call.leave()
    await call
    assert not closed
    go_on.set()
    await until(lambda: closed)


@pytest.mark.parametrize("end", ["sent", "invalid", "refused by middleware"])
async def test_a_file_is_closed_even_if_it_is_never_read(lab, end):
    file = io.BytesIO(b"content")

    def fetch(context):
        return lab.Download(version="too long" if end == "invalid" else "1", content=file)

    async def refuse(context, proceed):
        await proceed()
        raise lab.Failure(403)

    call = await Call(lab.serve(fetch, middleware=[refuse] * end.startswith("refused")), "GET", "/file")
    assert call.status == {"sent": 200, "invalid": 500}.get(end, 403) and file.closed


async def test_a_quiet_stream_ends_when_its_heartbeat_is_not_read(lab, quick_heartbeat):
    async def watch(context):
        await asyncio.Event().wait()
        yield

    call = Call(lab.serve(watch, limits=lab.Limits(idle_seconds=0.1)), "GET", "/events")
    await until(lambda: call.body.startswith(b":\n\n"))
    call.is_stalled = True
    assert not (await call).is_whole
    assert asyncio.all_tasks() == {asyncio.current_task()}


async def test_a_stream_ends_although_it_ignores_its_cancellation(lab):
    async def watch(context):
        while True:
            yield lab.Note(text="a")
            with suppress(asyncio.CancelledError):
                await asyncio.Event().wait()

    call = Call(lab.serve(watch), "GET", "/events")
    await until(lambda: call.body)
    call.leave()
    assert not (await call).is_whole
