"""`stonec stone` behaves like stone's command line, and explains what is missing from an installation."""

import json
import shutil
import sys
from pathlib import Path

import pytest
import stone

PETS = """
namespace pets
    "Has a namespace in its doc."

import people

route get (Void, Pet, Void)
    attrs
        owner = "desk"

route list (Void, List(Pet), Void)

struct Pet
    keeper people.Person

struct Unused
    name String
"""
PEOPLE = "namespace people\n\nroute me (Void, Person, Void)\n\nstruct Person\n    name String\n"
CONFIG = 'namespace stone_cfg\n\nstruct Route\n    owner String = "all"\n    cost UInt32?\n'
SPECS = ["api/pets.stone", "api/people.stone", "api/more/cfg.stone"]


@pytest.fixture
def pets(project):
    for name, text in zip(SPECS, [PETS, PEOPLE, CONFIG], strict=True):
        project.write(name, text)
    project.write("list.json", json.dumps({"route_whitelist": {"pets": ["get"]}, "datatype_whitelist": {}}))
    project.write("manifest.json", '["other.txt"]')
    shutil.copy(project.dump, project.path)
    return project


@pytest.mark.parametrize(
    ("flags", "status"),
    [
        ([], 0),
        (["-a", "owner", "-f", 'owner="desk"'], 0),
        (["-a:all", "-w", "people"], 0),
        (["--blacklist", "people", "--clean-build"], 0),
        (["-r", "list.json"], 0),
        (["--output-manifest"], 0),
        (["--version"], 0),
        (["--help"], 0),
        (["--expected-output-manifest", "manifest.json"], 1),
        (["-a", "no_such_attribute"], 1),
        (["-w", "no_such_namespace"], 1),
        (["-f", "owner=="], 1),
        (["-vvv"], 1),
        (["-w", "pets", "-b", "people"], 2),
        (["--no-such-flag"], 2),
    ],
)
def test_a_flag_means_what_it_means_to_stone(pets, flags, status):
    results = []
    for run in (pets.stone, pets.stonec):
        shutil.rmtree(pets.path / "out", ignore_errors=True)
        pets.write("out/old.txt", "from an earlier run")
        done = run(*flags, "dump.stoneg.py", "out", *SPECS)
        results.append((done.returncode, done.stdout, done.stderr, pets.files("out")))
    assert results[0] == results[1]
    assert results[0][0] == status


def test_a_folder_is_read_with_recursive(pets):
    assert pets.stone("--recursive", "dump.stoneg.py", "theirs", "api").returncode == 0
    assert pets.stonec("--recursive", "dump.stoneg.py", "ours", "api").returncode == 0
    assert pets.files("ours") == pets.files("theirs")


def test_standard_input_is_split_like_stone_does(pets):
    text = PETS.replace("a namespace in ", "") + PEOPLE + CONFIG
    assert pets.stone("dump.stoneg.py", "theirs", stdin=text).returncode == 0
    assert pets.stonec("dump.stoneg.py", "ours", "-", stdin=text).returncode == 0
    assert pets.files("ours") == pets.files("theirs")


def test_standard_input_is_not_split_inside_a_doc(pets):
    assert pets.stonec("dump.stoneg.py", "out", stdin=PETS + PEOPLE + CONFIG).returncode == 0
    assert b"Has a namespace in its doc." in pets.files("out")["api.txt"]


def test_the_arguments_the_output_and_the_status_are_the_backends(pets):
    pets.write("helper.py", "STATUS = 7")
    backend = """
        import argparse, sys
        from helper import STATUS
        from stone.backend import Backend

        class Mine(Backend):
            cmdline_parser = argparse.ArgumentParser()
            cmdline_parser.add_argument("words", nargs="*")

            def generate(self, api):
                print(self.args.words, sys.stdin.read())
                print("said", file=sys.stderr)
                sys.exit(STATUS)
    """
    done = pets.stonec(pets.write("mine.stoneg.py", backend), "out", *SPECS, "--", "a b", "é", stdin="typed")
    assert (done.returncode, done.stdout, done.stderr) == (7, "['a b', 'é'] typed\n", "said\n")


def test_a_module_in_the_current_folder_does_not_replace_one_of_pythons(pets):
    pets.write("json.py", "raise SystemExit(9)")
    assert pets.stonec("python_types", "out", *SPECS, "--", "-p", "out").returncode == 0


def test_every_error_of_a_spec_is_shown_and_nothing_is_deleted(project):
    project.write("a.stone", "namespace a\n\nstruct S\n    a Strin\n    b Int\n")
    project.write("out/old.txt", "kept")
    done = project.stonec("--clean-build", "python_types", "out", "a.stone", "--", "-p", "out")
    assert done.returncode == 1
    assert "a.stone:4:7" in done.stderr and "a.stone:5:7" in done.stderr and "Traceback" not in done.stderr
    assert project.files("out") == {"old.txt": b"kept"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_spec_may_have_any_encoding_that_stonec_reads(project, encoding):
    (project.path / "a.stone").write_text('namespace a\r\n    "Café"\r\n', encoding=encoding)
    assert project.stonec(project.dump, "out", "a.stone").returncode == 0
    assert "'Café\\n'".encode() in project.files("out")["api.txt"]


@pytest.mark.parametrize(
    ("arguments", "content", "said"),
    [
        (["bad.stone"], b"namespace a\n# \xe9\n", "bad.stone:2"),
        (["api.stone"], b"", "cannot read `api.stone`"),
        ([*SPECS, "-r", "missing.json"], b"", "cannot read `missing.json`"),
        ([*SPECS, "-r", "bad.json"], b'{"route_whitelist": ', "not valid JSON"),
        ([*SPECS, "-r", "bad.json"], b"5", "cannot apply the route whitelist"),
        ([*SPECS, "-r", "bad.json"], b'{"route_whitelist": [], "datatype_whitelist": {}}', "cannot apply"),
        ([*SPECS, "-r", "bad.json"], b'{"route_whitelist": {"pets": ["x"]}, "datatype_whitelist": {}}', "Route x"),
    ],
)
def test_a_bad_input_is_an_error_without_a_traceback(pets, arguments, content, said):
    (pets.path / "bad.stone").write_bytes(content)
    (pets.path / "bad.json").write_bytes(content)
    (pets.path / "api.stone").mkdir()
    done = pets.stonec("dump.stoneg.py", "out", *arguments)
    assert done.returncode == 1 and said in done.stderr and "Traceback" not in done.stderr, done.stderr


@pytest.mark.parametrize("backend", ["swift_types", "swift_client", "obj_c_types"])
def test_the_templates_that_pypi_lacks_are_explained(pets, backend):
    pets.write("out/old.txt", "kept")
    done = pets.stonec("--clean-build", backend, "out", *SPECS)
    assert done.returncode == 1 and "PyPI's stone 3.5.5 lacks" in done.stderr and "PYTHONPATH" in done.stderr
    assert pets.files("out") == {"old.txt": b"kept"}


def test_a_missing_python_says_what_to_install(pets):
    pets.environment["STONEC_PYTHON"] = "no-such-python"
    done = pets.stonec("--version")
    assert done.returncode == 2 and "no-such-python" in done.stderr and "stonec[stone]" in done.stderr


def test_a_virtual_environment_is_used_unless_another_python_is_named(pets):
    assert pets.run(sys.executable, "-m", "venv", "--without-pip", "env").returncode == 0
    installed = shutil.copy(pets.stonec_path, pets.path / "env/bin")
    assert pets.run(installed, "stone", "--version").stdout == f"stone {stone.__version__}\n"
    del pets.environment["STONEC_PYTHON"]
    done = pets.run(installed, "stone", "--version")
    assert done.returncode == 2 and f"{pets.path}/env/bin/python -m pip install 'stone>=" in done.stderr


def test_python3_on_the_path_is_the_last_choice(pets):
    del pets.environment["STONEC_PYTHON"]
    pets.environment["PATH"] = str(Path(sys.executable).parent)
    assert pets.stonec("--version").stdout == f"stone {stone.__version__}\n"


@pytest.mark.parametrize("version", ["3.2.1", "3.6.0", "4.0"])
def test_an_unsupported_stone_says_what_to_install(pets, version):
    pets.write("other/stone/__init__.py", f"__version__ = {version!r}")
    pets.environment["PYTHONPATH"] = "other"
    done = pets.stonec("--version")
    assert done.returncode == 2 and f"does not support stone {version}" in done.stderr and "pip install" in done.stderr


def test_the_wheels_extra_asks_for_the_supported_versions(project):
    source = (project.root / "python/stonec/_installed.py").read_text()
    requirement = source.partition("REQUIREMENT = ")[2].splitlines()[0]
    assert f"stone = [{requirement}]" in (project.root / "pyproject.toml").read_text()
