"""examples/tickets starts with one command, serves its client, and passes `stonec test`."""

import json
import re
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

import pytest
from kit import ROOT, stonec
from kit.plain_http import JSON, send
from kit.programs import environment
from server_kit import eventually

EXAMPLE = ROOT / "examples/tickets"
PATCH = {"Content-Type": "application/merge-patch+json"}


@dataclass
class Service:
    url: str
    home: Path
    variables: dict

    def send(self, key, method, path, value=None, headers=JSON):
        body = None if value is None else json.dumps(value)
        return send(self.url + path, method, body, headers | {"X-Api-Key": self.variables[key]})


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    home = tmp_path_factory.mktemp("tickets")
    variables, log = environment() | {"DESK_HOME": str(home)}, home / "log"
    with log.open("w") as out, subprocess.Popen([EXAMPLE / "run", "0"], stdout=out, stderr=out, env=variables) as run:
        try:
            eventually(lambda: "running on" in log.read_text() or run.poll() is not None, seconds=600)
            found = re.search(r"running on (http://127.0.0.1:\d+)", log.read_text())
            assert found, log.read_text()
            variables |= dict(re.findall(r"export (\w+)=(\w+)", (home / "keys").read_text()))
            yield Service(found[1], home, variables | {"DESK_URL": found[1], "PYTHONPATH": str(home / "desk")})
        finally:
            run.terminate()


def test_the_service(service):
    """These steps share one database, so they are one test."""
    command = [service.home / "venv/bin/python", EXAMPLE / "call.py"]
    printed = subprocess.check_output(command, env=service.variables, text=True)
    assert printed == "1 The printer is on fire closed\ncreated\nupdated\n"

    note = {"note": "It is only smoke"}
    assert service.send("DESK_KEY", "PATCH", "/tickets/1", note, PATCH).status == 400
    assert service.send("DESK_STAFF_KEY", "PATCH", "/tickets/1", note, PATCH).json["note"] == note["note"]
    assert service.send("DESK_KEY", "PATCH", "/tickets/1", {"status": None}, PATCH).json["status"] == "open"
    assert service.send("DESK_STAFF_KEY", "GET", "/tickets/1").json["note"] == note["note"]
    assert b"smoke" not in service.send("DESK_KEY", "GET", "/tickets").body
    assert service.send("DESK_KEY", "GET", "/tickets/2").status == 404

    command = [stonec(), "test", "--url", service.url, "--write", "--rate", "1000", "--deny-warnings", EXAMPLE / "spec"]
    for key, flags in [("DESK_KEY", []), ("DESK_STAFF_KEY", ["--permission", "staff"])]:
        variables = service.variables | {"DESK_KEY": service.variables[key]}
        done = subprocess.run([*command, *flags], env=variables, capture_output=True, text=True)
        assert done.returncode == 0 and "Tested 5 of 5 routes" in done.stdout + done.stderr, done.stderr

    sources = sorted(EXAMPLE.glob("*.py"))
    command = [sys.executable, "-m", "mypy", "--strict", "--cache-dir", service.home / "mypy", *sources]
    subprocess.run(command, env=service.variables | {"MYPYPATH": str(service.home / "desk")}, check=True)


def test_the_readme_quotes_the_example():
    section = (ROOT / "README.md").read_text().split("## A spec, its handler and a call")[1].split("\n## ")[0]
    blocks = re.findall(r"```(?:stone excerpt|python)\n(.*?)```", section, re.DOTALL)
    for block, name in zip(blocks, ["spec/tickets.stone", "service.py", "call.py"], strict=True):
        source = (EXAMPLE / name).read_text()
        assert all(textwrap.dedent(part).strip() in source for part in block.split("\n\n")), name
