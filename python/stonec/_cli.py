"""Runs stone's own command line, with stonec in place of its parser."""

from __future__ import annotations

import gc
import importlib
import io
import json
import sys
from functools import partial
from typing import Any, NoReturn

from ._installed import missing_templates, require_stone


def main(program: str, helper: Any) -> None:
    """`program` is the stonec binary, and `helper` the process that is compiling the specs."""
    # stone's usage messages show this name, and read it when they are imported.
    sys.argv[0] = "stone"
    try:
        require_stone()
        cli: Any = importlib.import_module("stone.cli")
    except ImportError as error:
        _fail(str(error), 2)
    from . import _compiler

    _compiler.program = program
    cli.specs_to_ir = partial(_specs_to_ir, helper)
    cli.open, cli.Compiler = _open, _checking(cli.Compiler)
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
    helper: Any,
    specs: Any,
    version: str = "0.1b1",
    debug: bool = False,
    route_whitelist_filter: Any = None,
) -> Any:
    from ._compiler import compile_or_exit
    from ._frontend import build_api

    gc.disable()
    compiled = compile_or_exit(specs, helper)
    try:
        api = build_api(compiled, version, debug, route_whitelist_filter)
    except (AssertionError, AttributeError, KeyError, TypeError, ValueError) as error:
        if route_whitelist_filter is None:
            raise
        _fail(f"cannot apply the route whitelist: {error}", 1)
    # The API lives until the end, so later collections need not look at it.
    gc.freeze()
    # Backends make little garbage that only the collector can free.
    gc.set_threshold(100_000)
    gc.enable()
    return api


def _open(path: str, *_: Any, **__: Any) -> Any:
    """Opens a spec or a JSON file for stone's command line, which would show a traceback."""
    try:
        with open(path, "rb") as file:
            if path.endswith(".stone"):
                # This keeps the bytes, which stonec decodes.
                return io.StringIO(file.read().decode(errors="surrogateescape"), newline="")
            return io.StringIO(json.dumps(json.load(file)))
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
