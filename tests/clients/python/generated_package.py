"""Generates a package, imports it, and finds its types by the naming rules of docs/python.md."""

import functools
import importlib
import itertools
import json
import keyword
import os
import re
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

STONEC = os.environ.get("STONEC", Path(__file__).resolve().parents[3] / "target/debug/stonec")


def words(name):
    return re.findall("[A-Z][A-Z0-9]*(?![a-z])|[A-Z]?[a-z0-9]+", name)


def snake(name):
    return "_".join(words(name)).lower()


def pascal(name):
    return (
        name
        if re.fullmatch("[A-Z][A-Za-z0-9]*", name)
        else "".join(word.capitalize() for word in words(name))
    )


def python_names(spec_names, case, separator):
    """Names that need no change are kept. The others follow in order, numbered if they collide."""
    found = {
        name: name for name in spec_names if case(name) == name and not keyword.iskeyword(name)
    }
    for name in [name for name in spec_names if name not in found]:
        preferred = case(name) + "_" * keyword.iskeyword(case(name))
        numbered = (f"{case(name)}{separator}{number}" for number in itertools.count(2))
        found[name] = next(
            free for free in itertools.chain([preferred], numbered) if free not in found.values()
        )
    return found


@contextmanager
def imported(spec, *arguments):
    """Yields the package, and a function from a `namespace.Name` of the spec to its type."""
    printed = subprocess.run(
        [STONEC, "generate", "--backend", "ir", spec], check=True, stdout=subprocess.PIPE
    )
    namespaces = json.loads(printed.stdout)["namespaces"]
    modules = python_names(sorted(namespaces), snake, "_")

    @functools.cache
    def types_of(namespace):
        own = namespaces[namespace]
        return python_names([*sorted(own["aliases"]), *sorted(own["types"])], pascal, "")

    def type_named(qualified):
        namespace, name = qualified.split(".")
        return getattr(getattr(package, modules[namespace]), types_of(namespace)[name])

    with tempfile.TemporaryDirectory() as out:
        command = [
            STONEC,
            "generate",
            "--backend",
            "python",
            "--out",
            out,
            "--option",
            "package=under-test",
        ]
        subprocess.run([*command, *arguments, spec], check=True, stdout=sys.stderr)
        sys.path.insert(0, out)
        package = importlib.import_module("under_test")
        yield package, type_named


def respond_to_lines(respond):
    for line in sys.stdin.buffer:
        print(json.dumps(respond(json.loads(line))), flush=True)
