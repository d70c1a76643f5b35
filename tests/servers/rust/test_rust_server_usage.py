"""The manual's examples, what the compiler refuses, and what a crate without the feature leaves out."""

import re
import subprocess

import pytest
from kit import ROOT, SPECS, stonec
from kit.programs import environment
from kit.stored import edited_templates
from rust_server_tools import HERE, build, cargo, generate, workspace

MANUAL = (ROOT / "docs/rust-server.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"^```rust\n(.*?)^```", MANUAL, re.MULTILINE | re.DOTALL)
TRACING = """
opentelemetry = { version = "0.33.1", default-features = false, features = ["trace"] }
opentelemetry-instrumentation-tower = { version = "0.19.0", features = ["axum"] }
opentelemetry_sdk = { version = "0.33.1", default-features = false, features = ["trace"] }
"""


@pytest.fixture(scope="module")
def crate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    (folder / "specs").mkdir()
    for path, text in re.findall(r"^```stone (\S+)\n(.*?)^```", MANUAL, re.MULTILINE | re.DOTALL):
        (folder / "specs" / path).write_text(text)
    return generate(folder / "specs", folder / "api", "--option", "package=api")


@pytest.fixture(scope="module")
def manual(crate):
    examples = "\n".join(EXAMPLES).replace("async fn main", "async fn serve").replace(":4010", ":0")
    return build(crate, (HERE / "programs/manual.rs").read_text().replace("// EXAMPLES", examples), TRACING)


def test_the_client_calls_the_first_server(manual):
    with subprocess.Popen([manual], stdout=subprocess.PIPE, text=True) as server:
        try:
            subprocess.run([manual, server.stdout.readline().strip()], env=environment(), check=True, timeout=120)
        finally:
            server.terminate()


def test_streams_settings_tracing_and_panics(manual):
    done = subprocess.run([manual, "others"], env=environment(), capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    assert re.findall(r"notes/watch failed .*: a panic: (.*)", done.stderr) == ["in a verifier", "in a hook"]


def test_a_missing_handler_or_verifier_does_not_compile(crate):
    main = """
        use api::server::{Samples, Server, Verifiers, notes};
        struct Empty;
        impl notes::Handlers for Empty {}
        impl Verifiers for Empty {}
        fn main() { let _ = (Server::new(Samples, ()), Server::new((), Empty)); }
    """
    with workspace(crate, main) as folder:
        errors = cargo(folder, "build", "--message-format=short").stderr
    assert "missing: `add`, `watch`" in errors and "missing: `key`" in errors
    assert "`(): Verifiers` is not satisfied" in errors and re.search(r"`\(\): [\w:]*Handlers` is not", errors)


def test_a_program_that_only_calls_compiles_no_server(tmp_path):
    crate = generate(SPECS / "streams", tmp_path, "--option", "package=api")
    for path in ("src/server.rs", "src/runtime/server/mod.rs"):
        (crate / path).write_text('compile_error!("not needed");')
    with workspace(crate, "fn main() { let _ = api::Client::builder(); }") as folder:
        manifest = folder / "Cargo.toml"
        manifest.write_text(manifest.read_text().replace(', features = ["server"]', ""))
        done = cargo(folder, "clippy", "--workspace", "--", "-D", "warnings")
        assert done.returncode == 0, done.stderr
        assert "axum" not in cargo(folder, "tree", "--package", "api").stdout


def test_a_manifest_from_an_old_template_is_refused(tmp_path):
    arguments = ["--option", "server=true", *edited_templates("rust", tmp_path / "templates")]
    command = [stonec(), "generate", "--backend", "rust", "--out", tmp_path / "out", *arguments, SPECS / "rpc"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and "bad-template" in done.stderr and "Cargo.toml.tera" in done.stderr
