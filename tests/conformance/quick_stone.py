"""Speeds up the Python compiler, for the checks that give it hundreds of small specs."""

import importlib
from typing import Any

yacc: Any = importlib.import_module("stone._vendor.ply.yacc")


def keep_parse_table() -> None:
    """Caches stone's parse table. stone rebuilds it for every spec, which takes longer than parsing a small one."""
    derive = yacc.LRGeneratedTable

    def derive_once(*arguments: Any) -> Any:
        table = derive(*arguments)
        yacc.LRGeneratedTable = lambda *_: table
        return table

    yacc.LRGeneratedTable = derive_once
