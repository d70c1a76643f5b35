"""Runs the examples of docs/test.md, and those of its codes in docs/diagnostics.md."""

import re
import shlex
import subprocess
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from kit import ROOT, mock, stonec
from probing import probe, serve

SECTIONS = re.findall(
    r"(?ms)^### ([\w-]+)\n(.*?)(?=^##|\Z)", (ROOT / "docs/diagnostics.md").read_text(encoding="utf-8")
)
PAGES = {code: text for code, text in SECTIONS if "Shown by `stonec test`" in text}


def blocks(text, language):
    return re.findall(rf"(?ms)^```{language}[^\n]*\n(.*?)^```", text)


def like_mock(url, exchange):
    """Answers as the mock at `url` does, except for the one request in `exchange`."""
    request, head, *body = exchange.strip().split("\n\n")
    line, *headers = request.splitlines()
    status, *fields = head.splitlines()

    def answer(it):
        given = {"Authorization": it.headers["Authorization"]} if it.headers["Authorization"] else {}
        if f"{it.command} {it.path}" == line and given == dict(header.split(": ") for header in headers):
            return it.reply(int(status.split()[1]), "".join(body).encode(), dict(f.split(": ") for f in fields))
        try:
            response = build_opener(ProxyHandler({})).open(Request(url + it.path, headers=given))
        except HTTPError as error:
            response = error
        with response:
            it.reply(response.status, response.read(), {"Content-Type": response.headers["Content-Type"] or ""})

    return answer


def test_every_code_has_a_section():
    refusal = subprocess.run([stonec(), "test", "--allow", "?"], capture_output=True, text=True).stderr
    table = re.findall(r"(?m)^\| \[`([\w-]+)`\]", (ROOT / "docs/test.md").read_text(encoding="utf-8"))
    assert re.search(r"possible values: (.*)\]", refusal)[1].split(", ") == list(PAGES) == table


@pytest.mark.parametrize("code", PAGES)
def test_the_wrong_response_shows_its_code_and_the_fixed_one_is_clean(code, tmp_path):
    [text], spec = blocks(PAGES[code], "stone"), tmp_path / "pets.stone"
    spec.write_text(text)
    flags = ["--header", "Authorization: Bearer sesame"] if "http.Auth" in text else []
    for exchange, codes in zip(blocks(PAGES[code], "http"), [[code], []], strict=True):
        with mock(spec) as url, serve(like_mock(url, exchange)) as server:
            assert probe(server.url, spec, *flags).codes == codes


def test_the_manuals_example(tmp_path):
    manual, shown = (ROOT / "docs/test.md").read_text(encoding="utf-8"), "http://127.0.0.1:8000"
    spec = tmp_path / "pets.stone"
    spec.write_text(blocks(manual, "stone")[0])
    command, expected = blocks(manual, "console")[0].split("\n", 1)
    exchange = "GET /pets?limit=101\n\nHTTP/1.1 200 OK"
    with mock(spec) as url, serve(like_mock(url, exchange)) as server:
        words = shlex.split(command.replace(shown, server.url))[2:]
        done = subprocess.run([stonec(), *words], cwd=tmp_path, capture_output=True, text=True)
    assert done.stderr.replace(server.url, shown) == expected
