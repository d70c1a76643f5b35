"""Every spec that compiles gives a module that passes `go vet` and `gofmt`."""

import shutil
import subprocess

import pytest
from go_tools import HERE, MODULE, generate, run
from kit import HOSTILE, ROOT, reports_spec, stonec

CASES = sorted(path for kind in ("accept", "beyond_accept") for path in (ROOT / "tests/cases" / kind).iterdir())
RUNTIME = ["stone", "internal/wire", "internal/transport"]


def try_generate(spec, out, *arguments):
    command = [stonec(), "generate", "--backend", "go", "--out", out, *arguments, spec]
    return subprocess.run(command, capture_output=True, text=True)


def test_every_accepted_spec_passes_vet_and_gofmt(tmp_path):
    specs = [(case,) for case in [*CASES, reports_spec(tmp_path / "reports"), ROOT / "tests/shapes", HOSTILE]]
    specs += [(HOSTILE, "--permission", "staff", "--option", "protocol=dropbox"), (HOSTILE, "--route", "docs/explain")]
    assert len(specs) > 90
    # One module contains them all, so that they share one copy of the runtime.
    module = generate(HERE / "spec", tmp_path / "module")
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


@pytest.mark.parametrize("path", ["@team/api", "example.com//api", "example.com/../api", "net/api", "a/con.b", "a b"])
def test_an_invalid_module_path_is_rejected(tmp_path, path):
    done = try_generate(HERE / "spec", tmp_path / "out", "--option", f"package={path}")
    assert done.returncode == 2 and "example.com/team/api" in done.stderr
