"""Parses the HTML and Markdown docs, and checks their links, their escaping of a spec's text, and their commands."""

import json
import random
from email import message_from_bytes
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import parse_qs, unquote, urlsplit

import pytest
from kit import HOSTILE, ROOT, SPECS, generate, ir_of, mock
from site_tools import link_problems, outlines, run_commands

ATTACK = Path(__file__).parent / "spec"
ALL_SPECS = [ROOT / "specs", ROOT / "tests/shapes", HOSTILE, SPECS / "rpc", SPECS / "dropbox", SPECS / "http", ATTACK]
ALL_SPECS += [SPECS / "streams"]
each_spec = pytest.mark.parametrize("spec", ALL_SPECS, ids=lambda spec: spec.name)
each_format = pytest.mark.parametrize("form", ["html", "markdown"])


@each_spec
@each_format
def test_no_link_or_anchor_is_broken(spec, form, tmp_path):
    site = generate("docs", spec, tmp_path / "site", f"--option=format={form}")
    assert link_problems(site, outlines(site)) == []


@each_format
@pytest.mark.parametrize("selection", ["--route=loans/borrow", "--route=events/*", "--permission=staff", "-b=catalog"])
def test_a_selection_leaves_no_broken_link(selection, form, tmp_path):
    site = generate("docs", ROOT / "specs", tmp_path / "site", f"--option=format={form}", selection)
    assert link_problems(site, outlines(site)) == []


@each_format
def test_a_spec_adds_no_element_or_attribute_of_its_own(form, tmp_path):
    hostile = "</title><script>window.ran=1</script>"
    options = [f"--option=format={form}", f"--option=title={hostile}", f"--option=version={hostile}"]
    tame = outlines(generate("docs", ROOT / "specs", tmp_path / "tame", options[0])).values()
    tags, attributes = (set().union(*(getattr(page, kind) for page in tame)) for kind in ("tags", "attributes"))
    for spec in (HOSTILE, ATTACK):
        site = generate("docs", spec, tmp_path / spec.name, *options)
        pages = outlines(site)
        for name, page in pages.items():
            assert page.tags <= tags | {"em", "strong"} and page.attributes <= attributes, name
            assert form == "markdown" or (site / name).read_text(encoding="utf-8").count("<script") == 1
    page = pages["attack.html" if form == "html" else "attack.md"]
    text = "".join(page.text)
    for kept in (hostile, "<img src=x onerror=window.ran=1>", "a (javascript:window.ran=1)", "# Not a heading"):
        assert kept in text
    assert "1. Emphasis, strong, code and a link stay." in text and {"em", "strong"} <= page.tags
    assert "https://example.com/a_%28b%29" in page.addresses


@each_format
def test_no_mixture_of_markup_escapes_its_paragraph(form, tmp_path):
    pieces = [*"`*_[]()!<>a0|#=", "``", "```", "**", "](", "![", "]:", "~~~", "&lt;", "&#96;", "&#10;"]
    pieces += ["<b>", "<javascript:x>", "(javascript:x)"]
    pieces += ["&#32;", "&#xfdd0;", "\\\\", " ", "\t", "- ", "1. ", "<svg onload=x>", "(https://example.com/)"]
    pieces += [":type:`A0`", ":val:`null`", ":link:`t https://example.com/`", ":link:`<b>] javascript:x`"]
    rng = random.Random(1)
    docs = ("".join(rng.choices(pieces, k=rng.randint(1, 14))) for _ in range(1000))
    spec = "namespace a\n" + "".join(f'struct A{index}\n    "{doc}"\n' for index, doc in enumerate(docs))
    (tmp_path / "a.stone").write_text(spec, encoding="utf-8")
    site = generate("docs", tmp_path / "a.stone", tmp_path / "site", f"--option=format={form}")
    pages = outlines(site)
    assert link_problems(site, pages) == []
    frame, page = (pages[name] for name in (("index.html", "a.html") if form == "html" else ("README.md", "a.md")))
    assert page.tags - frame.tags <= {"h2", "h3", "section", "span", "p", "ul", "li", "code", "em", "strong"}
    assert page.attributes - frame.attributes <= {"id"}


@each_spec
@pytest.mark.parametrize(("form", "shell"), [("html", "sh"), ("markdown", "bash")])
def test_the_mock_accepts_the_command_of_every_route(spec, form, shell, tmp_path):
    with mock(spec) as url:
        # Without a base URL, the commands of these specs go to their own servers.
        options = [f"--option=base-url={url}"] if spec.name in ("dropbox", "http") or form == "markdown" else []
        site = generate("docs", spec, tmp_path / "site", f"--option=format={form}", *options)
        responses = run_commands(site, url, tmp_path / "shell", shell)
    routes = [route for namespace in ir_of(spec)["namespaces"].values() for route in namespace["routes"].values()]
    annotations = [it["type"] for route in routes for it in route.get("annotations", [])]
    assert len(responses) == len(routes) - annotations.count("http.Webhook")
    assert {command: response for command, response in responses.items() if response[-3] != "2"} == {}


def test_streams_paging_and_webhooks_are_described(tmp_path):
    site = generate("docs", SPECS / "streams", tmp_path / "site", "--option=format=markdown")
    for name, lines in {
        "feeds": [
            "It ends with `[DONE]`.",
            "`stream` being `true` in the body",
            'event: added\ndata: {"text":"first"}',
        ],
        "pages": ["the last item's `rank.value` as `since`", "count `page` up from 1, until it reaches `pages.last`"],
        "hooks": ["`X-Hub-Signature-256` has `sha256=` and", "svix-timestamp: …", "(#route:note_removed) is"],
    }.items():
        page = (site / f"{name}.md").read_text()
        assert [line for line in lines if line not in page] == []
    assert "curl" not in page
    assert '"password"' not in page.partition("## Types")[0]


def test_a_route_shows_its_credentials_and_statuses(tmp_path):
    site = generate("docs", SPECS / "http", tmp_path / "site", "--option=format=markdown")
    index, page = ((site / name).read_text() for name in ("README.md", "billing.md"))
    assert "- `DESK_API_KEY`: a key in the header X-Api-Key" in index and "`TOKEN`" not in index
    pay = page.partition('id="route:pay"')[2].partition("### <a")[0]
    for line in [
        "**Credentials:** a key in the header X-Api-Key",
        "safe to repeat with the same `Idempotency-Key`",
        "Status 202: `pending`. No body.",
        "status 404; `application/problem+json`",
        "status 429; `left` in the header `X-Left`",
        "any other status",
    ]:
        assert line in pay


def test_the_values_of_an_example_arrive_unchanged(tmp_path):
    requests = {}

    class Recorder(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            requests[self.path.split("/")[1]] = (self.path, self.headers, body)
            self.send_response(204)
            self.end_headers()

        do_GET = do_POST

    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        site = generate("docs", ATTACK, tmp_path / "site")
        run_commands(site, f"http://127.0.0.1:{server.server_port}", tmp_path / "shell")
        server.shutdown()

    text = json.loads(requests["attack"][2])["text"]
    assert text.startswith("'; touch ran; ' $(touch ran) `touch ran` \"; touch ran \\ \n``` é😀 </code>")
    path, headers, body = requests["$(touch)"]
    assert unquote(urlsplit(path).path) == "/$(touch)/it's!/../'$(touch ran)'?#[1-2]"
    assert parse_qs(urlsplit(path).query) == {"a&b[c]{d,e}": ["$(touch ran)|a b&c=d+é"]}
    assert (headers["X-It's"], headers["X-Blank"]) == ("'; touch ran; ' $(touch ran)", "")
    assert (headers["Authorization"], json.loads(body)) == ("Bearer t", {"text": "@secret"})
    assert requests["unsendable"][1]["X-Note"] == "note"
    second = "<secret;type=x \"' $(touch ran) \\"
    assert parse_qs(requests["form"][2].decode()) == {"first": ["@secret"], "a=b": [second]}
    _, headers, body = requests["parts"]
    form = message_from_bytes(f"Content-Type: {headers['Content-Type']}\r\n\r\n".encode() + body).get_payload()
    assert {part.get_param("name", header="Content-Disposition"): part.get_payload(decode=True) for part in form} == {
        "first": b"@secret",
        "a=b": second.encode(),
        "file": b"\x00content\r\n",
        "c=%22d%22": b"\x00content\r\n",
    }
