"""The `project` fixture, which runs `stonec stone` and stone itself in a temporary folder."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
STONEC = Path(os.environ.get("STONEC", ROOT / "target/debug/stonec")).resolve()
# A backend that prints the value of its argument, a Python expression about `api`.
SHOW = """
import argparse
from stone.backend import Backend

class Show(Backend):
    preserve_aliases = True
    cmdline_parser = argparse.ArgumentParser()
    cmdline_parser.add_argument("expression")

    def generate(self, api):
        types = {it.name: it for space in api.namespaces.values() for it in space.data_types}
        print(repr(eval(self.args.expression, {"api": api, **types, **api.namespaces})))
"""


class Project:
    root, stonec_path = ROOT, STONEC
    dump = ROOT / "tests/stone/dump.stoneg.py"

    def __init__(self, path):
        self.path = path
        self.environment = {**os.environ, "STONEC_PYTHON": sys.executable}

    def write(self, name, text):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_text(textwrap.dedent(text).lstrip("\n"))
        return self.path / name

    def run(self, *command, stdin=""):
        command = [*map(str, command)]
        return subprocess.run(command, cwd=self.path, env=self.environment, input=stdin, capture_output=True, text=True)

    def stonec(self, *arguments, **settings):
        return self.run(STONEC, "stone", *arguments, **settings)

    def stone(self, *arguments, **settings):
        return self.run(Path(sys.executable).with_name("stone"), *arguments, **settings)

    def show(self, spec, expression):
        """What a backend finds for `expression` in `spec`. Types and namespaces are variables in it."""
        self.write("a.stone", spec)
        self.write("show.stoneg.py", SHOW)
        specs = sorted(path.name for path in self.path.glob("*.stone"))
        done = self.stonec("-a", ":all", "show.stoneg.py", "out", *specs, "--", expression)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def files(self, folder):
        paths = (self.path / folder).rglob("*")
        return {str(it.relative_to(self.path / folder)): it.read_bytes() for it in paths if it.is_file()}


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)
