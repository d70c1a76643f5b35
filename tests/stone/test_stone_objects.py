"""What stone's backends get for a spec that stone itself would misread or reject."""

import json
import sys
from pathlib import Path

import pytest

CASES = sorted((Path(__file__).resolve().parents[1] / "cases/beyond_accept").iterdir())
HEAD = "namespace a\nimport http\nimport json\nimport schema\n"


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_spec_that_only_stonec_accepts_reaches_the_backend(project, case):
    done = project.stonec("-a", ":all", project.dump, "out", *sorted(case.glob("*.stone")))
    assert (done.returncode, done.stderr) == (0, "")
    assert b"api.namespaces[" in project.files("out")["api.txt"]


@pytest.mark.parametrize(
    ("spec", "expression", "expected"),
    [
        (
            "struct S\n    a Int32\npatch struct S\n    b Int32\npatch struct S\n    c Int32",
            "[it.name for it in S.fields]",
            ["a", "b", "c"],
        ),
        (
            'struct S\n    a String = "a    b"\n    b String = "a\\n"',
            "[it.default for it in S.fields]",
            ["a    b", "a\n"],
        ),
        ("struct S\n    doc String\n    error Int32", "[it.name for it in S.fields]", ["doc", "error"]),
        (
            "struct S\n    n Int32\n    example one\n        n = 1\nalias A = S\n"
            "union U\n    s A\n    example flat\n        s = one",
            "dict(U.get_examples()['flat'].value)",
            {".tag": "s", "n": 1},
        ),
        (
            'union C\n    red\nunion U\n    m Map(String, C)\n    example e\n        m = {"k": red}',
            "dict(U.get_examples()['e'].value['m']['k'])",
            {".tag": "red"},
        ),
        # These two are as in stone, whose backends expect them.
        ("alias N = String?\nstruct S\n    n N", "type(S.fields[0].data_type).__name__", "Alias"),
        (
            'struct S\n    a Int32\n        @Deprecated\n        "Old."',
            "(S.fields[0].deprecated, S.fields[0].doc)",
            (True, "Field is deprecated. Old."),
        ),
    ],
)
def test_a_misread_spec_is_read_as_the_manual_says(project, spec, expression, expected):
    assert project.show(f"namespace a\n{spec}\n", expression) == repr(expected)


def test_docs_keep_their_line_breaks_and_may_be_empty(project):
    spec = 'namespace a\nstruct S\n    "One\n    two.\n\n    Three."\n    a Int32\n        ""\n    b Int32\n'
    expected = ("One\ntwo.\n\nThree.", "One two.\nThree.", ["", None])
    assert project.show(spec, "(S.raw_doc, S.doc, [it.raw_doc for it in S.fields])") == repr(expected)


def test_a_chain_of_thousands_of_types_is_built(project):
    chain = "".join(f"struct S{at}\n    next S{at + 1}?\n" for at in range(5000))
    assert project.show(f"namespace a\n{chain}struct S5000\n    n Int32\n", "len(a.data_types)") == "5001"


def test_annotations_that_leave_the_wire_alone_are_passed_on_or_left_out(project):
    spec = """
annotation_type Level
    value UInt32 = 1
annotation_type Teams
    names List(String)
struct S
    @json.Closed
    @Level(2)
    a List(Int32)
        @schema.Unique
        @Teams(["x"])
        @Level(3)
        @Omitted("staff")
route get (S, Void, Void)
    @http.Idempotent
"""
    expression = "([it.name for it in a.annotation_types], [(it.omitted_caller, it.custom_annotations[0].kwargs, "
    expression += "len(it.custom_annotations)) for it in S.fields])"
    assert project.show(HEAD + spec, expression) == repr((["Level"], [("staff", {"value": 3}, 1)]))


def test_stones_python_sends_uuids_and_dates_as_stonec_expects(project):
    project.write("a.stone", HEAD + "struct S\n    id schema.Uuid\n    days Map(schema.Uuid, schema.Date)\n")
    assert project.stonec("python_types", "api", "a.stone", "--", "-p", "api").returncode == 0
    uuid = "123e4567-e89b-12d3-a456-426614174000"
    program = f"""
import datetime
from api import a
from stone.backends.python_rsrc.stone_serializers import json_encode
print(json_encode(a.S_validator, a.S(id={uuid!r}, days={{{uuid!r}: datetime.datetime(2020, 1, 2)}})))
"""
    sent = project.run(sys.executable, "-c", program).stdout
    assert json.loads(sent) == {"id": uuid, "days": {uuid: "2020-01-02"}}
    command = [project.stonec_path, "validate", "--strict", "--type=a.S", "--data", project.write("sent.json", sent)]
    assert project.run(*command, "a.stone").returncode == 0


@pytest.mark.parametrize(
    ("spec", "line", "what"),
    [
        ('struct S\n    a Int32\n        @json.Name("b")', 3, "`json.Name`"),
        ('struct S\n    @json.Case("camel")\n    a_b Int32', 2, "`json.Case`"),
        ('union U\n    @json.Tag("kind")\n    a', 2, "`json.Tag`"),
        ("union U\n    @json.Enum\n    a", 2, "`json.Enum`"),
        ("union_closed U\n    @json.Untagged\n    a Int32", 2, "`json.Untagged`"),
        ("struct S\n    more Map(String, Int32)\n        @json.Extra", 3, "`json.Extra`"),
        ("struct S\n    a List(json.Any)?", 2, "`json.Any`"),
        ("route get (Void, schema.DateTime, Void)", 1, "`schema.DateTime`"),
        ('route get (Void, Void, Void)\n    @http.Route("GET", "/a")', 2, "`http.Route`"),
        ("union U\n    gone\n        @http.Status(410)", 3, "`http.Status`"),
        ("union U\n    failed\n        @http.AnyStatus", 3, "`http.AnyStatus`"),
        ('union U\n    @http.ByStatus\n    "No tags."', 2, "`http.ByStatus`"),
        ('alias A = String\n    @http.MediaType("text/csv")', 2, "`http.MediaType`"),
        ("route put (http.File, Void)", 1, "`http.File`"),
        ("route pay (Void, Void)\n    @http.IdempotencyKey", 2, "`http.IdempotencyKey`"),
        (
            'route a (Void, Void)\nroute b (Void, Void)\n    @http.Server("https://example.com")',
            2,
            "routes with different servers",
        ),
        (
            "struct S\n    id Int32\n        @schema.ReadOnly\nroute put (List(S), Void, Void)",
            2,
            "a required field that is read-only",
        ),
        (
            "struct S\n    pin json.Const(1)\n        @schema.WriteOnly\nroute get (Void, Void, S)",
            2,
            "a required field that is write-only",
        ),
        ("alias C = String | Int32", 1, "a choice"),
        ("enum E\n    a\nroute put (E, Void, Void)", 3, "an enum as a route's argument"),
        ("struct S\n    a Int32?\n        @json.WriteNull", 3, "`json.WriteNull`"),
        ("struct S\n    a Int32?\n        @json.Clearable", 3, "`json.Clearable`"),
        ("struct S\n    a Int32?\nalias P = json.MergePatch(S)", 2, "`json.Clearable`"),
        (
            "struct S\n    a Int32\nroute put (json.MergePatch(S), Void, Void)",
            3,
            "a merge patch as a route's argument",
        ),
        ("struct P(T)\n    a T\nalias Q = P(json.Any)", 2, "`json.Any`"),
    ],
)
def test_what_would_change_the_wire_is_refused_at_its_line(project, spec, line, what):
    project.write("a.stone", f"{HEAD}{spec}\n")
    done = project.stonec("python_types", "out", "a.stone", "--", "-p", "out")
    assert done.returncode == 1
    assert done.stderr.startswith(f"error[unsupported-by-stone]: stone's backends cannot represent {what}\n")
    assert f"a.stone:{line + HEAD.count(chr(10))}:" in done.stderr
    assert not (project.path / "out").exists()


def test_the_examples_of_the_diagnostic_show_it(project):
    page = project.run(project.stonec_path, "explain", "unsupported-by-stone").stdout
    wrong, fixed = (block.partition("```")[0] for block in page.split("```stone\n")[1:])
    assert "[unsupported-by-stone]" in project.stonec(project.dump, "out", stdin=wrong).stderr
    assert project.stonec(project.dump, "out", stdin=fixed).returncode == 0
