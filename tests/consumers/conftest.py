"""The `tools` fixture, for the tests that give stonec's output to third-party programs."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


class Tools:
    """stonec, and the installed programs that consume its output."""

    root = ROOT
    node_bin = ROOT / "tests/consumers/node_modules/.bin"
    swagger = ROOT / "target/tools/bin/swagger"
    stonec = Path(os.environ.get("STONEC", ROOT / "target/debug/stonec")).resolve()

    def run(self, *command, **settings):
        done = subprocess.run([*map(str, command)], capture_output=True, text=True, check=False, **settings)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    def text(self, backend, *specs, options=()):
        flags = [f"--option={option}" for option in options]
        command = [self.stonec, "generate", f"--backend={backend}", *flags, *specs]
        done = subprocess.run(command, capture_output=True, text=True, check=False, cwd=ROOT)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def document(self, backend, *specs, options=()):
        return json.loads(self.text(backend, *specs, options=options))

    def rejected_lines(self, spec, type_name, values, *flags):
        """The positions of the values that `stonec validate` rejects."""
        with tempfile.TemporaryDirectory() as folder:
            data = Path(folder, "values.jsonl")
            data.write_text("".join(json.dumps(value) + "\n" for value in values))
            command = [self.stonec, "validate", "--type", type_name, "--data", data, "--message-format=json", spec]
            done = subprocess.run([*command, *flags], capture_output=True, check=False)
        errors = [json.loads(line) for line in done.stdout.splitlines()]
        assert done.returncode < 2 and all(error["code"] == "invalid-data" for error in errors), done
        return {error["line"] - 1 for error in errors}


@pytest.fixture(scope="session")
def tools():
    return Tools()
