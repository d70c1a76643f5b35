"""Every client passes the scenarios that a correct server can play against every server."""

from contextlib import ExitStack

import pytest
from kit.programs import Driver, programs
from kit.scenarios import CLIENT_DEFAULTS, GROUPS, call_of, same_json
from server_scenarios import PLAYABLE, arguments_of, spec_of

CREDENTIALS = {"token", "token_provider", "basic", "credentials", "settings", "headers"}


@pytest.fixture(scope="module", params=programs("driver*"), ids=lambda path: f"{path.parent.name}-{path.name}")
def driver_for(request):
    running = {}
    with ExitStack() as stack:

        def get(group):
            command, env = [spec_of(group), *arguments_of(group)], GROUPS[group].get("env")
            if (key := repr((command, env))) not in running:
                running[key] = stack.enter_context(Driver(request.param, *command, env=env))
            return running[key]

        yield get


def covers(found, wanted):
    """True if `found` has all of `wanted`. It may add defaults, and leave out nulls."""
    if isinstance(found, dict) and isinstance(wanted, dict):
        return all(covers(found.get(key), value) for key, value in wanted.items())
    if isinstance(found, list) and isinstance(wanted, list):
        return len(found) == len(wanted) and all(map(covers, found, wanted))
    return same_json(found, wanted)


def fault_in(driver, server, group, play):
    call, script = call_of(play.scenario), server.script(**play.script)
    client = CLIENT_DEFAULTS | GROUPS[group].get("client", {}) | call.get("client", {})
    client = {key: value for key, value in client.items() if key in CREDENTIALS and value is not None}
    client["headers"] = client.get("headers", {}) | script.header
    client["base_url"] = server.url
    reply = driver.call(call | {"client": client})
    if not covers(reply, play.outcome):
        return f"the client got {reply}"
    if not script.has_run:
        return "no handler ran"
    if script.seen["route"] != call["route"] or not covers(script.seen["arg"], play.arg):
        return f"the handler got {script.seen}"
    return None


@pytest.mark.parametrize("group", PLAYABLE)
def test_scenarios(driver_for, serve, group):
    driver, server = driver_for(group), serve(spec_of(group), *arguments_of(group))
    faults = {name: fault_in(driver, server, group, play) for name, play in PLAYABLE[group].items()}
    assert not any(faults.values()), "\n".join(f"{name}: {it:.600}" for name, it in faults.items() if it)


def test_many_scenarios_apply():
    assert sum(map(len, PLAYABLE.values())) > 120
