#!/usr/bin/env python3
"""import_survey.py [--check LANGUAGE,...] FILE...: imports third-party documents, and prints a table of results.

$STONEC is the binary to test. With `--check`, the clients generated from each imported spec must also pass their
type checkers, which tests/setup installs.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from import_speed import ROOT, STONEC, measure_import, median

NODE_MODULES = ROOT / "tests/clients/typescript/node_modules"
CHECKERS = {
    "python": [f"{ROOT}/target/tools/venv/bin/mypy", "--strict", "--cache-dir=/dev/null", "."],
    "typescript": [f"{NODE_MODULES}/.bin/tsc", "--noEmit", "--strict", "--typeRoots", f"{NODE_MODULES}/@types"],
    "go": ["go", "vet", "./..."],
    "rust": ["cargo", "check", "--quiet", f"--target-dir={ROOT}/target/import-clients"],
    "java": ["mvn", "--quiet", "--batch-mode", "compile"],
}


def passes(language: str, specs: Path) -> bool:
    package = specs.parent / language
    subprocess.run(
        [STONEC, "generate", f"--backend={language}", f"--out={package}", specs], capture_output=True, check=True
    )
    done = subprocess.run(CHECKERS[language], cwd=package, capture_output=True, text=True, check=False)
    if done.returncode:
        print(f"{language}: {done.stdout + done.stderr:.2000}", file=sys.stderr)
    return done.returncode == 0


def survey(document: Path, languages: list[str]) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        specs = Path(folder) / "specs"
        command = [STONEC, "import", "--message-format=json", f"--out={specs}", str(document)]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        failed = [language for language in languages if not passes(language, specs)]
    warnings = Counter(json.loads(line)["code"] for line in done.stdout.splitlines())
    types, routes = re.findall(r"(\d+) (?:type|route)", done.stderr)[:2]
    cost = median([measure_import(str(document)) for _ in range(5)])
    cells = [document.name, f"{document.stat().st_size / 1e6:.2f} MB", routes, types]
    cells += [str(warnings["widened-type"]), str(warnings["ignored-keyword"]), f"{cost.cpu * 1000:.0f} ms"]
    print(f"| {' | '.join(cells)} |", *(f"FAILS in {language}" for language in failed), flush=True)
    return not failed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", type=lambda names: names.split(","), default=[])
    parser.add_argument("files", nargs="+", type=Path)
    args = parser.parse_args()
    print("| Document | Size | Operations | Types | `widened-type` | `ignored-keyword` | CPU time |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    results = [survey(document, args.check) for document in args.files]
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
