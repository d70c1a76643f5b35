"""Builds and runs programs that depend on a generated crate, including the manual's examples."""

import re
import subprocess

from kit import ROOT, generate, mock
from kit.programs import environment
from rust_tools import HERE, build

MOCK_URL = '"http://127.0.0.1:4010"'


def rust_blocks(path):
    return re.findall(r"^```rust\n(.*?)^```", path.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def run(executable, *arguments, **variables):
    command, env = [executable, *arguments], environment() | variables
    return subprocess.run(command, env=env, stdout=subprocess.PIPE, text=True, check=True, timeout=60).stdout


def test_types_in_use(tmp_path):
    generate("rust", HERE / "spec", tmp_path / "client", "--option", "package=api")
    assert run(build(tmp_path, {"main.rs": (HERE / "programs/usage.rs").read_text()}), TZ="JST-9") == ""


def test_the_readme_and_the_manual_call_the_mock(tmp_path):
    crate = generate("rust", ROOT / "specs", tmp_path / "client", "--option", "package=library")
    (readme,), (first, *later) = rust_blocks(crate / "README.md"), rust_blocks(ROOT / "docs/rust.md")
    assert len(later) >= 4 and MOCK_URL in readme and MOCK_URL in first
    # The manual's later examples continue where its first one ends.
    manual = first.replace("    Ok(())", "".join(f"{{\n{block}}}\n" for block in later) + "Ok(())")
    sources = {"main.rs": "mod manual; mod readme; fn main() { readme::main().unwrap(); manual::main().unwrap(); }"}
    for name, text in {"readme.rs": readme, "manual.rs": manual}.items():
        sources[name] = text.replace("async fn main", "pub async fn main").replace(MOCK_URL, 'std::env::var("URL")?')
    with mock(ROOT / "specs") as url:
        printed = run(build(tmp_path, sources), URL=url)
    for expected in re.findall(r"// prints (.*)", manual):
        assert expected in printed, printed
