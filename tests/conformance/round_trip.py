"""round_trip.py CORPUS: generating a document from a spec and importing it again keeps the wire format."""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

corpus = sys.argv[1]


def stonec(*args: str, statuses: tuple[int, ...] = (0,)) -> str:
    done = subprocess.run([os.environ["STONEC"], *args], capture_output=True, text=True, check=False)
    assert done.returncode in statuses, done.stderr
    return done.stdout


# A document includes an `Omitted` member only if it is generated with that permission.
text = "".join(path.read_text(encoding="utf-8") for path in Path(corpus).glob("*.stone"))
permissions = [f"--permission={name}" for name in set(re.findall(r'Omitted\((?:\w+=)?"([^"]+)"', text))]
failures = []
runs = [("oas3", []), ("oas3", permissions), ("oas2", permissions), ("jsonschema", permissions)]
for backend, flags in runs:
    # Types that no route reaches are not in OpenAPI, and routes are not in JSON Schema.
    allowed = {"changed-code", "removed-route"} if backend == "jsonschema" else {"changed-code"}
    allowed |= set() if flags == permissions else {"changed-omitted"}
    with tempfile.TemporaryDirectory() as folder:
        stonec("generate", f"--backend={backend}", f"--out={folder}/document.json", *flags, corpus)
        stonec("import", f"--out={folder}/out", f"{folder}/document.json")
        for old, new in ((corpus, f"{folder}/out"), (f"{folder}/out", corpus)):
            lines = stonec("breaking", "--message-format=json", f"--against={old}", new, statuses=(0, 1)).splitlines()
            changes = [json.loads(line) for line in lines]
            failures += [f"{backend}: {change['message']}" for change in changes if change["code"] not in allowed]
for failure in failures[:20]:
    print(f"FAIL {failure:.300}")
print(f"{len(failures)} changes to the wire format")
sys.exit(bool(failures))
