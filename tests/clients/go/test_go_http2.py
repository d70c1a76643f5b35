"""Go's client alone speaks HTTP/2 by default, so it plays again the scenarios in which the protocol could matter."""

import pytest
from kit.programs import Driver
from kit.scenarios import play
from kit.specs import CLIENTS, SPECS, table

GROUPS = table("scenarios.yaml")


def moves_a_body(scenario):
    replies = [exchange["reply"] for exchange in scenario.get("exchanges", [])]
    streams = "upload" in scenario["call"] or "fill" in scenario
    return streams or any({"fault", "stream"} & reply.keys() for reply in replies)


def fits_behind_the_front(scenario):
    return not {"tls", "proxy"} & scenario.keys() and "stop_listening" not in str(scenario)


SCENARIOS = [
    pytest.param(group, scenario, id=f"{group}-{name.replace(' ', '_')}")
    for group in ("rpc", "dropbox")
    for name, scenario in GROUPS[group]["scenarios"].items()
    if moves_a_body(scenario) and fits_behind_the_front(scenario)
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


def test_an_answer_outlives_the_reset_that_stops_its_upload(drivers):
    scenario = {
        "call": {"route": "store/upload", "arg": {"path": "/a"}, "upload": {"stream": 100_000_000}},
        "http2": ["answer_early"],
        "outcome": {"error": {"kind": "http", "status": 401, "body_has": "too early"}},
    }
    play(drivers["dropbox"], scenario, "/2")
