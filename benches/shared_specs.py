"""Specs in which many declarations use one large one. Their cost can be the product of the two sizes."""

from collections.abc import Callable

# Gives the declarations for a size. A form feed starts another file.
Shape = Callable[[int], str]


def times(size: int, text: str) -> str:
    """`text` repeated, with `#` replaced by the number of each copy."""
    return "".join(text.replace("#", str(n)) for n in range(size))


def wide_struct(size: int, name: str = "Wide") -> str:
    return f"struct {name}\n" + times(size, "    field# Int32?\n")


def wide_union(size: int, note: str = "") -> str:
    return "union Wide\n" + times(size, f"    tag#\n{note}")


def routes(size: int, types: str, note: str = "") -> str:
    return times(size, f"route r# ({types})\n{note}")


def holder(size: int, ty: str) -> str:
    """A route whose result has `size` fields of a type."""
    return "route get_all (Void, All, Void)\nstruct All\n" + times(size, f"    f# {ty}\n")


def linked(size: int) -> str:
    """Entities that each refer to ten others, so that a full sample of one would contain most of them."""

    texts = times(20, "    text# String?\n")

    def entity(n: int) -> str:
        links = "".join(f"    link{k} Entity{(n + 1 + 7 * k) % size}?\n" for k in range(10))
        return f"route r{n} (Void, Entity{n}, Void)\nstruct Entity{n}\n{texts}{links}"

    return "".join(map(entity, range(size)))


def chains(size: int) -> str:
    """`size` structs, in chains of 100 parents."""
    links = (f"struct S{n}{f' extends S{n - 1}' if n % 100 else ''}\n    f{n} Int32\n" for n in range(size))
    return holder(size, "S#") + "".join(links)


def subtypes(size: int) -> str:
    parent = "struct Base\n    union\n" + times(size, "        t# S#\n") + "    id Int32\n"
    return routes(size, "Base, Base, Void") + parent + times(size, "struct S# extends Base\n    f# Int32\n")


GET = '    @http.Route("GET", "/r#")\n'
PUT = '    @http.Route("PUT", "/r#/{id}")\n'
STATUS = "        @http.Status(404)\n"
UNTAGGED = "union_closed Wide\n    @json.Untagged\n"
EXAMPLES = "    example e#\n        a = #\n"
SHAPES: dict[str, Shape] = {
    "shared-error": lambda n: routes(n, "Void, Void, Wide") + wide_union(n),
    "shared-statuses": lambda n: routes(n, "Void, Void, Wide") + wide_union(n, STATUS),
    "shared-untagged-error": lambda n: routes(n, "Void, Void, Wide") + UNTAGGED + times(n, "    tag# Int32\n"),
    "shared-argument": lambda n: routes(n, "Wide, Void, Void") + wide_struct(n),
    "shared-result": lambda n: routes(n, "Void, Wide, Void", GET) + wide_struct(n),
    "shared-nullable": lambda n: routes(n, "Void, Wide?, Void", GET) + wide_struct(n),
    "shared-query": lambda n: routes(n, "Wide, Void, Void", GET) + wide_struct(n),
    "shared-body": lambda n: routes(n, "Wide, Void, Void", PUT) + wide_struct(n) + "    id Int32\n",
    "shared-page": lambda n: (
        routes(n, "Arg, Wide, Void", '    @http.Paged("items", "cursor")\n')
        + wide_struct(n)
        + "    items List(Int32)\n    cursor String?\nstruct Arg\n    cursor String?\n"
    ),
    "shared-examples": lambda n: routes(n, "Void, S, Void") + "struct S\n    a Int32\n" + times(n, EXAMPLES),
    "shared-enum": lambda n: routes(n, "Arg, Void, Void", GET) + "struct Arg\n    a Wide\n" + wide_union(n),
    "shared-default": lambda n: holder(n, "Wide = tag#") + wide_union(n),
    "shared-field": lambda n: holder(n, "Wide") + wide_struct(n),
    "shared-doc": lambda n: holder(n, "A") + f'alias A = String(min_length=1)\n    "{"word " * 5 * n}."\n',
    "shared-alias": lambda n: holder(n, "A#") + times(n, "alias A# = Wide\n") + wide_struct(n),
    "shared-tag-value": lambda n: holder(1, "U") + "union U\n" + times(n, "    tag# Wide\n") + wide_struct(n),
    "shared-payload": lambda n: holder(n, "U#") + times(n, "union U#\n    tag Wide\n") + wide_struct(n),
    "shared-parent": lambda n: holder(n, "S#") + times(n, "struct S# extends Wide\n    a Int32\n") + wide_struct(n),
    "shared-parent-union": lambda n: holder(n, "U#") + times(n, "union U# extends Wide\n    a\n") + wide_union(n),
    "shared-path": lambda n: (
        routes(n, "Wide, Void, Void", '    @http.Route("PUT", "/r#/{field#}")\n') + wide_struct(n).replace("?", "")
    ),
    "shared-attributes": lambda n: routes(n, "Void, Void, Void") + "\fnamespace stone_cfg\n" + wide_struct(n, "Route"),
    "wide-examples": lambda n: holder(1, "Wide") + wide_struct(n) + times(n, "    example e#\n        field# = 1\n"),
    "linked": linked,
    "chains": chains,
    "subtypes": subtypes,
}
