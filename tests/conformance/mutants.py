"""mutants.py SUITE SEED COUNT: mutates specs at random. stonec must accept every mutant that stone accepts.

The exceptions are the invalid specs that stone accepts by mistake, which `docs/language.md` lists.
"""

import json
import logging
import os
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from quick_stone import keep_parse_table
from stone.frontend.frontend import specs_to_ir

suite, seed, count = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[\w-]+|\S')
REPLACEMENTS = [
    "?",
    "null",
    "true",
    "0",
    "-1",
    "1.5",
    "1e3",
    '""',
    '"a"',
    "[]",
    "{}",
    "Void",
    "String",
    "Bytes",
    "List(Int32)",
]
REPLACEMENTS += [
    "Float64",
    "UInt32",
    "other",
    "default",
    "union",
    "union_closed",
    "struct",
    "deprecated",
    ":2",
    "()",
    ",",
    "#",
]
# The code and message of each error that is correct even though stone accepts the spec.
EXPECTED_ERRORS = [
    r"bad-value: expected (a number|an integer), found `(true|false)`",
]


def stone_compiles(files):
    try:
        specs_to_ir(list(files.items()))
    except Exception:
        return False
    return True


def small_specs():
    """The accepted cases, and each namespace of a corpus that is small together with all that it imports."""
    for case in sorted((suite / "conformance/cases/accept").iterdir()):
        paths = sorted(case.glob("*.stone")) if case.is_dir() else [case]
        yield {path.name: path.read_bytes().decode("utf-8", "replace") for path in paths}
    for corpus in sorted((suite / "corpus").iterdir()):
        texts = {path.name: path.read_text("utf-8") for path in sorted(corpus.rglob("*.stone"))}
        namespace_of = {name: re.search(r"(?m)^ *namespace +(\w+)", text)[1] for name, text in texts.items()}
        for namespace in sorted(set(namespace_of.values())):
            wanted, files = {namespace, "stone_cfg"}, None
            while files != (files := {name: text for name, text in texts.items() if namespace_of[name] in wanted}):
                wanted |= set(re.findall(r"(?m)^import +(\w+)", "".join(files.values())))
            if sum(map(len, files.values())) < 20_000:
                yield files


def mutated(text, choice):
    lines = text.splitlines(keepends=True)
    at, other = choice.randrange(len(lines)), choice.randrange(len(lines))
    token = choice.choice([*TOKEN.finditer(text)])
    word = choice.choice(REPLACEMENTS if choice.random() < 0.5 else TOKEN.findall(text))
    return choice.choice(
        [
            "".join(lines[:at] + lines[at + 1 :]),
            "".join([*lines[:at], lines[other], *lines[at:]]),
            "".join([*lines[:at], choice.choice(["    ", " ", "\n", "\t"]) + lines[at], *lines[at + 1 :]]),
            "".join([*lines[:at], lines[at].removeprefix("    "), *lines[at + 1 :]]),
            text[: token.start()] + text[token.end() :],
            text[: token.start()] + word + text[token.end() :],
            text[: token.start()] + word + text[token.end() :],
            text[: token.end()] + choice.choice(["", " "]) + word + text[token.end() :],
            text[: token.start()] + choice.choice([" ", "\n", "\n        "]) + text[token.start() :],
        ]
    )


def errors_of(files, folder):
    for name, text in files.items():
        (folder / name).write_bytes(text.encode())
    command = [os.environ["STONEC"], "check", "--message-format=json", *files]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    assert done.returncode in (0, 1), done.stderr.decode()
    return [found for found in map(json.loads, done.stdout.splitlines()) if found["severity"] == "error"]


logging.disable()
keep_parse_table()
choice, tally = random.Random(seed), Counter()
specs = [files for files in small_specs() if all(text.strip() for text in files.values()) and stone_compiles(files)]
with tempfile.TemporaryDirectory() as scratch:
    for _ in range(count):
        files = dict(*choice.choices(specs, [sum(map(len, files.values())) ** 0.5 for files in specs]))
        name = choice.choice(list(files))
        files[name] = mutated(files[name], choice)
        errors = errors_of(files, Path(scratch))
        # stone is slow, so it runs only on the mutants that stonec rejects.
        if not errors or not stone_compiles(files):
            tally["rejected by both" if errors else "accepted"] += 1
            continue
        messages = [f"{error['code']}: {error['message']}" for error in errors]
        is_expected = any(re.match(pattern, line) for pattern in EXPECTED_ERRORS for line in messages)
        tally["wrongly accepted by stone" if is_expected else "failed"] += 1
        if not is_expected:
            lines = files[errors[0]["file"]].split("\n")[max(errors[0]["line"] - 3, 0) : errors[0]["line"] + 1]
            print(f"FAIL {messages[0]}", *lines, sep="\n  | ")
print(f"mutants of {len(specs)} specs:", ", ".join(f"{number} {what}" for what, number in sorted(tally.items())))
# Unless both outcomes occur, the mutants have tested nothing.
sys.exit(tally["failed"] > 0 or not tally["accepted"] or not tally["rejected by both"])
