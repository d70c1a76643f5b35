"""The programs of the README and of the guide to designing an API work, on a Python client and the mock."""

import re
import subprocess
import sys

from kit.programs import environment, generate, mock
from kit.specs import ROOT


def output_of(page, spec, package, **variables):
    """Runs the page's only Python program, and returns what it prints."""
    (program,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    with mock(spec) as url:
        command = [sys.executable, "-c", program.replace("http://127.0.0.1:4010", url)]
        return subprocess.check_output(command, cwd=package, env=environment() | variables, text=True)


def test_the_readmes_first_call(tmp_path):
    readme = (ROOT / "README.md").read_text()
    assert "stonec generate --backend python --option package=library --out library specs/" in readme
    package = generate("python", ROOT / "specs", tmp_path / "library", "--option", "package=library")
    section = readme.split("## A call before there is a server")[1]
    assert output_of(section, ROOT / "specs", package) == "Frankenstein, by Mary Shelley\n"


def test_the_designed_apis_first_calls(tmp_path):
    guide, spec = (ROOT / "docs/designing.md").read_text(), tmp_path / "spec"
    spec.mkdir()
    for name, text in re.findall(r"```stone (\S+)\n(.*?)```", guide, re.DOTALL):
        (spec / name).write_text(text)
    package = generate("python", spec, tmp_path / "gallery", "--option", "package=gallery")
    assert output_of(guide, spec, package, PHOTOS_KEY="any") == "Iceland\n"
