"""stone_backends.py SPEC...: stone's backends write the same files under stone and under `stonec stone`.

Each SPEC is a folder. stone loads it once, and each backend then runs in a forked process, because backends change
the objects that they are given.
"""

import contextlib
import difflib
import gc
import importlib
import io
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from quick_stone import keep_parse_table

cli: Any = importlib.import_module("stone.cli")
frontend: Any = importlib.import_module("stone.frontend.frontend")
ir: Any = importlib.import_module("stone.ir")

DUMP = str(Path(__file__).resolve().parents[1] / "stone/dump.stoneg.py")
# Each backend with its own arguments.
BACKENDS = {
    DUMP: [],
    "python_types": ["--package", "api"],
    "python_type_stubs": ["--package", "api"],
    "python_client": ["--module-name", "client", "--class-name", "Client", "--types-package", "api"],
    "js_types": ["types.js"],
    "js_client": ["client.js"],
    "tsd_types": ["types.template", "types.d.ts"],
    "tsd_client": ["client.template", "client.d.ts"],
}
TEMPLATES = {"types.template": "/*TYPES*/\n", "client.template": "/*ROUTES*/\n"}

# A backend's exit status, and the files that it wrote.
Result = tuple[int, dict[str, bytes]]


def flatten_aliased_tags() -> None:
    """Corrects the one misreading of docs/language.md that the corpora have: stone nests the example of a tag whose
    type is an alias of a struct, although its own runtime sends it flat."""
    compute = ir.Union._compute_example

    def corrected(union: Any, label: str) -> Any:
        example = compute(union, label)
        tag = next(it for it in union.all_fields if it.name == example.value[".tag"])
        inner, _, is_alias = ir.unwrap(tag.data_type)
        if is_alias and ir.is_struct_type(inner) and not inner.has_enumerated_subtypes():
            example.value.update(example.value.pop(tag.name, {}))
        return example

    ir.Union._compute_example = corrected


def arguments(backend: str, specs: list[str], out: str) -> list[str]:
    for name, text in TEMPLATES.items():
        Path(out, name).write_text(text)
    return ["--attribute", ":all", backend, out, *specs, "--", *BACKENDS[backend]]


def files_in(folder: str) -> dict[str, bytes]:
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def under_stone(backend: str, specs: list[str]) -> Result:
    def run(words: list[str]) -> None:
        sys.argv, cli.specs_to_ir = ["stone", *words], lambda *_, **__: api
        with contextlib.redirect_stderr(io.StringIO()):
            cli.main()

    with tempfile.TemporaryDirectory() as out:
        process = multiprocessing.get_context("fork").Process(target=run, args=[arguments(backend, specs, out)])
        process.start()
        process.join()
        return process.exitcode or 0, files_in(out)


def under_stonec(backend: str, specs: list[str]) -> Result:
    with tempfile.TemporaryDirectory() as out:
        command = [os.environ["STONEC"], "stone", *arguments(backend, specs, out)]
        done = subprocess.run(command, capture_output=True, env={**os.environ, "STONEC_PYTHON": sys.executable})
        return done.returncode, files_in(out)


def difference(theirs: Result, ours: Result) -> str:
    if theirs[0] != ours[0]:
        return f"the status is {ours[0]}, and stone's is {theirs[0]}"
    name = min(name for name in theirs[1] | ours[1] if theirs[1].get(name) != ours[1].get(name))
    old, new = (files.get(name, b"").decode().splitlines() for _, files in (theirs, ours))
    first = len(os.path.commonprefix([old, new]))
    lines = difflib.unified_diff(old[first : first + 4], new[first : first + 4], f"stone {name}", "stonec", lineterm="")
    return "\n".join(line[:400] for line in lines)


keep_parse_table()
flatten_aliased_tags()
gc.disable()
passed = failed = refused = 0
for folder in map(Path, sys.argv[1:]):
    paths = sorted(map(str, folder.rglob("*.stone")))
    api = frontend.specs_to_ir([(path, Path(path).read_text(encoding="utf-8")) for path in paths])
    for backend in BACKENDS:
        theirs, ours = under_stone(backend, paths), under_stonec(backend, paths)
        if backend == DUMP and (theirs[0] or ours[0]):
            problem = f"the statuses are {theirs[0]} and {ours[0]}"
        else:
            problem = difference(theirs, ours) if theirs != ours else ""
        if problem:
            print(f"FAIL {folder.name}, {Path(backend).name}: {problem}")
        failed += bool(problem)
        passed += not problem
        refused += bool(theirs[0])
print(f"{passed} passed, {failed} failed; stone's own backend fails in {refused} of them")
sys.exit(bool(failed) or not passed)
