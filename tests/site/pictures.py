"""Regenerates docs/images from specs/. Run it with target/tools/venv/bin/python, after `cargo build`."""

import html
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from playwright.sync_api import Browser
from site_tools import chromium

ROOT = Path(__file__).resolve().parents[2]
IMAGES = ROOT / "docs/images"
STONEC = os.environ.get("STONEC", str(ROOT / "target/debug/stonec"))
# Indexed by the last digit of the ANSI colour code.
COLOURS = ["#5c6370", "#ff7b72", "#7ee787", "#f2cc60", "#79b8ff", "#d2a8ff", "#76e3ea", "#e3e7ee"]
TERMINAL = (
    "display: inline-block; margin: 0; padding: 18px 24px; border-radius: 8px; background: #12151b; color: #e3e7ee;"
    "font: 15px/17.5px 'DejaVu Sans Mono', monospace"
)


def site(browser: Browser, folder: Path) -> None:
    options = ["--option=title=Lending library", "--option=base-url=https://api.example.com"]
    subprocess.run([STONEC, "generate", "--backend=docs", f"--out={folder}", *options, ROOT / "specs"], check=True)
    page = browser.new_page(viewport={"width": 1400, "height": 760}, offline=True)
    page.goto(f"{folder.as_uri()}/catalog.html#route:search:2")
    page.wait_for_selector("[aria-current=location]")
    page.screenshot(path=IMAGES / "site.png")


def coloured(output: str) -> str:
    """Converts text with ANSI colour codes to HTML."""
    spans, style = [], ""
    for index, part in enumerate(re.split(r"\x1b\[([\d;]*)m", output)):
        if index % 2 == 0:
            spans.append(f'<span style="{style}">{html.escape(part)}</span>')
        elif part.startswith("38;5;"):
            style += f"color: {COLOURS[int(part[5:]) % 8]};"
        elif re.fullmatch("[39][0-7]", part):
            style += f"color: {COLOURS[int(part[1])]};"
        else:
            style = {"0": "", "1": style + "font-weight: bold;"}[part]
    return "".join(spans)


def error(browser: Browser, folder: Path) -> None:
    loans = shutil.copytree(ROOT / "specs", folder / "specs") / "loans.stone"
    text = loans.read_text(encoding="utf-8")
    text = text.replace("item catalog.Item\n", "item catalog.Itme\n").replace("max_value=8) = 3", "max_value=8) = 12")
    loans.write_text(text, encoding="utf-8")
    done = subprocess.run([STONEC, "check", "specs/"], cwd=folder, env={"CLICOLOR_FORCE": "1"}, capture_output=True)
    assert done.returncode == 1, done.stderr
    page = browser.new_page(viewport={"width": 1280, "height": 720}, offline=True)
    page.set_content(f'<pre style="{TERMINAL}">$ stonec check specs/\n{coloured(done.stderr.decode().rstrip())}</pre>')
    page.locator("pre").screenshot(path=IMAGES / "error.png", omit_background=True)


if __name__ == "__main__":
    with chromium() as running, tempfile.TemporaryDirectory() as scratch:
        site(running, Path(scratch, "site"))
        error(running, Path(scratch))
