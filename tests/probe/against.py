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


def schemes(node: Any) -> Iterator[tuple[str, dict[str, Any]]]:
    """The name and the arguments of each annotation in a saved IR that declares a scheme."""
    if isinstance(node, dict):
        if node.get("type") in ("http.ApiKey", "http.Bearer", "http.Basic", "http.OAuth2"):
            yield node["type"], node["args"]
        node = list(node.values())
    for inner in node if isinstance(node, list) else []:
        yield from schemes(inner)


def credentials(spec: str, secret: str) -> tuple[list[str], dict[str, str], bool]:
    """The flags and the variables that give every scheme this secret, and whether that is all of them."""
    basic = base64.b64encode(f"{secret}:{secret}".encode()).decode()
    headers, variables, is_complete = [f"Authorization: Bearer {secret}", f"Authorization: Basic {basic}"], {}, True
    ir = json.loads(subprocess.check_output([STONEC, "generate", "--backend", "ir", spec]))
    for kind, arguments in schemes(ir):
        text = (arguments.get("prefix") or "") + secret
        if kind != "http.ApiKey":
            continue
        if arguments.get("env"):
            variables[arguments["env"]] = secret
        elif arguments.get("header"):
            headers.append(f"{arguments['header']}: {text}")
        elif arguments.get("cookie"):
            headers.append(f"Cookie: {arguments['cookie']}={text}")
        else:
            is_complete = False
    return [f"--header={header}" for header in dict.fromkeys(headers)], variables, is_complete


def check(spec: str, command: list[str], *flags: str) -> subprocess.CompletedProcess[str]:
    """Starts the server, and returns the run of `stonec test` on it."""
    shared = [
        (flag, value)
        for flag, value in itertools.pairwise(command)
        if flag == "--permission" or (flag == "--option" and value.startswith("protocol="))
    ]
    secret = next((value for flag, value in shared if flag == "--permission"), "sesame")
    headers, variables, is_complete = credentials(spec, secret)
    # A key in the query can come only from a variable, and this spec names none.
    allowed = [] if is_complete else ["--allow", "untested-route"]
    with serving([word.replace("{}", spec) for word in command]) as url:
        test = [STONEC, "test", "--url", url, "--write", *UNBOUNDED, *headers, *allowed, *itertools.chain(*shared)]
        return subprocess.run([*test, *flags, spec], env=os.environ | variables, capture_output=True, text=True)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    done = check(sys.argv[1], sys.argv[2:], "--message-format", "short")
    print(done.stderr, end="")
    sys.exit(done.returncode)
