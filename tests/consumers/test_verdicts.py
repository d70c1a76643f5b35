"""`stonec validate` and an independent validator of our schemas accept the same values."""

import json
import re
import shutil
import subprocess
from collections import Counter

import jsonschema_rs
import pytest

VALID, DAMAGED = 100, 500
LAYOUTS = [[], ["aliases=ref"], ["aliases=dissolve", "inheritance=flat"]]
DOT = {".tag": "dot", "id": "i", "x": 1}
# For a spec of tests/reports and a type of it, the values to accept and those to reject.
REPORTS = {
    ("recursive_types/ok.stone", "ok.Node"): (
        [{"name": "a", "kids": [{"name": "b", "kids": []}]}],
        [{"name": "a", "kids": [{}]}],
    ),
    ("regex_dialect/a.stone", "a.Loc"): (["/a\u2028b", "/a\rb"], ["/a\nb", "x/a", "/a\n"]),
    ("literal_other_tag/a.stone", "a.Hit"): ([{".tag": "other"}], [{".tag": 1}]),
    ("ts_void_shorthand/a.stone", "a.Arg"): ([{"mode": "add"}], [{"mode": "swap"}]),
    ("unknown_tag_payload/a.stone", "a.Page"): (
        [{"events": [{".tag": "new", "a": {"b": [1]}}, "opened"], "shape": {".tag": "new", "id": "i"}}],
        [{"events": [], "shape": {".tag": "new"}}],
    ),
    ("union_wire_shapes/a.stone", "a.U"): (
        [
            {".tag": "plain", "n": 1},
            {".tag": "maybe", "n": 1},
            {".tag": "maybe"},
            {".tag": "tree", "tree": DOT},
            {".tag": "inner", "inner": {".tag": "yes"}},
        ],
        [
            {".tag": "plain", "plain": {"n": 1}},
            {".tag": "maybe", "maybe": None},
            {".tag": "tree", "id": "i", "x": 1},
            {".tag": "word", "word": "w", "more": 1},
        ],
    ),
}


def validator(document, name):
    """A validator for one definition of a document."""
    draft = jsonschema_rs.Draft4Validator if "swagger" in document else jsonschema_rs.Draft202012Validator
    pointer = "definitions" if "swagger" in document else "components/schemas" if "openapi" in document else "$defs"
    top = pointer.split("/")[0]
    return draft({top: document[top], "allOf": [{"$ref": f"#/{pointer}/{name}"}]}, validate_formats=False)


def test_on_generated_specs(tools, tmp_path):
    damaged_verdicts = Counter()
    for seed in range(16):
        # `cargo test` builds this example.
        command = [tools.root / "target/debug/examples/random_spec", tmp_path, str(VALID), str(DAMAGED), str(seed)]
        values = [json.loads(line)["value"] for line in subprocess.check_output(command).splitlines()]
        spec, name, layout = tmp_path / f"s{seed}.stone", f"s{seed}.All", LAYOUTS[seed % 3]
        for strict in (False, True):
            options = [f"strict={json.dumps(strict)}", *layout]
            # OpenAPI requires these keys, which a lenient reader does without; test_types.py covers that.
            requires_more = not strict and re.search(r"json\.(Const|WriteNull)", spec.read_text())
            backend = "oas3" if seed % 2 and not requires_more else "jsonschema"
            schema = validator(tools.document(backend, spec, options=options), name)
            rejected = tools.rejected_lines(spec, name, values, *["--strict"] * strict)
            for position, value in enumerate(values):
                assert position >= VALID or position not in rejected, (spec, value)
                assert schema.is_valid(value) == (position not in rejected), (spec, options, value)
            damaged_verdicts.update(accepted=DAMAGED - len(rejected), rejected=len(rejected))
        # OpenAPI 2 cannot be exact, but it must not reject what an encoder writes. It has no null.
        schema = validator(tools.document("oas2", spec, options=layout), name)
        for value in values[:VALID]:
            assert "null" in json.dumps(value) or schema.is_valid(value), (spec, value)
    assert damaged_verdicts["accepted"] > 1500 and damaged_verdicts["rejected"] > 8000, damaged_verdicts


@pytest.mark.parametrize(("path", "name"), REPORTS)
def test_on_reported_bugs(tools, tmp_path, path, name):
    accepted, rejected = REPORTS[path, name]
    values, spec = [*accepted, *rejected], tmp_path / "a.stone"
    shutil.copy(tools.root / "tests/reports" / path, spec)
    schema = validator(tools.document("jsonschema", spec), name)
    assert [value for value in values if schema.is_valid(value)] == accepted
    assert tools.rejected_lines(spec, name, values) == set(range(len(accepted), len(values)))


def test_a_helper_definition_is_renamed_when_the_spec_uses_its_name(tools, tmp_path):
    (tmp_path / "a.stone").write_text(
        "namespace a\nimport schema\nstruct Pet\n    union\n        cat Cat\n    name String\n"
        'struct Cat extends Pet\n    lives Int32\nalias Odd = Boolean\n    @schema.Name("a.Pet.cat")\n'
    )
    document = tools.document("jsonschema", tmp_path)
    assert document["$defs"]["a.Pet.cat"]["type"] == "boolean"
    assert validator(document, "a.Pet").is_valid({".tag": "cat", "name": "Tom", "lives": 9})
