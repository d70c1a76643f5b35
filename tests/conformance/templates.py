"""templates.py CORPUS: checks users' templates on a large spec.

protoc must compile the example backend's output, and the built-in templates must fit the limits on users' templates.
"""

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
    """Adds a comment to each built-in template, so that it counts as a user's and the resource limits apply."""
    templates = scratch / "templates"
    run(STONEC, "templates", f"--backend={backend}", f"--out={templates}")
    assert any(templates.iterdir()), f"{backend} exported no templates"
    for template in templates.iterdir():
        template.write_text(template.read_text() + "{# changed -#}")
    changed = generate(backend, scratch / "changed", f"--option=templates={templates}")
    assert changed == generate(backend, scratch / "built-in"), f"{backend} differs with a user's templates"
    print(f"{backend} is the same with a user's templates")


with tempfile.TemporaryDirectory() as folder:
    check_protobuf(Path(folder))
    for name in ("python", "typescript", "rust", "go", "java", "csharp"):
        check_changed_templates(name, Path(folder) / name)
