"""Where files wait: not in memory under Hono, and within a limit where there is no file system."""

import base64

from kit.plain_http import FORM_END, MULTIPART, form_part
from server_kit import DESK, Server, problem
from test_server_limits import CHUNKED, GROWTH, LARGE, MEGABYTE, filler, peak_memory, response_on, send_chunks


def test_files_never_sit_whole_in_memory_under_hono(server_for):
    server = server_for("typescript", DESK, mounted=True)
    before, part = peak_memory(server), form_part("pages", "", True)[:-2].encode()
    for method, path, headers, chunks in [
        ("PUT", "/file", {}, filler(LARGE)),
        ("POST", "/attachments", MULTIPART, [part, *filler(LARGE), f"\r\n{FORM_END}".encode()]),
    ]:
        script = server.script(result=None, discard=True)
        with server.open(method, path, headers | CHUNKED, script) as connection:
            send_chunks(connection, chunks)
            assert (response_on(connection).status, script.seen["size"]) == (204, LARGE)
    assert peak_memory(server) - before < GROWTH


def test_files_on_disk_and_in_memory_keep_their_content(server_for):
    pages = ["a" * 10, "bc" * MEGABYTE, "", "d" * 10, "\r\nef" * MEGABYTE]
    form = "".join(form_part("pages", it, True) for it in pages) + FORM_END
    _, script = server_for("typescript", DESK).call("POST", "/attachments", form, MULTIPART, result=None)
    assert [base64.b64decode(it["content"]).decode() for it in script.seen["arg"]["pages"]] == pages


def test_without_a_file_system_the_files_of_a_form_count_as_a_body(tmp_path, monkeypatch):
    (tmp_path / "portable.cjs").write_text("process.getBuiltinModule = undefined;")
    monkeypatch.setenv("NODE_OPTIONS", f"--require {tmp_path / 'portable.cjs'}")
    with Server("typescript", DESK, tmp_path) as server:
        within, beyond = (form_part("pages", "x" * it * MEGABYTE, True) + FORM_END for it in (3, 5))
        _, script = server.call("POST", "/attachments", within, MULTIPART, result=None, discard=True)
        assert script.seen["size"] == 3 * MEGABYTE
        assert problem(server.send("POST", "/attachments", beyond, MULTIPART)) == (413, "size", None)
