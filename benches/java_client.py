#!/usr/bin/env python3
"""Measures the generated Java client of the Dropbox spec: generation against protoc, build time and decoding.

Usage: java_client.py STONEC DROPBOX_SPEC_DIR

It needs a JDK, Maven, and `protoc` from Debian's protobuf-compiler. It makes no API calls.
"""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from python_client import ENTRIES, entry

ROUNDS = 3
COPY_DEPENDENCIES = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"
SCALARS = {"boolean": "bool", "bytes": "bytes", "float32": "float", "float64": "double"}
SCALARS |= {name: name for name in ("int32", "uint32", "int64", "uint64")}

DECODE = """
public class Decode {
    public static void main(String[] args) throws Exception {
        byte[] body = java.nio.file.Files.readAllBytes(java.nio.file.Path.of(args[0]));
        for (int round = 0; round < 200; round++) {
            long started = System.nanoTime();
            int entries = api.files.ListFolderResult.CODEC.fromJson(body).entries().size();
            System.out.println(entries + " " + (System.nanoTime() - started));
        }
    }
}
"""


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def seconds(*command: str | Path) -> float:
    started = time.perf_counter()
    run(*command)
    return time.perf_counter() - started


def schema(namespaces: dict[str, Any]) -> Iterator[str]:
    """A Protobuf schema of the same size: a message for each struct and union, with a field for each own member."""
    types = {f"{space}.{name}": body for space, it in namespaces.items() for name, body in it["types"].items()}
    names = {name: f"M{index}" for index, name in enumerate(types)}

    def declared(of: dict[str, Any]) -> str:
        if "of" in of:
            return declared(of["of"])
        return names.get(of.get("name", "")) or SCALARS.get(of["kind"], "string")

    yield 'syntax = "proto3"; package bench; option java_multiple_files = true;'
    for name, body in types.items():
        members = body["fields"]
        fields = " ".join(f"{declared(it['type'])} f{number} = {number};" for number, it in enumerate(members, 1))
        is_choice = body["kind"] != "struct" and members
        yield f"message {names[name]} {{ {f'oneof tag {{ {fields} }}' if is_choice else fields} }}"


def report_generation(what: str, folder: Path, generate: Callable[[Path], float]) -> float:
    outs = [folder / f"{what}{index}" for index in range(ROUNDS)]
    median = statistics.median(generate(out) for out in outs)
    sizes = [path.stat().st_size for path in outs[0].rglob("*.java")]
    print(f"Generating with {what}: {median * 1e3:.0f} ms for {len(sizes)} files of {sum(sizes) / 1e6:.1f} MB")
    return median


def main() -> None:
    parser = argparse.ArgumentParser(description="Measures the generated Java client of the Dropbox spec.")
    parser.add_argument("stonec", help="the compiler")
    parser.add_argument("spec", help="the folder of the Dropbox spec")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, generate = Path(scratch), [arguments.stonec, "generate", arguments.spec]
        proto = folder / "api.proto"
        proto.write_text("\n".join(schema(json.loads(run(*generate, "--backend=ir"))["namespaces"])))

        def with_stonec(out: Path) -> float:
            return seconds(*generate, "--backend=java", "--option=package=api", "--out", out)

        def with_protoc(out: Path) -> float:
            out.mkdir()
            return seconds("protoc", f"--proto_path={folder}", f"--java_out={out}", proto)

        ours, theirs = (
            report_generation("stonec", folder, with_stonec),
            report_generation("protoc", folder, with_protoc),
        )
        print(f"Generating, against protoc on a schema of the same size: {theirs / ours:.1f} times as fast", flush=True)

        project, classes, jars = folder / "stonec0", folder / "classes", folder / "jars"
        run("mvn", "--batch-mode", "-f", project, COPY_DEPENDENCIES, f"-DoutputDirectory={jars}")
        class_path = os.pathsep.join(map(str, [classes, *jars.glob("*.jar")]))
        classes.mkdir()
        (project / "Decode.java").write_text(DECODE)
        (folder / "sources").write_text("".join(f'"{path}"\n' for path in project.rglob("*.java")))
        built = seconds("javac", "-Xlint:all", "-Werror", "-cp", class_path, "-d", classes, f"@{folder}/sources")
        print(f"Building with javac -Xlint:all: {built:.0f} s")

        page = {"entries": [entry(index) for index in range(ENTRIES)], "cursor": "A" * 200, "has_more": False}
        (folder / "page.json").write_text(json.dumps(page))
        rounds = [line.split() for line in run("java", "-cp", class_path, "Decode", folder / "page.json").splitlines()]
        assert all(int(count) == ENTRIES for count, _ in rounds)
        first, warm = int(rounds[0][1]) / 1e6, statistics.median(int(nanos) for _, nanos in rounds[100:]) / 1e6
        print(f"Decoding a page of {ENTRIES} entries, JSON parsing included: {warm:.1f} ms ({first:.0f} ms when cold)")


if __name__ == "__main__":
    main()
