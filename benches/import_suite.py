#!/usr/bin/env python3
"""import_suite.py SUITE: imports every schema of the JSON Schema Test Suite, and validates its instances.

SUITE is a checkout of https://github.com/json-schema-org/JSON-Schema-Test-Suite. $STONEC is the binary to test.
It fails if an instance is wrongly accepted or rejected for a reason that docs/import.md does not list.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

STONEC = str(Path(os.environ.get("STONEC", Path(__file__).parents[1] / "target/release/stonec")).resolve())
DRAFTS = {
    "draft4": "http://json-schema.org/draft-04/schema#",
    "draft6": "http://json-schema.org/draft-06/schema#",
    "draft7": "http://json-schema.org/draft-07/schema#",
    "draft2019-09": "https://json-schema.org/draft/2019-09/schema",
    "draft2020-12": "https://json-schema.org/draft/2020-12/schema",
}
UNEXPLAINED = "UNEXPLAINED"


def stonec(folder: Path, *args: str) -> tuple[int, list[dict[str, Any]]]:
    done = subprocess.run([STONEC, *args, "--message-format=json"], cwd=folder, capture_output=True, check=False)
    assert done.returncode in (0, 1), done.stderr.decode()
    return done.returncode, [json.loads(line) for line in done.stdout.splitlines()]


def rewritten(value: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(value, dict):
        value = {key: rewritten(inner, change) for key, inner in value.items()}
    elif isinstance(value, list):
        value = [rewritten(inner, change) for inner in value]
    return change(value)


def as_integer(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**63 else value


def without_nulls(value: Any) -> Any:
    return {key: inner for key, inner in value.items() if inner is not None} if isinstance(value, dict) else value


def rejected_lines(folder: Path, root: str, values: list[Any]) -> dict[int, str]:
    (folder / "data.jsonl").write_text("".join(json.dumps(value) + "\n" for value in values))
    _, errors = stonec(folder, "validate", f"--type={root}", "--data=data.jsonl", "out")
    assert all(error["code"] == "invalid-data" for error in errors), errors
    return {error["line"] - 1: error["message"] for error in errors}


def difference(folder: Path, root: str, test: dict[str, Any], spec: str) -> str:
    """The documented difference between Stone and JSON Schema that explains a wrong result."""
    data = test["data"]
    if test["valid"] and not rejected_lines(folder, root, [rewritten(data, as_integer)]):
        return "1.0 is not an integer"
    if (
        test["valid"]
        and isinstance(data, str)
        and re.search(r"= (schema\.(Date|Uuid)|Bytes)| (schema\.(Date|Uuid)|Bytes)", spec)
    ):
        return "a format is checked"
    if test["valid"] and isinstance(data, int | float) and abs(data) >= 2**63:
        return "an integer has 64 bits"
    if not test["valid"] and rewritten(data, without_nulls) != data:
        return "a null field counts as absent"
    return UNEXPLAINED


def outcomes(group: dict[str, Any], draft: str, folder: Path) -> Iterator[tuple[str, str]]:
    schema = group["schema"]
    if isinstance(schema, dict):
        schema = {"$schema": draft, **schema, "title": "Root"}
    (folder / "root.json").write_text(json.dumps(schema))
    status, found = stonec(folder, "import", "--force", "--out=out", "root.json")
    if status:
        yield f"schemas rejected: {found[0]['code']}", ""
        return
    yield "schemas imported with a warning" if found else "schemas imported without a warning", ""
    rejected = rejected_lines(folder, "root.Root", [test["data"] for test in group["tests"]])
    for line, test in enumerate(group["tests"]):
        kind = "valid" if test["valid"] else "invalid"
        if (line not in rejected) == test["valid"]:
            yield f"{kind} instances {'accepted' if test['valid'] else 'rejected'}", ""
        elif found and not test["valid"]:
            yield "invalid instances accepted after a warning", ""
        else:
            reason = difference(folder, "root.Root", test, (folder / "out/root.stone").read_text())
            yield f"{kind} instances misjudged: {reason}", f"{test['description']} {rejected.get(line, '')}"


def main() -> None:
    counts: Counter[str] = Counter()
    for name, draft in DRAFTS.items():
        for path in sorted((Path(sys.argv[1]) / "tests" / name).glob("*.json")):
            for group in json.loads(path.read_text()):
                with tempfile.TemporaryDirectory() as folder:
                    for outcome, detail in outcomes(group, draft, Path(folder)):
                        counts[outcome] += 1
                        if outcome.endswith((UNEXPLAINED, "bad-document")):
                            print(f"{name}/{path.name}: {group['description']}: {outcome}: {detail}")
    for outcome, count in sorted(counts.items()):
        print(f"{count:6} {outcome}")
    if not counts:
        sys.exit(f"there are no tests in {sys.argv[1]}")
    sys.exit(any(outcome.endswith(UNEXPLAINED) for outcome in counts))


if __name__ == "__main__":
    main()
