"""What the shared tables cannot say about streams, pages and webhooks."""

import base64
import subprocess
import time
import zlib

import pytest
from kit import SPECS, generate
from kit.programs import Driver, environment
from kit.scenarios import CLOSE_SECONDS, GROUPS, play
from kit.scripted import ScriptedServer
from kit.stored import edited_templates
from rust_tools import HERE, build

A, B = 'data: {"text": "a"}\n\n', 'data: {"text": "b"}\n\n'
WATCH = {"route": "feeds/watch", "arg": {}, "stream": True}
THING = {"a.b": {"fn": "18446744073709551615"}}
SECRET = base64.b64encode(b"a key").decode()


def page_of(*things, **more):
    return {"reply": {"json": {"type": {"match": {"loop": things}, **more}}}}


UNUSUAL = {
    "a path through clearable fields, from a default to a total in a string": {
        "call": {"route": "lists/cleared", "arg": {}, "pages": True},
        "exchanges": [page_of({}, {}), {"expect": {"json": {"at": 3}}} | page_of(THING, total="4")],
        "outcome": {"items": [{}, {}, THING]},
    },
    "a cleared parent has no items": {
        "call": {"route": "lists/cleared", "arg": {}, "pages": True},
        "exchanges": [{"reply": {"json": {"type": None}}}],
        "outcome": {"items": []},
    },
    "an offset above its alias's bound": {
        "call": {"route": "lists/cleared", "arg": {"at": 4}, "pages": True},
        "exchanges": [page_of({})],
        "outcome": {"error": {"kind": "invalid", "mentions": ["at must be at most 4"]}},
    },
    "a last page in a header, a nested default, and a number that an annotation rejects": {
        "call": {"route": "lists/defaulted", "arg": {}, "pages": True},
        "exchanges": [
            {"reply": {"json": {"inner": {}}, "headers": {"X-Last": "9"}}},
            {"expect": {"query": {"page": ["2"]}}, "reply": {"json": {}, "headers": {"X-Last": "9"}}},
        ],
        "outcome": {"error": {"kind": "invalid"}},
        "items_before": ["none"],
    },
    "a key in a string becomes a number": {
        "call": {"route": "lists/after", "arg": {"after": None}, "pages": True},
        "exchanges": [
            {"reply": {"json": [THING]}},
            {"expect": {"json": {"after": 2**64 - 1}}, "reply": {"json": [THING, {}]}},
        ],
        "outcome": {"error": {"kind": "decode", "mentions": ["[1].a.b.fn"]}},
    },
    "an alias of an alias of a stream": {
        "call": {"route": "rt/letters", "stream": True},
        "exchanges": [{"reply": {"events": A}}],
        "outcome": {"items": [{"text": "a"}]},
    },
    "only a nullable tag takes null": {
        "call": {"route": "rt/maybe", "stream": True},
        "exchanges": [{"reply": {"events": "event: some\ndata: null\n\nevent: always\ndata: null\n\n"}}],
        "outcome": {"error": {"kind": "decode"}},
        "items_before": [{".tag": "some"}],
    },
    "a stream in a struct resumes after the caller's id, and fails with the route's error": {
        "call": {"route": "rt/held", "stream": True, "client": {"headers": {"Last-Event-ID": "0"}}},
        "exchanges": [
            {
                "expect": {"headers": {"Last-Event-ID": "0"}},
                "reply": {"events": "id: 1\n\n", "fault": "cut_after_body"},
            },
            {"expect": {"headers": {"Last-Event-ID": "1"}}, "reply": {"status": 409, "json": {"text": "no"}}},
        ],
        "outcome": {"error": {"kind": "route", "value": {"text": "no"}}},
    },
}


@pytest.fixture(scope="module")
def driver():
    with Driver(HERE / "driver", SPECS / "streams") as running:
        running.ask({"ask": "can_cancel"})
        yield running


def test_streams_in_use(tmp_path):
    generate("rust", SPECS / "streams", tmp_path / "client", "--option", "package=api")
    program = build(tmp_path, {"main.rs": (HERE / "programs/streams.rs").read_text()})
    replies = [
        {"status": 201, "headers": {"Session-Id": "s1"}, "events": [A, B]},
        {"events": [A, B[:9], B[9:], "data: END\n\n"], "gap_ms": 200},
        {"lines": '{"text": "a"}'},
        {"events": A, "fault": "hang_after_body"},
    ]
    with (
        ScriptedServer(replies) as server,
        subprocess.Popen([program, server.url], stdin=subprocess.PIPE, env=environment()) as process,
    ):
        assert server.was_closed.wait(6 * CLOSE_SECONDS), "a stream that was never read kept its connection"
    assert process.returncode == 0


def test_a_million_events_take_little_more_memory_than_one(driver):
    def read(count):
        exchanges = [{"reply": {"events": [{"repeat": "id: 1\n" + A, "times": count}]}}]
        play(driver, {"call": WATCH | {"discard": True}, "exchanges": exchanges, "outcome": {"count": count}})
        return driver.ask({"ask": "peak_memory"})["bytes"]

    one, started = read(1), time.monotonic()
    million = read(1_000_000)
    print(f"{one} bytes, then {million}, at {1e6 / (time.monotonic() - started):.0f} events a second")
    assert million - one < 5e6


@pytest.mark.parametrize("size", [10, 70_000, 140_000])
def test_a_compressed_event_does_not_wait_for_the_next(driver, size):
    item, packer = {"text": "x" * size}, zlib.compressobj(wbits=31)
    packed = packer.compress(f'data: {{"text": "{item["text"]}"}}\n\n'.encode()) + packer.flush(zlib.Z_SYNC_FLUSH)
    events = [{"bytes": packed.decode("latin-1")}]
    reply = {"events": events, "headers": {"Content-Encoding": "gzip"}, "fault": "hang_after_body"}
    call = WATCH | {"take": 1, "client": {"timeout_ms": 4000}}
    play(driver, {"call": call, "exchanges": [{"reply": reply}], "outcome": {"items": [item]}})


def test_a_resumed_request_runs_the_hooks_and_is_logged(driver):
    scenario = GROUPS["events"]["scenarios"]["a broken stream resumes"]
    seen = {"hooks": ["before feeds/watch GET", "after feeds/watch 200"] * 2, "logged": [["feeds/watch", "200"]] * 2}
    play(driver, scenario | {"call": scenario["call"] | {"hooks": True, "log": True}, "outcome": seen}, "/v1")


@pytest.mark.parametrize("templates", ["built-in", "stored"])
def test_unusual_names_and_fields(templates, tmp_path):
    arguments = edited_templates("rust", tmp_path) if templates == "stored" else []
    with Driver(HERE / "driver", HERE / "unusual", *arguments) as driver:
        for name, scenario in UNUSUAL.items():
            # pytest shows this output on a failure, whose scenario is the last line.
            print(name)
            play(driver, scenario)
        for name, body, headers in [
            ("rt/unknown", b"", {}),
            ("rt/created", b'{"type": "rt"}', {}),
            ("webhooks/created", b'{"type": "first"}', {}),
            ("webhooks/created:2", b'{"type": "second"}', {}),
            ("webhooks/self", b"", {"X-Kind": "7"}),
        ]:
            line = {"secret": SECRET, "body": base64.b64encode(body).decode()}
            headers |= driver.ask(line | {"ask": "sign", "name": name})["headers"]
            assert driver.ask(line | {"ask": "webhook", "headers": headers}).get("webhook") == name


def test_the_names_of_webhooks_are_distinct(tmp_path):
    lib = (generate("rust", HERE / "unusual", tmp_path) / "src/lib.rs").read_text()
    for variant in ["Unknown_,", "RtCreated(", "WebhooksCreated(", "CreatedV2(", "Self_("]:
        assert f"\n    {variant}" in lib


def test_a_webhook_whose_feature_is_off_is_unknown_and_still_verified(tmp_path):
    generate("rust", HERE / "only_webhooks", tmp_path / "client", "--option", "package=api")
    main = r"""fn main() {
        let body = r#"{"type": "raised"}"#;
        let headers = api::sign_webhook(body, "key", &api::SignOptions::new()).unwrap();
        assert_eq!(api::verify_webhook(body, &headers, "key"), Ok(api::Webhook::Unknown(body.into())));
        let forged = api::verify_webhook(body, [("Stripe-Signature", "t=1")], "key");
        assert!(matches!(forged, Err(api::WebhookError::Signature(_))));
    }"""
    subprocess.run([build(tmp_path, {"main.rs": main}, features=[])], check=True)


def test_a_crate_has_only_the_parts_of_the_runtime_that_it_needs(tmp_path):
    def parts(spec):
        runtime = generate("rust", spec, tmp_path / spec.name) / "src/runtime"
        return {path.stem for path in runtime.iterdir()} & {"links", "streams", "webhooks"}

    assert parts(SPECS / "rpc") == set()
    assert parts(HERE / "only_webhooks") == {"webhooks"}
    assert parts(SPECS / "streams") == {"links", "streams", "webhooks"}
