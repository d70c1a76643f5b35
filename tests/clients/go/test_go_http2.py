"""Only Go's client uses HTTP/2 by default, so it replays the scenarios where that could matter."""

import pytest
from kit.programs import Driver
from kit.scenarios import play
from kit.specs import CLIENTS, SPECS, table

GROUPS = table("scenarios.yaml")


def streams_or_breaks(scenario):
    replies = [exchange["reply"] for exchange in scenario.get("exchanges", [])]
    streams = "upload" in scenario["call"] or "fill" in scenario
    return streams or any({"fault", "stream"} & reply.keys() for reply in replies)


def works_behind_http2_front(scenario):
    return not {"tls", "proxy"} & scenario.keys() and "stop_listening" not in str(scenario)


SCENARIOS = [
    pytest.param(group, scenario, id=f"{group}-{name.replace(' ', '_')}")
    for group in ("rpc", "dropbox")
    for name, scenario in GROUPS[group]["scenarios"].items()
    if streams_or_breaks(scenario) and works_behind_http2_front(scenario)
]


@pytest.fixture(scope="module")
def drivers():
    program = CLIENTS / "go/driver"
    with Driver(program, SPECS / "rpc") as rpc, Driver(program, SPECS / "dropbox") as dropbox:
        # Asking first keeps the build out of the scenarios' time.
        for driver in (rpc, dropbox):
            driver.ask({"ask": "can_cancel"})
        yield {"rpc": rpc, "dropbox": dropbox}


@pytest.mark.parametrize(("group", "scenario"), SCENARIOS)
def test_scenario(drivers, group, scenario):
    play(drivers[group], scenario | {"http2": []}, GROUPS[group].get("base_path", ""))


def test_it_chooses_http2(drivers):
    exchange = {"expect": {"headers": {"Via": "2 front"}}, "reply": {}}
    scenario = {"call": {"route": "calls/ping"}, "http2": [], "exchanges": [exchange], "outcome": {"result": None}}
    play(drivers["rpc"], scenario)


def test_an_early_response_survives_the_reset_of_its_upload(drivers):
    scenario = {
        "call": {"route": "store/upload", "arg": {"path": "/a"}, "upload": {"stream": 100_000_000}},
        "http2": ["answer_early"],
        "outcome": {"error": {"kind": "http", "status": 401, "body_has": "too early"}},
    }
    play(drivers["dropbox"], scenario, "/2")
