"""The golden packages, and those from the stored templates, pass mypy and can be imported."""

import subprocess
import sys

import pytest
from kit.golden import PROTOCOLS, golden_package, packages_from_stored_templates

IMPORT_EVERY_MODULE = """
import api, importlib, pkgutil
for module in pkgutil.walk_packages(api.__path__, "api."):
    importlib.import_module(module.name)
"""


@pytest.fixture(scope="module")
def check(tmp_path_factory):
    # With one cache, mypy reads the libraries only once.
    mypy = [
        "-m",
        "mypy",
        "--strict",
        "--python-version=3.10",
        "--cache-dir",
        tmp_path_factory.mktemp("mypy"),
        "api",
    ]

    def check_package(package):
        for arguments in (mypy, ["-B", "-W", "error", "-c", IMPORT_EVERY_MODULE]):
            done = subprocess.run(
                [sys.executable, *arguments], cwd=package, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stdout + done.stderr

    return check_package


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_golden_python_type_checks(check, protocol, tmp_path):
    check(golden_package("python", protocol, tmp_path, "api/_runtime"))


def test_python_from_stored_templates_type_checks(check, tmp_path):
    for package in packages_from_stored_templates("python", tmp_path):
        check(package)
