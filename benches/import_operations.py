#!/usr/bin/env python3
"""Measures how many operations of OpenAPI documents in JSON survive `stonec import`.

Each document is imported and generated again as OpenAPI 3. An operation survives if it then has the same
credentials, the same statuses, and for each body one of the media types that it had. Credentials are compared by
where they are sent and by their scopes, and only if the document has a security scheme.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

Json = dict[str, Any]
METHODS = ("get", "head", "post", "put", "patch", "delete", "options", "trace")
ASPECTS = ("credentials", "statuses", "media types")


def follow(document: Json, node: Any) -> Json:
    for _ in range(20):
        if not isinstance(node, dict) or not str(node.get("$ref", "")).startswith("#/"):
            break
        keys, node = node["$ref"][2:].split("/"), document
        for key in keys:
            key = key.replace("%7B", "{").replace("%7D", "}").replace("~1", "/").replace("~0", "~")
            node = node[int(key)] if isinstance(node, list) else node.get(key, {})
    return node if isinstance(node, dict) else {}


def operations(document: Json) -> dict[tuple[str, str], Json]:
    return {
        (method, re.sub(r"\{[^}]*\}", "{}", path)): operation
        for path, item in (document.get("paths") or {}).items()
        for method, operation in follow(document, item).items()
        if method in METHODS and isinstance(operation, dict)
    }


def schemes(document: Json) -> Json:
    return document.get("components", {}).get("securitySchemes") or document.get("securityDefinitions") or {}


def credentials(document: Json, operation: Json) -> set[frozenset[Any]]:
    def sent_as(name: str) -> tuple[str, str]:
        scheme = follow(document, schemes(document).get(name))
        if scheme.get("type") == "apiKey":
            return scheme.get("in", ""), scheme.get("name", "")
        is_token = scheme.get("type") in ("oauth2", "openIdConnect")
        return "http", "bearer" if is_token else str(scheme.get("scheme", scheme.get("type", name))).lower()

    alternatives = operation.get("security", document.get("security")) or [{}]
    return {frozenset((sent_as(name), frozenset(it[name] or ())) for name in it) for it in alternatives}


def responses(document: Json, operation: Json) -> Json:
    listed = operation.get("responses") or {}
    return {key.upper(): follow(document, it) for key, it in listed.items() if not key.startswith("x-")}


def media_types(document: Json, operation: Json, body: Json, key: str) -> set[str]:
    names = body.get("content") or ()
    if "schema" in body:
        names = operation.get(key) or document.get(key) or ["*/*"]
    return {name.split(";")[0].strip().lower() for name in names}


def bodies(document: Json, operation: Json) -> dict[str, set[str]]:
    request = follow(document, operation.get("requestBody"))
    if any(follow(document, it).get("in") in ("body", "formData") for it in operation.get("parameters") or ()):
        request = {"schema": {}}
    found = {
        key: media_types(document, operation, it, "produces") for key, it in responses(document, operation).items()
    }
    return found | {"request": media_types(document, operation, request, "consumes")}


def kept(before: Json, old: Json, after: Json, new: Json, method: str) -> list[bool]:
    now = bodies(after, new)
    unsent = set(responses(before, old)) if method == "head" else {"204", "205", "304"}
    return [
        not schemes(before) or credentials(before, old) == credentials(after, new),
        set(responses(before, old)) == set(responses(after, new)),
        all(
            names & now.get(key, set()) or ("*/*" in names and now.get(key))
            for key, names in bodies(before, old).items()
            if names and key not in unsent
        ),
    ]


def measure(stonec: str, path: Path, totals: Counter[str]) -> None:
    before, after = json.loads(path.read_bytes()), {}
    with tempfile.TemporaryDirectory() as folder:
        specs = f"{folder}/specs"
        done = subprocess.run([stonec, "import", f"--out={specs}", path], capture_output=True, text=True, check=False)
        if done.returncode == 0:
            command = [stonec, "generate", "--backend=oas3", specs]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode == 0:
        after = json.loads(done.stdout)
    else:
        totals["failed"] += 1
        print(f"{path}: {done.stderr:.600}", file=sys.stderr)
    generated = operations(after)
    for key, old in operations(before).items():
        totals["operations"] += 1
        if key in generated:
            verdicts = kept(before, old, after, generated[key], key[0])
            totals.update(name for name, is_kept in zip(ASPECTS, verdicts, strict=True) if is_kept)
            totals["all three"] += all(verdicts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stonec", default="stonec", help="the binary to measure")
    parser.add_argument("files", nargs="+", type=Path)
    args = parser.parse_args()
    totals: Counter[str] = Counter()
    for path in args.files:
        measure(args.stonec, path, totals)
    print(f"{len(args.files)} documents, of which {totals['failed']} failed; {totals['operations']} operations")
    for name in (*ASPECTS, "all three"):
        print(f"{name}: {totals[name]} ({totals[name] / max(1, totals['operations']):.1%})")
    sys.exit(totals["failed"] > 0)


if __name__ == "__main__":
    main()
