"""`stonec test` finds each fault that is planted in a hand-written server, and none without one."""

import json
import re
from pathlib import Path

import pytest
from probing import probe, repeat, serve
from shop import CARD, KEY, STAFF_KEY, shop

SPEC = Path(__file__).with_name("shop.stone")
ENV = {"SHOP_KEY": KEY}
# For each fault: the code, a part of the message, and a part of the spec's line.
FAULTS = {
    "no_auth": ("accepted-anonymous", "without credentials", "route featured"),
    "crash_without_key": ("server-failure", "500 to a request without credentials", "route featured"),
    "hangs": ("server-failure", "was silent", "route health"),
    "hangs_up": ("server-failure", "sent no HTTP response", "route health"),
    "cut_short": ("server-failure", "broke the connection", "route list"),
    "crash_on_text": ("server-failure", "the query parameter `limit` must be", "limit UInt32"),
    "crash_on_missing": ("server-failure", "500 to a valid request with $.id set at random", "id String(pattern"),
    "crash_on_bad_json": ("server-failure", "whose body is not JSON", "route add"),
    "redirects": ("undeclared-status", "302", "route health"),
    "wrong_status": ("undeclared-status", "200", "route add"),
    "wrong_error_status": ("undeclared-status", "409 with the error `not_found`, whose status is 404", "not_found"),
    "wrong_type": ("bad-response", ".id must be a string, not 7", "id String"),
    "long_name": ("bad-response", "at most 20 characters", "name String(max_length=20)"),
    "bad_date": ("bad-response", "must be a real date", "added Timestamp"),
    "null_field": ("bad-response", "must be a string, not null", "id String"),
    "missing_field": ("bad-response", "must have the key `added`", "added Timestamp"),
    "long_card": ("bad-response", "with a value that is not shown", "card String"),
    "not_json": ("bad-response", "is not JSON", "route list"),
    "wrong_media_type": ("bad-response", "is `text/html`, not `application/json`", "route list"),
    "wrong_error": ("bad-response", "must have the key `.tag`", "union ItemError"),
    "missing_header": ("bad-response", "lacks the header `X-Version`", "version UInt32"),
    "bad_header": ("bad-response", "the header `X-Version` must be an integer", "version UInt32"),
    "bad_event": ("bad-response", "$[1].id must be a string", "id String"),
    "no_stream_end": ("bad-response", "ends without `[DONE]`", "route watch"),
    "extra_field": ("undeclared-member", "rowid is not a field of `Item`", "struct Item"),
    "unknown_tag": ("undeclared-member", 'must be a tag of `Size`, not "huge"', "union Size"),
    "leaks_field": ("leaked-member", "`cost`", "cost UInt32"),
    "leaks_tag": ("leaked-member", "`sample`", "sample"),
    "leaks_header": ("leaked-member", "`margin`", "margin UInt32"),
    "leaks_write_only": ("leaked-member", "the write-only `pin`", "pin String?"),
    "off_by_one": ("refused-valid", "$.limit at its upper bound, and said: bad limit", "limit UInt32"),
    "counts_bytes": ("refused-valid", "not ASCII", "name String(min_length=1"),
    "locks_public": ("refused-valid", "401", "route health"),
    "no_maximum": ("accepted-invalid", "must be at most 50", "limit UInt32"),
    "unanchored_pattern": ("accepted-invalid", "must match the pattern", "id String(pattern"),
    "optional_price": ("accepted-invalid", "must have the key `price`", "price UInt32"),
    "takes_fractions": ("accepted-invalid", "must be an integer, not 1.5", "price UInt32"),
    "no_max_items": ("accepted-invalid", "at most 3 items", "labels List"),
    "takes_repeats": ("accepted-invalid", "must not repeat an item", "@schema.Unique"),
    "long_caption": ("accepted-invalid", "the form field `caption`", "caption String"),
    "ignores_unknown": ("accepted-unknown", "is not a field of `NewItem`", "struct NewItem"),
    "takes_omitted": ("accepted-unknown", "needs the permission `staff`", "sample"),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("key", "flags"), [(KEY, []), (STAFF_KEY, ["--permission", "staff"])])
def test_a_server_without_faults_has_no_finding(key, flags, seed):
    with serve(shop()) as server:
        run = probe(server.url, SPEC, "--write", f"--seed={seed}", *flags, env={"SHOP_KEY": key})
    assert (run.status, run.findings) == (0, [])
    assert run.stderr == f"Tested 8 of 8 routes with {len(server.seen)} requests.\n"


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_is_found_at_its_line_and_curl_repeats_it(fault):
    code, words, line = FAULTS[fault]
    with serve(shop(fault)) as server:
        run = probe(server.url, SPEC, "--write", *(["--timeout=2"] if fault == "hangs" else []), env=ENV)
        errors = [finding for finding in run.findings if finding["severity"] == "error"]
        assert run.status == 1 and {finding["code"] for finding in errors} == {code}, run.findings
        assert len(errors) <= 5
        lines = SPEC.read_text(encoding="utf-8").splitlines()
        found = [it for it in errors if words in it["message"] and line in lines[it["line"] - 1]]
        assert found, errors
        sent = server.seen.copy()
        repeat(found[0], ENV)
    # A made-up pin stands in for the example's.
    again = server.seen[len(sent)]
    assert any(without_pin(again) == without_pin(request) for request in sent), again
    assert KEY not in run.stdout and "hunter2" not in run.stdout and CARD not in run.stdout


def without_pin(request):
    headers = {name: value for name, value in request.headers.items() if name != "content-length"}
    return request.line, headers, re.sub(rb'"pin":"[^"]*"', b"", request.body)


def test_one_fault_in_many_routes_is_one_finding():
    with serve(shop("wrong_type")) as server:
        [finding] = probe(server.url, SPEC, "--write", env=ENV).findings
    assert "(and 4 other routes)" in finding["message"]


def test_a_fault_of_one_kind_in_many_places_is_one_finding():
    with serve(shop("no_auth")) as server:
        [finding] = probe(server.url, SPEC, "--write", env=ENV).findings
    assert finding["message"].endswith("the same happens in 6 other places")
    assert len(finding["related"]) == 6


@pytest.mark.parametrize("format", ["human", "short", "json", "sarif", "github"])
@pytest.mark.parametrize(("flags", "env"), [([], ENV), (["--header", f"X-Key: {KEY}"], {})])
def test_no_format_prints_a_secret_that_the_server_repeats(format, flags, env):
    with serve(shop("echoes_key", "long_card")) as server, serve(shop("echoes_pin")) as other:
        runs = [probe(it.url, SPEC, "--write", *flags, env=env, format=format) for it in (server, other)]
    printed = "".join(run.stdout + run.stderr for run in runs)
    assert all(code in printed for code in ["bad-response", "undeclared-member", "refused-valid", "curl -i"])
    assert ("$HEADER_X_KEY" if flags else "$SHOP_KEY") in printed
    assert not any(secret[:6] in printed for secret in [KEY, CARD, "hunter2"])
    if format == "sarif":
        assert json.loads(runs[0].stdout)["runs"][0]["results"]


def test_an_allowed_code_is_not_reported():
    with serve(shop("ignores_unknown")) as server:
        run = probe(server.url, SPEC, "--write", "--allow", "accepted-unknown", env=ENV)
    assert (run.status, run.findings) == (0, [])
