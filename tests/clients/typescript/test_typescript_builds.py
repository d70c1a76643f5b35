"""Every spec that compiles gives a package that `tsc --strict` accepts, and that loads."""

import json
import shutil
import subprocess

import pytest
from kit import HOSTILE, ROOT, generate, reports_spec, stonec
from typescript_tools import HERE, TSC, compile_programs, install, run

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
    # One package contains them all, with one copy of the whole runtime.
    package = generate("typescript", SHOP, tmp_path / "package")
    shutil.copytree(ROOT / "runtimes/typescript", package / "src/runtime", dirs_exist_ok=True)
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


BAD_NAMES = ["Shop", "events", "node_modules", "_shop", ".shop", "@team", "@/shop", "a/b", "a b", "é", "a" * 215]
BAD_VERSIONS = ["1.2.3.4", "1a", "01.2.3", "1.0.0-rc.01", "1.0.0-", "1.0.0+", "9007199254740992.0.0"]
BAD_OPTIONS = [f"package={it}" for it in BAD_NAMES] + [f"version={it}" for it in BAD_VERSIONS]


@pytest.mark.parametrize("option", BAD_OPTIONS, ids=lambda it: it[:30])
def test_what_npm_would_reject_is_rejected(tmp_path, option):
    done = try_generate(SHOP, tmp_path / "out", "--option", option)
    assert done.returncode == 2 and "npm" in done.stderr


@pytest.mark.parametrize(
    ("option", "name"),
    [
        *((f"package={it}", it) for it in ["@1password/api", "3d-shop", "@team/events", "@team/_api", "shop.js"]),
        ("title=Events", "events-client"),
        ("title=" + "a" * 300, "a" * 214),
    ],
    ids=lambda it: it[:30],
)
def test_what_npm_accepts_is_accepted(tmp_path, option, name):
    package = generate("typescript", SHOP, tmp_path / "out", "--option", option)
    assert json.loads((package / "package.json").read_text())["name"] == name


def test_the_manifest_says_where_the_package_comes_from(tmp_path):
    options = ["license=MIT OR Apache-2.0", "repository=https://example.com/a", 'author=The "A" team <a@example.com>']
    package = generate("typescript", SHOP, tmp_path / "out", *(f"--option={it}" for it in options))
    manifest = json.loads((package / "package.json").read_text())
    assert manifest["license"] == "MIT OR Apache-2.0"
    assert manifest["repository"] == {"type": "git", "url": "https://example.com/a"}
    assert manifest["author"] == {"name": 'The "A" team', "email": "a@example.com"}


READ_ONLY_TYPES = """namespace parts
import json
import schema

alias Stamp = schema.DateTime
    @schema.ReadOnly

struct Node
    union
        leaf Leaf
        fork Fork
    made Stamp
    notes json.Any
        @schema.ReadOnly

struct Leaf extends Node
    size Int32

struct Fork extends Node
    children Map(String, Choice)

union Choice
    @json.Untagged
    nodes List(Node?)
    name String
"""
READ_ONLY_ROUTES = """namespace trees
import parts
import schema

alias Forest = List(parts.Node)

struct Fruit
    id Int32
        @schema.ReadOnly

route plant(Forest, Forest, Void)
route pick(Fruit, Void, Void)
"""
READ_ONLY_CALLS = """
import { Client } from "api";
import * as trees from "api/trees";

const [client, leaf] = [new Client(), { tag: "leaf", size: 1 } as const];
const fork = { tag: "fork" as const, children: { a: { tag: "nodes" as const, value: [leaf, null] } } };
const planted = await trees.plant(client, [leaf, fork, { tag: "other", raw: {} }]);
planted[0].made satisfies Date;
await trees.plant(client, planted);
await trees.pick(client);
// @ts-expect-error: `size` is not read-only
await trees.plant(client, [{ tag: "leaf" }]);
"""


def test_no_kind_of_argument_demands_a_read_only_field(tmp_path):
    (tmp_path / "spec").mkdir()
    (tmp_path / "spec/parts.stone").write_text(READ_ONLY_TYPES)
    (tmp_path / "spec/trees.stone").write_text(READ_ONLY_ROUTES)
    run(TSC, "--project", install(tmp_path, tmp_path / "spec"), "--noUnusedLocals")
    (tmp_path / "main.ts").write_text(READ_ONLY_CALLS)
    compile_programs(tmp_path)
