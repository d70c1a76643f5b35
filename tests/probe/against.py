#!/usr/bin/env python3
"""against.py SPEC COMMAND...: runs `stonec test --write` on a server that must have no fault.

COMMAND starts the server, which prints its loopback URL as its first line. `{}` in it stands for SPEC. Its
`--permission` and `--option protocol=` go to `stonec test` too, and the credential is then that permission's name.

    tests/probe/against.py specs stonec mock --port 0 {}
    tests/probe/against.py specs tests/servers/serve go {}
"""

import base64
import itertools
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

STONEC = os.environ.get("STONEC", str(Path(__file__).resolve().parents[2] / "target/debug/stonec"))
UNBOUNDED = ["--rate", "1000000", "--max-requests", "1000000"]


@contextmanager
def serving(command: list[str]) -> Iterator[str]:
    """Runs a server, and yields its URL."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True) as server:
        try:
            assert server.stdout
            url = server.stdout.readline().strip()
            assert url.startswith("http://127.0.0.1:"), "the server did not start on loopback"
            yield url
        finally:
            if server.poll() is None:
                os.killpg(server.pid, signal.SIGTERM)


def api_keys(node: Any) -> Iterator[dict[str, Any]]:
    """The arguments of each `http.ApiKey` in a saved IR."""
    if isinstance(node, dict):
        if node.get("type") == "http.ApiKey":
            yield node["args"]
        node = list(node.values())
    for inner in node if isinstance(node, list) else []:
        yield from api_keys(inner)


def credentials(spec: str, secret: str, scratch: Path) -> tuple[list[str], dict[str, str]]:
    """The arguments, the spec among them, and the variables that give every scheme this secret."""
    basic = base64.b64encode(f"{secret}:{secret}".encode()).decode()
    headers, variables = [f"Authorization: Bearer {secret}", f"Authorization: Basic {basic}"], {}
    ir = json.loads(subprocess.run([STONEC, "generate", "--backend=ir", spec], capture_output=True, check=True).stdout)
    for number, key in enumerate(api_keys(ir)):
        text = (key["prefix"] or "") + secret
        if not key["env"] and key["query"]:
            # Such a key can come only from a variable, so a copy of the spec is given one.
            key["env"], spec = f"KEY_{number}", str(scratch / "ir.json")
            Path(spec).write_text(json.dumps(ir, indent=1))
        if key["env"]:
            variables[key["env"]] = secret
        else:
            headers.append(f"{key['header']}: {text}" if key["header"] else f"Cookie: {key['cookie']}={text}")
    return [*(f"--header={header}" for header in dict.fromkeys(headers)), spec], variables


def check(spec: str, command: list[str], *flags: str) -> subprocess.CompletedProcess[str]:
    """Starts the server, and returns the run of `stonec test` on it."""
    shared = [
        (flag, value)
        for flag, value in itertools.pairwise(command)
        if flag == "--permission" or (flag == "--option" and value.startswith("protocol="))
    ]
    secret = next((value for flag, value in shared if flag == "--permission"), "sesame")
    with tempfile.TemporaryDirectory() as scratch, serving([word.replace("{}", spec) for word in command]) as url:
        arguments, variables = credentials(spec, secret, Path(scratch))
        test = [STONEC, "test", "--url", url, "--write", *UNBOUNDED, *itertools.chain(*shared), *flags, *arguments]
        return subprocess.run(test, env=os.environ | variables, capture_output=True, text=True)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    # Without this, the server would outlive a script that is told to stop.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    done = check(sys.argv[1], sys.argv[2:], "--message-format", "short")
    print(done.stderr, end="")
    sys.exit(done.returncode)
