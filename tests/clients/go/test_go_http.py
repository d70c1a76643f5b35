"""Credentials, OAuth, hooks and files, as Go programs use them."""

import re
import shutil

import pytest
from go_tools import HERE, generate, run
from kit import SPECS, mock


@pytest.fixture(scope="module")
def module(tmp_path_factory):
    module = generate(SPECS / "http", tmp_path_factory.mktemp("http") / "module", HERE / "http_spec")
    shutil.copytree(HERE / "http_programs", module / "programs")
    return module


def test_the_api_in_go(module):
    assert run("gofmt", "-d", ".", cwd=module) == ""
    run("go", "vet", "./...", cwd=module)
    assert "ok" in run("go", "test", "./programs", "-skip", "Gigabyte", cwd=module)


def test_a_gigabyte_file_streams_in_little_memory(module):
    print(printed := run("go", "test", "./programs", "-v", "-run", "Gigabyte", cwd=module))
    assert printed.count("more than an empty call") == 3


def test_concurrent_oauth_has_no_data_race(module):
    if run("go", "env", "CGO_ENABLED", cwd=module).strip() != "1":
        pytest.skip("the race detector needs a C compiler")
    assert "ok" in run("go", "test", "-race", "./programs", "-run", "Concurrent|Cancelling|Callback", cwd=module)


@pytest.mark.parametrize("route", ["access/by_both", "access/by_login", "access/store", "media/attach"])
def test_the_readmes_first_call_gives_its_credentials(tmp_path, route):
    module = generate(SPECS / "http", tmp_path / "module", "--route", route)
    [program] = re.findall(r"(?ms)^```go\n(.*?)^```$", (module / "README.md").read_text("utf-8"))
    (module / "first").mkdir()
    with mock(SPECS / "http") as url:
        (module / "first/main.go").write_text(program.replace("http://127.0.0.1:4010", url), "utf-8")
        assert run("go", "run", "./first", cwd=module) == "done\n"
    assert run("gofmt", "-d", "first", cwd=module) == ""
