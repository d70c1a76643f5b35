"""Runs the stonec binary on specs, and returns their saved IR."""

from __future__ import annotations

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

from stone.frontend.exception import InvalidSpec

# The binary. `stonec stone` sets this to itself.
program: str | None = None


class Compiled(NamedTuple):
    """A checked spec. A `file` in `ir` is an index into `paths`."""

    ir: dict[str, Any]
    uuid_pattern: str
    paths: list[str]


def compile_or_exit(specs: Sequence[tuple[str, str]], helper: Any) -> Compiled:
    """On errors, lets stonec print them and exits.

    The process `helper` answers for the arguments that look like specs, unless they have errors.
    """
    paths = [path for path, _ in specs]
    with helper:
        if json.loads(helper.stdout.readline() or "null") == paths:
            return Compiled(paths=paths, **json.loads(helper.stdout.readline()))
    # stone splits standard input at the word `namespace`, even inside a doc.
    is_stream = paths[:1] == ["stdin.1"]
    if is_stream:
        specs = [("stdin.1", "".join(text for _, text in specs))]
    done = _run(specs, *["--stream"] * is_stream)
    if done.returncode:
        sys.exit(done.returncode)
    return Compiled(paths=paths, **json.loads(done.stdout))


def compile_or_raise(specs: Sequence[tuple[str, str]]) -> Compiled:
    """Raises `InvalidSpec` for the first error."""
    done = _run(specs, "--message-format=json")
    if done.returncode == 1:
        error = json.loads(done.stdout.splitlines()[0])
        raise InvalidSpec(error["message"], error["line"], error["file"])
    done.check_returncode()
    return Compiled(paths=[path for path, _ in specs], **json.loads(done.stdout))


def _run(specs: Sequence[tuple[str, str]], *flags: str) -> subprocess.CompletedProcess[bytes]:
    contents = [_bytes_of(text) for _, text in specs]
    # JSON cannot hold the surrogates that stand for a path's undecodable bytes.
    names = [re.sub("[\ud800-\udfff]", "\ufffd", str(path)) for path, _ in specs]
    sizes = json.dumps([[name, len(contents[at])] for at, name in enumerate(names)])
    command = [program or _find_program(), "stone-host", *flags]
    given = b"".join([sizes.encode(), b"\n", *contents])
    return subprocess.run(command, input=given, stdout=subprocess.PIPE, check=False)


def _bytes_of(text: str) -> bytes:
    """Restores bytes that were not UTF-8, so that stonec can read them or say where they are."""
    try:
        return text.encode(errors="surrogateescape")
    except UnicodeEncodeError:
        return text.encode(errors="surrogatepass")


def _find_program() -> str:
    """The binary from the same wheel as this package, or else the one on `PATH`."""
    from importlib import metadata

    files = (file for it in metadata.distributions(name="stonec") for file in it.files or [])
    own = next((str(it.locate()) for it in files if it.name in ("stonec", "stonec.exe")), None)
    found = own or shutil.which("stonec")
    if not found:
        raise FileNotFoundError("the stonec binary is missing; run `pip install stonec`")
    return found
