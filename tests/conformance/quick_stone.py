"""For the checks that give the Python compiler hundreds of small specs."""

import importlib
from typing import Any

yacc: Any = importlib.import_module("stone._vendor.ply.yacc")


def keep_parse_table() -> None:
    """stone derives the same table from its grammar for every spec, which takes longer than reading a small one."""
    derive = yacc.LRGeneratedTable

    def derive_once(*arguments: Any) -> Any:
        table = derive(*arguments)
        yacc.LRGeneratedTable = lambda *_: table
        return table

    yacc.LRGeneratedTable = derive_once
