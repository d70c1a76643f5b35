"""The paths of the test specs, and the YAML tables of test cases."""

import re
from pathlib import Path

import yaml

CLIENTS = Path(__file__).resolve().parents[1]
ROOT = CLIENTS.parents[1]
SPECS = CLIENTS / "specs"
HOSTILE = SPECS / "hostile"
REPORTS = ROOT / "tests" / "reports"


def table(name):
    """The parsed YAML file `name` of tests/clients."""
    return yaml.safe_load((CLIENTS / name).read_text(encoding="utf-8"))


def reports_spec(folder):
    """Copies the specs that reports.yaml lists to `folder`, so that they can be generated as one package.

    Most of them name their namespace `a`, which is renamed after the report's folder.
    """
    reports = table("reports.yaml")
    folder.mkdir(parents=True, exist_ok=True)
    for name in reports["files"]:
        source = REPORTS / name
        text = re.sub(rb"(?m)^namespace a\b", b"namespace " + source.parent.name.encode(), source.read_bytes())
        (folder / name.replace("/", "-")).write_bytes(text)
    (folder / "wrappers.stone").write_text(reports["wrappers"], encoding="utf-8")
    return folder
