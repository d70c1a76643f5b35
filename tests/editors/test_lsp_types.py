"""Enums, choices, generics, spreads and derived types in the language server."""

import re

import pytest
from editor import CURSOR, ROOT
from pygls.exceptions import JsonRpcException

DESK, COMMON = "desk.stone", "common.stone"
FILES = {
    COMMON: """\
namespace common

struct Page(T)
    "One page."
    rows List(T)

    example full
        rows = [sample]

patch struct Page
    first T?

struct Stamps
    made String
        "See :field:`made`."
""",
    DESK: """\
namespace desk

import common
import http
import json
import schema

enum Status
    fresh
    on_hold = "on-hold"

alias Scalar = Status | Int64
alias Content = Scalar | List(Ticket) | json.Const(true) | other

struct Ticket
    ...common.Stamps
    key String
        @schema.ReadOnly
    title String
    states List(Status) = [fresh]
    body Content?

    example sample
        made = "today"
        key = "k"
        title = "Hello"
        body = fresh

alias Edit = json.MergePatch(Ticket)
    "A change to :field:`Edit.title`."

struct UpdateArg
    ...Edit

    example small
        title = "Bye"

route update (UpdateArg, Edit, Void)

route create (schema.Input(Ticket), common.Page(Ticket), Void)
    @http.Route("POST", "/{made}/{title}")
""",
}


def test_each_name_leads_to_what_is_written(start):
    editor = start(FILES)
    assert editor.problems() == []
    for (name, marked), expected in {
        (COMMON, "List(¦T)"): "common.stone: struct Page([T])",
        (COMMON, "first ¦T"): "common.stone: struct Page([T])",
        (DESK, "common.Pa¦ge"): "common.stone: struct [Page](T)",
        (DESK, "...common.Sta¦mps"): "common.stone: struct [Stamps]",
        (DESK, "...Ed¦it"): "desk.stone: alias [Edit] = json.MergePatch(Ticket)",
        (DESK, "`Ed¦it.title`"): "desk.stone: alias [Edit] = json.MergePatch(Ticket)",
        (DESK, "= Sca¦lar |"): "desk.stone: alias [Scalar] = Status | Int64",
        (DESK, "[fre¦sh]"): "desk.stone: [fresh]",
        (DESK, "body = fre¦sh"): "desk.stone: [fresh]",
        (DESK, 'ti¦tle = "Bye"'): "desk.stone: [title] String",
        (DESK, "{ma¦de}"): "common.stone: [made] String",
    }.items():
        assert editor.places(editor.at("definition", name, marked)) == [expected], marked


@pytest.mark.parametrize(
    ("name", "marked"),
    [
        (COMMON, "List(¦T)"),
        (COMMON, "    ma¦de"),
        (COMMON, "    ro¦ws"),
        (COMMON, "struct Pa¦ge"),
        (COMMON, "struct Sta¦mps"),
        (DESK, 'ti¦tle = "Bye"'),
        (DESK, "struct Tic¦ket"),
        (DESK, "alias Ed¦it"),
        (DESK, "alias Sca¦lar"),
        (DESK, "enum Sta¦tus"),
        (DESK, "    fre¦sh"),
        (DESK, "example sam¦ple"),
    ],
)
def test_a_rename_reaches_every_use_through_every_copy(start, name, marked):
    editor = start(FILES)
    old = editor.slice(name, editor.at("prepareRename", name, marked))
    editor.apply(editor.at("rename", name, marked, newName=f"{old}x"))
    assert {it: editor.text(it) for it in FILES} == {it: re.sub(rf"\b{old}\b", f"{old}x", FILES[it]) for it in FILES}
    assert editor.problems() == []


def test_a_rename_that_changes_a_meaning_is_rejected(start):
    second = "\nstruct Note\n    text String?\n\n    example sample\n\nroute notes (Void, common.Page(Note), Void)\n"
    editor = start({**FILES, DESK: FILES[DESK] + second})
    for name, marked, new, reason in [
        (DESK, "    tit¦le String", "made", "would not compile"),
        (DESK, "example sam¦ple", "usual", "no longer fit"),
        (COMMON, "Page(¦T)", "String", "would not compile"),
    ]:
        with pytest.raises(JsonRpcException, match=reason):
            editor.at("rename", name, marked, newName=new)


def test_hovers_show_what_is_written_and_what_it_expands_to(start):
    editor = start(FILES, like=None)
    for (name, marked), expected in {
        (DESK, "common.Pa¦ge"): "struct common.Page(T)\n    rows List(T)\n    first T?\n\nOne page.",
        (COMMON, "List(¦T)"): "T\n\nA type parameter of `Page`.",
        (COMMON, "example fu¦ll"): "example full",
        (DESK, "List(Sta¦tus)"): 'enum desk.Status\n    fresh\n    on_hold = "on-hold"',
        (DESK, "    sta¦tes"): "states List(Status) = [fresh]",
        (DESK, "body Con¦tent"): "alias desk.Content = Status | Int64 | List(Ticket) | json.Const(true) | other",
        (DESK, "...Ed¦it"): "alias desk.Edit = json.MergePatch(Ticket)\n    made String?\n    title String?\n"
        "    states List(Status)?\n    body ContentInput?\n\nA change to `Edit.title`.",
    }.items():
        assert editor.at("hover", name, marked)["contents"]["value"] == expected


def test_every_name_of_an_awkward_spec_has_a_hover(start):
    files = {path.name: path.read_text() for path in (ROOT / "tests/clients/specs/types").glob("*.stone")}
    editor = start(files)
    legend, seen = editor.capabilities.semantic_tokens_provider.legend, set()
    for name in files:
        line = column = 0
        data = editor.about("semanticTokens/full", name)["data"]
        for down, right, _, kind, _ in zip(*[iter(data)] * 5, strict=True):
            line, column = line + down, right + (0 if down else column)
            if legend.token_types[kind] in ("struct", "enum", "enumMember", "property", "variable", "typeParameter"):
                seen.add(legend.token_types[kind])
                place = {"position": {"line": line, "character": column}}
                assert editor.about("hover", name, **place), (name, place)
    assert {"typeParameter", "enumMember"} <= seen


def test_the_outline_and_the_search_have_only_what_is_written(start):
    editor = start(FILES)
    outline = {it["name"]: it for it in editor.about("documentSymbol", DESK)}
    members = [(it["name"], it["kind"], it.get("detail")) for it in outline["Status"]["children"]]
    assert (outline["Status"]["kind"], members) == (10, [("fresh", 22, None), ("on_hold", 22, '= "on-hold"')])
    assert [it["name"] for it in outline["UpdateArg"]["children"]] == ["small"]
    for query, expected in {"Ticket": ["Ticket"], "Page": ["Page"], "Edit": ["Edit"]}.items():
        assert [it["name"] for it in editor.request("workspace/symbol", query=query)] == expected


def test_enum_and_other_are_keywords_only_where_they_act_as_such(start):
    text = "namespace a\nenum enum\n    other\npatch enum enum\n    enum\nalias B = enum | other\n"
    editor = start({"a.stone": text + "struct P(T)\n    ...T\n"})
    legend, data = editor.capabilities.semantic_tokens_provider.legend, editor.about("semanticTokens/full", "a.stone")
    assert " ".join(legend.token_types[kind] for kind in data["data"][3::5]) == (
        "keyword namespace keyword enum enumMember keyword keyword enum enumMember "
        "keyword type enum keyword keyword struct typeParameter typeParameter"
    )


HEADER = "namespace draft\n\nimport common\nimport desk\nimport http\nimport json\n\n"
EXAMPLE = "struct A\n    c desk.Content\n    k json.Const(7)\n    ...common.Stamps\n    example e\n        "
# The typed text, and the expected completions. With "..." at the end, only the first ones are compared.
OFFERS = {
    "enu¦": "enum enum_closed",
    "struct A\n    f B\n        enum¦": "enum enum_closed",
    "enum E\n    a\nunion U\n    b\npatch enum ¦": "E",
    "enum E\n    a\nunion U\n    b\nunion V extends ¦": "U",
    "enum E\n    a\n        @json.Na¦": "Name",
    "enum E\n    a ¦": "",
    "alias A = desk.¦": "Content Edit Scalar Status Ticket UpdateArg",
    "alias A = common.¦": "Stamps Page",
    "alias A = String | Boo¦": "Boolean",
    "alias A = String | oth¦": "other ...",
    "alias A = common.Page(desk.Ti¦": "Ticket",
    "alias A = common.Page(String, ¦": "",
    "alias A = json.MergePatch(desk.¦": "Edit Ticket UpdateArg",
    "struct A\n    ...desk.¦": "Edit Ticket UpdateArg",
    "struct A\n    ...json.¦": "MergePatch",
    "struct A(Key, ¦": "",
    "struct A(Key) ¦": "extends",
    "struct A(Key, Item)\n    f List(¦": "Key Item ...",
    "struct A(Key) extends common.Page(¦": "Key ...",
    "struct A(Key)\n    k Key\npatch struct A\n    f ¦": "Key ...",
    "struct A\n    f desk.Status = ¦": "fresh on_hold",
    "struct A\n    f List(desk.Status, max_items=2) = [fresh, ¦": "fresh on_hold",
    'struct A\n    f Map(String, List(desk.Scalar)) = {"k": [¦': "fresh on_hold",
    EXAMPLE + "¦": "c made k",
    EXAMPLE + "c = ¦": "fresh on_hold true",
    EXAMPLE + "c = [¦": "sample",
    EXAMPLE + "k = ¦": "7",
    'route r (json.MergePatch(common.Stamps), Void, Void)\n    @http.Route("GET", "/{¦': "made",
    'route r (Map(String, String), common.Page(String), Void)\n    @http.Paged(items="¦': "rows first",
}


def test_completions_fit_the_context(start):
    editor, found = start(FILES), {}
    for typed, expected in OFFERS.items():
        editor.open("draft.stone", (HEADER + typed).replace(CURSOR, ""))
        labels = [item["label"] for item in editor.at("completion", "draft.stone", HEADER + typed)["items"]]
        found[typed] = " ".join([*labels[: expected.count(" ")], "..."] if expected.endswith("...") else labels)
        editor.close("draft.stone")
    assert found == OFFERS


PAGE = "struct P(T)\n    x T\n"


@pytest.mark.parametrize(
    ("wrong", "title", "fixed"),
    [
        ("struct P<T>\n    x T\n", "Change to `P(T)`", PAGE),
        ("alias B = List[List[String]]\n", "Change to `List(List(String))`", "alias B = List(List(String))\n"),
        ("alias B =\n    | String\n    | Int64\n", "Join the lines", "alias B = String | Int64\n"),
        ("alias B = String |\n    Int64\n", "Join the lines", "alias B = String | Int64\n"),
        ('enum E\n    a, b = "x,y",\n', "Split the line", 'enum E\n    a\n    b = "x,y"\n'),
        ("enum E\n    a: 1\n", "Change to `a = 1`", "enum E\n    a = 1\n"),
        ("alias B = other | String | Int64\n", "Move `other` to the end", "alias B = String | Int64 | other\n"),
        ("alias B = String | Int64 | String\n", "Remove the member `String`", "alias B = String | Int64\n"),
        (
            PAGE + "struct S\n    p P(List(S))?\n",
            "Add `alias SListP`",
            PAGE + "struct S\n    p P(List(S))?\n\nalias SListP = P(List(S))\n",
        ),
    ],
)
def test_a_quick_fix_mends_the_spec(start, wrong, title, fixed):
    editor = start({"a.stone": "namespace a\n" + wrong})
    [problem] = editor.diagnostics()["a.stone"]
    [action] = editor.about("codeAction", "a.stone", range=problem["range"], context={"diagnostics": []})
    editor.apply(action["edit"])
    assert (action["title"], editor.text("a.stone"), editor.problems()) == (title, "namespace a\n" + fixed, [])
