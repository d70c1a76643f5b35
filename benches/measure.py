"""Runs whole processes and measures their time and peak memory."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROTOBUF = str(ROOT / "examples/protobuf")
# In a command, this is replaced by a new folder for each run, so that every file is really written.
OUT = "{out}"


@dataclass(frozen=True)
class Cost:
    """The wall time, peak memory and exit status of one run."""

    seconds: float
    megabytes: float
    status: int


def release_binary() -> str:
    """The path in $STONEC, or else that of a fresh build with the `release` profile."""
    if given := os.environ.get("STONEC"):
        return given
    subprocess.run(["cargo", "build", "--release", "--locked", "--quiet"], cwd=ROOT, check=True)
    return str(ROOT / "target/release/stonec")


def measure(command: list[str]) -> Cost:
    """Runs a command with its output discarded."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [word.replace(OUT, scratch) for word in command]
        quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_RDWR, 0) for stream in (0, 1, 2)]
        start = time.perf_counter()
        return wait(os.posix_spawnp(command[0], command, os.environ, file_actions=quiet), start)


def wait(process: int, start: float) -> Cost:
    """Waits for a child process. Its peak memory includes its parent's at the fork, so the caller must stay small."""
    _, status, usage = os.wait4(process, 0)
    # Linux counts kilobytes, and macOS bytes.
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Cost(time.perf_counter() - start, megabytes, os.waitstatus_to_exitcode(status))
