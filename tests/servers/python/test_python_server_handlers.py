"""Plain and `async` handlers, verifiers, middleware and the hook."""

import asyncio
import contextvars
import itertools
import re
import sys
import threading
import traceback
from contextlib import suppress
from random import Random

import pytest
from python_server_kit import PATIENCE_SECONDS, Call, until

NOTE = {"text": "hi"}
USER = contextvars.ContextVar("user")


async def test_plain_functions_run_in_threads_and_see_the_middlewares_variables(lab):
    threads = []

    def key(secret):
        threads.append(threading.current_thread())
        return lab.Caller(secret) if secret == "good" else None

    def secret(context):
        threads.append(threading.current_thread())
        return lab.Note(text=USER.get())

    async def name_user(context, proceed):
        USER.set(context.caller.identity)
        await proceed()

    app = lab.serve(secret, key=key, middleware=[name_user], on_failure=lambda *_: key("") and None)
    assert (await Call(app, "GET", "/secret", headers={"X-Api-Key": "good"})).json == {"text": "good"}
    assert (await Call(app, "GET", "/secret", headers={"X-Api-Key": "other"})).status == 401
    assert len(threads) == 4 and threading.current_thread() not in threads


@pytest.mark.parametrize("error", [StopIteration, KeyError, asyncio.TimeoutError])
async def test_any_exception_in_a_thread_is_a_logged_500(lab, caplog, error):
    def add(context, arg):
        raise error

    call = await Call(lab.serve(add), "POST", "/notes", NOTE)
    assert call.status == 500 and call.headers["x-request-id"] in caplog.text


@pytest.mark.skipif(not hasattr(asyncio.Task, "cancelling"), reason="Python 3.10 cannot tell who was cancelled")
async def test_waiting_for_something_cancelled_is_a_500(lab):
    async def add(context, arg):
        future = asyncio.Future()
        future.cancel()
        await future

    assert (await Call(lab.serve(add), "POST", "/notes", NOTE)).status == 500


async def test_one_exception_can_be_raised_for_ever(lab):
    errors = [lab.Failure(429, headers={"Retry-After": "1"}), lab.RouteError(lab.NoteErrorTaken())]
    each = itertools.cycle(errors)

    def add(context, arg):
        raise next(each)

    app = lab.serve(add)
    assert [(await Call(app, "POST", "/notes", NOTE)).status for _ in range(20)] == [429, 409] * 10
    assert [traceback.extract_tb(it.__traceback__) for it in errors] == [[], []]


async def test_the_results_status_does_not_spoil_an_error(lab):
    async def add(context, arg):
        context.status = 201
        raise lab.RouteError(lab.NoteErrorTaken())

    assert (await Call(lab.serve(add), "POST", "/notes", NOTE)).status == 409


async def test_half_of_a_surrogate_pair_does_not_leave(lab):
    async def add(context, arg):
        return lab.Note(text="\ud800")

    assert (await Call(lab.serve(add), "POST", "/notes", NOTE)).status == 500


@pytest.mark.parametrize("kind", ["plain", "async", "async with a thread"])
@pytest.mark.parametrize("end", ["whole", "too large", "late", "left"])
async def test_an_upload_is_a_success_only_if_it_is_whole(lab, kind, end):
    sizes, outcomes = [], []

    def read(file):
        # A careless handler goes on as if it had all of the file.
        with suppress(BaseException):
            for chunk in file:
                sizes.append(len(chunk))
        return sum(sizes)

    async def read_async(file):
        with suppress(BaseException):
            async for chunk in file:
                sizes.append(len(chunk))
        return sum(sizes)

    def plain(context, arg):
        return read(arg)

    async def store(context, arg):
        return await (read_async(arg) if kind == "async" else asyncio.to_thread(read, arg))

    async def note_success(context, proceed):
        await proceed()
        outcomes.append("success")

    plain.__name__ = "store"
    limits = lab.Limits(file_bytes=10, idle_seconds=0.1 if end == "late" else PATIENCE_SECONDS)
    app = lab.serve(plain if kind == "plain" else store, limits=limits, middleware=[note_success])
    call = Call(app, "PUT", "/file", b"abc", has_more=True)
    await until(lambda: sizes)
    if end == "left":
        call.leave()
    elif end != "late":
        call.add(b"de" if end == "whole" else bytes(8))
    await call
    assert call.status == {"whole": 200, "too large": 413, "late": 408, "left": None}[end]
    assert (outcomes, sum(sizes)) == ((["success"], 5) if end == "whole" else ([], 3))


async def test_a_blocking_read_on_the_loop_is_an_error_and_no_deadlock(lab, caplog):
    async def store(context, arg):
        return len(arg.read())

    assert (await Call(lab.serve(store), "PUT", "/file", b"abc", has_more=True)).status == 500
    assert "`async for`" in caplog.text


@pytest.mark.parametrize("why", ["the caller leaves", "middleware gives up"])
async def test_a_plain_handler_learns_that_nobody_waits(lab, why):
    began, ended = threading.Event(), threading.Event()

    def add(context, arg):
        began.set()
        for _ in range(PATIENCE_SECONDS * 100):
            if context.is_cancelled:
                return ended.set()
            ended.wait(0.01)

    async def give_up(context, proceed):
        task = asyncio.ensure_future(proceed())
        await until(began.is_set)
        task.cancel()
        raise lab.Failure(504)

    call = Call(lab.serve(add, middleware=[give_up] * (why == "middleware gives up")), "POST", "/notes", NOTE)
    await until(began.is_set)
    if why == "the caller leaves":
        call.leave()
    assert (await call).status == (None if why == "the caller leaves" else 504)
    await until(ended.is_set)


async def test_the_asgi_servers_own_cancellation_goes_through(lab):
    began = asyncio.Event()

    async def add(context, arg):
        began.set()
        await asyncio.Event().wait()

    call = Call(lab.serve(add), "POST", "/notes", NOTE)
    await began.wait()
    call.task.cancel()
    await asyncio.wait([call.task])
    assert call.task.cancelled()


async def test_middleware_cannot_invent_a_success_or_repeat_a_handler(lab, caplog):
    calls = []

    async def add(context, arg):
        calls.append(arg)
        if arg.text == "fail":
            raise lab.RouteError(lab.NoteErrorTaken())
        return arg

    async def swallow(context, proceed):
        with suppress(Exception):
            await proceed()

    async def twice(context, proceed):
        await proceed()
        await proceed()

    assert (await Call(lab.serve(add, middleware=[swallow]), "POST", "/notes", {"text": "fail"})).status == 500
    assert (await Call(lab.serve(add, middleware=[twice]), "POST", "/notes", NOTE)).status == 500
    assert len(calls) == 2 and "had no result" in caplog.text and "only once" in caplog.text


async def test_the_hook_may_answer_with_the_routes_error(lab):
    async def hook(failure, context):
        return lab.RouteError(lab.NoteErrorInvalid(failure.rule))

    app = lab.serve(on_failure=hook)
    call = await Call(app, "POST", "/notes", {"text": 1})
    assert (call.status, call.json) == (400, {".tag": "invalid", "invalid": "type"})
    # One has no error, and the other is no route.
    assert (await Call(app, "GET", "/secret")).json["rule"] == "credentials"
    assert (await Call(app, "GET", "/nothing")).json["rule"] == "route"


@pytest.mark.parametrize("mistake", ["dict", "text", "status", "error"])
async def test_a_hooks_mistake_is_a_logged_500(lab, caplog, mistake):
    make = {
        "dict": dict,
        "text": lambda: lab.Response(400, "text", "text/plain"),
        "status": lambda: lab.Response(42, b"", "text/plain"),
        "error": lambda: lab.RouteError("taken"),
    }[mistake]
    call = await Call(lab.serve(on_failure=lambda *_: make()), "POST", "/notes", {})
    assert call.json["rule"] == "internal" and call.headers["x-request-id"] in caplog.text


def test_a_server_cannot_be_made_without_a_handler_or_a_verifier(lab):
    verifiers = lab.Verifiers(key=lambda _: None)
    with pytest.raises(TypeError, match="abstract"):
        type("Half", (lab.LabHandlers,), {"add": lambda *_: None})()
    with pytest.raises(TypeError, match="needs the handler"):
        lab.Server(lab.Handlers(lab=object()), verifiers)
    with pytest.raises(TypeError, match="needs an instance"):
        lab.Server(lab.Handlers(lab=lab.LabSamples), verifiers)
    with pytest.raises(TypeError, match="key"):
        lab.Verifiers()
    with pytest.raises(TypeError, match="needs a verifier"):
        lab.Server(lab.sample_handlers(), lab.Verifiers(key=None))


async def test_parameters_between_two_slashes_are_each_as_long_as_they_can_be(lab):
    async def version(context, arg):
        return arg

    app, random = lab.serve(version), Random(1)
    for _ in range(500):
        text = "".join(random.choices("a-.", k=random.randrange(10))) + ".txt"
        found = re.fullmatch(r"(?P<name>.+)-(?P<major>.+)\.(?P<minor>.+)\.txt", text)
        call = await Call(app, "GET", f"/versions/{text}")
        assert call.json == found.groupdict() if found else call.status == 404


async def test_a_long_path_that_nearly_fits_is_answered(lab):
    # With a group in a regex for each parameter, this would take hours.
    assert (await Call(lab.serve(), "GET", "/versions/" + "-." * 500_000)).status == 404


async def test_a_caller_cannot_give_unique_items_one_hash(lab):
    # Python gives -1 and -2 one hash, and a set of such rows would take quadratic time.
    rows = [list(it) for it in itertools.product([-1, -2], repeat=8)]
    comparable = sys.modules["lab_api._runtime.constraints"].comparable
    assert len({hash(comparable(it)) for it in rows}) == len(rows)
    assert (await Call(lab.serve(), "POST", "/rows", rows)).status == 200
    assert (await Call(lab.serve(), "POST", "/rows", [*rows, rows[5]])).json["rule"] == "unique"
