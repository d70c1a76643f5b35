"""Chooses the client scenarios that apply to a real server, and turns each into a handler's script.

A scenario applies if it is one call that ends in the route's result or its own error, over plain HTTP.
"""

import json
from dataclasses import dataclass

from kit.scenarios import GROUPS, call_of
from kit.specs import CLIENTS

CALL_KEYS = {"route", "arg", "client", "upload", "stream", "item_type"}
SCENARIO_KEYS = {"call", "exchanges", "outcome", "fill", "distinct"}
# These have a value that only a newer or a faulty peer sends, or a body over the default limit.
NOT_IN_THE_SPEC = {
    "a large body that is sent slowly does not time out",
    "an unknown error tag",
    "an unknown member of a choice is sent back as it came",
    "an unknown member of the error",
    "response headers in UTF-8 and in Latin-1",
}
# The fields that a handler does not get as the caller gave them: read-only ones, empty lists that
# cannot be sent, replaced headers, and file names with a control character.
CHANGED = {
    "a file's name stays text": {"name"},
    "a response needs no write-only field": {"id"},
    "a result has its read-only fields": {"id"},
    "a result keeps a read-only null, and has the null of a write-only field": {"found"},
    "a write-only field is sent, and ignored if it comes": {"id"},
    "empty values in a query": {"repeated"},
    "files in a form": {"pages"},
    "nested values in a form": {"items"},
    "read-only fields are neither checked nor sent, except in the path": {
        *("revision", "stamp", "views", "comments", "by_topic", "events")
    },
    "the caller's headers replace all others": {"kind"},
}
# The results whose stream is only one field.
AROUND_ITEMS = {"a stream beside headers": lambda items: {"id": "s1", "notes": items}}


@dataclass
class Play:
    scenario: dict
    script: dict
    arg: object
    """What the handler must get."""
    outcome: dict
    """What the driver's reply must have."""


def spec_of(group):
    return (CLIENTS / GROUPS[group]["spec"]).resolve()


def arguments_of(group):
    return GROUPS[group].get("arguments", [])


def play_of(name, scenario):
    call, outcome, exchanges = call_of(scenario), scenario["outcome"], scenario.get("exchanges", [])
    is_plain = call.keys() <= CALL_KEYS and scenario.keys() <= SCENARIO_KEYS and len(exchanges) == 1
    if not is_plain or "fault" in exchanges[0]["reply"] or name in NOT_IN_THE_SPEC:
        return None
    arg = call.get("arg")
    if name in CHANGED:
        arg = {key: value for key, value in arg.items() if key not in CHANGED[name]}
    error = outcome.get("error", {})
    if error.get("kind") == "route" and "value" in error:
        return Play(scenario, {"error": error["value"]}, arg, {"error": {"kind": "route", "value": error["value"]}})
    if "items" in outcome:
        return Play(
            scenario, {"result": AROUND_ITEMS.get(name, list)(outcome["items"])}, arg, {"items": outcome["items"]}
        )
    if "result" in outcome:
        # An enum's value that only a newer server has is replaced, so that the rest is still played.
        outcome = json.loads(json.dumps(outcome).replace('"novel"', '"open"'))
        size = outcome.get("download", {}).get("size", 0)
        download = {"download": {"size": size}} if "download" in outcome else {}
        script = {"result": outcome["result"], "download": size}
        return Play(scenario, script, arg, {"result": outcome["result"]} | download)
    return None


def playable(group):
    plays = {name: play_of(name, scenario) for name, scenario in GROUPS[group]["scenarios"].items()}
    return {name: play for name, play in plays.items() if play}


PLAYABLE = {group: plays for group in GROUPS if (plays := playable(group))}
