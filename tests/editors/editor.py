"""A simulated editor with buffers, built on pytest-lsp. Every message is checked against the protocol's types."""

import asyncio
import os
import re
import warnings
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest_lsp
from lsprotocol import types
from lsprotocol.converters import get_converter

ROOT = Path(__file__).resolve().parents[2]
STONEC = Path(os.environ.get("STONEC", ROOT / "target/debug/stonec")).resolve()
CURSOR = "¦"
CONVERTER = get_converter()
UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}

SHOP = {
    "common.stone": """\
namespace common
    "Shared types."

alias Id = String(min_length=1)
    "Names one thing."

union Colour
    "A <b>coat</b>."
    black
    white
    mixed List(String)

    example spotted
        mixed = ["black", "white"]
""",
    "pets.stone": """\
namespace pets

import common
import http
import json

route get (GetArg, Pet, Void)
    @http.Route("GET", "/pets/{id}")
    "Fetches a :type:`Pet` by :field:`GetArg.id`. See :route:`get:2`."
    attrs
        tier = free

route get:2 (GetArg, Pet, Void) deprecated by get

struct GetArg
    id common.Id

struct Pet
    @json.Case("camel")
    "An animal."
    pet_name String
        "What it answers to."
    colour common.Colour = black
    friends List(Pet)?
    tame Boolean = true

    example rex
        pet_name = "Rex"
        colour = spotted

    example tom
        pet_name = "Tom"
        friends = [rex]
""",
    "stone_cfg.stone": """\
namespace stone_cfg

import tiers

struct Route
    tier tiers.Tier = paid
    cached Boolean = false
""",
    "tiers.stone": "namespace tiers\n\nunion Tier\n    free\n    paid\n",
}


class Editor:
    def __init__(self, folder, files, like="visual-studio-code", encoding=None, roots=("",), flags=()):
        self.folder, self.buffers, self.versions, self.registered = folder, {}, {}, []
        folder.mkdir(exist_ok=True)
        for name, text in files.items():
            self.write(name, text)
        self.loop = asyncio.new_event_loop()
        self.client = pytest_lsp.make_test_lsp_client()
        self.client.feature(types.CLIENT_REGISTER_CAPABILITY)(lambda params: self.registered.append(params))
        capabilities = pytest_lsp.client_capabilities(like) if like else types.ClientCapabilities()
        if like == "visual-studio-code":
            # The recorded capabilities are older than LSP 3.17, which the extension requires.
            capabilities.workspace.did_change_watched_files.relative_pattern_support = True
        if encoding:
            capabilities.general = types.GeneralClientCapabilities(position_encodings=["utf-7", encoding])
        folders = [types.WorkspaceFolder(self.uri(root), root) for root in roots]
        self.wait(lambda: self.client.start_io(str(STONEC), "lsp", "--stdio", *flags))
        params = types.InitializeParams(capabilities=capabilities, workspace_folders=folders)
        self.capabilities = self.wait(lambda: self.client.initialize_session(params)).capabilities
        assert self.capabilities.position_encoding == (encoding or "utf-16")
        self.codec, self.unit = UNITS[self.capabilities.position_encoding]

    def wait(self, action):
        async def run():
            result = action()
            return result and await asyncio.wait_for(result, 120)

        with warnings.catch_warnings():
            warnings.simplefilter("error", pytest_lsp.LspSpecificationWarning)
            return self.loop.run_until_complete(run())

    def quit(self):
        self.wait(self.client.shutdown_session)
        self.wait(self.client.stop)
        self.loop.close()
        assert (self.client.error, self.client._server.returncode) == (None, 0)

    def typed(self, method, params):
        return CONVERTER.structure(params, types.METHOD_TO_TYPES[method][2])

    def request(self, method, **params):
        send = self.client.protocol.send_request_async
        return CONVERTER.unstructure(self.wait(lambda: send(method, self.typed(method, params))))

    def notify(self, method, **params):
        self.wait(lambda: self.client.protocol.notify(method, self.typed(method, params)))

    def uri(self, name):
        return name if ":" in name else (self.folder / name).as_uri()

    def name(self, uri):
        return os.path.relpath(unquote(urlparse(uri).path), self.folder) if uri.startswith("file:") else uri

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())

    def text(self, name):
        return self.buffers[name] if name in self.buffers else (self.folder / name).read_bytes().decode("utf-8-sig")

    def report(self, **kinds):
        """Tells the server what was `created`, `changed` or `deleted` on disk."""
        codes = {"created": 1, "changed": 2, "deleted": 3}
        changes = [{"uri": self.uri(name), "type": codes[kind]} for kind, name in kinds.items()]
        self.notify("workspace/didChangeWatchedFiles", changes=changes)

    def open(self, name, text=None):
        self.buffers[name], self.versions[name] = self.text(name) if text is None else text, 1
        document = {"uri": self.uri(name), "languageId": "stone", "version": 1, "text": self.buffers[name]}
        self.notify("textDocument/didOpen", textDocument=document)

    def close(self, name):
        del self.buffers[name], self.versions[name]
        self.notify("textDocument/didClose", textDocument={"uri": self.uri(name)})

    def position(self, name, offset):
        lines = re.split("\r\n|\r|\n", self.text(name)[:offset])
        return {"line": len(lines) - 1, "character": len(lines[-1].encode(self.codec)) // self.unit}

    def offset(self, name, position):
        """Fails for a position that is outside the text, or inside a character."""
        parts = re.split("(\r\n|\r|\n)", self.text(name))
        line, length = parts[2 * position["line"]].encode(self.codec), position["character"] * self.unit
        assert length <= len(line)
        return len("".join(parts[: 2 * position["line"]]) + line[:length].decode(self.codec))

    def slice(self, name, span):
        return self.text(name)[self.offset(name, span["start"]) : self.offset(name, span["end"])]

    def splice(self, name, start, end, new):
        if name not in self.buffers:
            self.open(name)
        change = {"range": {"start": self.position(name, start), "end": self.position(name, end)}, "text": new}
        self.buffers[name] = self.buffers[name][:start] + new + self.buffers[name][end:]
        self.versions[name] += 1
        document = {"uri": self.uri(name), "version": self.versions[name]}
        self.notify("textDocument/didChange", textDocument=document, contentChanges=[change])

    def replace(self, name, old, new):
        start = self.text(name).index(old)
        self.splice(name, start, start + len(old), new)

    def at(self, method, name, marked, **params):
        """Sends a request at the cursor. `marked` is an excerpt of the file with CURSOR in it."""
        offset = self.text(name).index(marked.replace(CURSOR, "")) + marked.index(CURSOR)
        place = {"textDocument": {"uri": self.uri(name)}, "position": self.position(name, offset)}
        return self.request(f"textDocument/{method}", **place, **params)

    def about(self, method, name, **params):
        return self.request(f"textDocument/{method}", textDocument={"uri": self.uri(name)}, **params)

    def apply_edits(self, name, edits):
        spans = [(*(self.offset(name, edit["range"][end]) for end in ("start", "end")), edit) for edit in edits]
        for start, end, edit in reversed(sorted(spans, key=lambda span: span[:2])):
            self.splice(name, start, end, edit["newText"])

    def apply(self, edit):
        for uri, edits in edit.get("changes", {}).items():
            self.apply_edits(self.name(uri), edits)
        for change in edit.get("documentChanges", []):
            name = self.name(change["textDocument"]["uri"])
            assert change["textDocument"].get("version") == self.versions.get(name)
            self.apply_edits(name, change["edits"])

    def diagnostics(self):
        # The server publishes after a response and before it reads more, so a second request flushes it.
        for _ in range(2):
            self.request("workspace/symbol", query="~")
        return {self.name(uri): CONVERTER.unstructure(list(of)) for uri, of in self.client.diagnostics.items() if of}

    def problems(self):
        """Each diagnostic as its file, its code and the text that it marks."""
        found = self.diagnostics().items()
        return sorted((name, one["code"], self.slice(name, one["range"])) for name, some in found for one in some)

    def places(self, locations):
        """Each location as its file and its line, with the range in square brackets."""
        shown = []
        for location in locations or []:
            name, span = self.name(location["uri"]), location["range"]
            text, start, end = self.text(name), self.offset(name, span["start"]), self.offset(name, span["end"])
            line = text[:start].split("\n")[-1] + f"[{text[start:end]}]" + text[end:].split("\n")[0]
            shown.append(f"{name}: {line.strip()}")
        return shown
