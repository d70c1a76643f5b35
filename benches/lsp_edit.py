#!/usr/bin/env python3
"""Times the language server from an edit to its fresh diagnostics, beside `stonec check` on the same folder."""

import argparse
import json
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any

Message = dict[str, Any]

# What is typed, and whether the file has an error afterwards. A half-typed line sends the parser down its slow path.
EDITS = {
    "sound": ("# a comment\n", False),
    "unknown name": ("alias Typed = Strin\n", True),
    "half typed": ("alias Typed = List(\n", True),
}


class Server:
    """A running `stonec lsp`, spoken to in plain frames."""

    def __init__(self, stonec: Path) -> None:
        self.process = subprocess.Popen([stonec, "lsp", "--stdio"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.process.stdin and self.process.stdout
        self.input, self.output = self.process.stdin, self.process.stdout

    def __enter__(self) -> "Server":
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
        """The response. Notifications before it are dropped."""
        self.write(self.frame({"id": 0, "method": method, "params": params}))
        while "method" in (message := self.read()):
            pass
        return message

    def diagnostics(self, uri: str, version: int) -> list[Message]:
        while True:
            params = self.read().get("params", {})
            if (params.get("uri"), params.get("version")) == (uri, version):
                return list(params["diagnostics"])


def edit_seconds(stonec: Path, specs: Path, rounds: int = 7) -> dict[str, list[float]]:
    """For each kind of edit, the time of each round. The edit is at the top of the folder's largest file."""
    file = max(sorted(specs.resolve().rglob("*.stone")), key=lambda path: path.stat().st_size)
    uri, text = file.as_uri(), file.read_text(encoding="utf-8")
    lines = text.split("\n")
    line = next(at for at, words in enumerate(lines) if words.startswith(("struct ", "union", "route ", "alias ")))
    seconds: dict[str, list[float]] = {kind: [] for kind in EDITS}
    with Server(stonec) as server:
        server.request("initialize", {"rootUri": specs.resolve().as_uri(), "capabilities": {}})
        server.notify("textDocument/didOpen", {"textDocument": dict(uri=uri, languageId="stone", version=0, text=text)})
        server.diagnostics(uri, 0)
        for version, kind in enumerate(list(EDITS) * (rounds + 1), start=1):
            typed, is_faulty = EDITS[kind]
            # Each edit replaces the one before it.
            replaced = {"start": {"line": line, "character": 0}, "end": {"line": line + (version > 1), "character": 0}}
            document, changes = {"uri": uri, "version": version}, [{"range": replaced, "text": typed}]
            # A typist's pause, in which the server frees the last compilation.
            time.sleep(0.05)
            start = time.perf_counter()
            server.notify("textDocument/didChange", {"textDocument": document, "contentChanges": changes})
            found = server.diagnostics(uri, version)
            seconds[kind].append(time.perf_counter() - start)
            if any(diagnostic["severity"] == 1 for diagnostic in found) != is_faulty:
                raise RuntimeError(f"the edit `{kind}` gave the wrong diagnostics: {found}")
    # The first round only warms the caches.
    return {kind: times[1:] for kind, times in seconds.items()}


def check_seconds(stonec: Path, specs: Path) -> float:
    start = time.perf_counter()
    subprocess.run([stonec, "check", specs], check=True, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stonec", type=Path, help="the program")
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
