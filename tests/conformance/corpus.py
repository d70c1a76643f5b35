"""corpus.py CONFORMANCE CORPUS SEED: checks `stonec validate` and the saved IR on one corpus.

`validate` must accept the same values as the Python runtime, and a saved IR must give the same documents as its spec.
"""

import importlib
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

conformance, corpus, seed = sys.argv[1:]
sys.path.insert(0, conformance)
stonec = os.environ["STONEC"]


def output(*command, statuses=(0,)):
    done = subprocess.run(command, capture_output=True, check=False)
    assert done.returncode in statuses, done.stderr.decode()
    return done.stdout


def validate_results(scratch):
    vectors = list(importlib.import_module("vectors").vectors(Path(corpus), int(seed)))
    assert vectors, f"{corpus} gives no test vectors"
    # One struct with a field for each type lets one process check every vector.
    fields = {name: f"t{index}" for index, name in enumerate({vector["type"]: None for vector in vectors})}
    imports = "".join(f"import {name}\n" for name in {name.split(".")[0] for name in fields})
    members = "".join(f"    {field} List({name})?\n" for name, field in fields.items())
    spec, data = scratch / "all.stone", scratch / "all.jsonl"
    spec.write_text(f"namespace every_type\n{imports}struct All\n{members}")
    data.write_text("".join(json.dumps({fields[vector["type"]]: [vector["value"]]}) + "\n" for vector in vectors))
    for mode, flags in (("lenient", []), ("strict", ["--strict"])):
        command = [stonec, "validate", "--type=every_type.All", f"--data={data}", "--message-format=json", *flags]
        errors = [json.loads(line) for line in output(*command, corpus, spec, statuses=(0, 1)).splitlines()]
        assert {error["code"] for error in errors} <= {"invalid-data"}, errors[:3]
        rejected = {error["line"] for error in errors}
        for line, vector in enumerate(vectors, 1):
            yield (line not in rejected) == vector[mode], (mode, vector)


def saved_ir_results(scratch):
    saved = scratch / "ir.json"
    saved.write_bytes(output(stonec, "generate", "--backend=ir", corpus))
    for backend in ("oas2", "oas3", "ir"):
        generate = [stonec, "generate", f"--backend={backend}"]
        yield output(*generate, saved) == output(*generate, corpus), f"{backend} differs from the saved IR"


with tempfile.TemporaryDirectory() as folder:
    results = [*validate_results(Path(folder)), *saved_ir_results(Path(folder))]
failures = [what for passed, what in results if not passed]
for failure in failures[:20]:
    print(f"FAIL {failure!s:.300}")
print(f"{len(results) - len(failures)} passed, {len(failures)} failed")
sys.exit(bool(failures))
