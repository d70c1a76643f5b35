#!/usr/bin/env python3
"""benches/rust_client.py STONEC DROPBOX_SPEC: the generated Rust client's build time, and its time to decode a page."""

import importlib
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ENTRIES = 2000

DECODE = """
use api::files::ListFolderResult;

fn main() {
    let text = std::io::read_to_string(std::io::stdin()).unwrap();
    let decode = |_| {
        let start = std::time::Instant::now();
        let page: ListFolderResult = api::serde_json::from_str(&text).unwrap();
        (start.elapsed(), page.entries.len())
    };
    let (time, entries) = (0..30).map(decode).min().unwrap();
    println!("decoding {entries} entries, release build, best of 30: {time:.1?}");
}
"""


def page() -> str:
    def entry(index: int) -> dict[str, object]:
        path, when = f"/Photos/{index}.jpg", "2024-05-31T12:00:00Z"
        names = {"name": f"{index}.jpg", "id": f"id:{index:022}", "path_lower": path.lower(), "path_display": path}
        content = {"rev": f"{index:015x}", "size": 1000 * index, "is_downloadable": True, "content_hash": "e" * 64}
        return {".tag": "file", **names, "client_modified": when, "server_modified": when, **content}

    return json.dumps({"entries": [entry(index) for index in range(ENTRIES)], "cursor": "c", "has_more": False})


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main(stonec: str, spec: str) -> None:
    os.environ["STONEC"] = str(Path(stonec).resolve())
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/clients/rust"))
    tools = importlib.import_module("rust_tools")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        tools.generate(spec, folder / "client", "--option", "package=api")
        tools.cargo(tools.workspace(folder, {"main.rs": "fn main() {}"}, "decode", []), "build")
        for label, features in [("the `files` feature", ["files"]), ("every feature", None)]:
            tools.workspace(folder, {"main.rs": DECODE}, "decode", features)
            start, used = time.perf_counter(), processor_seconds()
            tools.cargo(folder, "build")
            elapsed, used = time.perf_counter() - start, processor_seconds() - used
            print(
                f"building {label}, unoptimised, dependencies built: {elapsed:.1f} s ({used:.1f} s of CPU)", flush=True
            )
        tools.cargo(tools.workspace(folder, {"main.rs": DECODE}, "decode", ["files"]), "build", "--release")
        subprocess.run([tools.CACHE / "target/release/decode"], input=page(), text=True, check=True)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
