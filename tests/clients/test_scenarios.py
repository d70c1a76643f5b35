"""Runs every scenario, and a few other HTTP checks, on each language's drivers."""

import re
from contextlib import ExitStack

import every_route
import pytest
from kit.programs import Driver, ir_of, mock, programs
from kit.scenarios import GROUPS, play, refusing_url
from kit.specs import CLIENTS, SPECS

SCENARIOS = [
    pytest.param(group, scenario, id=f"{group}-{name.replace(' ', '_')}")
    for group, entry in GROUPS.items()
    for name, scenario in entry["scenarios"].items()
]
GIGABYTE = 1 << 30


@pytest.fixture(scope="module", params=programs("driver*"), ids=lambda path: f"{path.parent.name}-{path.name}")
def program(request):
    return request.param


@pytest.fixture(scope="module")
def driver_for(program):
    """Starts a group's driver on first use, and again after a crash, so that a crash fails only one scenario."""
    running = {}
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        # Far from UTC, so that a client which parses a date as local time fails.
        patch.setenv("TZ", "Asia/Tokyo")

        def get(group):
            entry = GROUPS[group]
            command, env = [(CLIENTS / entry["spec"]).resolve(), *entry.get("arguments", [])], entry.get("env")
            # Groups that differ only in their scenarios share a driver, which takes long to build.
            key = repr((command, env))
            if key not in running or running[key].has_ended:
                running[key] = stack.enter_context(Driver(program, *command, env=env))
            return running[key]

        yield get


def test_every_language_has_both_programs():
    languages = {path.parent for path in programs("roundtrip")}
    assert languages
    assert languages == {path.parent for path in programs("driver")}


@pytest.mark.parametrize(("group", "scenario"), SCENARIOS)
def test_scenario(driver_for, group, scenario):
    driver = driver_for(group)
    # The first reply waits for the client to be built, which must not count in the scenario's time limit.
    can_cancel = driver.ask({"ask": "can_cancel"})["yes"]
    if "cancel_after_ms" in scenario["call"] and not can_cancel:
        pytest.skip("a blocking client of this language has no cancellation")
    play(driver, scenario, GROUPS[group].get("base_path", ""), GROUPS[group].get("client"))


def test_a_refused_connection_is_a_transport_error(driver_for):
    with refusing_url() as url:
        reply = driver_for("rpc").call({"route": "calls/ping", "client": {"base_url": url, "backoff_ms": 5}})
    assert reply["error"]["kind"] == "transport"


@pytest.mark.parametrize("language", ["python", "rust"])
def test_no_proxy_exempts_a_host(language):
    """The other languages ignore `NO_PROXY`, or bypass the proxy for loopback whatever its value."""
    with Driver(CLIENTS / language / "driver", SPECS / "rpc") as driver:
        for exempt, requests in [("127.0.0.1", 0), ("localhost", 1)]:
            scenario = {
                "call": {"route": "calls/ping", "client": {"no_proxy": exempt}},
                "proxy": {"requests": requests},
                "exchanges": [{"reply": {}}],
                "outcome": {"result": None},
            }
            play(driver, scenario)


@pytest.mark.parametrize("driver", ["python/driver", "python/driver-async", "rust/driver", "go/driver"])
def test_a_proxy_gets_its_password_and_no_error_shows_it(driver):
    """The other languages do not configure a proxy by URL."""
    with Driver(CLIENTS / driver, SPECS / "rpc") as driver:
        driver.ask({"ask": "can_cancel"})
        for scenario in GROUPS["rpc"]["scenarios"].values():
            if "proxy" in scenario:
                play(driver, scenario | {"proxy_login": "me:secret%40%3A"})


@pytest.mark.parametrize("group", ["rpc", "dropbox"])
def test_the_mock_accepts_a_call_of_every_route(driver_for, group, tmp_path):
    driver, spec = driver_for(group), SPECS / group
    ir = ir_of(spec)
    arguments = every_route.arguments(ir, tmp_path)
    with mock(spec) as url:
        client = {"base_url": url, "token": "any", "basic": ["key", "secret"]}
        for path, route in every_route.routes_of(ir):
            call = {"route": re.sub(r"_v(\d)$", r":\1", path[1:]), "client": client}
            call |= {"arg": arguments[path]} if path in arguments else {}
            call |= {"upload": {"stream": 10}} if route["attrs"].get("style") == "upload" else {}
            assert "result" in (reply := driver.call(call)), (path, reply)
            if route["error"] != every_route.VOID:
                reply = driver.call(call | {"client": client | {"headers": {"Mock-Error": "default"}}})
                # The response to a HEAD has no body that could contain the error.
                assert reply["error"]["kind"] == ("http" if "/probe_" in path else "route"), (path, reply)


def test_a_gigabyte_streams_each_way_in_little_memory(program):
    entry = {"name": "big", "size": 1}

    def transfer(size):
        upload = {
            "call": {"route": "store/upload", "arg": {"path": "/big"}, "upload": {"stream": size}},
            "exchanges": [{"expect": {"size": size}, "reply": {"json": entry}}],
            "outcome": {"result": entry},
        }
        download = {
            "call": {"route": "store/download", "arg": {"path": "/big"}},
            "exchanges": [{"reply": {"stream": size, "headers": {"Dropbox-API-Result": '{"name":"big","size":1}'}}}],
            "outcome": {"result": entry, "download": {"size": size, "head": "x" * min(size, 64)}},
        }
        for scenario in (upload, download):
            play(driver, scenario, "/2")
        return driver.ask({"ask": "peak_memory"})["bytes"]

    with Driver(program, SPECS / "dropbox") as driver:
        empty = transfer(0)
        assert empty > 1e6
        assert transfer(GIGABYTE) - empty < 100e6
