"""Runs stone's own command line, with stonec in place of its parser."""

from __future__ import annotations

import gc
import importlib
import io
import json
import sys
from typing import Any, NoReturn

from ._installed import missing_templates, require_stone


def main(program: str) -> None:
    """`program` is the stonec binary, and `sys.argv` has stone's arguments."""
    # stone's usage messages show this name, and read it when they are imported.
    sys.argv[0] = "stone"
    try:
        require_stone()
        cli: Any = importlib.import_module("stone.cli")
    except ImportError as error:
        _fail(str(error), 2)
    from . import _compiler

    _compiler.program = program
    cli.specs_to_ir, cli.open, cli.Compiler = _specs_to_ir, _open, _checking(cli.Compiler)
    try:
        cli.main()
    except UnicodeDecodeError as error:
        _fail(f"an input is not UTF-8 text: {error}", 1)
    except ModuleNotFoundError as error:
        if not (error.name or "").startswith("stone.backends."):
            raise
        _fail(f"the installed stone lists `{error.name}`, but does not contain it", 1)


def _fail(message: str, status: int) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(status)


def _specs_to_ir(
    specs: Any, version: str = "0.1b1", debug: bool = False, route_whitelist_filter: Any = None
) -> Any:
    from ._compiler import compile_or_exit
    from ._frontend import build_api

    gc.disable()
    try:
        api = build_api(compile_or_exit(specs), version, debug, route_whitelist_filter)
    except (AssertionError, AttributeError, KeyError, TypeError, ValueError) as error:
        if route_whitelist_filter is None:
            raise
        _fail(f"cannot apply the route whitelist: {error}", 1)
    # The API lives until the end, so later collections need not look at it.
    gc.freeze()
    gc.enable()
    return api


def _open(path: str, *_: Any, **__: Any) -> Any:
    """Opens a spec or a JSON file for stone's command line, which would show a traceback."""
    try:
        with open(path, "rb") as file:
            content = file.read()
        if path.endswith(".stone"):
            # This keeps the bytes, which stonec decodes.
            return io.StringIO(content.decode(errors="surrogateescape"), newline="")
        return io.StringIO(json.dumps(json.loads(content)))
    except OSError as error:
        _fail(f"cannot read `{path}`: {error.strerror}", 1)
    except (RecursionError, ValueError) as error:
        _fail(f"`{path}` is not valid JSON: {error}", 1)


def _checking(compiler: Any) -> Any:
    """stone's `Compiler`, but it explains missing templates before it deletes or writes a file."""

    def __init__(self: Any, api: Any, backend: Any, *arguments: Any, **keywords: Any) -> None:
        is_built_in = backend.__name__.startswith("stone.backends.")
        if is_built_in and (problem := missing_templates(backend.__file__)):
            _fail(problem, 1)
        compiler.__init__(self, api, backend, *arguments, **keywords)

    return type("Compiler", (compiler,), {"__init__": __init__})
