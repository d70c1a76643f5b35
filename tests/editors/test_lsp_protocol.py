"""The protocol itself: the life cycle, capabilities and malformed input, sent as raw frames."""

import random

import pytest
from editor import ROOT, SHOP, STONEC
from lsp_edit import EDITS, Server, edit_seconds

URI = "untitled:a"
DOCUMENT = {"textDocument": {"uri": URI}}
AT_A_POSITION = ["hover", "completion", "definition", "references", "documentHighlight", "prepareRename", "rename"]
OF_A_DOCUMENT = ["documentSymbol", "semanticTokens/full", "formatting", "codeAction"]
REQUEST_FAILED = -32803


@pytest.fixture
def server():
    with Server(STONEC) as server:
        assert "result" in server.request("initialize", {"capabilities": {}})
        yield server


def show(server, text, uri=URI):
    server.notify("textDocument/didOpen", {"textDocument": dict(uri=uri, languageId="stone", version=1, text=text)})


def code(response):
    return response.get("error", {}).get("code")


def test_the_life_cycle_is_enforced():
    with Server(STONEC) as server:
        show(server, "namespace early")
        assert code(server.request("shutdown", None)) == -32002
        assert code(server.request("initialize", None)) == -32602
        assert server.request("initialize", {"capabilities": {}})["result"]["serverInfo"]["name"] == "stonec"
        assert server.request("workspace/symbol", {"query": ""})["result"] == []
        assert code(server.request("initialize", {"capabilities": {}})) == -32600
        assert server.request("shutdown", None) == {"jsonrpc": "2.0", "id": 0, "result": None}
        assert code(server.request("workspace/symbol", {"query": ""})) == -32600
        server.notify("exit", None)
        assert server.process.wait() == 0


def test_an_exit_without_a_shutdown_is_a_failure(server):
    server.notify("exit", None)
    assert server.process.wait() == 1


def test_the_end_of_the_input_ends_the_server_even_inside_a_message(server):
    assert server.process.communicate(b"Content-Length: 99\r\n\r\n{") == (b"", None)
    assert server.process.returncode == 1
    server.process.stdin = None


def test_each_malformed_message_gets_its_error_and_the_session_goes_on(server):
    frame = server.frame
    for data, identifier, expected in [
        (frame(b"{not json"), None, -32700),
        (frame(b"\xff\xfe"), None, -32700),
        (frame(b"[" * 100_000), None, -32700),
        (frame(b""), None, -32700),
        (b"Content-Length: many\r\n\r\n", None, -32700),
        (b"Content-Length: 99999999999999\r\n\r\n", None, -32700),
        (b"Content-Type: text/plain\r\n\r\n", None, -32700),
        (b'Content-Length: 3\r\n\r\n{"too": "short"}', None, -32700),
        (frame(b"[]"), None, -32600),
        (frame({"id": 1}), 1, -32600),
        (frame({"id": {}, "method": "shutdown"}), None, -32600),
        (frame({"id": "é", "method": "$/unknown"}), "é", -32601),
        (frame({"id": 2, "method": "textDocument/hover"}), 2, -32602),
        (frame({"id": 3, "method": "textDocument/hover", "params": {**DOCUMENT, "position": {"line": -1}}}), 3, -32602),
    ]:
        server.write(data)
        response = server.read()
        assert (response["id"], code(response)) == (identifier, expected), data[:60]
        assert server.request("workspace/symbol", {"query": ""})["result"] == []


def test_a_notification_is_never_answered_and_a_bad_one_is_logged(server):
    server.notify("$/unknown", {})
    server.notify("unknown", None)
    server.write(server.frame({"id": "stray", "result": None}))
    server.notify("textDocument/didChange", {"textDocument": {"uri": URI, "version": 2}, "contentChanges": []})
    server.notify("textDocument/didOpen", [])
    logged = [server.read() for _ in range(2)]
    assert [message["method"] for message in logged] == ["window/logMessage"] * 2
    assert "not open" in logged[0]["params"]["message"]


def test_other_headers_and_half_a_surrogate_pair_are_accepted(server):
    server.write(b"content-type: application/vscode-jsonrpc; charset=utf-8\r\n")
    show(server, "namespace a # \ud83d\nalias A = Nope")
    assert [found["code"] for found in server.diagnostics(URI, 1)] == ["unknown-type"]


@pytest.mark.parametrize("formats", [["plaintext", "markdown"], ["markdown", "plaintext"], ["html", "markdown"]])
def test_docs_come_in_the_format_that_the_editor_prefers(formats):
    capabilities = {
        "hover": {"contentFormat": formats},
        "completion": {"completionItem": {"documentationFormat": formats}},
    }
    at = {**DOCUMENT, "position": {"line": 1, "character": 15}}
    with Server(STONEC) as server:
        server.request("initialize", {"capabilities": {"textDocument": capabilities}})
        show(server, "namespace a\nalias A = String\n")
        hover = server.request("textDocument/hover", at)["result"]["contents"]
        doc = server.request("textDocument/completion", at)["result"]["items"][0]["documentation"]
    is_plain = formats[0] == "plaintext"
    assert (hover["kind"] == "plaintext", isinstance(doc, str)) == (is_plain, is_plain)


@pytest.mark.parametrize("supported", [True, False])
def test_a_fix_is_preferred_only_for_an_editor_that_supports_preferred_fixes(supported):
    capabilities = {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}, "isPreferredSupport": supported}
    line = {"line": 1, "character": 0}
    with Server(STONEC) as server:
        server.request("initialize", {"capabilities": {"textDocument": {"codeAction": capabilities}}})
        show(server, "namespace a\nalias A = Strng\n")
        params = {**DOCUMENT, "range": {"start": line, "end": line}, "context": {"diagnostics": []}}
        [action] = server.request("textDocument/codeAction", params)["result"]
    assert action.get("isPreferred") == (supported or None)


def test_a_request_that_is_cancelled_while_it_waits_is_not_worked_on(server):
    request = server.frame({"id": 7, "method": "workspace/symbol", "params": {"query": ""}})
    cancel = server.frame({"method": "$/cancelRequest", "params": {"id": 7}})
    # The server blocks on a message that is larger than the pipe, so it finds both messages waiting.
    show(server, "namespace a\n" + "".join(f"alias A{n} = Nope\n" for n in range(2000)))
    server.output.peek(1)
    server.write(request + cancel + server.frame({"method": "$/padding", "params": " " * (1 << 20)}))
    assert len(server.diagnostics(URI, 1)) == 2000
    assert code(server.read()) == -32800


def test_no_request_fails_in_a_mangled_file(server):
    rng = random.Random(1)
    texts = [SHOP["pets.stone"], *(path.read_text() for path in sorted((ROOT / "specs").glob("*.stone")))]
    fragments = [*'"()[]{}@.,:=`#\\\n\r\t\0é😀\ufeff', "", "    ", ":type:`", "\nstruct ", "\n    example ", "patch "]
    for text in ["", "\ufeff", "\0" * 9, '"', *(rng.choice(texts) for _ in range(60))]:
        at = 0
        for _ in range(rng.randrange(4) if len(text) > 9 else 0):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(fragments) + text[at + rng.choice([0, 1, 9, 10_000]) :]
        show(server, text)
        lines = text[:at].split("\n")
        near = {"line": len(lines) - 1, "character": len(lines[-1]) + 1}
        anywhere = {"line": rng.randrange(len(lines) + 2), "character": rng.choice([0, 5, 9, 14, 2**31 - 1])}
        for method, position in [(of, near) for of in OF_A_DOCUMENT + AT_A_POSITION] + [
            (of, anywhere) for of in AT_A_POSITION
        ]:
            span = {"start": {"line": 0, "character": 0}, "end": position}
            params = {**DOCUMENT, "position": position, "range": span, "newName": "x", "context": {}}
            assert code(server.request(f"textDocument/{method}", params)) in (None, REQUEST_FAILED), (method, text)


def test_the_benchmark_runs():
    assert {kind: len(times) for kind, times in edit_seconds(STONEC, ROOT / "specs", 1).items()} == dict.fromkeys(
        EDITS, 1
    )
