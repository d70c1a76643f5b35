"""Generated packages pass ruff and mypy, install, and do what their README and the manual say."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import tomllib
from kit import CLIENTS, HOSTILE, ROOT, SPECS, generate, mock, reports_spec
from kit.programs import environment

HERE = Path(__file__).parent
CASES = sorted(
    path for kind in ("accept", "beyond_accept") for path in (ROOT / "tests/cases" / kind).iterdir()
)
MYPY = [sys.executable, "-m", "mypy", "--strict", "--python-version", "3.10"]

LOAD_EVERYTHING = """
import importlib, pkgutil, sys, typing
for name in sys.argv[1:]:
    package = importlib.import_module(name)
    for export in package.__all__:
        getattr(package, export)
    for found in pkgutil.walk_packages(package.__path__, name + "."):
        module = importlib.import_module(found.name)
        if "._" not in found.name:
            for cls in [item for item in vars(module).values() if isinstance(item, type)]:
                for attribute in typing.get_type_hints(cls):
                    repr(getattr(cls, attribute, None))
"""

MISTAKES = """
from typing_extensions import assert_never
from library import Client, catalog, from_json, loans

def use(client: Client, item: catalog.Item) -> None:
    arg = catalog.SearchArg(query="a", limt=5)  # call-arg
    arg.limt = 5  # attr-defined
    catalog.SearchArg()  # call-arg
    catalog.SearchArg(query="a", filters=[catalog.BindingHardcover()])  # list-item
    catalog.FilterAuthor(5)  # arg-type
    client.catalog.get(arg)  # arg-type
    client.catalog.get(catalog.GetArg(id=1), timout=5)  # call-arg
    client.catalogue  # attr-defined
    print(from_json(catalog.Item, {}).isbn)  # union-attr
    client.loans.members_get(loans.BorrowArg(member="m", item=1))
    try:
        client.catalog.search_v2(arg)
    except catalog.SearchV2ApiError as failure:
        match failure.error:
            case catalog.SearchErrorBadCursor() | catalog.SearchErrorOther():
                pass
            case _:
                assert_never(failure.error)  # arg-type
    match item:
        case catalog.Book() | catalog.ItemOther():
            pass
        case _:
            assert_never(item)  # arg-type
"""

READ_ONLY = """
from tickets import Client, edges

def post(client: Client) -> int:
    return client.edges.echo_comment(edges.Comment(text="hi")).id
"""


def run(*command, path=(), cwd=None, check=True):
    folders = os.pathsep.join(map(str, path))
    env = environment() | {"PYTHONPATH": folders, "MYPYPATH": folders}
    done = subprocess.run(command, env=env, cwd=cwd, capture_output=True, text=True)
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def python_blocks(markdown):
    return re.findall(r"```python\n(.*?)```", markdown.read_text(encoding="utf-8"), re.DOTALL)


def named(name, spec, folder, *arguments):
    return generate("python", spec, folder / name, "--option", f"package={name}", *arguments)


def wide_spec(folder):
    tags = "".join(f"    tag{number}\n" for number in range(250))
    names = "".join(
        f"namespace {name}\n\nroute get(Void, Void, Void)\n\0"
        for name in ("v10", "v9", "v09", "v_1", "va")
    )
    folder.mkdir()
    for index, text in enumerate(
        [f"namespace wide\n\nunion Wide\n{tags}", *names.split("\0")[:-1]]
    ):
        (folder / f"{index}.stone").write_text(text)
    return folder


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    return tmp_path_factory.mktemp("python")


@pytest.fixture(scope="module")
def library(work):
    return named("library", ROOT / "specs", work)


@pytest.fixture(scope="module")
def packages(work, library):
    specs = {
        "hostile": HOSTILE,
        "reports": reports_spec(work / "reports-spec"),
        "shapes": ROOT / "tests/shapes",
        "rpc": SPECS / "rpc",
        "store": SPECS / "dropbox",
        "wide": wide_spec(work / "wide-spec"),
    }
    specs |= {case.name: case for case in CASES}
    made = [named(f"case_{name}", spec, work) for name, spec in specs.items()]
    selected = named(
        "case_selected",
        ROOT / "specs",
        work,
        "--route",
        "loans/members/get",
        "--permission",
        "staff",
    )
    return [
        library,
        selected,
        named("case_own", HERE / "spec", work, "--permission", "staff"),
        *made,
    ]


def test_packages_pass_ruff(packages):
    assert len(packages) > len(CASES) > 90
    run(sys.executable, "-m", "ruff", "check", "--no-cache", *packages)


def test_packages_pass_mypy(packages, work):
    # The runtime is the same in every package, so here they all use that of `library`.
    checked = work / "checked"
    for package in packages:
        skipped = None if package.name == "library" else shutil.ignore_patterns("_runtime")
        copy = shutil.copytree(package / package.name, checked / package.name, ignore=skipped)
        for source in copy.rglob("*.py") if skipped else []:
            text = re.sub(r"from \.+_runtime\b", "from library._runtime", source.read_text("utf-8"))
            source.write_text(
                text.replace("from . import _runtime\n", "from library import _runtime\n"), "utf-8"
            )
    run(*MYPY, *(f"--package={package.name}" for package in packages), path=[checked], cwd=work)


def test_packages_load_without_warnings(packages):
    run(
        sys.executable,
        "-B",
        "-W",
        "error",
        "-c",
        LOAD_EVERYTHING,
        *(each.name for each in packages),
        path=packages,
    )


def test_mistakes_in_users_code_are_type_errors(library, work):
    (work / "mistakes.py").write_text(MISTAKES)
    printed = run(*MYPY, "mistakes.py", path=[library], cwd=work, check=False)
    found = {
        (int(line), code)
        for line, code in re.findall(r"(?m)^mistakes.py:(\d+): error: .*\[(\S+)\]$", printed)
    }
    marked = {
        (number, line.split("# ")[1])
        for number, line in enumerate(MISTAKES.split("\n"), 1)
        if "# " in line
    }
    assert found == marked, printed


def test_the_package_installs_and_its_first_call_runs(library, work):
    python = work / "venv/bin/python"
    run(sys.executable, "-m", "venv", "--without-pip", work / "venv")
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--quiet",
        "--no-compile",
        library,
    )
    assert next((work / "venv").glob("lib/*/site-packages/library/py.typed"), None)
    (first_call,) = python_blocks(library / "README.md")
    with mock(ROOT / "specs") as url:
        printed = run(
            python, "-I", "-c", first_call.replace("http://127.0.0.1:4010", url), cwd=work / "venv"
        )
    assert "Book(id=1, title='Frankenstein'" in printed


@pytest.mark.parametrize(
    "spec", [HOSTILE, SPECS / "dropbox", SPECS / "rpc", HERE / "spec"], ids=lambda path: path.name
)
def test_a_first_call_needs_no_example(spec, tmp_path):
    package = named("first", spec, tmp_path)
    (first_call,) = python_blocks(package / "README.md")
    with mock(spec) as url:
        assert run(
            sys.executable, "-c", first_call.replace("http://127.0.0.1:4010", url), path=[package]
        )


def test_the_manuals_examples_type_check_and_print_what_it_says(library, work):
    path = [library, named("storage", CLIENTS / "specs/dropbox", work)]
    script = "\n".join(python_blocks(ROOT / "docs/python.md"))
    (work / "manual.py").write_text(script)
    run(*MYPY, "manual.py", path=path, cwd=work)
    with mock(ROOT / "specs") as url, mock(CLIENTS / "specs/dropbox") as storage_url:
        script = script.replace("http://127.0.0.1:4010", url).replace(
            "http://127.0.0.1:4011", storage_url
        )
        printed = run(sys.executable, "-c", script, path=path, cwd=work)
    assert printed.splitlines() == re.findall(r"  # -> (.*)", script)


def test_the_title_stays_text(tmp_path):
    title = 'A "quoted" \\u <b>API</b> """'
    package = named("titled", ROOT / "specs", tmp_path, "--option", f"title={title}")
    assert (
        title in tomllib.loads((package / "pyproject.toml").read_text())["project"]["description"]
    )
    assert title in run(
        sys.executable, "-c", "import titled; print(titled.__doc__)", path=[package]
    )
    assert "<b>" not in (package / "README.md").read_text()


def test_an_argument_needs_no_read_only_field_and_a_result_has_them(work):
    (work / "read_only.py").write_text(READ_ONLY)
    run(*MYPY, "read_only.py", path=[named("tickets", SPECS / "rpc", work)], cwd=work)
