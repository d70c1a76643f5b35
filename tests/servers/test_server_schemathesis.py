"""Schemathesis, with all its checks and our OpenAPI document, finds nothing in a server with the sample handlers."""

import base64
import json
import os
import re
import subprocess

import pytest
from kit.programs import environment, stonec
from server_kit import DESK, SERVERS, STAFF

ROOT = SERVERS.parents[1]
SCHEMATHESIS = ROOT / "target/tools/schemathesis/bin/schemathesis"
SEED = os.environ.get("SCHEMATHESIS_SEED", "1")
CLIENT_SPECS = ROOT / "tests/clients/specs"
WITH_STAFF = ["--permission", "staff"]
# Each has a spec, the arguments of its server and of its document, and the caller's credential.
RUNS = {
    "desk": (DESK, [], [], "k"),
    "staff-as-public": (STAFF, WITH_STAFF, [], "k"),
    "staff-as-staff": (STAFF, WITH_STAFF, WITH_STAFF, "staff"),
    **{name: (CLIENT_SPECS / name, [], [], "k") for name in ["rpc", "dropbox", "http", "types", "streams"]},
    "plain": (ROOT / "tests/shapes", [], [], "k"),
}


def document_of(spec, server, *arguments):
    """It names no server but this one. Only OpenAPI 3.2 can describe the items of a stream."""
    options = [f"--option={it}" for it in ["server=true", "openapi=3.2", f"base-url={server.url}"]]
    command = [stonec(), "generate", "--backend=oas3", *options, *arguments, spec]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def operations_of(document):
    return {f"{method.upper()} {path}": it for path, item in document["paths"].items() for method, it in item.items()}


def credential(scheme, secret):
    """The place of a scheme's credential, its name there, and its text."""
    if scheme["type"] == "apiKey":
        return scheme["in"], scheme["name"], scheme.get("x-stone-prefix", "") + secret
    if scheme.get("scheme") == "basic":
        return "header", "Authorization", "Basic " + base64.b64encode(f"{secret}:{secret}".encode()).decode()
    return "header", "Authorization", f"Bearer {secret}"


def configuration(document, secret):
    """Gives each operation the credentials of its first requirement."""
    lines = ["[warnings]", 'fail-on = ["missing_auth"]']
    for name, operation in operations_of(document).items():
        keys = (operation.get("security") or [{}])[0]
        lines += ["[[operations]]", f"include-name = {json.dumps(name)}"] if keys else []
        for key in keys:
            place, parameter, text = credential(document["components"]["securitySchemes"][key], secret)
            table, parameter = ("headers", parameter) if place == "header" else ("parameters", f"{place}.{parameter}")
            lines.append(f"{table}.{json.dumps(parameter)} = {json.dumps(text)}")
    return "\n".join(lines)


def schemathesis(server, document, secret, folder, *arguments):
    (folder / "api.json").write_text(json.dumps(document))
    (folder / "schemathesis.toml").write_text(configuration(document, secret))
    command = [SCHEMATHESIS, "--config-file=schemathesis.toml", "run", "api.json", f"--url={server.url}"]
    command += ["--max-redirects=0", "--checks=all", f"--seed={SEED}", "--max-examples=5", "--no-shrink"]
    # The health checks measure time, which a busy machine would fail.
    command += ["--request-timeout=60", "--suppress-health-check=too_slow", "--continue-on-failure", "--no-color"]
    variables = environment() | {"SCHEMATHESIS_HOOKS": str(SERVERS / "schemathesis_hooks.py")}
    done = subprocess.run(
        [*command, *arguments], cwd=folder, env=variables, capture_output=True, text=True, check=False
    )
    (folder / "report.txt").write_text(done.stdout + done.stderr)
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize("name", RUNS)
def test_schemathesis_finds_nothing(serve, tmp_path, name):
    spec, of_server, of_document, secret = RUNS[name]
    server = serve(spec, *of_server, scripts=False)
    document = document_of(spec, server, *of_document)
    status, report = schemathesis(server, document, secret, tmp_path)
    assert status == 0, report
    assert re.search(rf"Tested: {len(operations_of(document))}\n", report), report


def test_schemathesis_finds_a_document_that_is_wrong(serve, tmp_path):
    server = serve(DESK, scripts=False)
    document = document_of(DESK, server)
    find = operations_of(document)["GET /tickets/{id}"]
    parameters = {it["name"]: it["schema"] for it in find["parameters"]}
    parameters["id"]["maximum"] += 1
    parameters["limit"]["maximum"] -= 1
    find["responses"]["200"]["content"]["application/json"]["schema"]["properties"]["name"]["maxLength"] = 1
    del find["responses"]["400"]
    only = ["--include-name=GET /tickets/{id}", "--phases=coverage"]
    status, report = schemathesis(server, document, "k", tmp_path, *only)
    assert status == 1, report
    for finding in [
        "Schema-valid request rejected",
        "Schema-violating request accepted",
        "Response violates schema",
        "Undocumented status code",
    ]:
        assert finding in report, report
