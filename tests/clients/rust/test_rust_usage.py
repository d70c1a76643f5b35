"""Builds and runs programs that depend on a generated crate, including the manual's examples."""

import re
import subprocess

import pytest
from kit import ROOT, generate, mock
from kit.programs import environment
from rust_tools import HERE, build

MOCK_URL = '"http://127.0.0.1:4010"'
# The two parts of the manual's page have different specs.
ON_LIBRARY, ON_DESK = (ROOT / "docs/rust.md").read_text(encoding="utf-8").split("\n## Credentials\n")

NEWER_ARGUMENT = """namespace a
import json
import schema

enum Status
    open

alias Size = json.Const("auto") | Int32
alias Content = String | List(Size)

struct Arg
    type json.Const("arg")
    status Status
    size Size
    content Content
    price schema.Decimal
    id UInt64
        @json.AsString
    password String
        @schema.WriteOnly

    example default
        status = open
        size = "auto"
        content = [1, "auto"]
        price = "1.50"
        id = 7
        password = "p"

route send (Arg, Void, Void)
"""


def rust_blocks(text):
    return re.findall(r"^```rust\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def run(executable, *arguments, cwd=None, **variables):
    command, env = [executable, *arguments], environment() | variables
    return subprocess.check_output(command, cwd=cwd, env=env, text=True, timeout=60)


def test_types_in_use(tmp_path):
    generate("rust", HERE / "spec", tmp_path / "client", "--option", "package=api")
    sources = {name: (HERE / "programs" / name).read_text() for name in ("usage.rs", "chat.rs")}
    sources["main.rs"] = "mod chat; mod usage; fn main() { usage::main(); chat::main(); }"
    assert run(build(tmp_path, sources), TZ="JST-9") == ""


def test_the_readmes_call_can_take_the_newer_constructs(tmp_path):
    (tmp_path / "a.stone").write_text(NEWER_ARGUMENT)
    crate = generate("rust", tmp_path / "a.stone", tmp_path / "client", "--option", "package=api")
    (readme,) = rust_blocks((crate / "README.md").read_text())
    assert "Status::Open" in readme and "Size::Auto" in readme
    with mock(tmp_path / "a.stone") as url:
        assert run(build(tmp_path, {"main.rs": readme.replace(MOCK_URL, 'std::env::var("URL")?')}), URL=url) == "()\n"


@pytest.mark.parametrize("package", ["library", "desk"])
def test_the_readme_and_the_manual_call_the_mock(tmp_path, package):
    spec, page = (ROOT / "specs", ON_LIBRARY) if package == "library" else (tmp_path / "spec", ON_DESK)
    for name, text in re.findall(r"^```stone (\S+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        (tmp_path / "spec").mkdir(exist_ok=True)
        (tmp_path / "spec" / name).write_text(text)
    crate = generate("rust", spec, tmp_path / "client", "--option", f"package={package}")
    (readme, *functions), (first, *later) = rust_blocks((crate / "README.md").read_text()), rust_blocks(page)
    # The README's examples of a stream and a webhook are functions, which are only compiled.
    assert package == "library" or len(functions) == 2
    readme += "".join(functions)
    assert len(later) >= 4 and MOCK_URL in readme and MOCK_URL in first
    # The manual's later examples continue where its first one ends.
    manual = first.replace("    Ok(())", "".join(f"{{\n{block}}}\n" for block in later) + "Ok(())")
    sources = {"main.rs": "mod manual; mod readme; fn main() { readme::main().unwrap(); manual::main().unwrap(); }"}
    for name, text in {"readme.rs": readme, "manual.rs": manual}.items():
        sources[name] = text.replace("async fn main", "pub async fn main").replace(MOCK_URL, 'std::env::var("URL")?')
    with mock(spec) as url:
        printed = run(build(tmp_path, sources), cwd=tmp_path, URL=url)
    for expected in re.findall(r"// prints (.*)", manual):
        assert expected in printed, printed
