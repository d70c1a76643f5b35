"""templates.py CORPUS: protoc compiles the example backend's output, and the limits leave room for real templates."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
STONEC = os.environ["STONEC"]


def run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stderr


def generate(backend: str | Path, out: Path, *options: str) -> dict[Path, bytes]:
    run(STONEC, "generate", f"--backend={backend}", f"--out={out}", *options, sys.argv[1])
    return {path.relative_to(out): path.read_bytes() for path in out.rglob("*") if path.is_file()}


def check_protobuf(scratch: Path) -> None:
    proto = scratch / "proto"
    files = [proto / name for name in generate(ROOT / "examples/protobuf", proto) if name.suffix == ".proto"]
    for outputs in ([f"--descriptor_set_out={scratch}/set.pb"], [f"--python_out={scratch}", f"--pyi_out={scratch}"]):
        warnings = run("protoc", f"--proto_path={proto}", *outputs, *files)
        assert not warnings, warnings
    print(f"protoc compiled {len(files)} files")


def check_changed_templates(backend: str, scratch: Path) -> None:
    """A comment makes each a user's template, which runs under the meter."""
    templates = scratch / "templates"
    run(STONEC, "templates", f"--backend={backend}", f"--out={templates}")
    for template in templates.iterdir():
        template.write_text(template.read_text() + "{# changed -#}")
    changed = generate(backend, scratch / "changed", f"--option=templates={templates}")
    assert changed == generate(backend, scratch / "built-in"), f"{backend} differs under the meter"
    print(f"{backend} is the same under the meter")


with tempfile.TemporaryDirectory() as folder:
    check_protobuf(Path(folder))
    for name in ("python", "typescript", "rust", "go", "java"):
        check_changed_templates(name, Path(folder) / name)
