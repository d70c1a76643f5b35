"""Enums, choices, constants and null, as a user's program meets them."""

import re
import shutil

import pytest
from kit import SPECS
from typescript_tools import ESBUILD, HERE, TSC, compile_programs, install, run


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = tmp_path_factory.mktemp("project")
    shutil.copytree(HERE / "programs/types", project, dirs_exist_ok=True)
    shutil.copy(HERE / "programs/server.ts", project)
    spec = shutil.copytree(SPECS / "types", project / "spec")
    shutil.move(project / "alike.stone", spec)
    run(TSC, "--project", install(project, spec), "--noUnusedLocals", "--noEmit")
    # This also proves each `@ts-expect-error` of typing.ts.
    compile_programs(project)
    return project


def test_program(project):
    assert re.search(r"# pass [1-9]", run("node", "--test-reporter=tap", "types.test.js", cwd=project))


def test_a_bundle_contains_only_the_constructs_that_it_uses(project):
    def bundle(route):
        program = f'import {{ Client }} from "api"; import * as desk from "api/desk"; await desk.{route}(new Client());'
        return run(ESBUILD, "--bundle", "--minify", "--format=esm", cwd=project, input=program)

    small, large = bundle("health"), bundle("update")
    for construct in ("$unknown", "must be a decimal", "digits of an integer", "must not be null"):
        assert construct in large and construct not in small
    for unused in ("must be a multiple", "on_hold"):
        assert unused not in small
    assert "must be a multiple" not in large
