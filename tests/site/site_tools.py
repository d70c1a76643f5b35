"""Reads generated docs as their consumers do: in Chromium, with a CommonMark parser, and in a shell."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from playwright.sync_api import Browser, sync_playwright


@contextmanager
def chromium() -> Iterator[Browser]:
    """Runs the system's Chromium, headless."""
    program = shutil.which("chromium")
    assert program, "Chromium is not on PATH; run tests/setup"
    with sync_playwright() as playwright:
        # Chromium's sandbox does not start as root.
        browser = playwright.chromium.launch(executable_path=program, chromium_sandbox=os.geteuid() != 0)
        yield browser
        browser.close()


@dataclass
class Outline(HTMLParser):
    """The elements, anchors, URLs and `curl` commands of one page."""

    tags: set[str] = field(default_factory=set)
    attributes: set[str] = field(default_factory=set)
    ids: list[str] = field(default_factory=list)
    addresses: list[str] = field(default_factory=list)
    blocks: list[str] = field(default_factory=list)
    text: list[str] = field(default_factory=list)
    in_block: bool = False

    def __post_init__(self) -> None:
        super().__init__()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attrs)
        self.ids += [value or "" for name, value in attrs if name == "id"]
        self.addresses += [value or "" for name, value in attrs if name in ("href", "src") and value != "data:,"]
        if tag == "pre":
            self.in_block = True
            self.blocks.append("")

    def handle_endtag(self, tag: str) -> None:
        self.in_block &= tag != "pre"

    def handle_data(self, data: str) -> None:
        self.text.append(data)
        if self.in_block:
            self.blocks[-1] += data

    def commands(self) -> list[str]:
        return [block for block in self.blocks if block.startswith("curl ")]


def outlines(folder: Path) -> dict[str, Outline]:
    """Parses each page, by file name. Markdown is rendered as a careless site might: with raw HTML and any link."""
    markdown = MarkdownIt("commonmark", {"html": True}).enable("table")
    markdown.validateLink = lambda url: True  # type: ignore[method-assign]
    found = {}
    for path in [*folder.glob("*.html"), *folder.glob("*.md")]:
        text = path.read_text(encoding="utf-8")
        found[path.name] = Outline()
        found[path.name].feed(markdown.render(text) if path.suffix == ".md" else text)
    assert found
    return found


def link_problems(folder: Path, pages: dict[str, Outline]) -> list[str]:
    """Finds duplicate anchors, and URLs that point neither to the web nor to a file and anchor in the folder."""
    anchors = {name: set(page.ids) for name, page in pages.items()}
    problems = [f"{name}: duplicate anchor" for name, page in pages.items() if len(page.ids) > len(anchors[name])]
    for name, page in pages.items():
        for address in set(page.addresses):
            url = urlsplit(address)
            target = url.path or name
            is_there = (folder / target).is_file() and (not url.fragment or unquote(url.fragment) in anchors[target])
            if url.scheme not in ("http", "https", "mailto") and (url.scheme or url.netloc or not is_there):
                problems.append(f"{name}: {address}")
    return problems


def run_commands(site: Path, url: str, folder: Path, shell: str = "sh") -> dict[str, str]:
    """Runs the command of each route against `url`, and returns each response body followed by its status."""
    pages = outlines(site)
    commands = [it for name in sorted(set(pages) - {"index.html", "README.md"}) for it in pages[name].commands()]
    assert commands, f"there is no curl command in {site}"
    folder.mkdir()
    (folder / "content.bin").write_bytes(b"\x00content\r\n")
    (folder / "secret").write_text("leaked")
    variables = {"PATH": os.environ["PATH"], "BASE_URL": url, "TOKEN": "t", "APP_KEY": "k", "APP_SECRET": "s"}
    # A spec's own variables are those that the first page explains.
    explained = " ".join((pages.get("index.html") or pages["README.md"]).text)
    variables = dict.fromkeys(re.findall(r"\b[A-Z][A-Z_]+\b", explained), "given") | variables
    responses = {}
    for command in commands:
        first_line = command.split("\n")[0]
        assert "$BASE_URL" in first_line or url in first_line, "the command would leave loopback"
        script = command.rstrip() + r" --silent --show-error --write-out '\n%{http_code}'"
        done = subprocess.run([shell, "-c", script], cwd=folder, env=variables, capture_output=True, timeout=60)
        assert done.returncode == 0 and not done.stderr, (command, done.stderr)
        responses[command] = done.stdout.decode()
    assert not (folder / "ran").exists()
    return responses
