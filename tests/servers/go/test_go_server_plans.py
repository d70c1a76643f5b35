"""The plans, which read and write in one pass, agree with the checker on seeded values and on changes of them."""

import base64
import json
import os
import random
import re
import shutil
import subprocess

from go_served import HERE, ROOT, generate_server, run
from server_kit import DESK, STAFF
from test_server_like_mock import changed_json
from test_server_permissions import Values
from test_server_requests import BROKEN, TICKET, VALID

SEED = int(os.environ.get("STONEC_SEED", "1"))
PIECES = [
    b"",
    b",",
    b" ",
    b"0",
    b"-",
    b".5",
    b"e9",
    b"null",
    b'"',
    b"\\",
    b"\\u0041",
    b"\\ud800",
    b"\xff",
    b"\n",
    b"}",
    b"]",
]
CHANGE = {"version": 2, "kind": "thing", "note": None}
CHANGES = [
    CHANGE | {"name": None, "sizes": [1, None, -(1 << 63)], "step": {".tag": "wait"}},
    CHANGE | {"name": 'a\t"é', "sizes": None, "stamp": 1, "step": {".tag": "go", "x": 1e-7}},
    CHANGE | {"note": "", "sizes": [], "step": {".tag": "again", "again": {".tag": "go"}}},
    CHANGE | {"id": 1},
    CHANGE | {"mode": "a"},
]


def values_in(spec):
    """Writes a spec, and returns values by the name of their type."""
    values = {
        "desk.Ticket": [TICKET | it for it in [*VALID, *(it[0] for it in BROKEN)]],
        "staff.Node": [Values(f"{SEED} {case}", *["staff"] * (case % 2)).node(2) for case in range(60)],
    }
    # `cargo test` builds this example.
    command = [ROOT / "target/debug/examples/random_spec", spec, "64", "0", str(SEED), str(SEED + 1)]
    for case in map(json.loads, subprocess.check_output(command).splitlines()):
        values.setdefault(case["type"], []).append(case["value"])
    for path in (DESK / "desk.stone", STAFF / "staff.stone", HERE / "spec/edges.stone"):
        # Only the types are needed, and the desk's attributes would need its configuration.
        (spec / path.name).write_text(re.sub(r"    attrs\n.*\n", "", path.read_text("utf-8")), "utf-8")
    text = "namespace agree\n" + "".join(f"import {it}\n" for it in sorted({name.split(".")[0] for name in values}))
    for at, name in enumerate(values):
        text += f"route echo{at} ({name}, {name}, Void)\nroute give{at} (Void, {name}, Void)\n"
    (spec / "agree.stone").write_text(text)
    return values


def bodies_of(chance, value):
    """The JSON of a value, and of many changes of the value or of its text."""
    text = json.dumps(value, separators=(",", ":"), ensure_ascii=False).encode()
    yield from (text, json.dumps(value, indent=1).encode(), json.dumps(value, sort_keys=True).encode())
    for _ in range(8):
        yield json.dumps(changed_json(chance, value)).encode()
        at = chance.randrange(len(text) + 1)
        yield text[:at] + chance.choice(PIECES) + text[at + chance.randrange(2) :]
    if pairs := re.findall(rb'"\w+":(?:\w+|"\w*"),', text):
        yield text.replace(pair := chance.choice(pairs), pair * 2)


def test_plans_agree_with_the_checker(tmp_path):
    (spec := tmp_path / "spec").mkdir()
    chance, cases = random.Random(SEED), []
    groups = [([f"/agree/echo{at}", f"/agree/give{at}"], it) for at, it in enumerate(values_in(spec).values())]
    groups.append(([f"/things/{it}" for it in ("1", "10", "1?mode=a", "1?mode=abc", "1?other=a")], CHANGES))
    for targets, values in groups:
        for body in (body for value in values for body in bodies_of(chance, value)):
            shared = {"body": base64.b64encode(body).decode(), "token": chance.choice(["staff", "guest"])}
            cases += [shared | {"target": it, "isResult": "give" in it} for it in targets]
    generate_server(spec, tmp_path / "module", "--permission", "staff")
    runtime = shutil.copytree(HERE / "agreement", tmp_path / "module/internal/server", dirs_exist_ok=True)
    (runtime / "cases.json").write_text(json.dumps(cases))
    print(run("go", "test", "-v", ".", cwd=runtime))
