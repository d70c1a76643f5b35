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


def run_main(source, spec, module, folder):
    """Runs a program against the mock, in a module that has followed the README."""
    run("go", "mod", "init", "user", cwd=folder)
    run("sh", "-ec", blocks(module / "README.md", "sh")[0].replace("path/to/this/folder", str(module)), cwd=folder)
    with mock(spec) as url:
        (folder / "main.go").write_text(source.replace("http://127.0.0.1:4010", url), "utf-8")
        return run("go", "run", ".", cwd=folder)


def test_the_readmes_first_call(library, tmp_path):
    printed = run_main(blocks(library / "README.md", "go")[0], ROOT / "specs", library, tmp_path)
    assert "Frankenstein" in printed or "Gothic fiction" in printed
    assert run("gofmt", "-d", ".", cwd=tmp_path) == ""


def check_examples(index, imports, *place):
    """Runs one of the manual's programs, whose `main` the blocks after it continue.

    A comment after a print statement is the expected output.
    """
    examples = blocks(ROOT / "docs/go.md", "go")
    starts = [at for at, block in enumerate(examples) if block.startswith("package main")] + [len(examples)]
    assert len(starts) == 4
    program, *more = examples[starts[index] : starts[index + 1]]
    added = "".join(f'import "{path}"\n' for path in imports)
    source = program.replace("package main\n", "package main\n" + added).rstrip().removesuffix("}")
    source += "".join(f"{{\n{block}}}\n" for block in more) + "}\n"
    expected = re.findall(r"(?m)fmt\.Print.*\) +// (.*)$", source)
    assert len(expected) > 5
    printed = run_main(source, *place).splitlines()
    assert [line for line in expected if line not in printed] == [], printed


def test_the_manuals_examples(library, tmp_path):
    packages = [f"{LIBRARY}/{name}" for name in ("loans", "common", "events")]
    check_examples(0, ["errors", "time", *packages], ROOT / "specs", library, tmp_path)


def test_the_manuals_examples_with_credentials(tmp_path):
    spec = tmp_path / "desk.stone"
    spec.write_text(*blocks(ROOT / "docs/go.md", "stone desk.stone"), "utf-8")
    module = generate(spec, tmp_path / "desk", module="example.com/team/desk")
    check_examples(1, ["errors", "log/slog", "net/http", "os"], spec, module, tmp_path)


def test_the_manuals_examples_with_streams_and_webhooks(tmp_path):
    spec = tmp_path / "helper.stone"
    spec.write_text(*blocks(ROOT / "docs/go.md", "stone helper.stone"), "utf-8")
    module = generate(spec, tmp_path / "helper", module="example.com/team/helper")
    check_examples(2, ["io", "net/http", "net/http/httptest", "strings"], spec, module, tmp_path)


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
