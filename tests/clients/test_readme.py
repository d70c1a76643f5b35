"""The project README's first example works: it generates a Python client and calls the mock with it."""

import re
import subprocess
import sys

from kit.programs import environment, generate, mock
from kit.specs import ROOT


def test_the_readmes_first_call(tmp_path):
    readme = (ROOT / "README.md").read_text()
    assert "stonec generate --backend python --option package=library --out library specs/" in readme
    package = generate("python", ROOT / "specs", tmp_path / "library", "--option", "package=library")
    (program,) = re.findall(r"```python\n(.*?)```", readme, re.DOTALL)
    with mock(ROOT / "specs") as url:
        command = [sys.executable, "-c", program.replace("http://127.0.0.1:4010", url)]
        printed = subprocess.run(command, cwd=package, env=environment(), stdout=subprocess.PIPE, text=True, check=True)
    assert printed.stdout == "Frankenstein, by Mary Shelley\n"
