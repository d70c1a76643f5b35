"""The golden TypeScript packages, and those from the stored templates, compile and can be imported."""

import pytest
from kit.golden import PROTOCOLS, golden_package, packages_from_stored_templates
from typescript_tools import TSC, run


def check(package):
    run(TSC, "--project", package)
    run("node", "dist/index.js", cwd=package)


@pytest.mark.parametrize("package", PROTOCOLS)
def test_golden_typescript_compiles(package, tmp_path):
    check(golden_package("typescript", package, tmp_path, "src/runtime"))


def test_typescript_from_stored_templates_compiles(tmp_path):
    for package in packages_from_stored_templates("typescript", tmp_path):
        check(package)
