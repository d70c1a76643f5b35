#!/usr/bin/env python3
"""Measures how each command's time and memory grow with ten times the input, and the cost of exceeding each limit.

It exits with 1 if a cost grows more than 12 times, or if a limit is not reported within 2 seconds and 500 MB.
On the shapes of shared_specs.py, a command may report a limit instead of growing.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from large_specs import PAST_LIMITS
from measure import OUT, PROTOBUF, Cost, measure, release_binary, wait
from shared_specs import SHAPES

SIZES = {"copies": 10, "types": 50_000, "tags": 10_000, "fields": 10_000, "namespaces": 2_000}
SIZES |= {"errors": 10_000, "line": 10_000_000}
SIZES |= dict.fromkeys(SHAPES, 4_000)
LIMIT_SIZES = {"file-size": 300_000_000, "doubling-labels": 64, "pattern-repeats": 1_000, "backtracking": 60}
BACKENDS = ("oas2", "oas3", "jsonschema", "ir", "python", "typescript", "rust", "go", "java", "csharp", "docs")
MAX_GROWTH = 12
Run = Callable[[], Cost]


def write_spec(name: str, size: int, folder: Path, specs: Path) -> str:
    """Generates a spec in a separate process, because this process's memory counts towards its children's peaks."""
    subprocess.run(
        [sys.executable, Path(__file__).with_name("large_specs.py"), name, str(size), folder, specs], check=True
    )
    return str(folder)


def until_ready(command: list[str], messages: list[dict[str, object]], is_ready: Callable[[bytes], bool]) -> Cost:
    """The cost of a server up to the line of output that `is_ready` waits for."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        assert server.stdin and server.stdout
        for body in (json.dumps({"jsonrpc": "2.0"} | message).encode() for message in messages):
            server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        server.stdin.flush()
        seen = b""
        while not is_ready(seen) and (more := os.read(server.stdout.fileno(), 1 << 16)):
            seen = seen[-100:] + more
        os.kill(server.pid, signal.SIGKILL)
        cost = wait(server.pid, start)
    return Cost(cost.seconds, cost.megabytes, 0 if is_ready(seen) else 2)


def language_server(stonec: str, spec: str) -> Cost:
    """The cost of the language server up to its response to a request that needs the whole workspace."""
    messages: list[dict[str, object]] = [
        {"id": 1, "method": "initialize", "params": {"rootUri": Path(spec).as_uri(), "capabilities": {}}},
        {"method": "initialized", "params": {}},
        {"id": "last", "method": "workspace/symbol", "params": {"query": "no such name"}},
    ]
    return until_ready([stonec, "lsp"], messages, lambda seen: b'"last"' in seen)


def commands(stonec: str, spec: str, axis: str) -> Iterator[tuple[str, Run]]:
    def run(*words: str) -> Run:
        return lambda: measure([stonec, *words])

    yield "check", run("check", spec)
    yield "fmt", run("fmt", "--check", spec)
    yield "lsp", lambda: language_server(stonec, spec)
    if axis == "errors":
        return
    yield "breaking", run("breaking", f"--against={spec}", spec)
    Path(f"{spec}.stone").write_text("namespace only_data\nstruct Data\n    name String?\n")
    Path(f"{spec}.json").write_text("{}")
    yield "validate", run("validate", "--type=only_data.Data", f"--data={spec}.json", spec, f"{spec}.stone")
    yield "mock", lambda: until_ready([stonec, "mock", "--port=0", spec], [], lambda seen: b"\n" in seen)
    for backend in (*BACKENDS, PROTOBUF):
        yield Path(backend).name, run("generate", f"--backend={backend}", f"--out={OUT}/", spec)
    command = [stonec, "generate", "--backend=oas3", f"--out={spec}.oas3.json", spec]
    if subprocess.run(command, capture_output=True, check=axis not in SHAPES).returncode == 0:
        yield "import", run("import", f"--out={OUT}", f"{spec}.oas3.json")


def is_quick(cost: Cost) -> bool:
    return cost.seconds <= 2 and cost.megabytes <= 500


def exceeds_limit(stonec: str, name: str, spec: str) -> bool:
    """True if the backend `name` reports a limit. Any other command has only the limits of `check` and `breaking`."""
    backend = PROTOBUF if name == Path(PROTOBUF).name else name
    words = ["breaking", f"--against={spec}"] if name == "breaking" else ["check"]
    if backend in (*BACKENDS, PROTOBUF):
        words = ["generate", f"--backend={backend}", f"--out={spec}.out/"]
    return b"limit-exceeded" in subprocess.run([stonec, *words, spec], capture_output=True, check=False).stderr


def least(run: Run, runs: int) -> Cost:
    """The lowest cost of several runs, since noise only adds to a cost. The status is that of any failed run."""
    costs = [run() for _ in range(runs)]
    status = max((cost.status for cost in costs), key=abs)
    return Cost(min(cost.seconds for cost in costs), min(cost.megabytes for cost in costs), status)


def growth(stonec: str, axis: str, scratch: Path, arguments: argparse.Namespace) -> Iterator[bool]:
    sizes = (SIZES[axis] // 10, SIZES[axis])
    specs = [write_spec(axis, size, scratch / f"{axis}-{size}", arguments.specs) for size in sizes]
    # The large spec has no `import` if its OpenAPI document exceeds a limit.
    for (name, run_small), (_, run_large) in zip(*(commands(stonec, spec, axis) for spec in specs), strict=False):
        if arguments.command and name not in arguments.command:
            continue
        small, large = least(run_small, arguments.runs), least(run_large, arguments.runs)
        slower, larger = large.seconds / small.seconds, large.megabytes / small.megabytes
        has_run = {small.status, large.status} <= ({0, 1} if axis == "errors" or name == "fmt" else {0})
        verdict = "FAILED" if not has_run else "MISSES" if max(slower, larger) > MAX_GROWTH else ""
        is_met = not verdict
        if axis in SHAPES and large.status in (1, 2) and name != "fmt" and exceeds_limit(stonec, name, specs[1]):
            is_met = is_quick(large)
            verdict = "limit" if is_met else "MISSES"
        costs = f"{large.seconds:.2f} s | {slower:.1f} | {large.megabytes:.0f} MB | {larger:.1f}"
        print(f"| {axis} | {name} | {costs} | {verdict} |", flush=True)
        yield is_met


def recursive_backend(folder: Path) -> str:
    folder.mkdir()
    (folder / "backend.toml").write_text('format = 1\nname = "twice"\n\n[[output]]\ntemplate = "a.tera"\npath = "a"\n')
    (folder / "a.tera").write_text("{% component twice() %}{{<twice />}}{{<twice />}}{% endcomponent %}{{<twice />}}")
    return str(folder)


def limits(stonec: str, scratch: Path, specs: Path) -> Iterator[bool]:
    cases = {
        name: ["--backend=oas3", write_spec(name, LIMIT_SIZES.get(name, 100_000), scratch / name, specs)]
        for name in PAST_LIMITS
    }
    cases["template-recursion"] = [f"--backend={recursive_backend(scratch / 'backend')}", str(specs)]
    for name, words in cases.items():
        command = [stonec, "generate", f"--out={scratch}/out/", *words]
        cost = measure(command)
        stderr = subprocess.run(command, capture_output=True, text=True, check=False).stderr
        is_met = cost.status in (1, 2) and is_quick(cost) and "-->" in stderr
        first = stderr.partition("\n")[0]
        print(f"| {name} | {cost.seconds:.2f} s | {cost.megabytes:.0f} MB | {first} | {'' if is_met else 'MISSES'} |")
        yield is_met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("specs", type=Path, help="the folder of specs that the `copies` axis repeats")
    parser.add_argument("--axis", action="append", choices=[*SIZES, "limits"], help="measure only this axis")
    parser.add_argument("--command", action="append", help="measure only this command or backend")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    stonec, axes, verdicts = release_binary(), arguments.axis or [*SIZES, "limits"], []
    with tempfile.TemporaryDirectory() as scratch:
        print("| Axis | Command | Time | Growth | Memory | Growth | |\n|---|---|---|---|---|---|---|")
        for axis in (axis for axis in axes if axis in SIZES):
            verdicts += list(growth(stonec, axis, Path(scratch), arguments))
        if "limits" in axes:
            print("\n| Limit exceeded | Time | Memory | Error | |\n|---|---|---|---|---|")
            verdicts += list(limits(stonec, Path(scratch), arguments.specs))
    if not verdicts:
        sys.exit("nothing was measured: --command matches no command on these axes")
    sys.exit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    main()
