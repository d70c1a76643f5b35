"""Every spec that compiles gives a module that passes `go vet` and `gofmt`."""

import shutil
import subprocess

import pytest
from go_tools import HERE, MODULE, generate, run
from kit import HOSTILE, ROOT, SPECS, reports_spec, stonec

CASES = sorted(path for kind in ("accept", "beyond_accept") for path in (ROOT / "tests/cases" / kind).iterdir())
RUNTIME = ["stone", "internal/wire", "internal/transport", "internal/tokens"]


def try_generate(spec, out, *arguments):
    command = [stonec(), "generate", "--backend", "go", "--out", out, *arguments, spec]
    return subprocess.run(command, capture_output=True, text=True)


def test_every_accepted_spec_passes_vet_and_gofmt(tmp_path):
    specs = [(case,) for case in [*CASES, reports_spec(tmp_path / "reports"), ROOT / "tests/shapes", HOSTILE]]
    specs += [(HOSTILE, "--permission", "staff", "--option", "protocol=dropbox"), (HOSTILE, "--route", "docs/explain")]
    specs += [(SPECS / "http",), (SPECS / "dropbox_app",), (HERE / "http_spec",), (SPECS / "streams",)]
    assert len(specs) > 90
    # One module contains them all, so that they share one copy of the runtime.
    module = generate(HERE / "spec", tmp_path / "module")
    shutil.copytree(ROOT / "runtimes/go", module, dirs_exist_ok=True)
    shutil.copytree(HERE / "harness", module / "harness")
    for index, (spec, *arguments) in enumerate(specs):
        path = f"{MODULE}/spec{index}"
        out = generate(spec, module / f"spec{index}", *arguments, module=path)
        (out / "go.mod").unlink()
        for package in RUNTIME:
            shutil.rmtree(out / package)
    assert run("gofmt", "-d", ".", cwd=module) == ""
    for source in module.glob("spec*/**/*.go"):
        text, own = source.read_text("utf-8"), source.relative_to(module).parts[0]
        for package in RUNTIME:
            text = text.replace(f'"{MODULE}/{own}/{package}"', f'"{MODULE}/{package}"')
        source.write_text(text, "utf-8")
    run("go", "vet", "./...", cwd=module)


def test_a_pattern_that_go_cannot_express_is_left_to_the_server(tmp_path):
    (tmp_path / "a.stone").write_text(
        'namespace a\n\nalias A = String(pattern="(?!b).*", max_length=3)\n\nstruct S\n    a A\n    b A\n'
    )
    done = try_generate(tmp_path / "a.stone", tmp_path / "out")
    assert done.returncode == 0
    assert done.stderr.count("look-ahead") == 1 and "a.stone:3" in done.stderr
    table = (tmp_path / "out/a/table.go").read_text()
    assert 'MaxLength: "3"' in table and "Regex" not in table


def test_routes_share_a_long_description(tmp_path):
    tags = "".join(f"    tag{index} String\n        @http.Status({400 + index})\n" for index in range(20))
    routes = "".join(f"route echo{index}(Word, Word, Wide)\n" for index in range(3))
    word = f'alias Word = String(pattern="{"x" * 500}")\n'
    spec = f"namespace a\nimport http\nimport json\n{word}union_closed Wide\n    @json.Untagged\n{tags}{routes}"
    (tmp_path / "a.stone").write_text(spec)
    module = generate(tmp_path / "a.stone", tmp_path / "out")
    assert (module / "a/routes.go").read_text().count('"tag19"') == 1
    run("go", "vet", "./a", cwd=module)


def test_code_grows_with_the_square_of_a_chain_of_parents(tmp_path):
    def size(depth):
        children = "".join(f"struct S{i} extends S{i - 1}\n    f{i} String\n" for i in range(1, depth))
        (tmp_path / "a.stone").write_text(f"namespace a\nstruct S0\n    f0 String\n{children}")
        return (generate(tmp_path / "a.stone", tmp_path / f"out{depth}") / "a/types.go").stat().st_size

    assert size(80) < 4.3 * size(40)


def test_the_licence_repository_and_author_are_stated(tmp_path):
    options = ["license=MIT OR Apache-2.0", "repository=https://example.com/a", "author=A team <a@example.com>"]
    module = generate(HERE / "spec", tmp_path / "out", *(f"--option={option}" for option in options))
    assert run("gofmt", "-d", ".", cwd=module) == ""
    doc, readme = " ".join(run("go", "doc", cwd=module).split()), (module / "README.md").read_text()
    for option in options:
        assert option.partition("=")[2] in doc
    assert "`MIT OR Apache-2.0`" in readme and "<https://example.com/a>" in readme and "team &lt;a@" in readme


INVALID_PATHS = ["@team/api", "a b", "a.test//api", "a.test/../api", "net/api", "a/con.b", "a.test/a~1", "a/vendor"]
INVALID_VERSIONS = ["a.test/api/v1", "a.test/api/v02", "a.test/api/v2.1", "gopkg.in/api"]
VALID_PATHS = ["a.test/api/v2", "a.test/~team/_api", "1password.com/api", "gopkg.in/api.v1", "a.test/v1/api"]


@pytest.mark.parametrize("path", INVALID_PATHS + INVALID_VERSIONS)
def test_an_invalid_module_path_is_rejected(tmp_path, path):
    done = try_generate(HERE / "spec", tmp_path / "out", "--option", f"package={path}")
    assert done.returncode == 2 and "example.com/team/api" in done.stderr


@pytest.mark.parametrize("option", [*(f"package={path}" for path in VALID_PATHS), "title=Time", "title=Con"])
def test_go_takes_a_valid_module_path_and_any_default_one(tmp_path, option):
    done = try_generate(HERE / "spec", tmp_path / "out", "--option", option)
    assert done.returncode == 0, done.stderr
    assert "/internal/wire" in run("go", "list", "-deps", ".", cwd=tmp_path / "out")
