"""No omitted member reaches a caller without its permission, and none comes from one."""

import json
import os
import random

import pytest
from kit.scenarios import same_json
from server_kit import STAFF, problem

PERMISSIONS = ("--permission", "staff", "--permission", "admin")
AS_STAFF = {"X-Api-Key": "staff"}
SEED = int(os.environ.get("STONEC_SEED", "1"))
CASES = 150


class Values:
    """Makes random values of specs/staff as a caller with `permissions` sees them.

    The same seed makes the same value for every caller, less what is omitted for them. Whatever is
    omitted has the name of its permission in it.
    """

    def __init__(self, seed, *permissions):
        self.random, self.permissions = random.Random(seed), permissions
        self.has_omitted = False

    def only(self, permission, value, otherwise):
        self.has_omitted |= permission not in self.permissions
        return value if permission in self.permissions else otherwise

    def maybe(self, key, make, permission=None):
        if self.random.random() > 0.4:
            return {}
        entry = {key: make()}
        return self.only(permission, entry, {}) if permission else entry

    def nodes(self, depth):
        return [self.node(depth) for _ in range(self.random.randrange(3))]

    def node(self, depth=3):
        node = (
            {"name": "n"} | self.maybe("memo", lambda: "STAFF", "staff") | self.maybe("root", lambda: "ADMIN", "admin")
        )
        if depth == 0:
            return node
        parts = {
            "children": lambda: self.nodes(depth - 1),
            "by_name": lambda: {"memo": self.node(depth - 1)},
            "change": lambda: self.change(depth - 1),
            "person": lambda: self.person(depth - 1),
            "either": lambda: self.random.choice([self.node, self.nodes, str])(depth - 1),
            "bag": lambda: self.bag(depth - 1),
            "badge": lambda: self.only("staff", {"number": "STAFF", "note": None}, {}),
            "level": lambda: self.only("staff", "classified", "other") if self.random.random() < 0.5 else "low",
        }
        for key, make in parts.items():
            node |= self.maybe(key, make)
        return node

    def change(self, depth):
        tag = self.random.choice(["closed", "moved", "listed", "flagged", "audited", "frozen"])
        beside = {
            "moved": lambda: self.node(depth),
            "listed": lambda: {tag: self.nodes(depth)},
            "flagged": lambda: {tag: "STAFF"},
            "audited": lambda: self.node(depth) | {"name": "STAFF"},
        }
        value = {".tag": tag} | beside.get(tag, dict)()
        return self.only("staff", value, {".tag": "other"}) if tag in ("flagged", "audited", "frozen") else value

    def person(self, depth):
        person = {".tag": "agent"} | self.maybe("node", lambda: self.node(depth))
        return person | self.maybe("salary", lambda: "STAFF", "staff") | self.maybe("grade", lambda: "STAFF", "staff")

    def bag(self, depth):
        bag = self.maybe("pin", lambda: "STAFF", "staff") | self.maybe("x-STAFF", lambda: "STAFF", "staff")
        return bag | self.maybe("memo", lambda: self.node(depth))


def views(case, make):
    """A value with every member, and for each caller their headers and what they may see of it."""
    seed = f"{SEED} {case}"
    seen = [({}, make(Values(seed))), (AS_STAFF, make(Values(seed, "staff")))]
    return make(Values(seed, "staff", "admin")), seen


def check_no_trace(response, headers):
    sent = response.body + bytes(response.headers)
    traces = [b"ADMIN"] if headers else [b"ADMIN", b"STAFF", b"flagged", b"audited", b"frozen", b"classified"]
    assert not any(it in sent for it in traces), sent


def test_results_and_errors(serve):
    server = serve(STAFF, *PERMISSIONS)
    for case in range(CASES):
        whole, seen = views(case, Values.node)
        for headers, node in seen:
            response, _ = server.call("POST", "/staff/echo", {"name": "n"}, headers, result=whole)
            assert same_json(response.json, node), (case, whole)
            check_no_trace(response, headers)
            response, _ = server.call("POST", "/staff/echo", {"name": "n"}, headers, error={".tag": "broken"} | whole)
            assert same_json(response.json, {".tag": "broken"} | node), (case, whole)


def test_streams(serve):
    server = serve(STAFF, *PERMISSIONS)
    whole, seen = views("lines", lambda values: [values.node() for _ in range(CASES)])
    for headers, nodes in seen:
        response, _ = server.call("POST", "/staff/export", None, headers, result=whole)
        assert same_json([json.loads(line) for line in response.body.splitlines()], nodes)
    whole, seen = views("events", lambda values: [values.change(2) for _ in range(CASES)])
    for headers, changes in seen:
        response, _ = server.call("POST", "/staff/watch", None, headers, result=whole)
        check_no_trace(response, headers)
        # An item whose own tag is omitted is not sent at all.
        names = [line.removeprefix("event: ") for line in response.text.splitlines() if line.startswith("event: ")]
        assert names == [it[".tag"] for it in changes if it[".tag"] != "other"]


def test_requests(serve):
    server, refused = serve(STAFF, *PERMISSIONS), 0
    for case in range(CASES):
        seed = f"{SEED} {case}"
        sent = Values(seed, "staff").node(2)
        response, script = server.call("POST", "/staff/echo", sent, AS_STAFF, result={"name": "n"})
        assert response.status == 200 and same_json(script.seen["arg"], sent), (case, sent)
        response, script = server.call("POST", "/staff/echo", sent, result={"name": "n"})
        is_allowed = sent == Values(seed).node(2)
        assert (response.status, script.has_run) == (200 if is_allowed else 400, is_allowed), (case, sent)
        refused += not is_allowed
    assert 0 < refused < CASES


@pytest.mark.parametrize(
    ("change", "failure"),
    [
        ({"memo": None}, (400, "unknown_field", "$.memo")),
        ({"bag": {"pin": {"name": "n"}}}, (400, "unknown_field", "$.bag.pin")),
        ({"bag": {"x-a": {"name": "n"}}}, (400, "unknown_field", "$.bag.x-a")),
        ({"change": "frozen"}, (400, "unknown_tag", "$.change")),
    ],
    ids=str,
)
def test_an_omitted_member_is_unknown(serve, change, failure):
    assert problem(serve(STAFF, *PERMISSIONS).send("POST", "/staff/echo", {"name": "n"} | change)) == failure


def test_a_required_field_is_required_only_of_those_who_have_it(serve):
    server, node = serve(STAFF, *PERMISSIONS), {"name": "n", "badge": {}}
    response, script = server.call("POST", "/staff/echo", node, echo=True)
    assert response.json == node and "number" not in script.seen["arg"]["badge"]
    assert problem(server.send("POST", "/staff/echo", node, AS_STAFF)) == (400, "required", "$.badge.number")
    assert server.call("POST", "/staff/echo", {"name": "n"}, AS_STAFF, result=node)[0].status == 500


def test_parameters_and_headers(serve):
    server, found = serve(STAFF, *PERMISSIONS), {"audit": "STAFF", "name": "n"}
    assert problem(server.send("GET", "/found?reason=a")) == (400, "unknown_parameter", None)
    assert problem(server.send("GET", "/found", None, {"X-Trace": "a"})) == (400, "unknown_parameter", None)
    check_no_trace(server.call("GET", "/found", result=found)[0], {})
    response, script = server.call("GET", "/found?reason=a", None, AS_STAFF | {"X-Trace": "b"}, result=found)
    assert (response.headers["X-Audit"], script.seen["arg"]) == ("STAFF", {"reason": "a", "trace": "b"})


def test_the_status_of_an_omitted_tag_is_hidden_too(serve):
    server, error = serve(STAFF, *PERMISSIONS), {".tag": "leaked", "leaked": "STAFF"}
    for headers, answer in [({}, (409, {".tag": "other"})), (AS_STAFF, (418, error))]:
        response, _ = server.call("POST", "/staff/echo", {"name": "n"}, headers, error=error, status=418)
        assert (response.status, response.json) == answer


@pytest.mark.parametrize("report", [{"verdict": {".tag": "suspect"}}, {"owner": {"alias_name": "STAFF"}}], ids=str)
def test_a_member_that_nothing_can_stand_for_is_a_500(serve, report):
    server = serve(STAFF, *PERMISSIONS)
    assert server.call("POST", "/staff/report", {}, AS_STAFF, result=report)[0].json == report
    assert problem(server.call("POST", "/staff/report", {}, result=report)[0]) == (500, "internal", None)


def test_an_omitted_untagged_member_never_reaches_a_handler(serve):
    """The value fits a member that everyone has, too, but no handler may be able to take it for the other."""
    response, script = serve(STAFF, *PERMISSIONS).call(
        "POST", "/staff/report", {"owner": {"alias_name": "a"}}, result={}
    )
    assert (problem(response), script.has_run) == ((400, "no_member", "$.owner"), False)


def test_without_the_permission_at_generation_nobody_has_it(serve):
    server = serve(STAFF)
    assert server.send("POST", "/staff/echo", {"name": "n", "memo": "a"}, AS_STAFF).status == 400
    assert "memo" not in server.send("POST", "/staff/echo", {"name": "n"}, AS_STAFF).json
