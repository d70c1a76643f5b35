"""Builds generated servers and programs that use them. They share the dependencies of the clients' tests."""

import fcntl
import hashlib
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "clients/rust"))

from rust_tools import CACHE, DEPENDENCIES, ENVIRONMENT, ROOT, STONEC  # noqa: E402

SERVERS = ROOT / "target/rust-servers"
AXUM = 'axum = { version = "0.8.9", default-features = false, features = ["http1", "tokio"] }\n'


def generate(spec, out, *arguments):
    command = [STONEC, "generate", "--backend", "rust", "--out", out, "--option", "server=true", *arguments, spec]
    subprocess.run(command, stdout=sys.stderr, check=True)
    return out


def feature_of(crate):
    """The name of the server's module and feature. A namespace may have taken the usual one."""
    return re.search(r'^(\w+) = \[.*"dep:axum"', (crate / "Cargo.toml").read_text(), re.MULTILINE)[1]


def cargo(folder, *arguments):
    """Every crate is built in one folder, so that rustc reuses its work on the runtime."""
    environment = ENVIRONMENT | {"CARGO_INCREMENTAL": "1"}
    return subprocess.run(["cargo", *arguments], cwd=folder, env=environment, capture_output=True, text=True)


@contextmanager
def workspace(crate, main, dependencies=""):
    """The folder of the program `main`, which has `crate` with its server. One process has it at a time."""
    folder = SERVERS / "work"
    (folder / "src").mkdir(parents=True, exist_ok=True)
    with open(SERVERS / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        shutil.rmtree(folder / "client", ignore_errors=True)
        # Cargo looks at the files' times, so they are not kept.
        shutil.copytree(crate, folder / "client", copy_function=shutil.copy)
        package = re.search(r'name = "(.*)"', (crate / "Cargo.toml").read_text())[1]
        (folder / "Cargo.toml").write_text(
            '[workspace]\n[package]\nname = "served"\nedition = "2024"\n[dependencies]\n'
            f'{package} = {{ path = "client", features = ["{feature_of(crate)}"] }}{DEPENDENCIES}{AXUM}{dependencies}'
        )
        shutil.copy(HERE / "Cargo.lock", folder)
        (folder / "src/main.rs").write_text(main, encoding="utf-8")
        yield folder


def build(crate, main, dependencies=""):
    """Builds a program, or reuses a build of the same inputs."""
    files = [*sorted(crate.rglob("*.*")), HERE / "Cargo.lock"]
    content = b"".join(path.read_bytes() for path in files) + (main + dependencies).encode()
    executable = SERVERS / hashlib.sha256(content).hexdigest()[:16]
    if not executable.exists():
        with workspace(crate, main, dependencies) as folder:
            if not executable.exists():
                done = cargo(folder, "build")
                assert done.returncode == 0, done.stderr[:20_000]
                shutil.copy(CACHE / "target/debug/served", folder / "built")
                (folder / "built").rename(executable)
    return executable


def build_inside(crate, source):
    """Builds a program that is the function `run` of `source`, which goes where it can reach the runtime."""
    (crate / "src/runtime/server/program.rs").write_text(source, encoding="utf-8")
    with open(crate / "src/runtime/server/mod.rs", "a") as file:
        file.write("pub mod program;\n")
    with open(crate / "src/lib.rs", "a") as file:
        file.write("pub use runtime::server::program::run as run_program;\n")
    return build(crate, "fn main() { api::run_program() }\n")


def scripted_impls(module, text):
    """Yields the lines that implement every trait of the server's module for `Scripted`."""
    for namespace, body in re.findall(r"^pub mod (\w+) \{$(.*?)^    \}$", text, re.MULTILINE | re.DOTALL):
        yield f"impl crate::{module}::{namespace}::Handlers for Scripted {{"
        for signature in re.findall(r"^ {8}(fn .*);$", body, re.MULTILINE):
            arg = "arg" if ", arg: " in signature else "()"
            upload = "Some(content)" if ", content: " in signature else "None"
            yield f"{signature} {{ handle(context, Box::new({arg}), {upload}) }}"
        yield "}"
    yield f"impl crate::{module}::Verifiers for Scripted {{"
    for name, parameters in re.findall(r"^ {4}fn (\w+)\(&self, (.*?)\)", text, re.MULTILINE):
        parts = parameters.replace(": &str", "")
        yield f"async fn {name}(&self, {parameters}) -> Verdict {{ verify(&[{parts}]) }}"
    yield "}"


def scripted_server(spec, *arguments):
    """The executable for `serve`."""
    with tempfile.TemporaryDirectory() as scratch:
        crate = generate(spec, Path(scratch) / "client", *arguments, "--option", "package=api")
        module = feature_of(crate)
        impls = scripted_impls(module, (crate / f"src/{module}.rs").read_text(encoding="utf-8"))
        source = (HERE / "programs/scripted.rs").read_text().replace("// IMPLS", "\n".join(impls))
        return build_inside(crate, source)
