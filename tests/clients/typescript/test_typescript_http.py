"""Users' programs with credentials, statuses and files."""

import http.server
import json
import re
import shutil
import threading

import pytest
from kit import SPECS, mock
from test_typescript_package import logged_in_chromium
from typescript_tools import ESBUILD, HERE, TSC, compile_programs, install, run

GIGABYTE = 1 << 30
BLOCK = bytes(1 << 20)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = tmp_path_factory.mktemp("project")
    shutil.copytree(HERE / "programs/http", project, dirs_exist_ok=True)
    for name, spec in [
        ("api", SPECS / "http"),
        ("dropbox", SPECS / "dropbox_app"),
        ("awkward", project / "awkward.stone"),
    ]:
        run(TSC, "--project", install(project, spec, name), "--noUnusedLocals", "--noEmit")
    compile_programs(project)
    return project


@pytest.mark.parametrize("program", ["credentials.test.js", "files.test.js"])
def test_program(project, program):
    assert re.search(r"# pass [1-9]", run("node", "--test-reporter=tap", program, cwd=project))


def bundle(project, program):
    return run(ESBUILD, "--bundle", "--minify", "--format=esm", cwd=project, input=program)


def test_a_bundle_lacks_what_its_program_does_not_use(project):
    oauth, files, nested, forms, rejection = "grant_type", "HttpFile", "no bracket", "form-data", "expired_access_token"
    start = 'import * as root from "dropbox"; import { stat } from "dropbox/store";'
    plain = bundle(project, start + 'await stat(new root.Client({ token: "a" }));')
    assert [it for it in (oauth, files, nested, forms, rejection) if it in plain] == []
    full = bundle(project, start + "console.log(root.OAuth, root.isAuthError);")
    assert oauth in full and rejection in full
    for route, wanted in [("annotate", []), ("order", [nested]), ("attach", [files, nested, forms])]:
        text = bundle(project, f'import {{ {route} }} from "api/media"; console.log({route});')
        assert [it for it in (oauth, files, nested, forms) if it in text] == wanted


def test_credentials_and_files_work_in_chromium(project, tmp_path):
    source = """
        import { authorize, Client, OAuth } from "api";
        import * as access from "api/access";
        import * as billing from "api/billing";
        import * as media from "api/media";
        const oauth = new OAuth({ clientId: "app", clientSecret: "secret" });
        const client = new Client({ baseUrl: "URL/v1", credentials: { key: "key", oauth } });
        const cover = new File([new Uint8Array(2 << 20)], "é.png");
        await media.attach(client, { title: "a", cover });
        await access.store(client, cover);
        const size = (await (await media.getFile(client)).bytes()).length;
        const { status } = await billing.pay.withResponse(client, { id: 1 });
        const missing = await access.byBearer(client).catch((error) => error.name);
        console.log([size > 0, status, missing, (await authorize(client, "oauth")).verifier.length]);
    """
    with mock(SPECS / "http") as url:
        logged = logged_in_chromium(project, source.replace("URL", url), tmp_path)
    assert logged == [True, 200, "ValidationError", 43]


class Transfers(http.server.BaseHTTPRequestHandler):
    """Sends a gigabyte, or counts the bytes that it receives."""

    protocol_version = "HTTP/1.1"

    def skip(self, size):
        for start in range(0, size, len(BLOCK)):
            self.server.size += len(self.rfile.read(min(len(BLOCK), size - start)))

    def reply(self, blocks):
        self.send_response(200)
        self.send_header("Content-Length", str(blocks * len(BLOCK)))
        self.end_headers()
        for _ in range(blocks):
            self.server.size += self.wfile.write(BLOCK)

    def do_GET(self):
        self.reply(GIGABYTE // len(BLOCK))

    def do_PUT(self):
        if "Content-Length" in self.headers:
            self.skip(int(self.headers["Content-Length"]))
        else:
            while size := int(self.rfile.readline(), 16):
                self.skip(size)
                self.rfile.readline()
            self.rfile.readline()
        self.reply(0)

    def do_POST(self):
        self.do_PUT()


@pytest.mark.parametrize("transfer", ["body-blob", "body-stream", "part-blob", "part-stream", "download"])
def test_a_gigabyte_takes_little_memory(project, transfer, tmp_path):
    with (tmp_path / "large").open("wb") as large:
        large.truncate(GIGABYTE)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Transfers) as server:
        server.size = 0
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            url = f"http://127.0.0.1:{server.server_port}"
            growth = json.loads(run("node", "memory.js", url, tmp_path / "large", transfer, cwd=project))
        finally:
            server.shutdown()
    print(f"{transfer}: {growth / 1e6:.0f} MB")
    assert GIGABYTE <= server.size < GIGABYTE + 1000
    assert growth < 100e6
