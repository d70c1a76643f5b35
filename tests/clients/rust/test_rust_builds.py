"""Every spec that compiles gives a crate that clippy and rustdoc accept without a warning."""

import shutil
import subprocess

import pytest
import tomllib
from kit import HOSTILE, ROOT, SPECS, generate, reports_spec, stonec
from kit.stored import edited_templates
from rust_tools import HERE, cargo, modules, workspace

CASES = sorted(path for kind in ("accept", "beyond_accept") for path in (ROOT / "tests/cases" / kind).iterdir())


def test_every_accepted_spec_passes_clippy_and_rustdoc(tmp_path):
    specs = [(case,) for case in [*CASES, reports_spec(tmp_path / "reports"), ROOT / "tests/shapes", HERE / "spec"]]
    specs += [(SPECS / "types",), (SPECS / "types", *edited_templates("rust", tmp_path / "templates"))]
    specs += [(HOSTILE, "--permission", "staff", "--option", "protocol=dropbox"), (HOSTILE, "--route", "docs/explain")]
    specs += [(SPECS / "http",), (SPECS / "http", *edited_templates("rust", tmp_path / "templates"))]
    specs += [(HERE / "large", "--option", "box-large=true")]
    assert len(specs) > 90
    # One crate contains them all, so that the runtime is compiled once.
    crate = generate("rust", HOSTILE, tmp_path / "client", "--option", "package=api")
    shutil.copytree(ROOT / "runtimes/rust", crate / "src/runtime", dirs_exist_ok=True)
    with open(crate / "src/lib.rs", "r+") as lib:
        if "EventStream" not in lib.read():
            lib.write("pub use runtime::streams::EventStream;\n")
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


@pytest.mark.parametrize(
    ("spec", "features"),
    [
        (SPECS / "http", None),
        (SPECS / "dropbox_app", None),
        (SPECS / "dropbox_app", []),
        (HERE / "awkward", None),
        (SPECS / "streams", None),
        (HERE / "unusual", None),
        (HERE / "unusual", ["webhooks"]),
        (HERE / "only_webhooks", None),
    ],
    ids=["http", "dropbox_app", "no_features", "awkward", "streams", "unusual", "some_webhooks", "only_webhooks"],
)
def test_the_root_of_the_crate_passes_clippy_and_rustdoc(tmp_path, spec, features):
    generate("rust", spec, tmp_path / "client", "--option", "package=api")
    workspace(tmp_path, {"lib.rs": ""}, features=features)
    chosen = ["--workspace"] if features is None else []
    cargo(tmp_path, "clippy", *chosen, "--", "-D", "warnings")
    cargo(tmp_path, "doc", "--workspace", "--no-deps")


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
    fields += ["inner: Option<Box<Best>>"] * 2
    assert sorted(stored) == sorted([*(f"pub {field}," for field in fields), "Not(Box<Filter>),"])


BAD_NAMES = ["@a/b", "a.b", "1a", "std", "proc-macro", "COM1", "a" * 65]
BAD_VERSIONS = ["1.2.3.4", "01", "1.0.0-rc.01", "1.0.0-"]


@pytest.mark.parametrize("option", [f"package={it}" for it in BAD_NAMES] + [f"version={it}" for it in BAD_VERSIONS])
def test_names_and_versions_that_cargo_would_reject_are_rejected(tmp_path, option):
    command = [stonec(), "generate", "--backend", "rust", "--out", tmp_path / "out", "--option", option, HERE / "spec"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "Cargo" in done.stderr


def manifest(folder, *options):
    generate("rust", HERE / "spec", folder, *(word for option in options for word in ("--option", option)))
    return tomllib.loads((folder / "Cargo.toml").read_text(encoding="utf-8"))["package"]


@pytest.mark.parametrize("name", ["api_", "Shop-API", "com10", "a" * 64])
def test_a_valid_name_is_accepted(tmp_path, name):
    assert manifest(tmp_path, f"package={name}")["name"] == name


@pytest.mark.parametrize(("title", "name"), [("Box", "box-client"), ("Core", "core-client"), ("Test", "test")])
def test_a_default_name_is_never_rejected(tmp_path, title, name):
    assert manifest(tmp_path, f"title={title}")["name"] == name


def test_the_manifest_has_what_crates_io_asks_for(tmp_path):
    author, repository = 'The "A\\PI" tëam <api@example.com>', "https://example.com/a&b"
    package = manifest(tmp_path, "license=MIT OR Apache-2.0", f"repository={repository}", f"author={author}")
    assert (package["license"], package["repository"]) == ("MIT OR Apache-2.0", repository)
    assert package["authors"] == [author] and package["description"]


def test_a_chain_of_parents_does_not_take_cubic_space(tmp_path):
    def size(depth):
        children = "".join(f"struct S{it + 1} extends S{it}\n    f{it} Int32\n\n" for it in range(depth))
        spec = tmp_path / f"{depth}.stone"
        spec.write_text(f"namespace a\n\nstruct S0\n    f Int32\n\n{children}")
        return len(modules(generate("rust", spec, tmp_path / str(depth)))["a"])

    assert size(80) < 4.2 * size(40)
