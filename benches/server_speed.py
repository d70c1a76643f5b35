#!/usr/bin/env python3
"""Compares each generated server with a peer under wrk, as ratios from one run.

`servers/LANGUAGE/start ours|peer` builds a server for `servers/orders.stone`, prints its URL on loopback, and then is
that server's process, with one thread for requests. The server gets one core and wrk another. It needs Linux and wrk,
and exits with 1 if it misses a target.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from measure import release_binary

SERVERS = Path(__file__).resolve().parent / "servers"
# Each language's peer, and the least ratio of our requests a second to its.
PEERS = {
    "python": ("FastAPI with pydantic", 2.0),
    "typescript": ("Fastify with schemas", 1.0),
    "go": ("ogen", 1.0),
    "rust": ("axum with serde, unchecked", 0.9),
}
LARGE_BYTES = 100_000
CONNECTIONS = 16


@dataclass(frozen=True)
class Running:
    url: str
    process: int


def order(lines: int) -> dict[str, Any]:
    return {
        "id": 7,
        "customer": {"name": "Corner Café", "email": "shop@example.com"},
        "status": "placed",
        "note": "Leave it at the door.",
        "lines": [
            {
                "sku": f"ABC-{at:04}",
                "title": f"Article number {at}",
                "quantity": at % 9 + 1,
                "price": at + 0.25,
                "is_gift": at % 2 == 0,
                "tags": ["new", "blue"],
            }
            for at in range(lines)
        ],
    }


def text_of(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False).encode()


def post(url: str, body: bytes) -> tuple[int, bytes]:
    connection = HTTPConnection(urlsplit(url).netloc, timeout=60)
    try:
        connection.request("POST", "/orders", body, {"Content-Type": "application/json"})
        response = connection.getresponse()
        return response.status, response.read()
    finally:
        connection.close()


@contextmanager
def started(language: str, side: str, stonec: str, core: int) -> Iterator[Running]:
    """Starts a server, and checks that it does the work: it echoes an order, and refuses a broken one."""
    command = [str(SERVERS / language / "start"), side]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | {"STONEC": stonec}) as process:
        try:
            assert process.stdout
            url = process.stdout.readline().strip()
            assert url.startswith("http://127.0.0.1:"), f"{command} did not start"
            for thread in os.listdir(f"/proc/{process.pid}/task"):
                os.sched_setaffinity(int(thread), {core})
            status, body = post(url, text_of(valid := order(3)))
            assert (status, json.loads(body)) == (200, valid), (command, status, body)
            valid["lines"][2]["sku"] = "wrong"
            is_unchecked = (language, side) == ("rust", "peer")
            assert is_unchecked or post(url, text_of(valid))[0] in (400, 422), f"{command} does not validate"
            yield Running(url, process.pid)
        finally:
            process.terminate()


def cpu_seconds(process: int) -> float:
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def load(server: Running, script: Path, seconds: int, core: int) -> tuple[float, float]:
    """The requests in a second of time, and in a second of the server's CPU."""
    before = cpu_seconds(server.process)
    command = ["taskset", "-c", str(core), "wrk", "-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", "--timeout", "30s"]
    report = subprocess.check_output([*command, "-s", str(script), server.url + "/orders"], text=True)
    count, rate = re.search(r"(\d+) requests in", report), re.search(r"Requests/sec:\s*([\d.]+)", report)
    assert count and rate and "Non-2xx" not in report and "Socket errors" not in report, report
    return float(rate[1]), int(count[1]) / (cpu_seconds(server.process) - before)


def scripts_in(folder: Path) -> dict[str, Path]:
    """A script for wrk for each body, by the body's name."""
    lines = next(count for count in range(800, 2000) if len(text_of(order(count))) >= LARGE_BYTES)
    scripts = {}
    for name, body in {"small": text_of(order(1)), "100 kB": text_of(order(lines))}.items():
        scripts[name] = folder / f"{len(body)}.lua"
        head = b'wrk.method = "POST"\nwrk.headers["Content-Type"] = "application/json"\n'
        scripts[name].write_bytes(head + b"wrk.body = [==[" + body + b"]==]\n")
    return scripts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("languages", nargs="*", metavar="LANGUAGE", help=", ".join(PEERS))
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=int, default=2, help="of each server in each round")
    arguments = parser.parse_args()
    stonec, cores = release_binary(), sorted(os.sched_getaffinity(0))
    has_missed = False
    print("| Server | Peer | Body | Requests a second | The peer's | Ratio | By CPU time | Target |")
    print("|---|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        scripts = scripts_in(Path(folder))
        for language in arguments.languages or PEERS:
            peer_name, target = PEERS[language]
            with (
                started(language, "ours", stonec, cores[0]) as ours,
                started(language, "peer", stonec, cores[0]) as peer,
            ):
                for body, script in scripts.items():
                    # The first round warms both up.
                    rounds = [
                        [load(server, script, arguments.seconds, cores[-1]) for server in (ours, peer)]
                        for _ in range(arguments.rounds + 1)
                    ][1:]
                    rates = [statistics.median(it[side][0] for it in rounds) for side in (0, 1)]
                    ratios = [statistics.median(it[0][kind] / it[1][kind] for it in rounds) for kind in (0, 1)]
                    has_missed |= ratios[0] < target
                    cells = [*(f"{it:,.0f}" for it in rates), *(f"{it:.2f}" for it in ratios), f"{target:g}"]
                    print("| " + " | ".join([language, peer_name, body, *cells]) + " |", flush=True)
    return int(has_missed)


if __name__ == "__main__":
    sys.exit(main())
