"""On seeded values, the compiled readers and writers agree with the general path, and take what is plainly valid."""

import copy
import json
from collections import Counter
from datetime import datetime
from random import Random

import pytest
from kit import HOSTILE, ROOT, SPECS
from kit.random_routes import write_spec
from python_server_kit import imported
from server_kit import DESK, STAFF

STRAYS = [
    None,
    True,
    False,
    0,
    1,
    -1,
    2**31,
    2**53 + 1,
    2**64,
    0.5,
    1.0,
    1e39,
    "",
    "a",
    'é"\\\n',
    "other",
    [],
    {},
    [[]],
]
TEXTS = ["", "a", "ab", "abc", "x-a", "12", "-1.50", "ABC-1234", "a@b", '{"\\}\0😀', "a" * 40]
TIMES = {"date": "2024-02-29", "date_time": "2024-02-29T01:02:03.5+01:00", "bytes": "YQ=="}
# Each would end a literal or run as code, if it were pasted into the source.
TRICKY = """namespace tricky
import json
struct Tricky
    a String(pattern="['\\"{}]*")
        @json.Name("'{a}\\"\\\\")
    b Choice?
        @json.Name("a")
    deep List(List(List(Map(String, List(List(Float64))))))?
union Choice
    @json.Tag("'); raise SystemExit #")
    one
        @json.Name("{0}'")
    two UInt32?
        @json.Name("\\n")
route echo (Tricky, Tricky, Void)
"""


class Values:
    """JSON for the contract's schemas, of which most is valid."""

    def __init__(self, random):
        self.random = random

    def of(self, schema, depth=7):
        random, own = self.random, schema.core
        if random.random() < 0.015 or depth < 0:
            return copy.deepcopy(random.choice(STRAYS))
        if schema.nullable and random.random() < 0.2:
            return None
        if own.kind == "record":
            fields = [it for it in own.fields.values() if it.required or random.random() < depth / 25]
            value = {it.key: self.of(it.schema, depth - 1) for it in fields if random.random() > 0.01}
            return value | ({random.choice(["x-a", ".tag", "new"]): "a"} if random.random() < 0.03 else {})
        if own.kind == "list":
            return [self.of(own.item, depth - 1) for _ in range(random.randrange(3))]
        if own.kind == "map":
            return {str(self.of(own.key)): self.of(own.item, depth - 1) for _ in range(random.randrange(3))}
        if own.members:
            return self.member(own, random.choice(list(own.members.values())), depth)
        return self.scalar(own)

    def member(self, schema, member, depth):
        if schema.kind == "enum":
            return int(member.tag) if schema.has_integers else member.tag
        inner = self.of(member.schema, depth - 1) if member.schema else None
        if schema.kind == "untagged":
            return inner
        if inner is None and self.random.random() < 0.9:
            return member.tag if self.random.random() < 0.2 else {schema.tag_key: member.tag}
        is_flat = isinstance(inner, dict) and (member.is_flat or schema.kind == "family")
        return {schema.tag_key: member.tag} | (inner if is_flat else {member.tag: inner})

    def scalar(self, schema):
        random, rules = self.random, schema.rules
        if schema.kind == "integer":
            number = random.choice([schema.min, schema.max, max(schema.min, min(schema.max, 6))])
            number += random.choice([0] * 20 + [1, -1])
            return str(number) if schema.as_string else number
        if schema.kind == "float":
            bounds = [it for it in (rules.min_float, rules.max_float) if it is not None] if rules else []
            return random.choice([0, 1, 0.3, -0.0, 2.5, 1e-7, *bounds])
        if schema.kind == "string":
            return random.choice(TEXTS)
        if schema.kind == "timestamp":
            return datetime(2024, 2, 29).strftime(schema.format)
        if schema.kind == "boolean":
            return random.random() < 0.5
        if schema.kind == "any":
            return copy.deepcopy(random.choice(STRAYS))
        return TIMES.get(schema.kind, schema.constant)


def parts_of(value):
    """The value, and all that it holds."""
    yield value
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    for part in [*inner, *(vars(value).values() if is_model(value) else ())]:
        yield from parts_of(part)


def is_model(value):
    return any(it.__name__ in ("Struct", "Tag") for it in type(value).__mro__)


def exactly(value):
    """What differs if a class does, or the fields that are set."""
    if is_model(value):
        return type(value), exactly(vars(value))
    if isinstance(value, dict):
        return {key: exactly(it) for key, it in value.items()}
    return [exactly(it) for it in value] if isinstance(value, list) else (type(value), value)


def damage(value, random):
    """Removes or replaces one part of a typed value, as a careless handler might."""
    parts = list(parts_of(value))
    holders = [vars(it) if is_model(it) else it for it in parts if is_model(it) or isinstance(it, dict | list)]
    if holder := random.choice(holders or [None]):
        key = random.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if random.random() < 0.3 and key != "value":
            del holder[key]
        else:
            holder[key] = copy.deepcopy(random.choice([*STRAYS, None, None, float("nan"), (), *parts[:5]]))


class Paths:
    """Both ways to read and to write, each of which gives a list of one value, or an empty one."""

    def __init__(self, load, known, permissions):
        self.codec, self.permissions = load("_runtime.codec"), permissions
        self.unusual = load("_runtime.server.compiler").UNUSUAL
        self.checker = load("_runtime.server.checker").Checker
        self.checked = load("_runtime.server.pruning").checked
        self.text = load("_runtime.server.json_text")
        self.refusals = (load("_runtime.server.faults").Fault, self.codec.Violation, load("server").Failure)
        self.mode = self.codec.Mode(known, serves=True)
        self.readers = load("_runtime.server.readers").Readers(permissions)
        self.writers = load("_runtime.server.writers").Writers(permissions, self.mode)

    def tried(self, step, refusals):
        try:
            return [step()]
        except refusals:
            return []

    def read(self, schema, codec, text, depth):
        def general():
            data = self.checked(
                self.checker(self.permissions, is_request=True), schema, self.text.parse(text, "", depth)
            )
            return codec.decode(data, self.codec.Context(self.readers.mode))

        reader = self.readers.of(schema, codec)
        quick = self.tried(lambda: reader(self.text.parse(text, "", None), depth), self.unusual)
        return quick, self.tried(general, self.refusals)

    def write(self, schema, codec, value):
        def general():
            data = codec.encode(value, self.codec.Context(self.mode))
            return self.text.json_text(self.checked(self.checker(self.permissions, is_request=False), schema, data))

        writer = self.writers.of(schema, codec)
        return self.tried(lambda: writer(value), self.unusual), self.tried(general, self.refusals)


def has_streams(schema):
    return any(it.is_stream for it in [schema, *(field.schema for field in schema.core.fields.values())])


def compare(load, rounds):
    contract, methods = load("_contract").CONTRACT, load("_contract").METHODS
    known, random, counts = frozenset(contract.permissions), Random(1), Counter()
    pairs = [(it.request.schema, methods[it.id].arg) for it in contract.routes]
    pairs += [(it.result, methods[it.id].result) for it in contract.routes]
    pairs = [(schema, codec) for schema, codec in dict(pairs).items() if schema and not has_streams(schema)]
    audiences = [Paths(load, known, it) for it in dict.fromkeys([known, frozenset()])]
    for schema, codec in pairs * max(1, rounds // len(pairs)):
        text, typed = json.dumps(Values(random).of(schema)), []
        if random.random() < 0.05:
            text = text.replace("0.5", "1e999")
        for paths in audiences:
            quick, general = paths.read(schema, codec, text, random.choice([100, 100, 100, 1, 2, 3]))
            assert not quick or exactly(quick) == exactly(general), (schema.core.name, text)
            counts.update({"read": len(general), "read quickly": len(quick), "refused": not general})
            typed += general
        for value in typed:
            if random.random() < 0.5:
                damage(value, random)
            for paths in audiences:
                quick, general = paths.write(schema, codec, value)
                assert not quick or quick == general, (schema.core.name, text)
                counts.update({"written": len(general), "written quickly": len(quick), "withheld": not general})
    assert min(counts.values()) > rounds / 50, counts
    assert counts["read quickly"] > 0.9 * counts["read"], counts
    assert counts["written quickly"] > 0.9 * counts["written"], counts


SHARED = [DESK, STAFF, HOSTILE, *(SPECS / it for it in ("types", "rpc", "http", "dropbox")), ROOT / "specs"]


@pytest.mark.parametrize("spec", SHARED, ids=lambda it: it.name)
def test_both_paths_agree(spec, tmp_path):
    permissions = ["--permission", "staff"] if spec in (STAFF, ROOT / "specs") else []
    compare(imported(f"compiled_{spec.name}", spec, tmp_path, *permissions), 3000)


@pytest.mark.parametrize("seed", range(3))
def test_both_paths_agree_on_a_random_spec(seed, tmp_path):
    (spec := tmp_path / "spec").mkdir()
    write_spec(spec, "random", "rpc", 60, Random(seed))
    compare(imported(f"compiled_{seed}", spec, tmp_path), 3000)


def test_the_specs_text_stays_text(tmp_path):
    (tmp_path / "tricky.stone").write_text(TRICKY)
    compare(imported("compiled_tricky", tmp_path / "tricky.stone", tmp_path), 3000)
