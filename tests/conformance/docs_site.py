"""docs_site.py SPEC...: checks the documentation generated for each spec.

Neither format may have a broken link. Every route must have a `curl` command, and the mock server must accept it.
"""

import sys
import tempfile
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(TESTS / "clients"), str(TESTS / "site")]

from kit import generate, ir_of, mock  # noqa: E402
from site_tools import link_problems, outlines, run_commands  # noqa: E402


def problems_of(spec: Path, scratch: Path) -> list[str]:
    problems = []
    with mock(spec) as url:
        for form in ("html", "markdown"):
            site = generate("docs", spec, scratch / form, f"--option=format={form}", f"--option=base-url={url}")
            problems += link_problems(site, outlines(site))
        responses = run_commands(scratch / "html", url, scratch / "shell")
    problems += [f"{command}\n{response}" for command, response in responses.items() if response[-3] != "2"]
    routes = sum(len(namespace["routes"]) for namespace in ir_of(spec)["namespaces"].values())
    if len(responses) != routes:
        problems.append(f"{spec.name} has {routes} routes, but its site has {len(responses)} commands")
    print(f"{spec.name}: {len(responses)} commands, {len(problems)} problems")
    return problems


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    found = []
    for argument in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            found += problems_of(Path(argument), Path(folder))
    sys.exit("\n".join(found) or 0)
