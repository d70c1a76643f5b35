"""docs_site.py SPEC...: in both formats no link is broken, and the mock server accepts every route's command."""

import sys
import tempfile
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(TESTS / "clients"), str(TESTS / "site")]

from kit import generate, mock  # noqa: E402
from site_tools import link_faults, outlines, run_commands  # noqa: E402


def faults_of(spec: Path, scratch: Path) -> list[str]:
    faults = []
    with mock(spec) as url:
        for form in ("html", "markdown"):
            site = generate("docs", spec, scratch / form, f"--option=format={form}", f"--option=base-url={url}")
            faults += link_faults(site, outlines(site))
        answers = run_commands(scratch / "html", url, scratch / "shell")
    faults += [f"{command}\n{answer}" for command, answer in answers.items() if answer[-3] != "2"]
    print(f"{spec.name}: {len(answers)} commands, {len(faults)} faults")
    return faults


if __name__ == "__main__":
    found = []
    for argument in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            found += faults_of(Path(argument), Path(folder))
    sys.exit("\n".join(found) or 0)
