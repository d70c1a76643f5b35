"""Runs whole processes and takes their time and peak memory."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROTOBUF = str(ROOT / "examples/protobuf")
# Stands for a folder that is new in each run, so that every file is really written.
OUT = "{out}"


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    status: int


def release_binary() -> str:
    """Builds stonec, unless STONEC names one."""
    if given := os.environ.get("STONEC"):
        return given
    subprocess.run(["cargo", "build", "--release", "--locked", "--quiet"], cwd=ROOT, check=True)
    return str(ROOT / "target/release/stonec")


def measure(command: list[str]) -> Cost:
    with tempfile.TemporaryDirectory() as scratch:
        command = [word.replace(OUT, scratch) for word in command]
        quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_RDWR, 0) for stream in (0, 1, 2)]
        start = time.perf_counter()
        return wait(os.posix_spawnp(command[0], command, os.environ, file_actions=quiet), start)


def wait(process: int, start: float) -> Cost:
    """A child's peak counts its parent's memory at the fork, so callers keep theirs small."""
    _, status, usage = os.wait4(process, 0)
    # Linux counts kilobytes, and macOS bytes.
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Cost(time.perf_counter() - start, megabytes, os.waitstatus_to_exitcode(status))
