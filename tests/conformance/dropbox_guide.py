"""dropbox_guide.py DROPBOX_SPEC: type-checks and runs the programs of docs/dropbox.md.

They call a server on loopback that keeps a session and a job, and misbehaves once. It passes every request on to the
mock, which checks it against the spec and supplies the responses that need no state.
"""

import json
import re
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "clients"))

from kit import ROOT, generate, mock
from kit.loopback import LoopbackServer, QuietHandler
from kit.plain_http import send

CONTENT = bytes(range(256)) * 40


class Server(LoopbackServer):
    def __init__(self, mock_url: str) -> None:
        super().__init__(Handler)
        self.mock_url = mock_url
        self.stored = b""
        self.paths: list[str] = []
        self.last_headers: dict[str, str] = {}


class Handler(QuietHandler):
    server: Server

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.paths.append(self.path)
        self.server.last_headers = {name.lower(): value for name, value in self.headers.items()}
        checked = send(self.server.mock_url + self.path, body=body, headers=dict(self.headers))
        answer = self.answer(body, checked.json) if checked.status == 200 else (checked.status, checked.text)
        if answer is None:
            self.close_connection = True
            return
        text = json.dumps(answer[1]).encode()
        self.send_response(answer[0])
        self.send_header("Content-Length", str(len(text)))
        self.end_headers()
        self.wfile.write(text)

    def answer(self, body: bytes, sample: Any) -> tuple[int, Any] | None:
        """The status and the JSON of the response, or `None` to lose it."""
        server, count = self.server, self.server.paths.count(self.path)
        match self.path.removeprefix("/2/files/"):
            case "upload_session/append_v2":
                if count == 4:
                    return 401, {"error": {".tag": "expired_access_token"}}
                if json.loads(self.headers["Dropbox-API-Arg"])["cursor"]["offset"] != len(server.stored):
                    return 409, {"error": {".tag": "incorrect_offset", "correct_offset": len(server.stored)}}
                server.stored += body
                return None if count == 2 else (200, None)
            case "upload_session/finish":
                return 200, sample | {"size": json.loads(self.headers["Dropbox-API-Arg"])["cursor"]["offset"]}
            case "delete_batch":
                return 200, {".tag": "async_job_id", "async_job_id": "job"}
            case "delete_batch/check":
                return 200, {".tag": "in_progress"} if count < 3 else {".tag": "complete", "entries": []}
            case "list_folder/longpoll":
                return 200, {"changes": count > 1}
        return 200, sample


def run_programs(programs: dict[str, Any], server: Server, scratch: Path) -> None:
    with programs["connect"]("key", base_url=server.url + "/2") as app:
        asked: list[str] = []
        refresh_token = programs["sign_in"](app, lambda text: asked.append(text) or "code")
    assert "token_access_type=offline" in asked[0] and refresh_token
    with programs["connect"]("key", refresh_token, server.url + "/2") as client:
        (scratch / "large").write_bytes(CONTENT)
        assert programs["upload"](client, scratch / "large", "/large", 3000).size == len(CONTENT)
        assert server.stored == CONTENT
        assert server.paths.count("/oauth2/token") == 3, "one to sign in, one to start, and one after the 401"
        assert programs["delete_all"](client, ["/large"]).entries == []
        assert server.paths.count("/2/files/delete_batch/check") == 3
        assert next(programs["watch"](client, "")).name
        assert server.paths.count("/2/files/list_folder/longpoll") == 2
        programs["as_member"](client, "dbmid:1").users.get_space_usage()
        assert server.last_headers["dropbox-api-select-user"] == "dbmid:1"
        assert json.loads(server.last_headers["dropbox-api-path-root"])[".tag"] == "root"


def main(spec: Path, scratch: Path) -> None:
    page = (ROOT / "docs/dropbox.md").read_text()
    (idempotent,) = re.findall(r"--option '(idempotent=.*?)'", page)
    package = generate("python", spec, scratch / "package", "--option=package=dbx", f"--option={idempotent}")
    (package / "guide.py").write_text("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)))
    subprocess.run([sys.executable, "-m", "mypy", "--strict", "guide.py"], cwd=package, check=True)
    sys.path.insert(0, str(package))
    with mock(spec) as url, Server(url) as server:
        run_programs(runpy.run_path(str(package / "guide.py")), server, scratch)
    print(f"the guide's programs made {len(server.paths)} requests")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]), Path(folder))
