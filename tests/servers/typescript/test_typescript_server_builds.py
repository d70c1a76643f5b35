"""Every spec gives a server that `tsc --strict` accepts, and whose fast path agrees with the general one."""

import json
import os
import shutil
import subprocess

import pytest
from kit import HOSTILE, ROOT, SPECS, generate, stonec
from kit.stored import edited_templates, template_names
from server_kit import DESK, STAFF
from typescript_server_tools import HERE, TSC, run, with_server

SEED = os.environ.get("STONEC_SEED", "1")
PERMISSIONS = ("--permission", "staff", "--permission", "admin")
AWKWARD = """namespace server
import http
import json
route new (Void, Void, Void)
route to_string (Arg, Arg, Void)
struct Arg
    a String?
        @json.Name("\\"]; throw 1; // ${x} \\\\ '")
    b Int32 = 1
        @json.Name("__proto__")
    c json.Const("`*/\\"")
    d List(String(pattern="/\\"\\\\)"))?
        @json.Name("constructor")
"""
MAKE_EACH = """
import { readdirSync } from "node:fs";
for (const name of readdirSync("dist").filter((it) => it.startsWith("spec_"))) {
  const { createApp, samples } = await import(`./dist/${name}/server.js`);
  const verifiers = new Proxy({}, { get: () => () => undefined });
  console.log((await createApp({ handlers: samples, verifiers })(new Request("http://a/no/such/path/at/all"))).status);
}
"""


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Specs with awkward names, without routes, and random ones."""
    folder = tmp_path_factory.mktemp("specs")
    for name in ("awkward", "routeless", "random"):
        (folder / name).mkdir()
    (folder / "awkward/server.stone").write_text(AWKWARD)
    (folder / "awkward/samples.stone").write_text("namespace samples\nroute get (S, S, S)\nstruct S\n    a Int32\n")
    (folder / "routeless/a.stone").write_text("namespace a\nstruct S\n    a Int32\n")
    run(ROOT / "target/debug/examples/random_spec", folder / "random", "64", "0", "101", "102", "103")
    return folder


def test_every_server_builds_and_starts(made, tmp_path):
    specs = [(it,) for it in [*made.iterdir(), DESK, HOSTILE, *(it for it in SPECS.iterdir() if it.is_dir())]]
    specs += [(STAFF, *PERMISSIONS), (HOSTILE, "--permission", "staff", "--option", "protocol=dropbox")]
    # One package contains them all, with one copy of the whole runtime.
    package = with_server(DESK, tmp_path / "package")
    shutil.copytree(ROOT / "runtimes/typescript", package / "src/runtime", dirs_exist_ok=True)
    for index, (spec, *arguments) in enumerate(specs):
        source = with_server(spec, tmp_path / str(index), *arguments) / "src"
        shutil.rmtree(source / "runtime")
        for path in source.rglob("*.ts"):
            path.write_text(path.read_text().replace("./runtime/", "./../runtime/"))
        shutil.move(source, package / f"src/spec_{index}_{spec.name}")
    run(TSC, "--project", package, "--noUnusedLocals")
    assert run("node", "--input-type=module", cwd=package, input=MAKE_EACH).split() == ["404"] * len(specs)


def test_a_namespace_keeps_the_name_server(made, tmp_path):
    exports = json.loads((with_server(made / "awkward", tmp_path) / "package.json").read_text())["exports"]
    assert (exports["./server"], exports["./server_2"]) == ("./dist/namespaces/server.js", "./dist/server.js")


def test_without_the_option_there_is_no_server(tmp_path):
    package = generate("typescript", DESK, tmp_path)
    assert not [it for it in package.rglob("*") if it.stem in ("server", "contract") or ".received" in it.name]


def test_stored_templates_work_or_are_refused(tmp_path):
    others = [it for it in template_names("typescript") if not it.startswith("package.json")]
    package = with_server(
        ROOT / "tests/golden/spec", tmp_path / "a", *edited_templates("typescript", tmp_path / "t", others)
    )
    run(TSC, "--project", package)
    command = [stonec(), "generate", "--backend=typescript", "--option=server=true", "--out", tmp_path / "b", DESK]
    done = subprocess.run([*command, *edited_templates("typescript", tmp_path / "all")], capture_output=True, text=True)
    assert done.returncode == 1 and "bad-template" in done.stderr and "package.json.tera" in done.stderr


@pytest.mark.parametrize("name", ["desk", "staff", "types", "hostile", "orders", "awkward", "random"])
def test_the_fast_path_agrees_with_the_general_one(made, name):
    spec = {
        "desk": [DESK],
        "staff": [STAFF, *PERMISSIONS],
        "types": [SPECS / "types"],
        "hostile": [HOSTILE, "--permission", "staff"],
        "orders": [ROOT / "benches/servers/orders.stone"],
    }.get(name, [made / name])
    counts = json.loads(run("node", HERE / "harness/agreement.js", SEED, *spec))
    assert min(counts.values()) > 100, counts
