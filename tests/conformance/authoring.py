"""authoring.py CONFORMANCE SPECS...: checks `fmt`, `breaking` and the lints against the Python compiler, stone.

- Formatting is idempotent, and changes neither the IR, nor the comments, nor the API as stone loads it.
- Removing the imports that are reported as unused does not change the API as stone loads it.
- No type that is reported as unused appears in the OpenAPI document.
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

# Whether a check passed, and the message to print if it did not.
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


def api_according_to_stone(folder: Path) -> Any:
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
    yield patched == once, "applying the diff of `fmt --check` differs from `fmt`"
    stonec("fmt", copy)
    yield contents(copy) == once, "formatting twice differs from once"
    save = ["generate", "--backend=ir", "--option=sources=false"]
    yield stonec(*save, copy) == stonec(*save, original), "the IR changed"
    unchanged = stonec("breaking", "--message-format=json", "--against", original, copy)
    yield unchanged == "", "`breaking` finds a change"
    yield comments(copy) == comments(original), "a comment changed"
    yield api_according_to_stone(copy) == expected, "stone loads a different API"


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
        yield api_according_to_stone(copy) == expected, "stone needs an unused import"
        yield "unused-import" not in stonec("check", "--message-format=json", copy), "an unused import is left"


def results(original: Path) -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch)
        copy_specs(original, copy)
        expected = api_according_to_stone(original)
        yield from format_results(original, copy, expected)
        yield from lint_results(copy, expected)


keep_parse_table()
outcomes = [(passed, f"{folder}: {what}") for folder in sys.argv[2:] for passed, what in results(Path(folder))]
failures = [what for passed, what in outcomes if not passed]
for failure in failures[:20]:
    print(f"FAIL {failure}")
print(f"{len(outcomes) - len(failures)} passed, {len(failures)} failed")
sys.exit(bool(failures) or not outcomes)
