"""A package installs as its README says, and the README's first call runs against the mock server."""

import http.server
import json
import os
import queue
import shutil
import signal
import subprocess
import threading
from contextlib import contextmanager

import pytest
from kit import HOSTILE, ROOT, SPECS, generate, mock
from typescript_tools import ESBUILD, HERE, compile_programs, examples_in, install, run

README_URL = "http://127.0.0.1:4010"
CHROMIUM_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# The page reports what the program first logs, or its error.
PAGE = b"""<!doctype html><script type="module">
const report = (value) => fetch("/", { method: "POST", body: JSON.stringify(value) });
console.log = report;
import("/program.js").catch((error) => report({ failed: String(error) }));
</script>"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    package = generate("typescript", ROOT / "specs", tmp_path_factory.mktemp("package") / "out")
    project = tmp_path_factory.mktemp("project")
    npm = ["npm", "--no-audit", "--no-fund", "--prefer-offline"]
    run(*npm, "install", cwd=package)
    (package / "dist/namespaces/removed.js").write_text("// From an earlier build.")
    (project / "package.json").write_text('{"type": "module"}')
    # The archive is what a registry would serve, so a file left out of it is missed.
    run(*npm, "pack", "--pack-destination", project, cwd=package)
    run(*npm, "install", next(project.glob("*.tgz")), cwd=project)
    return project


@contextmanager
def site(program):
    reports = queue.Queue()

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            is_program = self.path == "/program.js"
            self.send_response(200)
            self.send_header("Content-Type", "text/javascript" if is_program else "text/html")
            self.end_headers()
            self.wfile.write(program.encode() if is_program else PAGE)

        def do_POST(self):
            reports.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/", reports
        finally:
            server.shutdown()


def logged_in_chromium(project, source, profile):
    chromium = shutil.which("chromium")
    assert chromium, "`chromium` is not on PATH; run tests/setup"
    program = run(ESBUILD, "--bundle", "--minify", "--format=esm", "--loader=ts", cwd=project, input=source)
    flags = [*CHROMIUM_FLAGS, f"--user-data-dir={profile}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
    with site(program) as (url, reports), subprocess.Popen([chromium, *flags, url], start_new_session=True) as browser:
        try:
            return reports.get(timeout=120)
        finally:
            os.killpg(browser.pid, signal.SIGKILL)


def first_call(project, url):
    (readme,) = project.glob("node_modules/*/README.md")
    return examples_in(readme)[0].replace(README_URL, url)


def printed_by_first_call(project, spec):
    with mock(spec) as url:
        (project / "main.ts").write_text(first_call(project, url))
        compile_programs(project)
        return run("node", "main.js", cwd=project)


def test_the_output_of_an_earlier_build_is_not_packed(project):
    packed = [path.name for path in project.glob("node_modules/*/dist/namespaces/*")]
    assert "catalog.js" in packed and "removed.js" not in packed


def test_the_first_call_runs_in_node(project):
    assert "Frankenstein" in printed_by_first_call(project, ROOT / "specs")


def test_the_first_call_runs_in_chromium(project, tmp_path):
    with mock(ROOT / "specs") as url:
        item = logged_in_chromium(project, first_call(project, url), tmp_path)
    assert (item.get("tag"), item.get("title")) == ("book", "Frankenstein"), item


@pytest.mark.parametrize("spec", [HOSTILE, SPECS / "dropbox", ROOT / "tests/shapes"], ids=lambda path: path.name)
def test_a_spec_without_examples_has_a_first_call_too(spec, tmp_path):
    install(tmp_path, spec)
    assert printed_by_first_call(tmp_path, spec)


def test_uploads_downloads_and_errors_work_in_chromium(tmp_path):
    install(tmp_path, HERE / "spec")
    source = """
        import { Client } from "api";
        import * as shop from "api/shop";
        const client = new Client({ baseUrl: "URL/2", token: "token" });
        await shop.put(client, { email: "é@😀" }, new Blob([new Uint8Array(2 << 20)]));
        const download = await shop.fetch(client);
        const headers = { "Mock-Error": "closed" };
        const error = await shop.search(client, { text: "" }, { headers }).catch((error) => error);
        const size = (await download.bytes()).length;
        console.log([typeof download.result.email, size > 0, shop.search.isError(error) && error.error]);
    """
    with mock(HERE / "spec") as url:
        logged = logged_in_chromium(tmp_path, source.replace("URL", url), tmp_path / "profile")
    assert logged == ["string", True, {"tag": "closed"}]
