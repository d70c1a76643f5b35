"""The POM has what Maven Central asks for, and the jars have only today's classes."""

import subprocess
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from java_tools import MAVEN, SOURCES, generate, run
from kit import stonec

ORIGIN = [
    "--option=license=MIT OR Apache-2.0",
    "--option=repository=https://example.com/a&b/shop",
    "--option=author=Shop & Co ${user.name} <shop@example.com>",
]


@pytest.fixture
def spec(tmp_path):
    (tmp_path / "a.stone").write_text("namespace a\n\nstruct Old\n    id Int64\n")
    return tmp_path / "a.stone"


def texts(project, path):
    return [found.text for found in ElementTree.parse(project / "pom.xml").findall(path, {"": "*"})]


def test_the_pom_says_where_the_package_comes_from(spec, tmp_path):
    project = generate(spec, tmp_path / "out", *ORIGIN)
    assert texts(project, "licenses/license/name") == ["MIT", "Apache-2.0"]
    assert texts(project, "url") == texts(project, "scm/url") == ["https://example.com/a&b/shop"]
    assert texts(project, "scm/connection") == ["scm:git:https://example.com/a&b/shop"]
    # Maven would replace `${user.name}`.
    assert texts(project, "developers/developer/*") == ["Shop & Co $\u2060{user.name}", "shop@example.com"]


def test_a_release_has_three_jars_without_stale_files(spec, tmp_path):
    def release():
        project = generate(spec, tmp_path / "out", *ORIGIN, package="com.3d.shop")
        run(*MAVEN, "-Prelease,central", "package", cwd=project)
        for suffix in ("", "-sources", "-javadoc"):
            with ZipFile(project / f"target/shop-1.0.0{suffix}.jar") as jar:
                yield " ".join(jar.namelist())

    assert all("com/_3d/shop/a/Old." in names for names in release())
    spec.write_text(spec.read_text().replace("Old", "New"))
    assert all("/a/New." in names and "/a/Old." not in names for names in release())


@pytest.mark.parametrize(
    ("option", "path"),
    [
        ("package=com.3d.shop", "com/_3d/shop"),
        ("package=1password", "_1password"),
        ("package=com.sun.shop", "com/sun/shop"),
        ("package=java.util", "java_/util"),
        ("title=Class", "class_"),
        ("title=" + "a" * 300, "a" * 225),
        ("version=v2_beta", "aapi"),
    ],
    ids=lambda text: text[:24],
)
def test_a_usable_name_or_version_is_accepted(spec, tmp_path, option, path):
    run(stonec(), "generate", "--backend=java", f"--option={option}", "--out", tmp_path / "out", spec)
    assert (tmp_path / "out" / SOURCES / path / "ApiClient.java").is_file()


@pytest.mark.parametrize(
    "option",
    ["package=@team/shop", "package=com..shop", "package=javax.net.ssl", "version=LATEST", "version=1/2"],
)
def test_an_unusable_name_or_version_is_rejected(spec, tmp_path, option):
    command = [stonec(), "generate", "--backend=java", f"--option={option}", "--out", tmp_path / "out", spec]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and f"`{option.split('=')[1]}`" in done.stderr
