"""Runs programs as users would write them: the README's example, the manual's examples, and `Shopping.java`."""

import re

import pytest
from java_tools import FAST_START, HERE, MAVEN, build, compiled, generate, joined, libraries, run
from kit import ROOT, mock

SPECS = ROOT / "specs"
MOCK_URL = "http://127.0.0.1:4010"
REACTOR = """<project><modelVersion>4.0.0</modelVersion>
<groupId>test</groupId><artifactId>both</artifactId><version>1</version><packaging>pom</packaging>
<modules><module>library</module><module>app</module></modules></project>"""
IMPORTS = [
    "com.example.library",
    "com.example.library.catalog",
    "com.example.library.events",
    "java.math",
    "java.time",
    "java.util",
    "java.util.concurrent",
]
# From each of these headings on, the manual's examples are for the spec that it shows there.
MANUAL = (ROOT / "docs/java.md").read_text(encoding="utf-8")
LIBRARY_PART, DESK_PART, CHAT_PART = re.split(r"\n## (?:Credentials|Streams)\n", MANUAL)


def blocks(text, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", text)


@pytest.fixture(scope="module")
def run_class(tmp_path_factory):
    """Builds a Maven application with the README's dependency, and yields a function that runs one of its classes."""
    folder = tmp_path_factory.mktemp("maven")
    library = generate(SPECS, folder / "library", package="com.example.library")
    (dependency,) = blocks((library / "README.md").read_text(), "xml")
    pom = (library / "pom.xml").read_text().replace(">library<", ">app<")
    sources = folder / "app/src/main/java"
    sources.mkdir(parents=True)
    (folder / "app/pom.xml").write_text(re.sub(r"(?s)<dependency>.*</dependency>", dependency, pom))
    (folder / "pom.xml").write_text(REACTOR)
    with mock(SPECS) as url:
        manual = "".join(f"import {package}.*;\n" for package in IMPORTS)
        manual += "public class Manual { public static void main(String[] args) {\n"
        manual += "".join(blocks(LIBRARY_PART, "java")) + "}}\n"
        for name, text in [("FirstCall", blocks((library / "README.md").read_text(), "java")[0]), ("Manual", manual)]:
            assert MOCK_URL in text
            (sources / f"{name}.java").write_text(text.replace(MOCK_URL, url))
        run(*MAVEN, "package", cwd=folder)
        jars = [folder / "app/target/app-1.0.0.jar", library / "target/library-1.0.0.jar", *libraries(library)]
        yield lambda name: run("java", "-ea", "-cp", joined(jars), name)


def test_the_first_call_of_the_readme(run_class):
    assert re.match(r"\w+\[\w+=", run_class("FirstCall"))


def test_the_examples_of_the_manual(run_class):
    assert re.fullmatch(r"\d+ items match\n", run_class("Manual"))


def test_values_build_compare_and_print(tmp_path):
    class_path = compiled([HERE / "programs/Shopping.java"], build(generate(HERE / "spec", tmp_path / "api")))
    assert run("java", "-ea", "-Duser.language=ar", "-cp", joined(class_path), "Shopping") == "done\n"


def test_the_examples_with_credentials_and_files(tmp_path):
    spec = tmp_path / "desk.stone"
    spec.write_text(*blocks(DESK_PART, "stone desk.stone"))
    project = generate(spec, tmp_path / "api")
    packages = ["api", "api.desk", "api.runtime", "java.nio.file", "java.util"]
    packages += ["java.util.concurrent", "java.util.concurrent.atomic"]
    manual = "".join(f"import {package}.*;\n" for package in packages)
    manual += "public class Manual { public static void main(String[] args) throws Exception {\n"
    manual += "".join(blocks(DESK_PART, "java")) + "}}\n"
    programs = {"Manual": manual, "FirstCall": blocks((project / "README.md").read_text(), "java")[0]}
    with mock(spec) as url:
        for name, text in programs.items():
            assert MOCK_URL in text
            (tmp_path / f"{name}.java").write_text(text.replace(MOCK_URL, url))
        java = ["java", "-ea", *FAST_START, "-cp", joined(compiled(tmp_path.glob("*.java"), build(project)))]
        assert run(*java, "Manual") == "example.txt\n"
        assert run(*java, "FirstCall").startswith("HttpFile[name=example.txt")


def test_the_examples_with_streams_and_webhooks(tmp_path):
    spec = tmp_path / "chat.stone"
    spec.write_text(*blocks(CHAT_PART, "stone chat.stone"))
    packages = ["api", "api.chat", "api.runtime", "java.util", "java.util.concurrent"]
    manual = "".join(f"import {package}.*;\n" for package in packages)
    manual += "public class Manual { public static void main(String[] args) {\n"
    manual += "".join(blocks(CHAT_PART, "java")) + "}}\n"
    assert MOCK_URL in manual
    with mock(spec) as url:
        (tmp_path / "Manual.java").write_text(manual.replace(MOCK_URL, url))
        class_path = compiled([tmp_path / "Manual.java"], build(generate(spec, tmp_path / "api")))
        assert run("java", "-ea", *FAST_START, "-cp", joined(class_path), "Manual") == "Because.\nRated 5\n"
