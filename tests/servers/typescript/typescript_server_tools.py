"""Where the TypeScript server's tests find their tools. The compiler and its helpers are the client's."""

import sys
from pathlib import Path

from kit import CLIENTS, generate

sys.path.insert(0, str(CLIENTS / "typescript"))
from typescript_tools import ESBUILD, TSC, compile_programs, run

__all__ = ["ESBUILD", "HERE", "TSC", "compile_programs", "run", "with_server"]

HERE = Path(__file__).resolve().parent


def with_server(spec, out, *arguments):
    return generate("typescript", spec, out, "--option", "server=true", *arguments)
