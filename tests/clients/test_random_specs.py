"""Generated specs drive every backend, and every client reads and writes their values."""

import json
import os
import re
import subprocess

import pytest
from kit import ROOT, generate, roundtrip, stonec
from kit.programs import programs

SEEDS = os.environ.get("STONEC_SEEDS", "101 102 103 104").split()


@pytest.fixture(scope="module")
def random_spec(tmp_path_factory):
    folder = tmp_path_factory.mktemp("random")
    # `cargo test` builds it.
    printed = subprocess.check_output([ROOT / "target/debug/examples/random_spec", folder, "64", "0", *SEEDS])
    return folder, [json.loads(line) for line in printed.splitlines()]


def test_every_backend_gives_the_same_files_twice(random_spec, tmp_path):
    def files(backend, out):
        generate(backend, random_spec[0], f"{out}/")
        return {path.relative_to(out): path.read_bytes() for path in out.rglob("*") if path.is_file()}

    backends = re.findall(r"(?m)^(\w+):", subprocess.check_output([stonec(), "backends"], text=True))
    assert {"oas2", "docs", "java"} < set(backends)
    for index, backend in enumerate([*backends, ROOT / "examples/protobuf"]):
        first = files(backend, tmp_path / f"first{index}")
        assert first and first == files(backend, tmp_path / f"second{index}"), backend


@pytest.mark.parametrize("language", [path.parent.name for path in programs("roundtrip")])
def test_a_client_reads_each_value_and_writes_a_valid_one(language, random_spec, tmp_path):
    spec, cases = random_spec
    answers = roundtrip(language, spec, cases)
    assert [(case, answer) for case, answer in zip(cases, answers, strict=True) if not answer["ok"]] == []
    for name in {case["type"] for case in cases}:
        pairs = [
            (case["value"], answer["value"])
            for case, answer in zip(cases, answers, strict=True)
            if case["type"] == name
        ]
        assert all(given.keys() == written.keys() for given, written in pairs)
        data = tmp_path / f"{name}.jsonl"
        data.write_text("".join(json.dumps(written) + "\n" for _, written in pairs))
        done = subprocess.run(
            [stonec(), "validate", "--type", name, "--data", data, spec], capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
