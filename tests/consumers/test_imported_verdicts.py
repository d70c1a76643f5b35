"""Imports random JSON Schemas, and compares `stonec validate` with an independent validator.

The imported type must accept every valid value. It may accept an invalid one only if the import gave a warning.
"""

import json
import os
import random
import re

import jsonschema_rs

SCHEMAS, VALUES = 250, 30
SCALARS = [None, True, False, 0, 1, 6, 2.5, "", "a", "bB", "abc"]
KEYWORDS = json.loads("""[
    {"type": "object"}, {"type": "object"}, {"type": "string"}, {"type": "integer"}, {"type": "array"},
    {"type": ["number", "null"]}, {"type": ["string", "boolean"]}, {"enum": ["a", "bB"]}, {"enum": ["a", 1, null]},
    {"const": "a"}, {"const": "abc"}, {"minimum": 1}, {"exclusiveMaximum": 6}, {"multipleOf": 2}, {"minLength": 1},
    {"maxLength": 0}, {"pattern": "b"}, {"pattern": "^a"}, {"maxItems": 1}, {"minItems": 1}, {"uniqueItems": true},
    {"required": ["a"]}, {"required": ["bB"]}, {"additionalProperties": false}, {"unevaluatedProperties": false},
    {"minProperties": 1}, {"propertyNames": {"maxLength": 1}}, {"$ref": "#/$defs/shared"}, {"default": "a"},
    {"items": {"$ref": "#"}}, {"properties": {"a": {"$ref": "#"}}}, {"examples": [{"a": "a"}, {"bB": [1]}]}
]""")
SHARED = [{"enum": ["a", "abc", 1]}, *[{"type": "object", "properties": {"a": {"type": "string"}}}] * 2]


def random_object(draw, inner):
    return {draw.choice(["a", "bB", "b_b"]): inner() for _ in range(draw.randrange(3))}


def random_value(draw, depth=2):
    def inner():
        return random_value(draw, depth - 1)

    if draw.random() >= [0, 0.3, 0.7][depth]:
        return draw.choice(SCALARS)
    return random_object(draw, inner) if draw.randrange(3) else [inner() for _ in range(draw.randrange(3))]


def random_applicator(draw, inner):
    key = draw.choice(
        [*["properties"] * 3, "items", "additionalProperties", "patternProperties", "allOf", "allOf", "anyOf", "oneOf"]
    )
    if key == "properties":
        return {key: random_object(draw, inner)}
    if key.endswith("Of"):
        return {key: [inner() for _ in range(draw.randint(1, 2))]}
    return {key: {"^b": inner()} if key == "patternProperties" else inner()}


def random_schema(draw, depth=3):
    def inner():
        return random_schema(draw, depth - 1)

    is_nested, schema = draw.random() < [0, 0.3, 0.5, 0.9][depth], {}
    for _ in range(draw.randint(1, 3 if is_nested else 2)):
        schema |= random_applicator(draw, inner) if is_nested and draw.randrange(3) else draw.choice(KEYWORDS)
    return schema


def rules_for(key, schema):
    """The schemas that an object's schema has for the value under `key`."""
    named = [schema["properties"][key]] if key in schema.get("properties", {}) else []
    named += [inner for pattern, inner in schema.get("patternProperties", {}).items() if re.search(pattern, key)]
    return named or [schema.get("additionalProperties")]


def without_required_constants(schema):
    """A lenient reader does not require the key of a `json.Const`, as docs/import.md says."""
    if isinstance(schema, list):
        return list(map(without_required_constants, schema))
    if not isinstance(schema, dict):
        return schema
    result = {key: without_required_constants(value) for key, value in schema.items()}
    if "required" in schema:
        result["required"] = [key for key in schema["required"] if '"const"' not in json.dumps(rules_for(key, schema))]
    return result


def test_verdicts_agree_with_an_independent_validator(tools, tmp_path):
    draw = random.Random(int(os.environ.get("IMPORT_SEED", "1")))
    schemas = {f"s{n}": random_schema(draw) | {"$defs": {"shared": SHARED[n % 3]}} for n in range(SCHEMAS)}
    for name, schema in schemas.items():
        (tmp_path / f"{name}.json").write_text(json.dumps(schema))
    files = [f"{name}.json" for name in schemas]
    printed = tools.run(tools.stonec, "import", "--out=out", "--message-format=json", *files, cwd=tmp_path)
    warnings = [json.loads(line) for line in printed.splitlines() if line.startswith("{")]
    widened = {warning["file"] for warning in warnings if warning["code"] == "widened-type"}

    imports = "".join(f"import {name}\n" for name in schemas)
    fields = "".join(f"    {name} List({name}.{name.upper()})?\n" for name in schemas)
    (tmp_path / "out/all.stone").write_text(f"namespace all\n{imports}struct All\n{fields}")
    cases = [(name, random_value(draw)) for name in schemas for _ in range(VALUES)]
    rejected = tools.rejected_lines(tmp_path / "out", "all.All", [{name: [value]} for name, value in cases])

    validators, wrong = {name: jsonschema_rs.validator_for(schema) for name, schema in schemas.items()}, []
    for position, (name, value) in enumerate(cases):
        is_accepted, text, schema = position not in rejected, json.dumps(value), json.dumps(schemas[name])
        # Stone treats a null field as an absent one.
        may_be_wider = f"{name}.json" in widened or ": null" in text or ("null" in schema and "{" in text)
        may_be_wider = may_be_wider or jsonschema_rs.is_valid(without_required_constants(schemas[name]), value)
        if is_accepted != validators[name].is_valid(value) and not (is_accepted and may_be_wider):
            wrong.append(f"accepted: {is_accepted}, {text} by {schema}")
    assert sorted(wrong, key=len)[:8] == []
    assert len(cases) / 5 < len(rejected) < len(cases) * 4 / 5
