"""Large types: the warning about them, and the option `box-large`."""

import json
import re
import subprocess

import pytest
from kit import ROOT, SPECS, generate, stonec
from kit.programs import environment
from kit.scripted import ScriptedServer
from rust_tools import HERE, build, modules

BOX_LARGE = ("--option", "box-large=true")
AISLE = {"shelf9": {"item9": "tea"}}
DEPOT = {"floor9": {"aisle9": AISLE}}
ORDER = {"depot": DEPOT, "source": {"aisle9": AISLE}, "spare": AISLE, "place": {".tag": "outlet", "aisle": AISLE}}


def run_stonec(spec, out, *arguments, backend="rust"):
    command = [stonec(), "generate", "--backend", backend, "--out", out, *arguments, spec]
    return subprocess.run(command, capture_output=True, text=True)


def warnings(spec, out, *arguments):
    done = run_stonec(spec, out, *arguments)
    assert done.returncode == 0, done.stderr
    return re.findall(r"warning\[large-type\]: (`\w+` takes .*) in Rust.*\n +--> .*?(\w+\.stone:\d+)", done.stderr)


def size_of_order(folder, thread, *arguments):
    """Runs the calls of `programs/large.rs` on that thread."""
    generate("rust", HERE / "large", folder / "client", "--option", "package=api", *arguments)
    program = build(folder, {"main.rs": (HERE / "programs/large.rs").read_text()})
    with ScriptedServer([{"json": ORDER}, {"status": 409, "json": {".tag": "full", **DEPOT}}]) as server:
        env = environment() | {"URL": server.url, "THREAD": thread}
        env.pop("RUST_MIN_STACK", None)
        size = int(subprocess.check_output([program], env=env, timeout=60))
        assert [json.loads(request.body) for request in server.requests] == [ORDER, ORDER]
    return size


def test_boxed_types_fit_the_stack_of_a_worker(tmp_path):
    assert size_of_order(tmp_path, "worker", *BOX_LARGE) < 1_000


def test_unboxed_types_fit_the_stack_of_the_main_thread(tmp_path):
    assert size_of_order(tmp_path, "main") > 250_000


def test_one_warning_names_the_largest_type(tmp_path):
    line = (HERE / "large/store.stone").read_text().splitlines().index("struct Order") + 1
    assert warnings(HERE / "large", tmp_path) == [("`Order` takes about 292 kB", f"store.stone:{line}")]
    assert "Box<" not in modules(tmp_path)["store"]
    assert warnings(HERE / "large", tmp_path, *BOX_LARGE) == []


@pytest.mark.parametrize("spec", [ROOT / "specs", ROOT / "tests/shapes", SPECS / "types"], ids=lambda it: it.name)
def test_an_ordinary_spec_gets_no_warning(tmp_path, spec):
    assert warnings(spec, tmp_path) == []


def test_exponential_nesting_is_measured(tmp_path):
    levels = "".join(f"struct S{it + 1}\n    a S{it}\n    b S{it}\n\n" for it in range(80))
    spec = tmp_path / "a.stone"
    spec.write_text(f"namespace a\n\nstruct S0\n    text String\n\n{levels}")
    ((text, _),) = warnings(spec, tmp_path / "out")
    assert text.endswith("takes over 1 GB")


def test_many_small_members_are_boxed_and_a_hidden_type_is_not_counted(tmp_path):
    def struct(name, member):
        return f"struct {name}\n" + "".join(f"    f{it} {member}\n" for it in range(50))

    spec = tmp_path / "a.stone"
    routes = "route part (Void, Part, Void)\nroute whole (Void, Whole, Void)\n"
    spec.write_text(f"namespace a\n{routes}{struct('Part', 'String')}{struct('Whole', 'Part')}")
    assert [text for text, _ in warnings(spec, tmp_path / "out")] == ["`Whole` takes about 60 kB"]
    assert warnings(spec, tmp_path / "out", "--route", "a/part") == []
    assert modules(generate("rust", spec, tmp_path / "out", *BOX_LARGE))["a"].count(": Box<Part>,") == 50


def test_other_languages_lack_the_option(tmp_path):
    done = run_stonec(HERE / "large", tmp_path, *BOX_LARGE, backend="go")
    assert done.returncode == 2 and "has no option `box-large`" in done.stderr
