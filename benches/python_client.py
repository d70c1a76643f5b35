#!/usr/bin/env python3
"""Compares the generated Python client with Dropbox's own SDK, as ratios from one run.

Usage: python_client.py STONEC DROPBOX_SPEC_DIR

It needs the `dropbox` and `httpx` packages. It makes no API calls, and exits with 1 if it misses a target.
"""

import argparse
import importlib
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

ENTRIES = 2000
ROUNDS = 15

# Everything that a first call loads or builds: httpx, TLS, the namespace, its routes and its table.
READY = """
import time
started = time.perf_counter()
from generated_client import Client, files, to_json
client = Client(token="unused")
client.files.list_folder
to_json(files.ListFolderArg, files.ListFolderArg(path=""))
print(time.perf_counter() - started)
"""
SDK_IMPORT = """
import time
started = time.perf_counter()
import dropbox
print(time.perf_counter() - started)
"""


def entry(index: int) -> dict[str, Any]:
    """One entry of a `files/list_folder` page. Nine in ten are files, and about half are in a shared folder."""
    name = f"Report {index}.pdf"
    common = {"name": name, "path_lower": f"/work/{name.lower()}", "path_display": f"/Work/{name}"}
    common["id"] = f"id:{index:022}"
    if index % 10 == 0:
        return {".tag": "folder", **common}
    sharing = {"read_only": False, "parent_shared_folder_id": "84528192421", "modified_by": "dbid:" + "A" * 35}
    return {
        ".tag": "file",
        **common,
        "client_modified": f"2024-05-{1 + index % 28:02}T{index % 24:02}:{index % 60:02}:38Z",
        "server_modified": f"2024-06-{1 + index % 28:02}T{index % 24:02}:{index % 60:02}:02Z",
        "rev": f"{index:021x}",
        "size": index * 7919,
        "is_downloadable": True,
        "content_hash": f"{index:064x}",
        **({"sharing_info": sharing} if index % 2 else {}),
    }


def medians(ours: Callable[[], float], theirs: Callable[[], float]) -> tuple[float, float]:
    """Times both in alternation, so that a busy machine slows both. The first round is only a warm-up."""
    rounds = [(ours(), theirs()) for _ in range(ROUNDS + 1)][1:]
    return statistics.median(pair[0] for pair in rounds), statistics.median(pair[1] for pair in rounds)


def decoding_seconds(decode: Callable[[Any], Any], body: bytes) -> float:
    started = time.perf_counter()
    page = decode(json.loads(body))
    elapsed = time.perf_counter() - started
    assert len(page.entries) == ENTRIES and page.entries[-1].size == (ENTRIES - 1) * 7919
    return elapsed


def start_up_seconds(script: str, folder: str) -> float:
    # Both sides run from cached bytecode, as installed packages do.
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    command = [sys.executable, "-c", script]
    return float(subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def report(what: str, seconds: tuple[float, float], target: int) -> bool:
    """Prints a comparison, and returns true if the generated client is at least `target` times as fast."""
    ours, theirs = seconds
    is_met = theirs / ours >= target
    times = f"{ours * 1e3:.1f} ms against {theirs * 1e3:.1f} ms"
    print(f"{what}: {theirs / ours:.1f} times as fast ({times}; {'target' if is_met else 'MISSES'} {target})")
    return is_met


def main() -> None:
    parser = argparse.ArgumentParser(description="Compares the generated Python client with Dropbox's own SDK.")
    parser.add_argument("stonec", help="the compiler")
    parser.add_argument("spec", help="the folder of the Dropbox spec")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as out:
        options = ["--backend", "python", "--option", "package=generated-client", "--out", out]
        subprocess.run([arguments.stonec, "generate", *options, arguments.spec], check=True, capture_output=True)
        sys.path.insert(0, out)
        modules = ("generated_client", "dropbox.files", "stone.backends.python_rsrc.stone_serializers")
        package, sdk_files, sdk_serializers = map(importlib.import_module, modules)
        ours = partial(package.from_json, package.files.ListFolderResult)
        theirs = partial(sdk_serializers.json_compat_obj_decode, sdk_files.list_folder.result_type, strict=False)
        page = {"entries": [entry(index) for index in range(ENTRIES)], "cursor": "A" * 200, "has_more": False}
        body = json.dumps(page).encode()
        seconds = medians(partial(decoding_seconds, ours, body), partial(decoding_seconds, theirs, body))
        decodes_fast = report(f"Decoding a page of {ENTRIES} entries, JSON parsing included", seconds, 5)
        seconds = medians(partial(start_up_seconds, READY, out), partial(start_up_seconds, SDK_IMPORT, out))
        starts_fast = report("Ready for a first call, against the SDK's import alone", seconds, 1)
    sys.exit(0 if decodes_fast and starts_fast else 1)


if __name__ == "__main__":
    main()
