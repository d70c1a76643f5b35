"""Ajv compiles our schemas, and their patterns and timestamp formats accept the same strings as in Python."""

import itertools
import json
import random
import re
import subprocess
import warnings
from datetime import datetime, timedelta

import pytest


def ajv(tools, schema, cases):
    script = tools.root / "tests/consumers/ajv_verdicts.js"
    return json.loads(tools.run("node", script, input=json.dumps({"schema": schema, "cases": cases})))


def quoted(text):
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def assert_agrees_with_python(tools, spec, types, cases):
    """Compares `validate` and Ajv with Python, and returns how many types have no `pattern` in the schema.

    Each case is an index into `types`, a string, and whether Python accepts the string.
    """
    aliases = "".join(f"alias T{index} = {written}\n" for index, written in enumerate(types))
    fields = "".join(f"    t{index} T{index}?\n" for index in range(len(types)))
    spec.write_text(f"namespace a\n{aliases}struct All\n{fields}")
    schema = tools.document("jsonschema", spec)
    by_schema = ajv(tools, schema, [(f"a.T{index}", text) for index, text, _ in cases])
    rejected = tools.rejected_lines(spec, "a.All", [{f"t{index}": text} for index, text, _ in cases])
    for position, (index, text, expected) in enumerate(cases):
        assert (position not in rejected) == expected, ("validate", types[index], text)
        if "pattern" in schema["$defs"][f"a.T{index}"]:
            assert by_schema[position] == expected, (schema["$defs"][f"a.T{index}"], text)
    return sum("pattern" not in schema["$defs"][f"a.T{index}"] for index in range(len(types)))


@pytest.mark.parametrize("strict", ["false", "true"])
def test_ajv_compiles_every_definition_and_accepts_its_examples(tools, strict):
    schema = tools.document("jsonschema", "specs", "tests/shapes", options=[f"strict={strict}"])
    examples = [(name, value) for name, node in schema["$defs"].items() for value in node.get("examples", [])]
    verdicts = ajv(tools, schema, [*examples, ("catalog.Item", {".tag": "book"})])
    assert len(examples) > 15
    assert verdicts == [True] * len(examples) + [False]


PATTERN_PARTS = r"""
a b A é - _ . ^ $ | | * + ? *? ++ {2} {,2} {1,} { } ( ) ) (?: (?= (?! (?<= (?<! (?> (?i: (?s: (?a: (?m:
[ [^ ] ] a-c \w \W \d \D \s \S \b \B \A \Z \n \1 \x41 \u00e9 \101 \- \p (a) (a|b) [\W\d] [^\W\d] [a&&b] (?P<n>a) (?P=n)
(?(1) (?#c) \N{SPACE}
"""
ALPHABET = ["a", "b", "A", "É", "-", "1", "٣", "\n", "\r", " ", "😀"]


def test_patterns(tools, tmp_path):
    rng = random.Random(1)
    parts, valid, invalid = PATTERN_PARTS.split(), [], []
    while len(valid) < 500:
        pattern = rng.choice(["", "", "", "(?i)", "(?x)"]) + "".join(rng.choices(parts, k=rng.randint(1, 6)))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                valid.append(re.compile(pattern))
        except re.error:
            invalid.append(pattern)

    broken = tmp_path / "broken.stone"
    lines = [f"alias T{index} = String(pattern={quoted(pattern)})\n" for index, pattern in enumerate(invalid)]
    broken.write_text("namespace a\n" + "".join(lines))
    done = subprocess.run([tools.stonec, "check", "--message-format=json", broken], capture_output=True, check=False)
    reported = {json.loads(line)["line"] - 2 for line in done.stdout.splitlines()}
    assert [pattern for index, pattern in enumerate(invalid) if index not in reported] == []

    texts = ["".join(letters) for length in range(4) for letters in itertools.product(ALPHABET, repeat=length)]
    cases = []
    for index, pattern in enumerate(valid):
        matching = [text for text in texts if pattern.fullmatch(text)]
        tried = rng.sample(matching, min(len(matching), 12)) + rng.sample(texts[:133], 12)
        cases += [(index, text, text in matching) for text in tried]
    types = [f"String(pattern={quoted(pattern.pattern)})" for pattern in valid]
    untranslated = assert_agrees_with_python(tools, tmp_path / "a.stone", types, cases)
    assert untranslated < 10 and sum(expected for *_, expected in cases) > 1000


FORMATS = [
    "%Y-%m-%d",
    "%Y-%m-%dT%H:%M:%SZ",
    "%a, %d %b %Y %H:%M:%S +0000",
    "%d/%m/%y %I:%M %p",
    "%B %d",
    "%Y-%m-%d %H:%M:%S.%f%z",
    "%c",
    "%Y day %j (100%%)",
]


def python_accepts(text, time_format):
    try:
        return not datetime.strptime(text, time_format).utcoffset()
    except ValueError:
        return False


def test_timestamp_formats(tools, tmp_path):
    rng = random.Random(1)
    days = [datetime(2000, 2, 29), datetime(1900, 2, 28), datetime(2024, 2, 29), datetime(2023, 4, 30)]
    cases = []
    for (index, time_format), _ in itertools.product(enumerate(FORMATS), range(400)):
        moment = rng.choice([*days, datetime(2001, 1, 1) + timedelta(days=rng.randrange(9000))])
        text = (moment + timedelta(seconds=rng.randrange(86400))).strftime(time_format.replace("%z", "+00:00"))
        at = rng.randrange(len(text))
        text = rng.choice([text.lower(), text[:at] + rng.choice(["", "0", "1", "3", "9", " "]) + text[at + 1 :]])
        cases.append((index, text, python_accepts(text, time_format)))
    types = [f"Timestamp({quoted(time_format)})" for time_format in FORMATS]
    assert assert_agrees_with_python(tools, tmp_path / "a.stone", types, cases) == 0
    assert 500 < sum(expected for *_, expected in cases) < 2700
