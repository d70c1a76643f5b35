"""The jobs that `benches/run` times: stonec's commands, the peers they are compared with, and their targets."""

import statistics
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from lsp_edit import EDITS, EditSession
from measure import OUT, PROTOBUF, ROOT, Cost, measure

PYTHON = str(ROOT / "target/tools/venv/bin/python")
LOAD = """
import sys
from stone.frontend.frontend import specs_to_ir
specs_to_ir([(path, open(path, encoding="utf-8").read()) for path in sys.argv[1:]])
"""
STONE_LOAD = "stone load"
STONE_TYPES = "stone python_types"
PROTOC_DESCRIPTORS = "protoc --descriptor_set_out"
PROTOC_PYTHON = "protoc --python_out --pyi_out"
# A peer takes seconds and stonec milliseconds, so stonec's median needs more runs.
RUNS_PER_ROUND = 5


@dataclass
class Job:
    """One thing to time, with its targets and the measurements taken so far."""

    name: str
    action: Callable[[], Cost]
    runs_per_round: int = RUNS_PER_ROUND
    # For each peer job, how many times as fast this job must be. `None` only reports the ratio.
    speedups: dict[str, float | None] = field(default_factory=dict)
    max_megabytes: int | None = None
    # Another stonec job, and how many times as long as that one this job may take.
    max_time: tuple[str, int] | None = None
    seconds: list[float] = field(default_factory=list)
    megabytes: float = 0

    def run(self) -> None:
        cost = self.action()
        if cost.status != 0:
            sys.exit(f"`{self.name}` failed on this spec, with status {cost.status}")
        self.seconds.append(cost.seconds)
        self.megabytes = max(self.megabytes, cost.megabytes)

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)


def process(*command: str | Path) -> Callable[[], Cost]:
    return partial(measure, [str(word) for word in command])


def write_inputs(stonec: str, specs: Path, scratch: Path) -> None:
    """Writes the inputs that the jobs need besides `specs`: a formatted copy, a tiny spec and Protobuf files."""
    subprocess.run(["cp", "-RL", specs, scratch / "formatted"], check=True)
    subprocess.run(["chmod", "-R", "u+w", scratch / "formatted"], check=True)
    subprocess.run([stonec, "fmt", scratch / "formatted"], check=True, capture_output=True)
    (scratch / "one.stone").write_text("namespace one\n\nroute get (Pet, Pet, Void)\n\nstruct Pet\n    name String\n")
    subprocess.run([stonec, "generate", f"--backend={PROTOBUF}", f"--out={scratch}/proto", specs], check=True)


def python_types(specs: Path) -> list[str | Path]:
    """stone's arguments for that backend."""
    return ["python_types", OUT, *sorted(specs.rglob("*.stone")), "--", "-p", "out"]


def peer_jobs(specs: Path, scratch: Path) -> list[Job]:
    """The Python compiler on the spec, and protoc on the spec's translation to Protobuf."""
    files = sorted(specs.rglob("*.stone"))
    protoc = ["protoc", f"-I{scratch}/proto", *map(str, sorted((scratch / "proto").rglob("*.proto")))]
    return [
        Job(STONE_LOAD, process(PYTHON, "-c", LOAD, *files), 1),
        Job(STONE_TYPES, process(PYTHON, "-m", "stone.cli", *python_types(specs)), 1),
        Job(PROTOC_DESCRIPTORS, process(*protoc, f"--descriptor_set_out={OUT}/set"), 3),
        Job(PROTOC_PYTHON, process(*protoc, f"--python_out={OUT}", f"--pyi_out={OUT}"), 3),
    ]


def hosted_job(stonec: str, specs: Path) -> Job:
    """stone's backend under `stonec stone`. Like the peers, it needs the package `stone`."""
    action = process("env", f"STONEC_PYTHON={PYTHON}", stonec, "stone", *python_types(specs))
    return Job("stonec stone python_types", action, 1, speedups={STONE_TYPES: 2.5})


def stonec_jobs(stonec: str, specs: Path, scratch: Path, cleanup: ExitStack) -> list[Job]:
    """The jobs of one stonec binary. `cleanup` stops the language server that the last of them use."""

    def document(backend: str) -> Job:
        action = process(stonec, "generate", f"--backend={backend}", specs)
        return Job(backend, action, speedups={STONE_LOAD: 45}, max_megabytes=40)

    def package(backend: str, speedups: dict[str, float | None], max_megabytes: int | None = None) -> Job:
        action = process(stonec, "generate", f"--backend={backend}", f"--out={OUT}", specs)
        return Job(backend, action, speedups=speedups, max_megabytes=max_megabytes)

    session = cleanup.enter_context(EditSession(Path(stonec), specs))

    def edit(kind: str) -> Job:
        return Job(f"lsp, {kind} edit", lambda: Cost(session.edit(kind), 0, 0), max_time=("check", 3))

    formatted = scratch / "formatted"
    check_speedups: dict[str, float | None] = {STONE_LOAD: 60, PROTOC_DESCRIPTORS: 4}
    return [
        Job("check", process(stonec, "check", specs), speedups=check_speedups, max_megabytes=40),
        *map(document, ("oas2", "oas3", "jsonschema")),
        package("python", {STONE_TYPES: 35, PROTOC_PYTHON: 3}, 60),
        package("typescript", {STONE_TYPES: 35}, 60),
        *(package(backend, {STONE_TYPES: None}) for backend in ("rust", "go", "java", "csharp", "docs")),
        Job("fmt --check", process(stonec, "fmt", "--check", formatted), max_time=("check", 3)),
        Job("breaking", process(stonec, "breaking", f"--against={specs}", formatted), max_time=("check", 3)),
        Job("--version", process(stonec, "--version"), 30),
        Job("check one.stone", process(stonec, "check", scratch / "one.stone"), 30, max_time=("--version", 2)),
        *map(edit, EDITS),
    ]
