#!/usr/bin/env python3
"""import_speed.py FILE...: the time of `stonec import` on each JSON document, against serde_json's time to parse it.

$STONEC is the binary to time. Both run as whole processes, in alternating rounds. Needs cargo, to build the baseline.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
STONEC = os.environ.get("STONEC", str(ROOT / "target/release/stonec"))
ROUNDS = 11
MANIFEST = '[package]\nname = "parse"\nedition = "2024"\n[dependencies]\nserde_json = "1"\n[workspace]\n'
PARSE = """
fn main() {
    let text = std::fs::read_to_string(std::env::args().nth(1).unwrap()).unwrap();
    let value: serde_json::Value = serde_json::from_str(&text).unwrap();
    std::mem::forget(std::hint::black_box(value));
}
"""


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def measure(*command: str) -> Cost:
    quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ, file_actions=quiet), 0)
    assert status == 0, command
    # Linux counts kilobytes, and macOS bytes.
    memory = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, memory)


def measure_import(document: str) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        return measure(STONEC, "import", f"--out={out}", document)


def median(costs: list[Cost]) -> Cost:
    return Cost(*map(statistics.median, zip(*costs, strict=True)))


def main() -> None:
    project = ROOT / "target/import-baseline"
    (project / "src").mkdir(parents=True, exist_ok=True)
    (project / "Cargo.toml").write_text(MANIFEST)
    (project / "src/main.rs").write_text(PARSE)
    subprocess.run(["cargo", "build", "--quiet", "--release", "--target-dir=target"], cwd=project, check=True)
    for document in sys.argv[1:]:
        rounds = [
            (measure(f"{project}/target/release/parse", document), measure_import(document)) for _ in range(ROUNDS)
        ]
        parse, imported = median([pair[0] for pair in rounds]), median([pair[1] for pair in rounds])
        print(f"{Path(document).name}, {Path(document).stat().st_size / 1e6:.1f} MB")
        for name, cost in (("serde_json", parse), ("import", imported)):
            print(f"  {name:10} {cost.wall * 1000:5.0f} ms, {cost.cpu * 1000:5.0f} ms of CPU, {cost.megabytes:4.0f} MB")
        print(f"  {imported.wall / parse.wall:.1f} times as long, {imported.cpu / parse.cpu:.1f} times the CPU")


if __name__ == "__main__":
    main()
