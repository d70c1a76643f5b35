"""The schemas of enums, choices, constants, null and numbers in strings accept what `stonec validate` does."""

import itertools
import json
import random
import re
from collections import defaultdict

import pytest
import yaml
from test_json_schema import ajv
from test_verdicts import LAYOUTS, validator

SPEC = "tests/clients/specs/types"


def by_validate(tools, spec, cases, strict):
    """Whether `stonec validate` accepts each case, which is a type's name and a value."""
    values = defaultdict(list)
    for name, value in cases:
        values[name].append(value)
    verdicts = {}
    for name, own in values.items():
        rejected = tools.rejected_lines(spec, name, own, *["--strict"] * strict)
        verdicts[name] = iter([at not in rejected for at in range(len(own))])
    return [next(verdicts[name]) for name, _ in cases]


def is_exact_in_javascript(value):
    """False for the two values that differ from a bound by less than a double can show."""
    return value.get("code") != 2**63 and value.get("large") != 2**53 + 1


def disagreements(cases, one, other):
    return [(case, verdict) for case, verdict, wanted in zip(cases, one, other, strict=True) if verdict != wanted]


def by_schema(document, cases):
    validators = {name: validator(document, name) for name in {name for name, _ in cases}}
    return [validators[name].is_valid(value) for name, value in cases]


@pytest.mark.parametrize("strict", [False, True])
def test_on_the_values_that_every_client_reads(tools, strict):
    table = yaml.safe_load((tools.root / "tests/clients/types.yaml").read_text(encoding="utf-8"))["values"]
    cases = [(case["type"], case[key]) for case in table for key in ("value", "encoded") if key in case]
    wanted = by_validate(tools, tools.root / SPEC, cases, strict)
    assert min(wanted.count(True), wanted.count(False)) > 50
    for layout in LAYOUTS:
        options = [f"strict={json.dumps(strict)}", *layout]
        document = tools.document("jsonschema", SPEC, options=options)
        assert disagreements(cases, by_schema(document, cases), wanted) == [], layout
        found = disagreements(cases, ajv(tools, document, cases), wanted)
        assert [case for case, _ in found if is_exact_in_javascript(case[1])] == [], layout


OVERLAPS = """namespace a
import json
import schema
enum Lone
    x
union Open
    count Int32
union Loose
    @json.Untagged
    inner Inner
    nothing
enum_closed Small
    one = 1
struct Marked
    kind Lone
    n Int32?
struct Twice
    kind json.Const("y")
    version json.Const(1)
struct Plain
    kind json.Const("z")
    n Int32
struct Maybe
    kind json.Const("x")?
struct Nulls
    kind Nullable
        @json.NotNull
    n Int32?
        @json.WriteNull
alias Nullable = String?
alias Inner = Int32 | other
"""
MEMBERS = ["Marked", "Twice", "Plain", "Maybe", "Nulls", "Open", "Loose", "Lone", "Small", "json.Const(1)"]
MEMBERS += ['json.Const("x")', "Map(String, Int32)", "List(Int32)", "Boolean"]


def test_on_every_pair_of_members(tools, tmp_path):
    pairs = list(itertools.combinations(MEMBERS, 2))
    choices = [" | ".join([*pair, *end]) for pair in pairs for end in ([], ["other"])]
    aliases = "".join(f"alias C{at} = {choice}\n" for at, choice in enumerate(choices))
    fields = "".join(f"    c{at} List(C{at})?\n" for at in range(len(choices)))
    spec = tmp_path / "a.stone"
    spec.write_text(f"{OVERLAPS}{aliases}struct All\n{fields}")
    keys = {"kind": ["x", "y", "z", "new", None], "version": [1, 2], "n": [1, None]}
    entries = [[{}, *({key: value} for value in values)] for key, values in keys.items()]
    values = [one | two | three for one, two, three in itertools.product(*entries)]
    values += [None, True, 1, 2, 1.5, "x", "count", "new", [], ["x"], {".tag": "count", "count": 1}, {".tag": "new"}]
    cases = [("a.All", {f"c{at}": [value]}) for at in range(len(choices)) for value in values]

    def verdicts(backend, strict):
        return by_schema(tools.document(backend, spec, options=[f"strict={json.dumps(strict)}"]), cases)

    strictly, leniently = (by_validate(tools, spec, cases, strict) for strict in (True, False))
    assert strictly.count(True) > 300 and leniently.count(False) > 3000
    assert disagreements(cases, verdicts("jsonschema", False), leniently) == []
    assert disagreements(cases, verdicts("jsonschema", True), strictly) == []
    assert disagreements(cases, verdicts("oas3", True), strictly) == []
    # OpenAPI also requires the keys that writers always write, and differs in nothing else.
    for case, is_valid in disagreements(cases, verdicts("oas3", False), leniently):
        [[value]] = case[1].values()
        assert not is_valid and set(value) != set(keys), case


def test_the_pattern_of_an_integer_in_a_string_is_its_range(tools, tmp_path):
    rng = random.Random(1)
    ends = [sign * (10**power + step) for sign in (1, -1) for power in (0, 1, 2, 3, 18) for step in (-1, 0, 1)]
    ends += [rng.randrange(-3000, 3000) for _ in range(30)] + [-(2**63), 2**63 - 1]
    ranges = [sorted(rng.choices(ends, k=2)) for _ in range(200)]
    types = [(f"Int64(min_value={least}, max_value={most})", least, most) for least, most in ranges]
    types += [("UInt64", 0, 2**64 - 1), ("Int32", -(2**31), 2**31 - 1)]
    types += [("Int32\n    @schema.Above(-2.5)\n    @schema.Below(7)", -2, 6), ("T0", *ranges[0])]
    aliases = [f"alias T{at} = {written}\n    @json.AsString\n" for at, (written, *_) in enumerate(types)]
    (tmp_path / "a.stone").write_text("namespace a\nimport json\nimport schema\n" + "".join(aliases))
    definitions = tools.document("jsonschema", tmp_path)["$defs"]
    for at, (written, least, most) in enumerate(types):
        pattern = re.compile(definitions[f"a.T{at}"]["pattern"])
        near = [end + sign * 10**power for end in (least, most) for sign in (1, -1) for power in range(20)]
        for number in [*range(-1200, 1200), least, most, *near, *(rng.randint(least, most) for _ in range(50))]:
            assert bool(pattern.search(str(number))) == (least <= number <= most), (written, number)
        assert not any(map(pattern.search, ["", "-", "-0", "00", "01", "+1", "1.0"])), written
