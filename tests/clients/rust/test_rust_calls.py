"""Calls the routes of `spec/chat.stone`: pages, parameters and errors that use the newer constructs."""

import pytest
from kit.programs import Driver
from kit.scenarios import play
from kit.stored import edited_templates
from rust_tools import HERE

TEXT = {"type": "text", "text": "a"}

SCENARIOS = {
    "a cursor in a string becomes a number": {
        "call": {"route": "chat/numbers", "arg": {}, "pages": True},
        "exchanges": [
            {"expect": {"json": {"status": None}}, "reply": {"json": {"items": [TEXT], "next": "7"}}},
            {"expect": {"json": {"status": None, "after": 7}}, "reply": {"json": {"items": None}}},
        ],
        "outcome": {"items": [TEXT]},
    },
    "a later page's argument has its constants, and its items their default": {
        "call": {"route": "chat/texts", "pages": True},
        "exchanges": [
            {"reply": {"json": {"items": ["a"], "cursor": "c"}}},
            {"expect": {"json": {"version": 2, "cursor": "c", "note": None}}, "reply": {"json": {}}},
        ],
        "outcome": {"items": ["a", "none"]},
    },
    "a parameter is never null": {
        "call": {"route": "chat/find", "arg": {"after": 1}},
        "exchanges": [{"expect": {"target": "/find?after=1"}, "reply": {}}],
        "outcome": {"result": None},
    },
    "an unknown subtype loses its write-only field": {
        "call": {"route": "chat/show_device"},
        "exchanges": [{"reply": {"json": {".tag": "new", "key": 5, "a": 2}}}],
        "outcome": {"result": {".tag": "new", "version": 1, "a": 2}},
    },
    "a 403 with a value that an open enum has": {
        "call": {"route": "chat/enter"},
        "exchanges": [{"reply": {"status": 403, "json": {"error": "full"}}}],
        "outcome": {"error": {"kind": "route", "value": "full"}},
    },
    "a 403 with another value": {
        "call": {"route": "chat/enter"},
        "exchanges": [{"reply": {"status": 403, "json": {"error": "banned"}}}],
        "outcome": {"error": {"kind": "http"}},
    },
    "an error needs no write-only field": {
        "call": {"route": "chat/show_device"},
        "exchanges": [{"reply": {"status": 409, "json": {"error": {"hint": None}}}}],
        "outcome": {"error": {"kind": "route", "value": {"hint": None}}},
    },
}


@pytest.mark.parametrize("templates", ["built-in", "stored"])
def test_calls_with_newer_constructs(templates, tmp_path):
    arguments = edited_templates("rust", tmp_path) if templates == "stored" else []
    with Driver(HERE / "driver", HERE / "spec", "--option", "protocol=dropbox", *arguments) as driver:
        for name, scenario in SCENARIOS.items():
            # pytest shows this output on a failure, whose scenario is the last line.
            print(name)
            play(driver, scenario)
