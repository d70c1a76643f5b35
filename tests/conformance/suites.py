"""suites.py CONFORMANCE CORPUS SEED SUITE...: runs `check.py` for each suite, with one set of vectors.

The suites share the test vectors because the Python compiler takes longer to load a large spec and make them than
most suites take to run. The suite named `validate` runs `corpus.py` instead, and one such as `go-server` runs
`server_vectors.py`.
"""

import functools
import gc
import importlib
import os
import runpy
import sys
from typing import Any

CLIENTS = {"python", "typescript", "rust", "go", "java", "csharp"}

conformance, corpus, seed, *suites = sys.argv[1:]
if not suites:
    sys.exit(__doc__)
# Nearly every object stays in use, so garbage collection would only take time.
gc.disable()
sys.path.insert(0, conformance)
reference: Any = importlib.import_module("reference")
reference.load = functools.cache(reference.load)
vectors: Any = importlib.import_module("vectors")
make_vectors = vectors.vectors
vectors.vectors = functools.cache(lambda *arguments: list(make_vectors(*arguments)))


def passes(suite: str) -> bool:
    program = "tests/clients/roundtrip" if suite in CLIENTS else os.environ["STONEC"]
    if suite == "validate":
        sys.argv = ["tests/conformance/corpus.py", conformance, corpus, seed]
    elif suite.endswith("-server"):
        sys.argv = ["tests/conformance/server_vectors.py", conformance, corpus, seed, suite.removesuffix("-server")]
    else:
        sys.argv = [f"{conformance}/check.py", "--seed", seed, suite, program, corpus]
    print(f"{suite}: ", end="", flush=True)
    try:
        runpy.run_path(sys.argv[0], run_name="__main__")
    except SystemExit as end:
        if isinstance(end.code, str):
            print(end.code)
        return not end.code
    return True


failed = [suite for suite in suites if not passes(suite)]
sys.exit(f"failed: {', '.join(failed)}" if failed else 0)
