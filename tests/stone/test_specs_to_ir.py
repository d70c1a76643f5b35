"""The wheel's Python package, which scripts use in place of stone's front end."""

import copy
import importlib
import inspect

import pytest
from stone.frontend import frontend
from stone.frontend.exception import InvalidSpec

SPEC = "namespace a\n\nroute get (S, Void, Void)\n\nstruct S\n    n Int32\n\nstruct Unused\n    n Int32\n"


@pytest.fixture
def stonec(project, monkeypatch):
    monkeypatch.syspath_prepend(project.root / "python")
    monkeypatch.setenv("PATH", str(project.stonec_path.parent))
    return importlib.import_module("stonec")


def test_it_has_stones_signature(stonec):
    def parameters(function):
        return [(it.name, it.default) for it in inspect.signature(function).parameters.values()]

    assert parameters(stonec.specs_to_ir) == parameters(frontend.specs_to_ir)


def test_it_takes_text_a_version_and_a_whitelist(stonec):
    whitelist = {"route_whitelist": {"a": ["get"]}, "datatype_whitelist": {}}
    api = stonec.specs_to_ir([("no/such/file.stone", SPEC)], "2.0", route_whitelist_filter=whitelist)
    (kept,) = api.namespaces["a"].data_types
    assert (str(api.version), kept.name) == ("2.0", "S")
    assert (kept._ast_node.path, kept._ast_node.lineno) == ("no/such/file.stone", 5)


def test_paths_need_not_differ(stonec):
    api = stonec.specs_to_ir([("x", "namespace a\n"), ("x", "namespace b\n")])
    assert list(api.namespaces) == ["a", "b"]


def test_no_specs_give_an_empty_api(stonec):
    assert stonec.specs_to_ir([]).namespaces == frontend.specs_to_ir([]).namespaces


def test_an_error_is_raised_as_stone_would(stonec):
    with pytest.raises(InvalidSpec) as raised:
        stonec.specs_to_ir([("a.stone", SPEC), ("b.stone", "namespace b\nalias A = Strin\n")])
    assert (raised.value.path, raised.value.lineno) == ("b.stone", 2) and "Strin" in raised.value.msg


@pytest.mark.parametrize("addition", [{"kind": "decimal"}, {"as_string": True}])
def test_a_later_addition_to_the_ir_is_refused_until_the_host_knows_it(stonec, addition):
    compiled = copy.deepcopy(importlib.import_module("stonec._compiler").compile_or_raise([("a.stone", SPEC)]))
    compiled.ir["namespaces"]["a"]["types"]["S"]["fields"][0]["type"].update(addition)
    with pytest.raises(InvalidSpec, match="cannot represent") as raised:
        importlib.import_module("stonec._frontend").build_api(compiled, "1", False, None)
    assert (raised.value.path, raised.value.lineno) == ("a.stone", 6)


def test_the_manuals_example_runs(project, stonec):
    page = (project.root / "docs/coming-from-stone.md").read_text()
    names = {}
    exec(page.partition("```python\n")[2].partition("```")[0], names)
    assert list(names["api"].namespaces) == ["pets"]
