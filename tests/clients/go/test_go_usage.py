"""Uses the generated module from another module, following its README and the manual."""

import re
import shutil

import pytest
from go_tools import HERE, generate, run
from kit import ROOT, mock, roundtrip

LIBRARY = "example.com/team/library"


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```$", page.read_text("utf-8"))


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return generate(ROOT / "specs", tmp_path_factory.mktemp("library") / "module", module=LIBRARY)


@pytest.fixture
def run_main(library, tmp_path):
    """Runs a program against the mock, in a module that has followed the README."""
    run("go", "mod", "init", "user", cwd=tmp_path)
    run("sh", "-ec", blocks(library / "README.md", "sh")[0].replace("path/to/this/folder", str(library)), cwd=tmp_path)

    def run_main(source):
        with mock(ROOT / "specs") as url:
            (tmp_path / "main.go").write_text(source.replace("http://127.0.0.1:4010", url), "utf-8")
            return run("go", "run", ".", cwd=tmp_path)

    return run_main


def test_the_readmes_first_call(library, run_main, tmp_path):
    printed = run_main(*blocks(library / "README.md", "go"))
    assert "Frankenstein" in printed or "Gothic fiction" in printed
    assert run("gofmt", "-d", ".", cwd=tmp_path) == ""


def test_the_manuals_examples(run_main):
    """The first is a program, and the others continue its `main`.

    A comment after a print statement is the expected output.
    """
    program, *more = blocks(ROOT / "docs/go.md", "go")
    packages = [f"{LIBRARY}/{name}" for name in ("loans", "common", "events")]
    imports = "".join(f'import "{path}"\n' for path in ["errors", "time", *packages])
    source = program.replace("package main\n", "package main\n" + imports).rstrip().removesuffix("}")
    source += "".join(f"{{\n{block}}}\n" for block in more) + "}\n"
    expected = re.findall(r"(?m)fmt\.Print.*\) +// (.*)$", source)
    assert len(expected) > 5
    printed = run_main(source).splitlines()
    assert [line for line in expected if line not in printed] == [], printed


def test_the_api_in_go(tmp_path):
    module = generate(HERE / "spec", tmp_path / "module")
    shutil.copytree(HERE / "programs", module / "programs")
    assert "ok" in run("go", "test", "./programs", cwd=module)


PATTERNS = [r"\w+", r"[^\W\d]+", r"[\W\d]+", r"(?m)a$\n^b", r"(?a).*\bb", r"(?i)é+k", r"\s*.", r"\d{2,3}$", r"[]&^-]+"]
TEXTS = ["", "a", "é", "É\u212a", "a\nb", "a b", "ab", "٣٤", "12\n", "\x1c\r", "_", "-]&", "😀", "\u00a0x"]


def test_patterns_match_what_python_matches(tmp_path):
    escaped = [pattern.replace("\\", "\\\\") for pattern in PATTERNS]
    fields = "".join(f'    f{index} String(pattern="{pattern}")?\n' for index, pattern in enumerate(escaped))
    (tmp_path / "a.stone").write_text(f"namespace a\n\nstruct S\n{fields}", "utf-8")
    pairs = [(index, text) for index in range(len(PATTERNS)) for text in TEXTS]
    results = roundtrip("go", tmp_path, [{"type": "a.S", "value": {f"f{index}": text}} for index, text in pairs])
    for (index, text), result in zip(pairs, results, strict=True):
        assert result["ok"] == bool(re.fullmatch(PATTERNS[index], text)), (PATTERNS[index], text)
