"""authoring.py CONFORMANCE SPECS...: `fmt`, `breaking` and the lints, judged by the Python compiler.

Formatting must settle at once and keep the IR, the comments, and what stone makes of the spec. So must removing
each import that is called unused. No type that is called unused may be among those that OpenAPI needs.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from quick_stone import keep_parse_table

sys.path.insert(0, sys.argv[1])
import reference  # type: ignore[import-not-found]

STRING_OR_COMMENT = re.compile(r'"(?:[^"\\]|\\.)*"|(#[^\n]*)', re.DOTALL)

Result = tuple[bool, str]


def stonec(*arguments: str | Path) -> str:
    done = subprocess.run([os.environ["STONEC"], *arguments], capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr + done.stdout[:2000]
    return done.stdout


def contents(folder: Path) -> list[bytes]:
    return [path.read_bytes() for path in reference.spec_files(folder)]


def comments(folder: Path) -> list[list[str]]:
    return [
        [found.rstrip() for found in STRING_OR_COMMENT.findall(text.decode()) if found] for text in contents(folder)
    ]


def stones_view(folder: Path) -> Any:
    return reference.api_json(reference.load(folder))


def copy_specs(original: Path, copy: Path) -> None:
    for path in reference.spec_files(original):
        target = copy / path.relative_to(original)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)


def format_results(original: Path, copy: Path, expected: Any) -> Iterator[Result]:
    command = [os.environ["STONEC"], "fmt", "--check", "."]
    diff = subprocess.run(command, cwd=copy, capture_output=True, check=False).stdout
    subprocess.run(["patch", "-p0", "--binary", "--fuzz=0", "--quiet"], cwd=copy, input=diff, check=True)
    patched = contents(copy)
    copy_specs(original, copy)
    stonec("fmt", copy)
    once = contents(copy)
    yield patched == once, "the diff leads elsewhere"
    stonec("fmt", copy)
    yield contents(copy) == once, "formatting twice differs from once"
    yield stonec("generate", "--backend=ir", copy) == stonec("generate", "--backend=ir", original), "the IR changed"
    unchanged = stonec("breaking", "--message-format=json", "--against", original, copy)
    yield unchanged == "", "`breaking` finds a change"
    yield comments(copy) == comments(original), "a comment changed"
    yield stones_view(copy) == expected, "stone reads something else"


def lint_results(copy: Path, expected: Any) -> Iterator[Result]:
    found = [json.loads(line) for line in stonec("check", "--message-format=json", copy).splitlines()]
    if unreached := [lint for lint in found if lint["code"] == "unused-type"]:
        needed = json.loads(stonec("generate", "--backend=oas2", copy)).get("definitions", {})
        for lint in unreached:
            namespace = re.findall(r"^ *namespace (\S+)", Path(lint["file"]).read_text("utf-8"), re.MULTILINE)[0]
            name = f"{namespace}.{lint['message'].split('`')[1]}"
            yield name not in needed, f"a route reaches {name}"
    if imports := [lint for lint in found if lint["code"] == "unused-import"]:
        for lint in imports:
            lines = Path(lint["file"]).read_bytes().splitlines(keepends=True)
            lines[lint["line"] - 1] = b"\n"
            Path(lint["file"]).write_bytes(b"".join(lines))
        yield stones_view(copy) == expected, "stone needs an unused import"
        yield "unused-import" not in stonec("check", "--message-format=json", copy), "an unused import is left"


def results(original: Path) -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch)
        copy_specs(original, copy)
        expected = stones_view(original)
        yield from format_results(original, copy, expected)
        yield from lint_results(copy, expected)


keep_parse_table()
outcomes = [(held, f"{folder}: {what}") for folder in sys.argv[2:] for held, what in results(Path(folder))]
failures = [what for held, what in outcomes if not held]
for failure in failures[:20]:
    print(f"FAIL {failure}")
print(f"{len(outcomes) - len(failures)} passed, {len(failures)} failed")
sys.exit(bool(failures))
