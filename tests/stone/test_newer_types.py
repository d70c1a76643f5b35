"""Enums, constants, generics, spreads and derived types, through stone's own backends."""

import json
import sys

import pytest

FILES = {
    "base.stone": """
        namespace base

        annotation_type Level
            value UInt32 = 1
        annotation Low = Level()

        struct Trace
            id String
            example default
                id = "t"
        """,
    "common.stone": """
        namespace common
            "Has :type:`Page`."

        import base

        struct Page(T)
            "One page, with a :type:`base.Trace`.

            Unlike :type:`Stamps`, it has :field:`Page.rows`."
            rows List(T)
            trace base.Trace
                @base.Low
            example default
                rows = [default]
                trace = default

        struct Stamps
            made String
                "See :field:`Stamps.made` and :route:`ping`."

        union Outcome(T)
            done T
            failed

        route ping (Void, Void, Void)
        """,
    "desk.stone": """
        namespace desk

        import common
        import json
        import schema

        enum Status
            @json.Case("camel")
            "Where it is."
            fresh
            on_hold
            done = "a.b"
            hidden
                @Omitted("staff")

        enum_closed Rank
            low = 1
            high = 2

        struct Ticket
            "Has a :type:`Status`, such as :field:`Status.fresh`."
            ...common.Stamps
            kind json.Const("ticket(1)")
            version json.Const(2)
            id Int64
                @json.AsString
                @schema.ReadOnly
            secret String
                @schema.WriteOnly
            status Status = on_hold
            ranks List(Rank) = [high]
            price schema.Decimal?
                @json.NotNull
            example default
                made = "today"
                id = -5
                secret = "s"
                price = "1.50"

        alias Shown = schema.Output(Ticket)
        alias Tickets = common.Page(Shown)

        struct Health
            status Status
            outcome common.Outcome(Rank)

        route create (schema.Input(Ticket), Tickets, common.Outcome(Void))
            attrs
                size = large
        route health (Void, Health, Void)
        """,
    "sizes.stone": 'namespace sizes\nenum Size\n    small\n    large = "L"\n',
    "stone_cfg.stone": "namespace stone_cfg\nimport sizes\nstruct Route\n    size sizes.Size = small\n",
}


@pytest.fixture
def desk(project):
    for name, text in FILES.items():
        project.write(name, text)
    return project


def test_stones_python_sends_and_reads_what_stonec_expects(desk):
    done = desk.stonec("python_types", "api", *FILES, "--", "-p", "api")
    assert (done.returncode, done.stderr) == (0, "")
    shown = {"made": "m", "kind": "ticket(1)", "version": 2, "id": "-12", "status": "later", "ranks": [1]}
    page = {"rows": [shown], "trace": {"id": "t"}}
    program = f"""
from api import common, desk
from stone.backends.python_rsrc import stone_serializers as codec, stone_validators
ticket = desk.TicketInput(made="m", kind="ticket(1)", version=2, secret="s", status="a.b", price="0.10")
print(codec.json_encode(desk.create.arg_type, ticket))
print(codec.json_encode(desk.health.result_type, desk.Health("onHold", desk.RankOutcome.done(2))))
print(codec.json_encode(desk.create.result_type, codec.json_compat_obj_decode(desk.create.result_type, {page!r})))
for name, wrong in ("kind", "ticket1"), ("version", 3), ("price", "1e3"):
    try:
        setattr(ticket, name, wrong)
    except stone_validators.ValidationError:
        continue
    raise SystemExit(name)
"""
    done = desk.run(sys.executable, "-c", program)
    assert (done.returncode, done.stderr) == (0, "")
    ticket, health, read = done.stdout.splitlines()
    assert json.loads(read) == page
    for name, sent in ("TicketInput", ticket), ("Health", health):
        data = desk.write("sent.json", sent)
        checked = desk.run(desk.stonec_path, "validate", "--strict", f"--type=desk.{name}", "--data", data, *FILES)
        assert checked.returncode == 0, checked.stderr


def test_examples_are_the_json_that_stonec_makes(desk):
    ours = json.loads(desk.run(desk.stonec_path, "generate", "--backend", "ir", *FILES).stdout)
    expression = "__import__('json').dumps([it.get_examples()['default'].value for it in (Ticket, Tickets)])"
    theirs = json.loads(desk.show("namespace a\n", expression).strip("'"))
    assert theirs == [ours["namespaces"]["desk"]["types"][it]["examples"]["default"] for it in ("Ticket", "Tickets")]


def test_docs_say_what_the_types_cannot_and_refer_only_to_what_stone_has(desk):
    expression = "[Tickets.doc, Ticket.doc, desk.alias_by_name['Status'].doc, *(it.doc for it in Ticket.fields), "
    expression += "common.doc, [it.attrs['size'] for it in desk.routes]]"
    assert desk.show("namespace a\n", expression) == repr(
        [
            "One page, with a `base.Trace`.\nUnlike `Stamps`, it has `Page.rows`.",
            "Has a `Status`, such as `Status.fresh`.",
            'Where it is.\nKnown values: `"fresh"`, `"onHold"`, `"a.b"`.',
            *["See `Stamps.made` and `ping`.", 'Always `"ticket(1)"`.', "Always `2`.", None, None, None],
            *["If it is absent, it is `[2]`.", None],
            "Has `Page`.\n",
            ["L", "small"],
        ]
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ["python_type_stubs", "--", "-p", "api"],
        ["python_client", "--", "-m", "client", "-c", "Client", "-t", "api"],
        ["js_types", "--", "types.js"],
        ["js_client", "--", "client.js"],
        ["python_types", "-r", "routes.json", "--", "-p", "api"],
    ],
    ids=lambda arguments: " ".join(arguments[:2]),
)
def test_stones_other_backends_and_its_route_filter_run(desk, arguments):
    desk.write("routes.json", '{"route_whitelist": {"desk": ["*"], "common": ["*"]}, "datatype_whitelist": {}}')
    done = desk.stonec(arguments[0], "out", *FILES, *arguments[1:])
    assert (done.returncode, done.stderr) == (0, "")
    assert desk.files("out")


def test_a_copy_is_placed_at_its_original(desk):
    expression = "[(it._ast_node.path, it._ast_node.lineno) for it in (Ticket.fields[0], RankOutcome)]"
    assert desk.show("namespace a\n", expression) == repr([("common.stone", 18), ("common.stone", 21)])


def test_an_expansion_that_makes_two_namespaces_need_each_other_is_refused(project):
    project.write("a.stone", "namespace a\nstruct A\n    x String\n")
    text = "namespace b\nimport a\nstruct B\n    x String\nstruct Pair(X, Y)\n    x X\n    y Y\n"
    project.write("b.stone", text + "route get (Void, Pair(a.A, B), Void)\n")
    done = project.stonec("python_types", "out", "a.stone", "b.stone", "--", "-p", "out")
    assert done.returncode == 1
    assert "[unsupported-by-stone]" in done.stderr and "need each other" in done.stderr and "b.stone:8" in done.stderr
