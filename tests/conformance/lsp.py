"""lsp.py CORPUS SEED [RENAMES]: the language server resolves every name, and a rename adds no diagnostic."""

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
    assert done.returncode in (0, 1), done.stderr.decode()
    return Counter(json.loads(line)["code"] for line in done.stdout.splitlines())


def names(server, legend, file):
    """The names in a file that have a semantic token, and the words that have none."""
    lines, found, line, column = file.read_text().split("\n"), [], 0, 0
    response = server.request("textDocument/semanticTokens/full", {"textDocument": {"uri": file.as_uri()}})
    for down, right, length, kind, _ in zip(*[iter(response["result"]["data"])] * 5, strict=True):
        line, column = line + down, right + (0 if down else column)
        if legend[kind] not in ("keyword", "comment", "string", "number"):
            found.append((file, line, column, lines[line][column : column + length]))
        lines[line] = lines[line][:column] + " " * length + lines[line][column + length :]
    # Neither the built-in types' arguments nor the tag `other` is defined anywhere.
    undefined = re.compile(r"(?:min|max)_(?:length|value|items)|pattern|other")
    words = [(at, word) for at, rest in enumerate(lines, 1) for word in re.findall(r"[A-Za-z_]\w*", rest)]
    return found, [f"{file.name}:{at}: {word}" for at, word in words if not undefined.fullmatch(word)]


def rename_is_correct(server, folder, before, file, line, column, name):
    """True if renaming this name adds no diagnostic. `None` for a built-in name, which cannot be renamed."""
    position = {"textDocument": {"uri": file.as_uri()}, "position": {"line": line, "character": column}}
    response = server.request("textDocument/rename", {**position, "newName": f"{name}Zq"})
    if "error" in response:
        return None if re.search("no name here|cannot be renamed", response["error"]["message"]) else False
    with tempfile.TemporaryDirectory() as renamed:
        for other in folder.rglob("*.stone"):
            lines = other.read_text().split("\n")
            for edit in reversed(response["result"]["changes"].get(other.as_uri(), [])):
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
    initialized = server.request("initialize", {"rootUri": folder.as_uri(), "capabilities": capabilities})["result"]
    legend = initialized["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"]
    files = [names(server, legend, file) for file in sorted(folder.rglob("*.stone"))]
    known, problems = [name for found, _ in files for name in found], [word for _, words in files for word in words]
    chosen, before = random.Random(seed).sample(known, int(more[0]) if more else RENAMES), codes(folder)
    verdicts = [rename_is_correct(server, folder, before, *name) for name in chosen]
    problems += [f"renaming {name}" for name, verdict in zip(chosen, verdicts, strict=True) if verdict is False]
print(f"{len(known)} names, {verdicts.count(True)} correct renames, {len(problems)} problems", *problems[:20], sep="\n")
sys.exit(bool(problems) or True not in verdicts)
