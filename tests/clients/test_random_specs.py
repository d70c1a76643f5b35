"""Runs every backend on random specs, and has every client decode and encode random values of their types."""

import json
import os
import re
import subprocess

import pytest
from kit import ROOT, generate, roundtrip, stonec
from kit.programs import programs
from kit.scenarios import same_json

SEEDS = os.environ.get("STONEC_SEEDS", "101 102 103 104").split()
# The strings of tests/it/generator that are not in canonical form, and how a client may encode each one.
# Every other value must come back unchanged.
CANONICAL_FORMS = {
    "YW\nI=": ["YWI="],
    "2023-1-2": ["2023-01-02"],
    "2024-05-31T12:00:00.5+02:00": ["2024-05-31T12:00:00.500+02:00", "2024-05-31T10:00:00.500Z"],
}


def is_same_value(given, encoded):
    """True if two JSON values are equal at every depth, apart from strings that were put in canonical form."""
    if isinstance(given, dict) and isinstance(encoded, dict):
        return given.keys() == encoded.keys() and all(is_same_value(given[key], encoded[key]) for key in given)
    if isinstance(given, list) and isinstance(encoded, list):
        return len(given) == len(encoded) and all(map(is_same_value, given, encoded))
    return same_json(given, encoded) or (isinstance(given, str) and encoded in CANONICAL_FORMS.get(given, []))


@pytest.mark.parametrize(
    "changed",
    [[{"a": 2, "b": "2023-1-2"}], [{"a": True, "b": "2023-1-2"}], [{"a": 1, "b": "2023-02-01"}], [{"a": 1}], []],
)
def test_the_comparison_finds_a_nested_change(changed):
    given = {"t0": [{"a": 1, "b": "2023-1-2"}]}
    assert is_same_value(given, {"t0": [{"a": 1, "b": "2023-01-02"}]})
    assert not is_same_value(given, {"t0": changed})


@pytest.fixture(scope="module")
def random_spec(tmp_path_factory):
    folder = tmp_path_factory.mktemp("random")
    # `cargo test` builds this example.
    printed = subprocess.check_output([ROOT / "target/debug/examples/random_spec", folder, "64", "0", *SEEDS])
    assert printed, "STONEC_SEEDS is empty"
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
def test_a_client_decodes_each_value_and_encodes_it_unchanged(language, random_spec, tmp_path):
    spec, cases = random_spec
    results = roundtrip(language, spec, cases)
    assert [(case, result) for case, result in zip(cases, results, strict=True) if not result["ok"]] == []
    for name in {case["type"] for case in cases}:
        pairs = [
            (case["value"], result["value"])
            for case, result in zip(cases, results, strict=True)
            if case["type"] == name
        ]
        assert [(given, encoded) for given, encoded in pairs if not is_same_value(given, encoded)] == []
        data = tmp_path / f"{name}.jsonl"
        data.write_text("".join(json.dumps(encoded) + "\n" for _, encoded in pairs))
        done = subprocess.run(
            [stonec(), "validate", "--type", name, "--data", data, spec], capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
