"""Builds generated crates and programs that use them. All builds share their dependencies."""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
CACHE = ROOT / "target/rust-clients"
STONEC = os.environ.get("STONEC", ROOT / "target/debug/stonec")

ENVIRONMENT = {
    **os.environ,
    "CARGO_TARGET_DIR": str(CACHE / "target"),
    "CARGO_PROFILE_DEV_DEBUG": "false",
    "CARGO_INCREMENTAL": "0",
    "RUSTDOCFLAGS": "-D warnings",
}

# Every build has these as well as the crate's own dependencies, so that each dependency is compiled
# with only one set of features.
DEPENDENCIES = """
futures-util = { version = "0.3.34", default-features = false }
log = "0.4.35"
serde = "1.0.230"
tokio = { version = "1.54.2", features = ["macros", "rt-multi-thread"] }
"""


def generate(spec, out, *arguments):
    subprocess.run([STONEC, "generate", "--backend", "rust", "--out", out, *arguments, spec], check=True)
    return out


def cargo(folder, *arguments):
    done = subprocess.run(["cargo", *arguments], cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[:20_000]


def workspace(folder, sources, name="program", features=None):
    """Sets up `folder` as a program of `sources` that depends on the crate in `folder/client`."""
    package = re.search(r'name = "(.*)"', (folder / "client/Cargo.toml").read_text())[1]
    chosen = "" if features is None else f", default-features = false, features = {features!r}"
    (folder / "Cargo.toml").write_text(
        f'[workspace]\n[package]\nname = "{name}"\nedition = "2024"\n'
        f'[dependencies]\n{package} = {{ path = "client"{chosen} }}{DEPENDENCIES}'
    )
    # The lock file pins every version. It keeps `idna_adapter` at 1.0, which has no Unicode tables
    # to compile; the tests' host names are ASCII.
    shutil.copy(HERE / "Cargo.lock", folder)
    (folder / "src").mkdir(exist_ok=True)
    for path, text in sources.items():
        (folder / "src" / path).write_text(text, encoding="utf-8")
    return folder


def build(folder, sources, features=None):
    """Builds `sources` with the crate in `folder/client`, or reuses a build of the same inputs."""
    files = [*sorted((folder / "client").rglob("*.*")), HERE / "Cargo.lock"]
    content = b"".join(path.read_bytes() for path in files) + repr((sources, features)).encode()
    name = "program-" + hashlib.sha256(content).hexdigest()[:16]
    executable = CACHE / "target/debug" / name
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(CACHE / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not executable.exists():
            cargo(workspace(folder, sources, name, features), "build")
    return executable


def modules(crate):
    """Each namespace's module, and its text."""
    paths = sorted(path for path in (crate / "src").glob("*.rs") if path.name != "lib.rs")
    return {path.stem: path.read_text(encoding="utf-8") for path in paths}


def types(crate):
    """Yields each struct's and union's name in the spec, as a literal, and its Rust path."""
    for module, text in modules(crate).items():
        tables = re.findall(r'^rt::(\w+)! \{\n    (\w+) = (".*?"),', text, re.MULTILINE)
        # A struct with subtypes has two tables. That of its enum is sorted later, and so wins.
        names = {spec: name for _, name, spec in sorted(tables, key=lambda table: table[0] == "union")}
        for spec, name in names.items():
            yield spec, f"api::{module}::{name}"


def type_arms(crate):
    return (f"{spec} => round_trip::<{path}>," for spec, path in types(crate))


def stream_field(texts, module, result, key):
    """The name of the field with this JSON key, in the struct that the type `result` of `module` stands for."""
    *path, name = result.split("::")
    module = path[-1] if path else module
    if alias := re.search(rf"^pub type {name} = (.*);", texts[module], re.MULTILINE):
        return stream_field(texts, module, alias[1], key)
    return re.search(rf"rt::record! {{\n    {name} = (?:.*\n)+?    (\w+): required\({re.escape(key)}", texts[module])[1]


def route_arms(crate):
    texts = modules(crate)
    for module, text in texts.items():
        # The stored templates call the type `Endpoint`.
        pattern = r'^static (\w+): rt::(?:Route|Endpoint) .*\n    name: (".*"),((?:\n .*)*)'
        for constant, route, description in re.findall(pattern, text, re.MULTILINE):
            method = constant.lower()
            signature = re.search(rf"pub async fn {method}\(self(.*)", text)[1]
            arguments = ["&arg(line)?"] * ("arg: " in signature) + ["content(line)"] * ("content: " in signature)
            routes, given = f"client.{module}()", ", ".join(arguments)
            call = f"{routes}.{method}({given})"
            if stream := re.search(r'rt::Body::(?:Events|Lines),(?s:.*?\bkey: (".*?(?<!\\)"))?', description):
                result = re.search(r"crate::Result<([\w:]+)", signature)[1]
                is_whole = result == "crate::EventStream"
                field = "" if is_whole else f".{stream_field(texts, module, result, stream[1])}.with_route_error()"
                yield f"({route}, false) => streamed(line, {call}, |it| it{field}).await,"
            else:
                finish = "downloaded" if "crate::Download" in signature else "returned"
                yield f"({route}, false) => {finish}(line, {call}).await,"
            if f"pub fn {method}_items(" in text:
                yield f"({route}, true) => listed(line, {routes}.{method}_items({given}), json!({{}})).await,"


def setting_arms(crate):
    """Yields each marker of the driver's settings, and a match arm to put in its place."""
    lib = (crate / "src/lib.rs").read_text(encoding="utf-8")
    schemes = re.findall(r'name: (".*?"), kind: rt::SchemeKind::(\w+),.* setting: "(\w+)"', lib)
    providers = {
        name: method for method, name in re.findall(r'fn (\w+)<F>(?:.*\n){4} +self.set_credential\((".*?"),', lib)
    }
    for name, kind, setting in schemes:
        if kind == "Oauth2":
            yield "SCHEMES", f"{name} => builder.{setting}(oauth(value, notes)),"
        elif kind == "Basic":
            yield "SCHEMES", f'{name} => builder.{setting}(text(&value["username"]), text(&value["password"])),'
        else:
            yield "SCHEMES", f"{name} if value.is_string() => builder.{setting}(text(value)),"
            yield "SCHEMES", f'{name} => builder.{providers[name]}(in_turn(&value["provider"])),'
    for method, index in re.findall(r"fn (\w+)\(&self\) -> CodeFlow.*\n.*\[(\d+)\]", lib):
        yield "FLOWS", f"{schemes[int(index)][0]} => client.{method}(),"
    for method, kind in re.findall(r"fn (\w+)\(self, value: (&|impl)", lib):
        argument = "&Json::from_json(value).unwrap()" if kind == "&" else "text(value)"
        yield "SETTINGS", f'"{method}" => builder.{method}({argument}),'
    for method, name in re.findall(r"fn (\w+)\(&self\) -> Option<.*::(\w+)>", lib):
        yield "REJECTIONS", f'error.{method}().map(|it| json!({{"name": "{name}", "value": it}})),'
    limit = ".max_event_bytes(value.as_u64().unwrap() as usize)" if "streams::EventStream" in lib else ""
    yield "LIMIT", f'"max_event_bytes" => builder{limit},'


def webhook_arms(crate):
    """Like `setting_arms`, for the driver's webhooks."""
    lib = (crate / "src/lib.rs").read_text(encoding="utf-8")
    if "pub enum Webhook" in lib:
        yield "MODULES", "mod driver_webhooks;"
        yield "ASKS", 'if line["ask"] == "webhook" || line["ask"] == "sign" { return driver_webhooks::reply(line); }'
    for variant in re.findall(r"Self::(\w+)\(_\) => Some", lib):
        yield "WEBHOOKS", f"Webhook::{variant}(it) => it.json(),"


def serve(program, arms, *modules):
    """Builds `programs/PROGRAM.rs` and its modules for the spec on the command line, and execs it."""
    with tempfile.TemporaryDirectory() as scratch:
        crate = generate(sys.argv[1], Path(scratch) / "client", "--option", "package=api", *sys.argv[2:])
        added = {"ARMS": list(arms(crate)), "TYPES": [f"json_value!({path});" for _, path in types(crate)]}
        for marker, arm in [*setting_arms(crate), *webhook_arms(crate)]:
            added.setdefault(marker, []).append(arm)

        def source(name):
            text = (HERE / f"programs/{name}.rs").read_text()
            return re.sub(r"// ([A-Z]+)$", lambda it: "\n".join(added.get(it[1], [])), text, flags=re.MULTILINE)

        sources = {"main.rs": source(program)} | {f"{name}.rs": source(name) for name in modules}
        executable = build(Path(scratch), sources)
    os.execv(executable, [executable])
