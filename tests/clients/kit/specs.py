"""Where the specs and tables are."""

import re
from pathlib import Path

import yaml

CLIENTS = Path(__file__).resolve().parents[1]
ROOT = CLIENTS.parents[1]
SPECS = CLIENTS / "specs"
HOSTILE = SPECS / "hostile"
REPORTS = ROOT / "tests" / "reports"


def table(name):
    return yaml.safe_load((CLIENTS / name).read_text(encoding="utf-8"))


def reports_spec(folder):
    """Gathers the reports' specs in `folder`, so that one package holds them all.

    Most of them call their namespace `a`. That becomes the name of the report.
    """
    reports = table("reports.yaml")
    folder.mkdir(parents=True, exist_ok=True)
    for name in reports["files"]:
        source = REPORTS / name
        text = re.sub(rb"(?m)^namespace a\b", b"namespace " + source.parent.name.encode(), source.read_bytes())
        (folder / name.replace("/", "-")).write_bytes(text)
    (folder / "holders.stone").write_text(reports["holders"], encoding="utf-8")
    return folder
