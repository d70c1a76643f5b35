"""Every spec that compiles gives a package that `tsc --strict` accepts, and that loads."""

import shutil
import subprocess

import pytest
from kit import HOSTILE, ROOT, generate, reports_spec, stonec
from typescript_tools import HERE, TSC, run

CASES = sorted(path for kind in ("accept", "beyond_accept") for path in (ROOT / "tests/cases" / kind).iterdir())
SHOP = HERE / "spec"

# Types and routes build their descriptions on first use, so this program uses each one.
TOUCH_EVERYTHING = """
import { readdirSync } from "node:fs";
import { ApiError } from "./dist/index.js";
let count = 0;
for (const path of readdirSync("dist", { recursive: true }).filter((path) => /^spec_.*\\.js$/.test(path))) {
  for (const item of Object.values(await import(`./dist/${path}`))) {
    count++;
    try {
      if (item.isError) item.isError(null);
      else [item.defaults, item.fromJson({})];
    } catch (error) {
      if (!(error instanceof ApiError) || /too deeply/.test(error.message)) throw new Error(path, { cause: error });
    }
  }
}
console.log(count);
"""


def try_generate(spec, out, *arguments):
    command = [stonec(), "generate", "--backend", "typescript", "--out", out, *arguments, spec]
    return subprocess.run(command, capture_output=True, text=True)


def test_every_accepted_spec_builds_and_loads(tmp_path):
    specs = [(case,) for case in [*CASES, reports_spec(tmp_path / "reports"), ROOT / "tests/shapes", HOSTILE]]
    specs += [(HOSTILE, "--permission", "staff", "--option", "protocol=dropbox"), (HOSTILE, "--route", "docs/explain")]
    assert len(specs) > 90
    # One package contains them all, with one copy of the runtime.
    package = generate("typescript", SHOP, tmp_path / "package")
    for index, (spec, *arguments) in enumerate(specs):
        namespaces = generate("typescript", spec, tmp_path / str(index), *arguments) / "src/namespaces"
        if namespaces.exists():
            shutil.move(namespaces, package / f"src/spec_{index}_{spec.name}")
    run(TSC, "--project", package, "--noUnusedLocals")
    (package / "touch.js").write_text(TOUCH_EVERYTHING)
    assert int(run("node", "touch.js", cwd=package)) > 300


def test_docs_stay_text(tmp_path):
    (tmp_path / "a.stone").write_text(
        'namespace a\n\nstruct S\n    "Ask me@internal.example or @internal. @deprecated */ :field:`n`"\n'
        "    n Int32\n        @Deprecated\n    m Int32\n        @Preview\n"
    )
    package = generate("typescript", tmp_path / "a.stone", tmp_path / "out")
    run(TSC, "--project", package)
    declared = (package / "dist/namespaces/a.d.ts").read_text()
    assert "export interface S" in declared and "{@link S.n n}" in declared and "**Preview:**" in declared
    assert declared.count("@deprecated") == 1


def test_a_pattern_that_javascript_lacks_is_left_to_the_server(tmp_path):
    (tmp_path / "a.stone").write_text('namespace a\n\nalias A = String(pattern="(<)?a(?(1)>)", max_length=3)\n')
    done = try_generate(tmp_path / "a.stone", tmp_path / "out")
    assert done.returncode == 0
    assert "conditional group" in done.stderr and "a.stone:3" in done.stderr
    module = (tmp_path / "out/src/namespaces/a.ts").read_text()
    assert "maxLength: 3" in module and "regex" not in module
    run(TSC, "--project", tmp_path / "out")
    program = 'import { A } from "./dist/namespaces/a.js"; console.log(A.stringify("<b"));'
    assert run("node", "--input-type=module", cwd=tmp_path / "out", input=program) == '"<b"\n'


@pytest.mark.parametrize("option", ["package=Shop", "version=1.2.3.4", "version=1a"])
def test_what_npm_would_reject_is_rejected(tmp_path, option):
    done = try_generate(SHOP, tmp_path / "out", "--option", option)
    assert done.returncode == 2 and "npm" in done.stderr
