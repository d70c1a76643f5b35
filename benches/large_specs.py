#!/usr/bin/env python3
"""Writes specs that are large in one dimension, or exceed one limit: large_specs.py NAME SIZE FOLDER [SPECS]."""

import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from shared_specs import SHAPES

Files = dict[str, str]
HEAD = "namespace a\n\nroute get (Root, Root, Void)\n\n"


def one_file(lines: Iterable[str]) -> Files:
    return {"a.stone": HEAD + "".join(lines)}


def types(size: int) -> Files:
    """A binary tree, so that the route reaches every type."""

    def struct(n: int) -> str:
        children = "".join(f"    f{c % 2} Type{c}?\n" for c in (2 * n + 1, 2 * n + 2) if c < size)
        return f'\nstruct Type{n}\n    "A doc that mentions :type:`Type{n // 2}`."\n\n    name String\n{children}'

    return one_file(["struct Root\n    first Type0\n", *map(struct, range(size))])


def tags(size: int) -> Files:
    members = (f"    tag{n}{' String' * (n % 2)}\n" for n in range(size))
    examples = (f"\n    example e{n}\n        tag{n} = null\n" for n in range(0, size, 2))
    return one_file(["union Root\n", *members, *examples])


def fields(size: int) -> Files:
    members = (f'    field{n} Int32{"?" * (n % 2)}\n        "See :field:`field{n // 2}`."\n' for n in range(size))
    entries = (f"        field{n} = {n}\n" for n in range(size))
    return one_file(["struct Root\n", *members, "\n    example default\n", *entries])


def namespaces(size: int) -> Files:
    def namespace(n: int) -> str:
        imports, field = (f"import n{n // 2}\n\n", f"    up n{n // 2}.Item?\n") if n else ("", "")
        return f"namespace n{n}\n\n{imports}route get (Item, Item, Void)\n\nstruct Item\n    name String\n{field}"

    return {f"n{n}.stone": namespace(n) for n in range(size)} | one_file(["struct Root\n    name String\n"])


def errors(size: int) -> Files:
    """`size` misspelt type names, and `size` types among which each must find its suggestion."""
    wrong = (f"    f{n} Tpye{n}\n" for n in range(size))
    return one_file(["struct Root\n", *wrong, *(f"\nstruct Type{n}\n    name String\n" for n in range(size))])


def line(size: int) -> Files:
    """Two very long lines, a doc string and a list, of `size` bytes together."""
    doc, items = "word " * (size // 10), "1000000, " * (size // 18)
    return one_file(
        [f'struct Root\n    "{doc}."\n\n    a List(Int32)\n\n    example default\n        a = [{items}1]\n']
    )


def copies(size: int, specs: Path) -> Files:
    """`size` copies of the spec in `specs`, each with its namespaces renamed."""
    texts = {path.name: path.read_text(encoding="utf-8") for path in sorted(specs.rglob("*.stone"))}
    owner = {name: re.findall(r"(?m)^ *namespace +(\w+)", text)[0] for name, text in texts.items()}
    names = "|".join(sorted(set(owner.values()) - {"stone_cfg"}))
    in_doc = re.compile(rf"(:(?:type|route|field):`(?:{names}))(?=\.)")
    in_code = re.compile(rf'"(?:[^"\\]|\\.)*"|#[^\n]*|\b(?:namespace|import) +(?:{names})\b|\b(?:{names})(?=\.)', re.S)

    def renamed(text: str, suffix: str) -> str:
        return in_code.sub(lambda m: in_doc.sub(rf"\1{suffix}", m[0]) if m[0][0] in '"#' else m[0] + suffix, text)

    more = (name for name in texts if owner[name] != "stone_cfg")
    return texts | {f"{n}_{name}": renamed(texts[name], f"_x{n}") for name in more for n in range(1, size)}


def chain(size: int, first: str, link: Callable[[int], str]) -> Files:
    return one_file(["struct Root\n    name String\n\n", first, *map(link, range(1, size))])


def with_pattern(pattern: str, value: str = "a") -> Files:
    return one_file([f'struct Root\n    a String(pattern="{pattern}") = "{value}"\n'])


AXES: dict[str, Callable[[int], Files]] = {f.__name__: f for f in (types, tags, fields, namespaces, errors, line)}
PAST_LIMITS: dict[str, Callable[[int], Files]] = {
    "file-size": lambda size: one_file(["#" * size]),
    "nesting": lambda size: one_file([f"alias Root = {'List(' * size}String{')' * size}\n"]),
    "parents": lambda size: chain(
        size, "struct S0\n    f0 String\n", lambda n: f"struct S{n} extends S{n - 1}\n    f{n} String\n"
    ),
    "aliases": lambda size: chain(size, "alias A0 = String\n", lambda n: f"alias A{n} = A{n - 1}\n"),
    "doubling-labels": lambda size: chain(
        size,
        "struct S\n    a S?\n    b S?\n    example e0\n",
        lambda n: f"    example e{n}\n        a = e{n - 1}\n        b = e{n - 1}\n",
    ),
    "pattern-size": lambda size: with_pattern("a" * size),
    "pattern-repeats": lambda size: with_pattern(f"((a{{{size}}}){{{size}}}){{{size}}}"),
    "backtracking": lambda size: with_pattern(r"(a*)*\\1b", "a" * size),
}


def shape(name: str, size: int) -> Files:
    texts = f"namespace a\nimport http\nimport json\n{SHAPES[name](size)}".split("\f")
    return {f"{number}.stone": text for number, text in enumerate(texts)}


def main() -> None:
    name, size, folder = sys.argv[1], int(sys.argv[2]), Path(sys.argv[3])
    if name in SHAPES:
        files = shape(name, size)
    else:
        files = copies(size, Path(sys.argv[4])) if name == "copies" else (AXES | PAST_LIMITS)[name](size)
    folder.mkdir(parents=True)
    for file, text in files.items():
        (folder / file).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
