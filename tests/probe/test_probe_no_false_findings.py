"""`stonec test` finds nothing in `stonec mock`, and its commands send what it sent, for every kind of route."""

import os
import re
from random import Random

import pytest
from against import check
from kit import ROOT, SPECS, stonec
from kit.random_routes import write_spec
from probing import probe, repeat, serve

SEEDS = os.environ.get("STONEC_SEEDS", "101 102 103 104").split()
FOLDERS = [*sorted(SPECS.iterdir()), *(ROOT / it for it in ["specs", "tests/shapes", "tests/golden/spec"])]
FOLDERS += [ROOT / "tests/golden/newer", ROOT / "tests/probe/shop.stone"]


def assert_clean(spec, *arguments, seed=0):
    command = [str(stonec()), "mock", "--port", "0", *arguments, "{}"]
    done = check(str(spec), command, "--deny-warnings", f"--seed={seed}")
    assert done.returncode == 0 and re.fullmatch(r"Tested (\d+) of \1 routes with \d+ requests.\n", done.stderr), (
        done.stderr
    )


@pytest.mark.parametrize("spec", FOLDERS, ids=lambda it: it.name)
def test_the_mock_keeps_each_spec(spec):
    assert_clean(spec)


def test_the_mock_keeps_a_spec_with_a_permission_and_another_protocol():
    assert_clean(ROOT / "tests/probe/shop.stone", "--permission", "staff")
    assert_clean(SPECS / "dropbox", "--option", "protocol=rpc")


@pytest.mark.parametrize("protocol", ["rpc", "dropbox"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_mock_keeps_a_random_spec(seed, protocol, tmp_path):
    write_spec(tmp_path, "random", protocol, 20, Random(seed))
    assert_clean(tmp_path, seed=seed)


@pytest.mark.parametrize("spec", [SPECS / "http", SPECS / "dropbox", SPECS / "hostile"], ids=lambda it: it.name)
def test_each_command_sends_the_request_of_its_finding(spec):
    def compared(request):
        # An idempotency key is new each time.
        headers = {name: re.sub("^[-0-9a-f]{36}$", "KEY", value) for name, value in request.headers.items()}
        return request.line, request.body, headers

    # Findings of one status would be folded into one.
    with serve(lambda it: it.reply(600 + len(it.server.seen) % 400)) as server:
        findings = probe(server.url, spec, "--write", "--max-requests=90").findings
        sent = [compared(request) for request in server.seen]
        findings = [finding for finding in findings if finding["code"] == "server-failure"]
        assert len(findings) == len(sent) > 20
        for finding in findings:
            repeat(finding, {})
            assert compared(server.seen[-1]) == sent[int(re.search(r"answered (\d+)", finding["message"])[1]) - 601]
        assert len(server.seen) == 2 * len(sent)
