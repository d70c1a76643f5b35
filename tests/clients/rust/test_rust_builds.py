"""Every spec that compiles gives a crate that clippy and rustdoc accept without a warning."""

import shutil
import subprocess

import pytest
from kit import HOSTILE, ROOT, generate, reports_spec, stonec
from rust_tools import HERE, cargo, modules, workspace

CASES = sorted(path for kind in ("accept", "beyond_accept") for path in (ROOT / "tests/cases" / kind).iterdir())


def test_every_accepted_spec_passes_clippy_and_rustdoc(tmp_path):
    specs = [(case,) for case in [*CASES, reports_spec(tmp_path / "reports"), ROOT / "tests/shapes", HERE / "spec"]]
    specs += [(HOSTILE, "--permission", "staff", "--option", "protocol=dropbox"), (HOSTILE, "--route", "docs/explain")]
    assert len(specs) > 90
    # One crate contains them all, so that the runtime is compiled once.
    crate = generate("rust", HOSTILE, tmp_path / "client", "--option", "package=api")
    with open(crate / "src/lib.rs", "a") as lib:
        for index, (spec, *arguments) in enumerate(specs):
            other = generate("rust", spec, tmp_path / str(index), *arguments)
            name = f"spec_{index}_{spec.stem.replace('-', '_')}"
            lib.write(f"pub mod {name} {{ {' '.join(f'pub mod {module};' for module in modules(other))} }}\n")
            shutil.move(other / "src", crate / "src" / name)
    workspace(tmp_path, {"lib.rs": ""})
    cargo(tmp_path, "clippy", "--workspace", "--", "-D", "warnings")
    cargo(tmp_path, "doc", "--workspace", "--no-deps")
    page = (ROOT / "target/rust-clients/target/doc/api/docs/index.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;&amp;amp;" in page and "rust-example-rendered" not in page


@pytest.mark.parametrize("features", [[], ["class"], ["web"]])
def test_a_feature_turns_on_its_dependencies(tmp_path, features):
    crate = generate("rust", HOSTILE, tmp_path / "client", "--option", "package=api")
    # A module that no chosen feature needs must not be compiled.
    (crate / "src/keywords.rs").write_text('compile_error!("not needed");')
    workspace(tmp_path, {"lib.rs": "".join(f"pub use api::{name}::Routes;" for name in features)}, features=features)
    cargo(tmp_path, "clippy", "--", "-D", "warnings")


def test_only_recursion_by_value_is_boxed(tmp_path):
    text = modules(generate("rust", HERE / "spec", tmp_path))["shop"]
    stored = [line.strip() for line in text.splitlines() if "Box<" in line]
    fields = ["inner: Option<Box<Either>>"] * 2 + ["parent: Option<Box<Shelf>>", "filter: Box<Filter>"]
    assert stored == [*(f"pub {field}," for field in fields), "Not(Box<Filter>),"]


@pytest.mark.parametrize("option", ["package=@a/b", "package=a.b", "package=std", "version=1.2.3.4", "version=01"])
def test_names_and_versions_that_cargo_would_reject_are_rejected(tmp_path, option):
    command = [stonec(), "generate", "--backend", "rust", "--out", tmp_path / "out", "--option", option, HERE / "spec"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "Cargo" in done.stderr
