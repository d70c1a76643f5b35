"""Random routes for the differential test."""

from dataclasses import dataclass, field

from .random_types import TEXTS, Field, Type, Types

METHODS = ["GET", "GET", "POST", "POST", "PUT", "PATCH", "DELETE"]
QUERY_STYLES = ["csv", "ssv", "tsv", "pipes", "multi"]
ERROR_STATUSES = [400, 404, 409, 422]
STONE_CFG = """namespace stone_cfg

struct Route
    host String = "api"
    style String = "rpc"
    auth String = "user"
"""
# The schemes of a namespace, and a client's credentials for them.
SCHEMES = ['@http.ApiKey("{0}_query", query="a key")', '@http.ApiKey("{0}_cookie", cookie="sid", prefix="k.")']


def credentials_for(namespace):
    return {f"{namespace}_query": "secret &é", f"{namespace}_cookie": "secret"}


@dataclass
class Route:
    """A type that is `None` is `Void`. `result_headers` maps a field of the result to its header.

    `cases` has the statuses and the type of each tag of an `http.ByStatus` result or error. `result_body` is `file` or
    `text` if the result is not JSON.
    """

    name: str
    arg: Type | None
    result: Type | None
    error: Type | None
    error_statuses: list
    is_rest: bool
    style: str = "rpc"
    result_headers: dict = field(default_factory=dict)
    cases: list = field(default_factory=list)
    result_body: str = "json"


def write_spec(folder, namespace, protocol, count, random):
    """Writes a namespace with `count` random routes to `folder`, and returns the routes."""
    types, routes = Types(random), []
    for number in range(count):
        is_rest = random.random() < (0.8 if protocol == "rpc" else 0.2)
        make = rest_route if is_rest else rpc_route
        route, lines = make(types, f"{namespace}/call{number}", protocol)
        if random.random() < 0.2:
            lines.insert(0, f'@http.Auth("{random.choice(list(credentials_for(namespace)))}")')
        signature = ", ".join(part.text if part else "Void" for part in (route.arg, route.result, route.error))
        types.lines += [f"route call{number}({signature})", *(f"    {line}" for line in lines), ""]
        routes.append(route)
    schemes = [f"    {line.format(namespace)}" for line in SCHEMES]
    head = [f"namespace {namespace}", *schemes, "", "import http", "import json", "import schema", ""]
    (folder / f"{namespace}.stone").write_text("\n".join(head + types.lines), encoding="utf-8")
    if protocol == "dropbox":
        (folder / "stone_cfg.stone").write_text(STONE_CFG)
    return routes


def error_of(types, has_statuses):
    """An error type, and its statuses."""
    statuses = types.random.choices(ERROR_STATUSES, k=3) if has_statuses else None
    make = types.random.choice([types.tagged, types.untagged, types.choice, None])
    # The members of a choice have no annotations, and so no statuses of their own.
    return make and make(1, statuses), statuses if statuses and make != types.choice else [409]


def rpc_route(types, name, protocol):
    random = types.random
    arg, result = (random.choice([types.struct, types.struct, types.tagged, types.choice])(2) for _ in range(2))
    style = random.choice(["rpc", "upload", "download"]) if protocol == "dropbox" else "rpc"
    arg, result = (part if random.random() < 0.9 else None for part in (arg, result))
    route = Route(name, arg, result, *error_of(types, protocol == "rpc"), is_rest=False, style=style)
    return route, [] if style == "rpc" else ["attrs", f'    style = "{style}"']


def rest_route(types, name, _protocol):
    random = types.random
    method = random.choice(METHODS)
    in_path = [Field(f"p{at}", types.parameter()) for at in range(random.randrange(3))]
    fields = in_path + query_fields(types) + header_fields(types, "X-Sent")
    if method not in ("GET", "DELETE"):
        fields += body_fields(types)
    in_headers = header_fields(types, "X-Given")
    result = types.struct_of(in_headers + types.json_fields(2)) if random.random() < 0.85 else None
    route = Route(name, types.struct_of(fields) if fields else None, result, *error_of(types, True), is_rest=True)
    route.result_headers = {field.name: f"X-Given-{at}" for at, field in enumerate(in_headers)}
    if random.random() < 0.15:
        by_status(types, route)
    elif random.random() < 0.15:
        raw_result(types, route)
    path = "".join(random.choice(["/{%s}", "/{%s}", "/x-{%s}.json"]) % field.name for field in in_path)
    return route, [f'@http.Route("{method}", "/{name}{path}")']


def by_status(types, route):
    """Gives the route a result and an error whose statuses name their tags."""

    def union(ranges):
        lines = ["@http.ByStatus"]
        for first, last in ranges:
            kind = types.random.choice([types.struct, types.any, None])
            route.cases.append((range(first, last + 1), kind and kind(1)))
            written = route.cases[-1][1].text if kind else ""
            lines += [f"s{first}_{last} {written}".strip(), f"    @http.Status({first}, through={last})"]
        return Type(types.define(types.random.choice(["union", "union_closed"]), lines), None)

    route.result, route.error = union([(200, 200), (201, 203), (302, 302)]), union([(404, 404), (400, 499), (500, 502)])
    route.result_headers = {}


def raw_result(types, route):
    route.result_body, route.result_headers = types.random.choice(["file", "text"]), {}
    kind = types.file() if route.result_body == "file" else types.named("String", TEXTS)
    route.result = types.struct_of([Field("body", kind, annotations=("@http.Body", '@http.MediaType("text/csv")'))])


def nested_field(types, name, annotation):
    style = types.random.choice(["deep", "json"])
    return Field(name, types.any(2), types.random.random() < 0.5, (f'{annotation}(style="{style}")',))


def query_fields(types):
    def query_field(at):
        if types.random.random() < 0.15:
            return nested_field(types, f"q{at}", "@http.Query")
        if types.random.random() < 0.1:
            return Field(f"q{at}", types.parameter(), types.random.random() < 0.7, (f'@http.Cookie("c{at}")',))
        kind = types.constrained() if types.random.random() < 0.1 else types.parameter()
        style = f'(style="{types.random.choice(QUERY_STYLES)}")' if kind.text.startswith("List") else ""
        return Field(f"q{at}", kind, types.random.random() < 0.7, (f"@http.Query{style}",))

    return [query_field(at) for at in range(types.random.randrange(4))]


def header_fields(types, prefix):
    return [
        Field(f"h{at}", types.parameter(), types.random.random() < 0.7, (f'@http.Header("{prefix}-{at}")',))
        for at in range(types.random.randrange(3))
    ]


def body_fields(types):
    random = types.random

    def form():
        return [Field(f"f{at}", types.parameter(["Bytes"]), at > 0, ("@http.Form",)) for at in range(3)]

    def file(annotation):
        return [Field("data", types.named("Bytes", ["", "YQ==", "AA0KLS3/"]), annotations=(annotation,))]

    kinds = [
        lambda: types.json_fields(2),
        lambda: types.json_fields(2),
        lambda: [Field("whole", types.any(2), random.random() < 0.3, ("@http.Body",))],
        lambda: [Field("change", types.patch(), annotations=("@http.Body",))],
        form,
        lambda: form() + file("@http.Form"),
        lambda: file("@http.Body"),
        lambda: [*form(), nested_field(types, "nested", "@http.Form")],
        lambda: [*form(), Field("files", types.list_of(types.file()), annotations=("@http.Form",))],
        lambda: [Field("file", types.file(), random.random() < 0.3, ("@http.Body",))],
        lambda: [Field("text", types.named("String", TEXTS), False, ("@http.Body", '@http.MediaType("text/csv")'))],
    ]
    return random.choice(kinds)()
