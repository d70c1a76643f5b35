"""Every spec gives a server that clippy and rustdoc accept without a warning."""

import re
from random import Random

import pytest
from kit import HOSTILE, SPECS
from kit.random_routes import write_spec
from kit.stored import edited_templates
from rust_server_tools import cargo, feature_of, generate, workspace
from server_kit import DESK, STAFF

# These take names that the server's module has too.
NAMES = """namespace {0}
import schema

struct Result
    reader String
    schema UInt32
    rule String
        @schema.ReadOnly

union Context
    found Result

route new (Result, Context, Context)
route handlers (Void, Void, Void)
"""


def assert_clean(spec, folder, *arguments, has_docs=False):
    """Also compiles the README's example, which makes a server."""
    crate = generate(spec, folder / "client", "--option", "package=api", *arguments)
    example = re.search(r"## The server\n.*?```rust\n(.*?)```", (crate / "README.md").read_text("utf-8"), re.DOTALL)
    with workspace(crate, "#![allow(dead_code)]\nfn main() {}\n" + example[1]) as work:
        commands = [["clippy", "--workspace", "--", "-D", "warnings"], ["doc", "--workspace", "--no-deps"]]
        for command in commands[: 1 + has_docs]:
            done = cargo(work, *command)
            assert done.returncode == 0, done.stderr[:20_000]
    return crate


@pytest.mark.parametrize("spec", [DESK, *(SPECS / it for it in ("http", "streams", "types"))], ids=lambda it: it.name)
def test_each_spec(spec, tmp_path):
    assert_clean(spec, tmp_path, has_docs=spec == DESK)


@pytest.mark.parametrize("spec", [HOSTILE, STAFF, SPECS / "dropbox"], ids=lambda it: it.name)
def test_with_a_permission_under_dropbox(spec, tmp_path):
    arguments = ["--option", "protocol=dropbox", *["--permission", "staff"] * (spec.name != "dropbox")]
    assert_clean(spec, tmp_path, *arguments, has_docs=spec == HOSTILE)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_random_spec(seed, tmp_path):
    (tmp_path / "spec").mkdir()
    write_spec(tmp_path / "spec", "random", "rpc", 30, Random(seed))
    assert_clean(tmp_path / "spec", tmp_path)


def test_namespaces_with_the_servers_names_and_old_templates(tmp_path):
    (tmp_path / "spec").mkdir()
    for name in ("server", "rt", "axum", "memchr"):
        (tmp_path / f"spec/{name}.stone").write_text(NAMES.format(name))
    templates = edited_templates("rust", tmp_path / "templates", ["lib.rs.tera", "namespace.rs.tera"])
    assert feature_of(assert_clean(tmp_path / "spec", tmp_path, *templates)) == "server_2"


def test_a_spec_without_routes(tmp_path):
    (tmp_path / "a.stone").write_text("namespace a\n\nstruct Empty\n    x Int32\n")
    assert_clean(tmp_path / "a.stone", tmp_path)
