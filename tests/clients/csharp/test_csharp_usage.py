"""The examples of docs/csharp.md, the generated README and `programs/` run against the mock."""

import re

import pytest
from csharp_tools import HERE, build, dotnet, generate, program, run
from kit import ROOT, mock

LIBRARY, SUPPORT = (ROOT / "docs/csharp.md").read_text().split("\n## Credentials\n")


def blocks(page, language):
    return "\n".join(re.findall(rf"(?s)```{language}[^\n]*\n(.*?)```", page))


def run_on_mock(code, project, spec):
    code = code.replace('"http://127.0.0.1:4010', 'args[0] + "')
    with mock(spec) as url:
        return run(dotnet(), program({"Program.cs": code}, build(project)), url)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return generate(ROOT / "specs", tmp_path_factory.mktemp("library"), package="Library")


def test_a_failed_assertion_fails_its_program():
    failing = program({"Program.cs": 'System.Diagnostics.Trace.Assert(args.Length > 0, "was checked");'}, [])
    with pytest.raises(AssertionError, match="was checked"):
        run(dotnet(), failing)


def test_the_manuals_examples_for_the_library(library):
    assert run_on_mock(blocks(LIBRARY, "csharp"), library, ROOT / "specs").endswith(" items match\n")


def test_the_readmes_first_call(library):
    assert " { " in run_on_mock(blocks((library / "README.md").read_text(), "csharp"), library, ROOT / "specs")


def test_the_manuals_examples_for_its_own_spec(tmp_path):
    spec = tmp_path / "desk.stone"
    spec.write_text(blocks(SUPPORT, "stone"))
    project = generate(spec, tmp_path / "client", package="Support")
    assert run_on_mock(blocks(SUPPORT, "csharp") + 'Console.Write("done");', project, spec) == "done"


def test_awkward_names_patterns_printing_and_saving(tmp_path):
    project = generate(HERE / "awkward", tmp_path / "client")
    assembly = program({"Program.cs": (HERE / "programs/Awkward.cs").read_text()}, build(project))
    assert run(dotnet(), assembly, tmp_path) == "done"
