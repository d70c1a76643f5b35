"""Enums, choices, constants and the kinds of null, as Go programs use them."""

import re
import shutil

import pytest
from go_tools import HERE, generate, run
from kit import SPECS
from kit.stored import edited_templates


def generate_types(out, *arguments):
    return generate(HERE / "types_spec", out, *arguments, SPECS / "types")


@pytest.mark.parametrize("stored", [False, True], ids=["built-in", "stored"])
def test_the_types_in_go(tmp_path, stored):
    module = generate_types(tmp_path / "module", *(edited_templates("go", tmp_path / "templates") if stored else []))
    assert (module / "internal/chat_circle").exists()
    shutil.copytree(HERE / "types_programs", module / "programs")
    assert run("gofmt", "-d", ".", cwd=module) == ""
    run("go", "vet", "./...", cwd=module)
    assert "ok" in run("go", "test", "./programs", cwd=module)


@pytest.mark.parametrize(
    ("route", "expected"),
    [
        ("chat/send", "stone.Null[*desk.Address]()"),
        ("desk/echo_status", "desk.StatusOpen"),
        ("desk/register", "Password: stone.Ptr("),
    ],
)
def test_the_readmes_first_call_compiles(tmp_path, route, expected):
    module = generate_types(tmp_path / "module", "--route", route)
    [program] = re.findall(r"(?ms)^```go\n(.*?)^```$", (module / "README.md").read_text("utf-8"))
    assert expected in program
    (module / "first").mkdir()
    (module / "first/main.go").write_text(program, "utf-8")
    run("go", "vet", "./first", cwd=module)
