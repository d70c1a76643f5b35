"""Every language's client decodes and encodes the values of reports.yaml, hostile.yaml and types.yaml."""

import functools
import json
import re
import subprocess

import pytest
from kit import HOSTILE, REPORTS, SPECS, generate, reports_spec, roundtrip, stonec
from kit.programs import programs
from kit.scenarios import check_round_trip
from kit.specs import table

TABLES = {name: table(f"{name}.yaml")["values"] for name in ("reports", "hostile", "types")}
CASES = [
    pytest.param(name, index, id=f"{name}-{index}-{case['type']}")
    for name, cases in TABLES.items()
    for index, case in enumerate(cases)
]


@pytest.fixture(scope="module", params=[path.parent.name for path in programs("roundtrip")])
def language(request):
    return request.param


@pytest.fixture(scope="module")
def specs(tmp_path_factory):
    return {"reports": reports_spec(tmp_path_factory.mktemp("reports")), "hostile": HOSTILE, "types": SPECS / "types"}


@pytest.fixture(scope="module")
def results(language, specs):
    return functools.cache(lambda name: roundtrip(language, specs[name], TABLES[name]))


@pytest.mark.parametrize(("name", "index"), CASES)
def test_value(language, results, name, index):
    check_round_trip(language, TABLES[name][index], results(name)[index])


@pytest.mark.parametrize("name", TABLES)
def test_stonec_validate_agrees_with_the_table(specs, name):
    for case in TABLES[name]:
        command = [stonec(), "validate", "--type", case["type"], "--data", "-", specs[name]]
        done = subprocess.run(command, input=json.dumps(case["value"]), capture_output=True, text=True)
        assert done.returncode == int("rejected" in case), (case, done.stderr)


def test_routes_that_share_a_url_are_rejected(language, tmp_path):
    spec, out = REPORTS / "name_collisions/routes.stone", tmp_path / "out"
    command = [stonec(), "generate", "--backend", language, "--out", out, spec]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert "routes/get_v2" in done.stderr and "routes/get:2" in done.stderr
    assert not out.exists()


def test_selecting_one_route_generates_only_the_types_it_needs(language, tmp_path):
    def text_of(out, *arguments):
        generate(language, REPORTS / "output_size", out, *arguments)
        return "".join(path.read_text(encoding="utf-8") for path in out.rglob("*") if path.is_file())

    assert re.search(r"\bBig\b", text_of(tmp_path / "whole"))
    selected = text_of(tmp_path / "selected", "--route", "keep/ping")
    assert "/keep/ping" in selected
    assert not re.search(r"\bBig\b", selected)
