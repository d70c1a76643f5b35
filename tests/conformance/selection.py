"""selection.py CORPUS SEED: with stone's selection flags, stonec and stone keep the same routes, types and attributes.

The flags' values are picked at random from the spec. stone loads the spec once, and each combination of flags then
runs stone's own command line in a forked process.
"""

import importlib
import json
import multiprocessing
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

cli: Any = importlib.import_module("stone.cli")
frontend: Any = importlib.import_module("stone.frontend.frontend")
ir: Any = importlib.import_module("stone.ir")

corpus, seed = sys.argv[1:]
specs = sorted(Path(corpus).glob("*.stone"))
draw = random.Random(seed)


def load() -> Any:
    """stone's `IRGenerator`, once it has checked the whole spec."""
    with mock.patch.object(frontend.IRGenerator, "generate_IR", lambda self: self):
        generator = frontend.specs_to_ir([(str(path), path.read_text(encoding="utf-8")) for path in specs])
    generator.generate_IR()
    return generator


generator = load()
namespaces = list(generator.api.namespaces.values())
routes = [(namespace.name, route) for namespace in namespaces for route in namespace.routes]


def whitelist(folder: Path, route_count: int = 0, type_count: int = 0, whole_namespaces: int = 0) -> list[str]:
    listed: dict[str, dict[str, list[str]]] = {"route_whitelist": {}, "datatype_whitelist": {}}
    types = [(namespace.name, data_type.name) for namespace in namespaces for data_type in namespace.data_types]
    for name, route in draw.sample(routes, min(route_count, len(routes))):
        listed["route_whitelist"].setdefault(name, []).append(route.name_with_version())
    for name, data_type in draw.sample(types, min(type_count, len(types))):
        listed["datatype_whitelist"].setdefault(name, []).append(data_type)
    for name, _ in draw.sample(routes, whole_namespaces):
        listed["route_whitelist"][name] = ["*"]
    path = folder / f"{len(list(folder.iterdir()))}.json"
    path.write_text(json.dumps(listed))
    return ["-r", str(path)]


def combinations(folder: Path) -> Iterator[list[str]]:
    def namespace(flag: str) -> list[str]:
        return [flag, draw.choice(routes)[0]]

    def attribute() -> list[str]:
        return ["-a", draw.choice(generator.api.route_schema.fields).name]

    # Count each value once, so that rare values are picked as often as common ones.
    values = {(name, json.dumps(value)) for _, route in routes for name, value in route.attrs.items()}
    by_name = {name: sorted(value for other, value in values if other == name) for name, _ in values}

    def test(operator: str) -> str:
        name = draw.choice(sorted(by_name))
        return f"{name} {operator} {draw.choice(by_name[name])}"

    yield ["-a", ":all"]
    yield namespace("-w") + attribute()
    yield namespace("--whitelist-namespace-routes") + namespace("-w") + attribute() + attribute()
    yield namespace("-b") + namespace("--blacklist-namespace-routes")
    yield ["-f", test("=")]
    yield ["--filter-by-route-attr", f"{test('!=')} and {test('!=')}", *attribute()]
    yield [*namespace("-b"), "-f", f"{test('=')} or {test('!=')} and {test('=')}"]
    yield whitelist(folder)
    for _ in range(3):
        yield whitelist(folder, route_count=1)
    yield whitelist(folder, type_count=1)
    yield whitelist(folder, type_count=8)
    yield whitelist(folder, route_count=30)
    yield whitelist(folder, route_count=4, type_count=4) + ["--attribute", ":all"]
    yield whitelist(folder, whole_namespaces=1)
    yield whitelist(folder, whole_namespaces=2, type_count=2) + attribute()
    yield whitelist(folder, route_count=12) + namespace("-w")
    yield whitelist(folder, route_count=12) + namespace("-b") + attribute()
    yield whitelist(folder, route_count=12) + ["-f", f"({test('=')} or {test('!=')}) and {test('!=')}"]
    yield whitelist(folder, route_count=12) + ["-f", f"no_such_attribute = null and {test('!=')}"]
    yield whitelist(folder, route_count=20, type_count=3) + namespace("-b") + ["-f", test("!="), *attribute()]


def has_target(data_type: Any) -> bool:
    if ir.is_user_defined_type(data_type):
        return data_type.name in data_type.namespace.data_type_by_name
    parts = [getattr(data_type, key, None) for key in ("data_type", "key_data_type", "value_data_type")]
    return all(has_target(part) for part in parts if part is not None)


def kept_by_stone(flags: list[str]) -> set[str]:
    def specs_to_ir(_specs: object, debug: bool, route_whitelist_filter: object) -> Any:
        """The last steps of `generate_IR`, which are the only ones that see the whitelist."""
        if route_whitelist_filter is not None:
            generator._routes = route_whitelist_filter
            generator._filter_namespaces_by_route_whitelist()
        generator.api.normalize()
        return generator.api

    # Without `-a` stone shows no attribute, while stonec shows all of them.
    shown = [] if {"-a", "--attribute"} & set(flags) else ["-a", ":all"]
    sys.argv = ["compare", *flags, *shown, "python_types", "unused", *map(str, specs)]
    with mock.patch.object(cli, "specs_to_ir", specs_to_ir), mock.patch.object(cli, "Compiler"):
        api = cli.main()
    kept: set[str] = set()
    for name, namespace in api.namespaces.items():
        kept.update(f"type {name}.{data_type.name}" for data_type in namespace.data_types)
        # stone keeps an alias whose target was removed, which no output could represent.
        kept.update(f"alias {name}.{alias.name}" for alias in namespace.aliases if has_target(alias))
        kept.update(f"route {name}/{route.name}:{route.version} {sorted(route.attrs)}" for route in namespace.routes)
    return kept


def kept_by_stonec(flags: list[str]) -> set[str]:
    command = [os.environ["STONEC"], "generate", "--backend=ir", *flags, corpus]
    done = subprocess.run(command, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()
    kept: set[str] = set()
    for name, namespace in json.loads(done.stdout)["namespaces"].items():
        kept.update(f"type {name}.{data_type}" for data_type in namespace["types"])
        kept.update(f"alias {name}.{alias}" for alias in namespace["aliases"])
        kept.update(f"route {name}/{label} {sorted(route['attrs'])}" for label, route in namespace["routes"].items())
    return kept


with tempfile.TemporaryDirectory() as scratch:
    cases = list(combinations(Path(scratch)))
    # stone changes the API in place, so each combination gets a process of its own.
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        expected = pool.map(kept_by_stone, cases, chunksize=1)
    failures = 0
    for flags, theirs in zip(cases, expected, strict=True):
        ours = kept_by_stonec(flags)
        if ours != theirs:
            failures += 1
            print(f"FAIL {flags}: only stone {sorted(theirs - ours)[:5]}, only stonec {sorted(ours - theirs)[:5]}")
distinct = len({frozenset(kept) for kept in expected})
print(f"{len(cases) - failures} passed, {failures} failed, with {distinct} distinct results")
# If every combination gives the same result, the flags have selected nothing.
sys.exit(bool(failures) or distinct < 2)
