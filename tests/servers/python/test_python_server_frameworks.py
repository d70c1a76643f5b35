"""The server inside Starlette and FastAPI, behind a proxy's prefix, and under OpenTelemetry."""

import asyncio

import pytest
from fastapi import FastAPI
from python_server_kit import Call, until
from starlette.middleware.base import BaseHTTPMiddleware

PATH = "/versions/a-1.2.txt"
TEMPLATE = "/versions/{name}-{major}.{minor}.txt"


def mounted(app, **options):
    outer = FastAPI(**options)
    outer.mount("/api", app)
    return outer


def wrapped(app):
    async def dispatch(request, call_next):
        return await call_next(request)

    return BaseHTTPMiddleware(app, dispatch)


@pytest.mark.filterwarnings("ignore:The `root_path` parameter is deprecated")
async def test_the_root_path_is_no_part_of_a_routes_path(lab):
    app = lab.serve()
    for outer, path, root, status in [
        (app, "/a/b" + PATH, "/a/b", 200),
        (app, PATH, "/a/b", 200),
        (app, PATH, "/", 200),
        (app, PATH, "/ver", 200),
        (app, "/caf%C3%A9" + PATH, "/café", 200),
        (mounted(app), "/api" + PATH, "", 200),
        (mounted(app), "/proxy/api" + PATH, "/proxy", 200),
        (mounted(app), "/api%2Fother" + PATH, "", 404),
        (mounted(app, root_path="/proxy"), "/api" + PATH, "", 200),
    ]:
        assert (await Call(outer, "GET", path, root_path=root)).status == status, (path, root)


async def test_no_part_of_a_body_counts_after_outer_middleware_fails_in_it(lab):
    app = lab.serve()

    async def outer(scope, receive, send):
        async def checked():
            if (message := await receive())["more_body"]:
                raise ValueError("this part is refused")
            return message

        await app(scope, checked, send)

    call = Call(outer, "POST", "/notes", b"[", headers={"Content-Type": "application/json"}, has_more=True)
    call.add(b'{"text": "a"}')
    assert (await call).status == 500


async def test_base_http_middleware_carries_an_upload(lab):
    def store(context, arg):
        return len(arg.read())

    call = Call(wrapped(lab.serve(store)), "PUT", "/file", b"abc", has_more=True)
    await asyncio.sleep(0.1)
    call.add(b"de")
    assert (await call).json == 5


async def test_base_http_middleware_does_not_complete_a_broken_stream(lab):
    async def watch(context):
        yield lab.Note(text="a")
        raise KeyError

    call = Call(wrapped(lab.serve(watch)), "GET", "/events")
    await asyncio.wait([call.task])
    assert call.task.exception() and call.body and not call.is_whole


async def test_under_base_http_middleware_leaving_cancels_quietly(lab):
    steps = []

    async def add(context, arg):
        try:
            steps.append("began")
            await asyncio.Event().wait()
        finally:
            steps.append("cancelled")

    call = Call(wrapped(lab.serve(add)), "POST", "/notes", {"text": "a"})
    await until(lambda: steps)
    call.leave()
    await call
    assert steps == ["began", "cancelled"]


@pytest.mark.parametrize("instrumentation", ["asgi", "fastapi"])
async def test_opentelemetry_names_spans_by_the_template(lab, instrumentation):
    from opentelemetry.instrumentation.asgi import OpenTelemetryMiddleware
    from opentelemetry.instrumentation.fastapi import FastAPIInstrumentor
    from opentelemetry.sdk.trace import TracerProvider
    from opentelemetry.sdk.trace.export import SimpleSpanProcessor
    from opentelemetry.sdk.trace.export.in_memory_span_exporter import InMemorySpanExporter
    from opentelemetry.trace import SpanKind

    provider, exporter = TracerProvider(), InMemorySpanExporter()
    provider.add_span_processor(SimpleSpanProcessor(exporter))
    if instrumentation == "asgi":
        app, prefix = OpenTelemetryMiddleware(lab.serve(), tracer_provider=provider), ""
    else:
        app, prefix = mounted(lab.serve()), "/api"
        FastAPIInstrumentor.instrument_app(app, tracer_provider=provider)
    assert (await Call(app, "GET", prefix + PATH)).status == 200
    assert (await Call(app, "GET", prefix + "/secret")).status == 401
    spans = [it for it in exporter.get_finished_spans() if it.kind is SpanKind.SERVER]
    expected = [(f"GET {prefix}{it}", prefix + it) for it in (TEMPLATE, "/secret")]
    assert [(it.name, it.attributes["http.route"]) for it in spans] == expected
