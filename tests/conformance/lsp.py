"""lsp.py CORPUS SEED [RENAMES]: the language server knows what every name means, and renames keep the spec sound."""

import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[2] / "benches"))
from lsp_edit import Server

RENAMES = 4
corpus, seed, *more = sys.argv[1:]
stonec = Path(os.environ["STONEC"])


def codes(folder):
    done = subprocess.run([stonec, "check", "--message-format=json", folder], capture_output=True, check=False)
    return Counter(json.loads(line)["code"] for line in done.stdout.splitlines())


def names(server, legend, file):
    """The names in a file, and the words to which the server gives no meaning."""
    lines, found, line, column = file.read_text().split("\n"), [], 0, 0
    answer = server.request("textDocument/semanticTokens/full", {"textDocument": {"uri": file.as_uri()}})
    for down, right, length, kind, _ in zip(*[iter(answer["result"]["data"])] * 5, strict=True):
        line, column = line + down, right + (0 if down else column)
        if legend[kind] not in ("keyword", "comment", "string", "number"):
            found.append((file, line, column, lines[line][column : column + length]))
        lines[line] = lines[line][:column] + " " * length + lines[line][column + length :]
    # Neither the built-in types' arguments nor the tag `other` is defined anywhere.
    free = re.compile(r"(?:min|max)_(?:length|value|items)|pattern|other")
    words = [(at, word) for at, rest in enumerate(lines, 1) for word in re.findall(r"[A-Za-z_]\w*", rest)]
    return found, [f"{file.name}:{at}: {word}" for at, word in words if not free.fullmatch(word)]


def rename_is_sound(server, folder, before, file, line, column, name):
    """`None` for a built-in name."""
    place = {"textDocument": {"uri": file.as_uri()}, "position": {"line": line, "character": column}}
    answer = server.request("textDocument/rename", {**place, "newName": f"{name}Zq"})
    if "error" in answer:
        return None if re.search("no name here|cannot be renamed", answer["error"]["message"]) else False
    with tempfile.TemporaryDirectory() as renamed:
        for other in folder.rglob("*.stone"):
            lines = other.read_text().split("\n")
            for edit in reversed(answer["result"]["changes"].get(other.as_uri(), [])):
                at, start, end = (
                    edit["range"]["start"]["line"],
                    *(edit["range"][e]["character"] for e in ("start", "end")),
                )
                assert lines[at][start:end] == name
                lines[at] = lines[at][:start] + edit["newText"] + lines[at][end:]
            Path(renamed, "-".join(other.relative_to(folder).parts)).write_text("\n".join(lines))
        return codes(renamed) <= before


with tempfile.TemporaryDirectory() as scratch, Server(stonec) as server:
    folder = Path(shutil.copytree(corpus, Path(scratch).resolve() / "specs"))
    capabilities = {"general": {"positionEncodings": ["utf-32"]}}
    greeting = server.request("initialize", {"rootUri": folder.as_uri(), "capabilities": capabilities})["result"]
    legend = greeting["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"]
    files = [names(server, legend, file) for file in sorted(folder.rglob("*.stone"))]
    known, faults = [name for found, _ in files for name in found], [word for _, words in files for word in words]
    chosen, before = random.Random(seed).sample(known, int(more[0]) if more else RENAMES), codes(folder)
    verdicts = [rename_is_sound(server, folder, before, *name) for name in chosen]
    faults += [f"renaming {name}" for name, verdict in zip(chosen, verdicts, strict=True) if verdict is False]
print(f"{len(known)} names, {verdicts.count(True)} sound renames, {len(faults)} faults", *faults[:20], sep="\n")
sys.exit(bool(faults) or True not in verdicts)
