"""The golden Java projects, and those from the stored templates, pass `javac` with every lint."""

import pytest
from java_tools import SOURCES, build
from kit.golden import PROTOCOLS, golden_package, packages_from_stored_templates


def check(project):
    classes = build(project)[0]
    assert (classes / "api/ApiClient.class").is_file()


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_golden_java_compiles(protocol, tmp_path):
    runtime = f"{SOURCES}/api/runtime"
    project = golden_package("java", protocol, tmp_path, runtime)
    for source in (project / runtime).glob("*.java"):
        source.write_bytes(source.read_bytes().replace(b"package runtime;", b"package api.runtime;", 1))
    check(project)


def test_java_from_stored_templates_compiles(tmp_path):
    for project in packages_from_stored_templates("java", tmp_path):
        check(project)
