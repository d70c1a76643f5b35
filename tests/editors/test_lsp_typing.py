"""Completion, quick fixes and formatting."""

import re

import pytest
from editor import CURSOR, SHOP

PETS = "pets.stone"
HEADER = "namespace draft\n\nimport common\nimport http\nimport pets\n\n"
TYPES = "struct Box\n    colour common.Colour\n    pets Map(String, List(pets.Pet))\n    open Boolean?\n"
EXAMPLE = TYPES + "    example one\n"
FAMILY = "struct Base\n    union\n        kid Kid\n    example e\n        {}\nstruct Kid extends Base\n    example k\n"
ROUTE = "route r (pets.GetArg, Box, Void)\n"

# The typed text, and the expected completions. With "..." at the end, only the first ones are compared.
OFFERS = {
    "uni¦": "union union_closed",
    "patch s¦": "struct union_closed enum_closed",
    "import ¦": "tiers meta json schema",
    "struct A ¦": "extends",
    "struct A\n    f Str¦": "String ...",
    "struct A\n    f common.¦": "Colour Id",
    "struct A\n    f List(common.C¦\n    g String": "Colour",
    "struct A\n    f Map(\n        String,\n        Bo¦": "Boolean ...",
    "struct A\n    f String(min_length=1, ¦)": "max_length pattern",
    "struct A\n    f List(String, ¦": "min_items max_items",
    "struct A\n    f common.Colour = ¦": "black white",
    "struct A\n    f Boolean = ¦": "true false",
    "struct A\n    f nowhere.¦": "",
    "struct A extends pets.¦": "GetArg Pet",
    "union A extends common.¦": "Colour",
    TYPES + "patch struct ¦": "Box",
    "alias A = schema.¦": "Date DateTime Decimal Input Output Uuid",
    "route r (Void, pets.P¦": "Pet",
    "route r (Void, Void, Void) ¦": "deprecated",
    "route a:2 (Void, Void, Void)\nroute r (Void, Void, Void) deprecated by ¦": "a:2",
    "union A\n    a\n        @http.¦": "AnyStatus Status",
    "struct A\n    @Dep¦\n    f String": "Deprecated",
    "annotation A = Om¦": "Omitted ...",
    "annotation Secret = RedactedBlot()\nstruct A\n    f String\n        @¦": "Secret Deprecated Omitted ...",
    ROUTE + "    @http.Route(¦": '"GET" "HEAD" "POST" "PUT" "PATCH" "DELETE" "OPTIONS" method path status also',
    ROUTE + '    @http.Route("P¦")': "POST PUT PATCH OPTIONS",
    ROUTE + '    @http.Route("GET", path="/", ¦)': "status also",
    ROUTE + '    @http.Route("GET", "/a/{¦': "id",
    TYPES + ROUTE + '    @http.Paged(items="¦': "colour pets open",
    "struct A\n    f String\n        @http.Query(allow_empty=¦": "true false",
    'annotation_type A\n    @meta.Target(["field", "ro¦': "route",
    ROUTE + "    at¦": "attrs",
    ROUTE + "    attrs\n        ¦": "tier cached",
    ROUTE + "    attrs\n        ¦\n        cached = true": "tier",
    ROUTE + "    attrs\n        tier = ¦": "free paid",
    EXAMPLE + "        colour = black\n        ¦": "pets open",
    EXAMPLE + "        colour = ¦": "spotted black white",
    EXAMPLE + "        open = ¦": "true false null",
    EXAMPLE + '        pets = {"a": [rex, ¦': "rex tom",
    EXAMPLE + '        pets =\n            {"a": [rex], "b": [t¦]}': "tom",
    EXAMPLE + "        pets = {¦": "",
    FAMILY.format("¦"): "kid",
    FAMILY.format("kid = ¦"): "k",
    'struct A\n    "See :t¦': "type route",
    'struct A\n    "See\n    :type:`pets.¦`."': "GetArg Pet",
    'struct A\n    "See :field:`si¦"\n    size Int32\n    b Int32': "size ...",
    'struct A\n    "See :field:`pets.Pet.t¦`"': "tame pet_name",
    'struct A\n    "See :route:`pets.¦`"': "get get:2",
    'struct A\n    "Plain Str¦"': "",
    "struct A # Str¦": "",
    "# stonec: allow(unused-i¦": "unused-import",
}


def complete(editor, marked):
    editor.open("draft.stone", marked.replace(CURSOR, ""))
    return editor.at("completion", "draft.stone", marked)


@pytest.mark.parametrize("rest", ["", '\n\nunion Later\n    "A doc."\n    a\n'])
def test_completions_fit_the_context(start, rest):
    editor, found = start(SHOP), {}
    for typed, expected in OFFERS.items():
        labels = [item["label"] for item in complete(editor, HEADER + typed + rest)["items"]]
        found[typed] = " ".join([*labels[: expected.count(" ")], "..."] if expected.endswith("...") else labels)
        editor.close("draft.stone")
    assert found == OFFERS


def test_the_compiler_accepts_every_argument_that_is_offered(start):
    editor = start({"a.stone": "namespace a\n"})
    offered = complete(editor, "namespace draft\nalias A = ¦")["items"]
    editor.close("draft.stone")
    types = [item["detail"] for item in offered if item["label"][0].isupper() and "." not in item["label"]]
    assert len(types) == 13
    values = {"pattern=…": 'pattern="a"', "…": "1", "format": '"%Y"', "Item|Key|Value": "String"}
    text = "".join(f"alias A{index} = {signature}\n" for index, signature in enumerate(types))
    for blank, value in values.items():
        text = re.sub(blank, value, text)
    editor.open("draft.stone", "namespace draft\n" + text)
    assert editor.problems() == []


def test_a_type_from_another_namespace_brings_its_import_and_its_doc(start):
    editor = start(SHOP)
    [item] = complete(editor, "namespace draft\n\nstruct A\n    f Colo¦\n")["items"]
    assert (item["label"], item["filterText"], item["detail"]) == ("common.Colour", "Colour", "union common.Colour")
    assert "coat" in item["documentation"]["value"]
    editor.apply_edits("draft.stone", [item["textEdit"], *item["additionalTextEdits"]])
    assert editor.text("draft.stone") == "namespace draft\n\nimport common\n\nstruct A\n    f common.Colour\n"


@pytest.mark.parametrize("rest", ["", "\n", "\n\nalias A = String\n"])
def test_an_import_is_never_inserted_where_the_completion_is(start, rest):
    editor = start(SHOP)
    offered = complete(editor, "namespace draft\n    @json.¦" + rest)["items"]
    [item] = [item for item in offered if item["label"] == "Case"]
    edits = [item["textEdit"], *item.get("additionalTextEdits", [])]
    assert all(edit["range"] != edits[0]["range"] for edit in edits[1:])
    editor.apply_edits("draft.stone", edits)
    assert editor.text("draft.stone") == "namespace draft\n    @json.Case\n\nimport json" + rest


def test_a_long_list_is_cut_and_narrows_with_what_is_typed(start):
    editor = start({"many.stone": "namespace draft\n" + "".join(f"alias T{n} = String\n" for n in range(900))})
    offered = complete(editor, "namespace draft\nalias A = T¦")
    assert offered["isIncomplete"] and len(offered["items"]) == 500
    editor.close("draft.stone")
    offered = complete(editor, "namespace draft\nalias A = T899¦")
    assert not offered["isIncomplete"] and [item["label"] for item in offered["items"]] == ["T899"]


@pytest.mark.parametrize(
    ("old", "new", "title"),
    [
        ("pet_name String", "pet_name Strng", "Change to `String`"),
        ("common.Colour", "common.Color", "Change to `common.Colour`"),
        ("id common.Id", "id Id", "Change to `common.Id`"),
        ("import common\n", "", "Import `common`"),
        ("import json\n", "", "Import `json`"),
        ("import json\n", "import json\nimport tiers\n", "Remove the import"),
        ("= spotted", "= spoted", "Change to `spotted`"),
        ("colour = ", "color = ", "Change to `colour`"),
        (":type:`Pet`", ":type:`Pett`", "Change to `Pet`"),
        ('"camel"', '"camle"', 'Change to `"camel"`'),
        ("struct GetArg", "strcut GetArg", "Change to `struct`"),
    ],
)
def test_a_quick_fix_undoes_a_typo(start, old, new, title):
    editor = start(SHOP)
    editor.replace(PETS, old, new)
    [problem] = editor.diagnostics()[PETS]
    [action] = editor.about("codeAction", PETS, range=problem["range"], context={"diagnostics": [problem]})
    assert (action["title"], action["diagnostics"]) == (title, [problem])
    assert not editor.about("codeAction", PETS, range=problem["range"], context={"diagnostics": [], "only": ["source"]})
    editor.apply(action["edit"])
    assert (editor.text(PETS), editor.problems()) == (SHOP[PETS], [])


def test_a_fix_can_qualify_a_name_and_import_its_namespace(start):
    editor = start({**SHOP, "a.stone": 'namespace a\r\n    "Doc."\r\n\r\nalias A = Tier'})
    [problem] = editor.diagnostics()["a.stone"]
    [action] = editor.about("codeAction", "a.stone", range=problem["range"], context={"diagnostics": []})
    editor.apply(action["edit"])
    assert editor.text("a.stone") == 'namespace a\r\n    "Doc."\r\n\r\nimport tiers\r\n\r\nalias A = tiers.Tier'


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_formatting_keeps_line_ends_and_skips_a_file_with_a_syntax_error(start, line_end):
    editor, options = start({}), {"tabSize": 2, "insertSpaces": False}
    editor.open("a.stone", "namespace a # 😀\nalias  A=List( String )".replace("\n", line_end))
    editor.apply_edits("a.stone", editor.about("formatting", "a.stone", options=options))
    assert editor.text("a.stone") == "namespace a  # 😀\n\nalias A = List(String)\n".replace("\n", line_end)
    assert not editor.about("formatting", "a.stone", options=options)
    editor.replace("a.stone", "(String)", "(  String")
    assert editor.about("formatting", "a.stone", options=options) is None
