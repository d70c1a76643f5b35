"""The server's short way for plainly valid JSON gives what its general way does."""

import json
import os
import random
import shutil
import subprocess

from rust_server_tools import HERE, build_inside, generate
from server_kit import DESK, STAFF
from test_server_like_mock import changed_json
from test_server_permissions import PERMISSIONS, Values
from test_server_requests import BROKEN, TICKET, VALID

SEED = int(os.environ.get("STONEC_SEED", "1"))
CASES = 3000
NUMBERS = [
    "0.1",
    "-0.3",
    "1e-7",
    "0.123456789012345",
    "0.1234567890123456789",
    "-123456789012345.6",
    "1E+0",
    "01",
    "1.",
]
LETTERS = ['"', "\\", "\n", " ", ",", ":", "{", "}", "[", "]", "0", "e", "-", ".", "é", "\\u00e9", "\\ud800", "null"]


def ticket(chance, depth=2):
    value = dict(TICKET)
    for change in chance.sample(VALID, chance.randrange(4)):
        value |= change
    if chance.random() < 0.3:
        value |= chance.choice(BROKEN)[0]
    if chance.random() < 0.3:
        value["move"] = chance.choice(["stop", {".tag": "stop"}, {".tag": "wait", "wait": 1}, {"x": 1, ".tag": "go"}])
    if chance.random() < 0.3:
        value |= {"size": "small", "version": 2, "id": 1, "ratio": "NUMBER", "note": 'a long "text"\n é'}
    return value | ({"child": ticket(chance, depth - 1)} if depth and chance.random() < 0.4 else {})


def text_of(chance, value):
    """JSON in one of several styles. Some have a changed value, a repeated key or a stray letter."""
    if chance.random() < 0.2:
        value = changed_json(chance, value)
    style = chance.choice([{"separators": (",", ":")}, {"indent": 1}, {"sort_keys": True}, {"ensure_ascii": False}])
    text = json.dumps(value, **style).replace('"NUMBER"', chance.choice(NUMBERS))
    at, roll = chance.randrange(len(text)), chance.random()
    if roll < 0.15:
        return text[:at] + chance.choice(LETTERS) + text[at + chance.randrange(2) :]
    return text[:-1] + "," + text[1:] if roll < 0.2 else text


def test_both_ways_agree(tmp_path):
    shutil.copy(STAFF / "staff.stone", shutil.copytree(DESK, tmp_path / "spec"))
    crate = generate(tmp_path / "spec", tmp_path / "client", "--option", "package=api", *PERMISSIONS)
    program = build_inside(crate, (HERE / "programs/agreement.rs").read_text())
    chance, cases = random.Random(SEED), []
    for case in range(CASES):
        node = Values(f"{SEED} {case}", *chance.choice([(), ("staff",), ("staff", "admin")])).node(2)
        cases.append(["desk/echo", text_of(chance, ticket(chance)), []])
        cases.append(["staff/echo", text_of(chance, node), chance.choice([[], ["staff"], ["staff", "admin"]])])
    lines = "".join(json.dumps(case) + "\n" for case in cases)
    printed = subprocess.run([program], input=lines.encode(), stdout=subprocess.PIPE, check=True).stdout
    outcomes = [json.loads(line) for line in printed.splitlines()]
    for case, outcome in zip(cases, outcomes, strict=True):
        assert outcome["parsed"][0] == outcome["parsed"][1], case
        for direct, general in (outcome["read"], outcome["written"]):
            assert direct is None or direct == general, case
    for way in ("read", "written"):
        direct, general = (sum(it[way][side] is not None for it in outcomes) for side in (0, 1))
        assert 0.85 * general < direct and CASES / 2 < general < 1.8 * CASES, (way, direct, general)
