"""Users' programs with streams, paging and webhooks."""

import http.server
import json
import re
import shutil
import subprocess
import threading

import pytest
from kit import SPECS, generate, mock, stonec
from kit.stored import edited_templates
from test_typescript_package import logged_in_chromium
from typescript_tools import ESBUILD, HERE, TSC, compile_programs, examples_in, install, run

PACKAGES = {
    "api": SPECS / "streams",
    "awkward": HERE / "programs/streams/awkward.stone",
    "only": HERE / "programs/streams/only_webhooks.stone",
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = tmp_path_factory.mktemp("project")
    shutil.copytree(HERE / "programs/streams", project, dirs_exist_ok=True)
    shutil.copy(HERE / "programs/http/server.ts", project)
    for name, spec in PACKAGES.items():
        package = install(project, spec, name)
        run(TSC, "--project", package, "--noUnusedLocals", "--noEmit")
        for index, example in enumerate(examples_in(package / "README.md")):
            (project / f"readme_{name}_{index}.ts").write_text(example)
    compile_programs(project)
    return project


@pytest.mark.parametrize("program", ["streams.test.js", "pages.test.js", "webhooks.test.js"])
def test_program(project, program):
    assert re.search(r"# pass [1-9]", run("node", "--expose-gc", "--test-reporter=tap", program, cwd=project))


def test_the_readmes_examples_run(project):
    source = """
        import { Client, signWebhook } from "api";
        import read from "./readme_api_1.js";
        import { receive } from "./readme_api_2.js";
        await read(new Client({ baseUrl: process.argv[1] }));
        for (const headers of [await signWebhook("{}", "key", { name: "hooks/issue" }), {}]) {
          const request = new Request(process.argv[1], { method: "POST", body: "{}", headers });
          console.log((await receive(request, "key")).status);
        }
    """
    with mock(SPECS / "streams") as url:
        printed = run("node", "--input-type=module", "--eval", source, url, cwd=project)
    assert "text: 'first'" in printed and printed.endswith("200\n401\n")


def test_a_bundle_lacks_what_its_program_does_not_use(project):
    marks = events, links, keys, signatures = "stopped before", "Link header", "last item", "HMAC"
    for module, name, wanted in [
        ("api/feeds", "ask", []),
        ("api/feeds", "watch", [events]),
        ("api/pages", "after", [keys]),
        ("api/pages", "byLink", [links]),
        ("api", "verifyWebhook", [signatures]),
    ]:
        program = f'import {{ Client }} from "api"; import {{ {name} }} from "{module}"; console.log(Client, {name});'
        bundle = run(ESBUILD, "--bundle", "--minify", "--format=esm", cwd=project, input=program)
        assert [it for it in marks if it in bundle] == wanted, name


def test_a_package_lacks_the_runtime_that_its_spec_does_not_use(project, tmp_path):
    def runtime(package):
        return {path.stem for path in (package / "src/runtime").iterdir()}

    optional = {"streaming", "paging", "links", "webhooks"}
    assert optional & runtime(generate("typescript", HERE / "spec", tmp_path)) == set()
    assert optional & runtime(project / "node_modules/only") == {"webhooks"}
    assert optional & runtime(project / "node_modules/awkward") == optional - {"links"}


def test_an_index_template_without_webhooks_is_named(tmp_path):
    arguments = ["--out", tmp_path / "out", *edited_templates("typescript", tmp_path / "templates"), SPECS / "streams"]
    command = [stonec(), "generate", "--backend", "typescript", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and "index.ts.tera" in done.stderr and "hooks.stone:" in done.stderr
    (tmp_path / "templates/index.ts.tera").unlink()
    run(*command)
    run(TSC, "--project", tmp_path / "out")


def test_streams_pages_and_webhooks_work_in_chromium(project, tmp_path):
    source = """
        import { Client, signWebhook, verifyWebhook } from "api";
        import * as feeds from "api/feeds";
        import * as pages from "api/pages";
        const client = new Client({ baseUrl: "URL" });
        const found = [];
        for await (const note of await feeds.askStream(client, { text: "hi" })) found.push(note.text);
        for await (const note of await feeds.export(client)) found.push(note.text);
        for await (const page of pages.byLink.pages(client)) found.push(Array.isArray(page));
        const body = '{"version": 2}';
        const headers = await signWebhook(body, "whsec_AAAA", { name: "hooks/relayed" });
        console.log([...new Set(found), (await verifyWebhook(body, headers, "whsec_AAAA")).tag]);
    """
    with mock(SPECS / "streams") as url:
        logged = logged_in_chromium(project, source.replace("URL", url), tmp_path)
    assert logged == ["first", "second", True, "hooks/relayed"]


class Events(http.server.BaseHTTPRequestHandler):
    """Sends as many events as the query says."""

    def do_GET(self):
        count = int(self.path.rpartition("=")[2])
        self.send_response(200)
        self.send_header("Content-Type", "text/event-stream")
        self.end_headers()
        event = b'id: 1\ndata: {"text": "a", "newer": "%s"}\n\n' % (b"x" * 200)
        for start in range(0, count, 1000):
            self.wfile.write(event * min(1000, count - start))


def test_a_million_events_take_little_memory(project):
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Events) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            found = json.loads(
                run("node", "memory.js", f"http://127.0.0.1:{server.server_port}", "1000000", cwd=project)
            )
        finally:
            server.shutdown()
    print(f"{found['growth'] / 1e6:.0f} MB, {found['count'] / found['seconds']:.0f} events a second")
    assert found["count"] == 1_000_000
    # The events have 240 MB in all.
    assert found["growth"] < 100e6
