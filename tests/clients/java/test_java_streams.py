"""Runs the checks of `Feeds.java`, each in a JVM of its own, and compiles the README's examples."""

import re

import pytest
from java_tools import FAST_START, HERE, SOURCES, build, compiled, generate, joined, own_sources, run, runtime
from kit import SPECS
from kit.stored import edited_templates

PROGRAM = HERE / "programs/Feeds.java"
MILLION_CHECK = "aMillionEvents"
CHECKS = [name for name in re.findall(r"(?m)^    static void (\w+)\(\)", PROGRAM.read_text()) if name != MILLION_CHECK]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return generate(SPECS / "streams", tmp_path_factory.mktemp("streams"))


@pytest.fixture(scope="module")
def java(project):
    return ["java", "-ea", *FAST_START, "-Xmn16m", "-cp", joined(compiled([PROGRAM], build(project)))]


@pytest.mark.parametrize("name", CHECKS)
def test_check(java, name):
    assert run(*java, "Feeds", name) == "done\n"


def test_a_million_events_take_little_more_memory_than_one(java):
    """The events have over 120 MB."""
    report = run(*java, "Feeds", MILLION_CHECK)
    print(report)
    assert int(report.split()[0]) < 30_000


def test_the_examples_of_the_readme_compile(project, tmp_path):
    for text in re.findall(r"(?s)```java\n(.*?)```", (project / "README.md").read_text()):
        (tmp_path / (re.search(r"public class (\w+)", text)[1] + ".java")).write_text(text)
    classes = compiled(tmp_path.glob("*.java"), build(project))[0]
    assert {path.stem for path in classes.glob("*.class")} == {"FirstCall", "FirstStream", "FirstWebhook"}


def test_the_first_templates_work_with_streams(tmp_path):
    spec = tmp_path / "a.stone"
    spec.write_text(
        "namespace a\nimport http\nroute watch (Void, Words)\nalias Words = http.Events(String)\n"
        'route open (Void, Opened)\n    @http.Route("GET", "/open")\n'
        "struct Opened\n    words Words\n        @http.Body\nroute told (String, Void)\n    @http.Webhook\n"
    )
    project = generate(spec, tmp_path / "out", *edited_templates("java", tmp_path / "templates"))
    assert "ApiStream<String> watch()" in (project / SOURCES / "api/a/ARoutes.java").read_text()
    assert (compiled(own_sources(project), runtime(project))[0] / "api/ApiWebhooks.class").is_file()


def test_a_package_has_only_the_runtime_that_it_needs(tmp_path):
    def optional_parts(text):
        (tmp_path / "a.stone").write_text(f"namespace a\nimport http\n{text}\n")
        project = generate(tmp_path / "a.stone", tmp_path / "out")
        return {path.stem for path in project.rglob("*.java")} & {"ApiStream", "WebhookReceiver"}

    assert optional_parts("route get (Void, List(String))") == set()
    assert optional_parts("alias Unused = http.Lines(String)") == {"ApiStream"}
    assert optional_parts("route told (String, Void)\n    @http.Webhook") == {"WebhookReceiver"}
