#!/usr/bin/env python3
"""Times the language server from an edit to its new diagnostics, compared with `stonec check` on the same folder."""

import argparse
import json
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any, TypeVar

Message = dict[str, Any]
AnyServer = TypeVar("AnyServer", bound="Server")

# For each kind of edit, the text typed and whether the file then has an error. `{}` is a counter, so that every
# edit changes the file. A half-typed line makes the parser run its slower error recovery.
EDITS = {
    "valid": ("# comment {}\n", False),
    "unknown name": ("alias Typed{} = Strin\n", True),
    "half typed": ("alias Typed{} = List(\n", True),
}


class Server:
    """A running `stonec lsp`, with a minimal JSON-RPC client for it."""

    def __init__(self, stonec: Path) -> None:
        self.process = subprocess.Popen([stonec, "lsp", "--stdio"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.process.stdin and self.process.stdout
        self.input, self.output = self.process.stdin, self.process.stdout

    def __enter__(self: AnyServer) -> AnyServer:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.communicate()

    @staticmethod
    def frame(message: Message | bytes) -> bytes:
        body = message if isinstance(message, bytes) else json.dumps({"jsonrpc": "2.0", **message}).encode()
        return b"Content-Length: %d\r\n\r\n%s" % (len(body), body)

    def write(self, data: bytes) -> None:
        self.input.write(data)
        self.input.flush()

    def notify(self, method: str, params: object) -> None:
        self.write(self.frame({"method": method, "params": params}))

    def read(self) -> Message:
        header = self.output.readline()
        if not header:
            raise EOFError("the server has ended")
        self.output.readline()
        message: Message = json.loads(self.output.read(int(header.split(b":")[1])))
        return message

    def request(self, method: str, params: object) -> Message:
        """Sends a request and returns its response. Notifications that arrive first are dropped."""
        self.write(self.frame({"id": 0, "method": method, "params": params}))
        while "method" in (message := self.read()):
            pass
        return message

    def diagnostics(self, uri: str, version: int) -> list[Message]:
        while True:
            params = self.read().get("params", {})
            if (params.get("uri"), params.get("version")) == (uri, version):
                return list(params["diagnostics"])


class EditSession(Server):
    """A language server with a folder's largest file open, in which edits are made near the top."""

    def __init__(self, stonec: Path, specs: Path) -> None:
        file = max(sorted(specs.resolve().rglob("*.stone")), key=lambda path: path.stat().st_size)
        text = file.read_text(encoding="utf-8")
        keywords = ("struct ", "union", "route ", "alias ")
        self.line = next(at for at, words in enumerate(text.split("\n")) if words.startswith(keywords))
        self.uri, self.version = file.as_uri(), 0
        super().__init__(stonec)
        self.request("initialize", {"rootUri": specs.resolve().as_uri(), "capabilities": {}})
        document = {"uri": self.uri, "languageId": "stone", "version": 0, "text": text}
        self.notify("textDocument/didOpen", {"textDocument": document})
        self.diagnostics(self.uri, 0)

    def edit(self, kind: str) -> float:
        """Replaces the previous edit with one from `EDITS`, and returns the seconds until its diagnostics arrive."""
        typed, has_error = EDITS[kind]
        self.version += 1
        last_line = self.line + (self.version > 1)
        replaced = {"start": {"line": self.line, "character": 0}, "end": {"line": last_line, "character": 0}}
        changes = [{"range": replaced, "text": typed.format(self.version)}]
        document = {"uri": self.uri, "version": self.version}
        start = time.perf_counter()
        self.notify("textDocument/didChange", {"textDocument": document, "contentChanges": changes})
        found = self.diagnostics(self.uri, self.version)
        seconds = time.perf_counter() - start
        if any(diagnostic["severity"] == 1 for diagnostic in found) != has_error:
            raise RuntimeError(f"the edit `{kind}` gave the wrong diagnostics: {found}")
        # A typist's pause, in which the server frees the previous compilation.
        time.sleep(0.05)
        return seconds


def edit_seconds(stonec: Path, specs: Path, rounds: int = 7) -> dict[str, list[float]]:
    """For each kind of edit, the time of each round."""
    with EditSession(stonec, specs) as session:
        # The first round only warms the caches.
        timed = [{kind: session.edit(kind) for kind in EDITS} for _ in range(rounds + 1)][1:]
    return {kind: [times[kind] for times in timed] for kind in EDITS}


def check_seconds(stonec: Path, specs: Path) -> float:
    start = time.perf_counter()
    subprocess.run([stonec, "check", specs], check=True, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stonec", type=Path, help="the stonec binary")
    parser.add_argument("specs", type=Path, help="a folder of specs without errors")
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()
    stonec = arguments.stonec.resolve()
    check = statistics.median(check_seconds(stonec, arguments.specs) for _ in range(arguments.rounds))
    print(f"| Job | Median time | Times `check` |\n|---|---|---|\n| `check` | {check * 1000:.0f} ms | |")
    for kind, times in edit_seconds(stonec, arguments.specs, arguments.rounds).items():
        median = statistics.median(times)
        print(f"| An edit, {kind} | {median * 1000:.0f} ms | {median / check:.1f} |")


if __name__ == "__main__":
    main()
