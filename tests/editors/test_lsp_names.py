"""Definitions, references, hovers, renames, symbols and semantic tokens."""

import json
import re
import subprocess

import pytest
from editor import ROOT, SHOP, STONEC
from pygls.exceptions import JsonRpcException

PETS = "pets.stone"
HALF_TYPED = "struct Draft\n    first List(common.Colour\n    second\n\nroute draft (Pet, \n\nstruct GetArg"


@pytest.mark.parametrize("draft", ["struct GetArg", HALF_TYPED])
def test_every_kind_of_name_leads_to_its_definition(start, draft):
    editor = start(SHOP)
    editor.replace(PETS, "struct GetArg", draft)
    for marked, expected in {
        "id common.I¦d": "common.stone: alias [Id] = String(min_length=1)",
        "id com¦mon.Id": "common.stone: namespace [common]",
        "import common¦": "common.stone: namespace [common]",
        "(GetArg, ¦Pet": "pets.stone: struct [Pet]",
        ":type:`Pe¦t`": "pets.stone: struct [Pet]",
        "`Get¦Arg.id`": "pets.stone: struct [GetArg]",
        "`GetArg.i¦d`": "pets.stone: [id] common.Id",
        ":route:`g¦et:2`": "pets.stone: route [get]:2 (GetArg, Pet, Void) deprecated by get",
        "by g¦et": "pets.stone: route [get] (GetArg, Pet, Void)",
        "{i¦d}": "pets.stone: [id] common.Id",
        "ti¦er = free": "stone_cfg.stone: [tier] tiers.Tier = paid",
        "tier = fr¦ee": "tiers.stone: [free]",
        "= bl¦ack": "common.stone: [black]",
        "col¦our = spotted": "pets.stone: [colour] common.Colour = black",
        "= spo¦tted": "common.stone: example [spotted]",
        "[r¦ex]": "pets.stone: example [rex]",
    }.items():
        assert editor.places(editor.at("definition", PETS, marked)) == [expected], marked
    assert not editor.at("definition", PETS, "An ani¦mal") and not editor.at("definition", PETS, "json.Ca¦se")


def test_names_on_a_line_that_does_not_parse_still_resolve(start):
    editor = start(SHOP)
    editor.replace(PETS, "struct GetArg", HALF_TYPED)
    assert editor.places(editor.at("definition", PETS, "List(common.Col¦our")) == ["common.stone: union [Colour]"]
    assert "An animal." in editor.at("hover", PETS, "draft (P¦et")["contents"]["value"]


def test_references_cross_files_and_reach_into_docs(start):
    editor = start(SHOP)
    uses = editor.at("references", "common.stone", "    bl¦ack", context={"includeDeclaration": False})
    assert editor.places(uses) == ["pets.stone: colour common.Colour = [black]"]
    uses = editor.places(editor.at("references", PETS, "struct P¦et", context={"includeDeclaration": True}))
    assert len(uses) == 5 and ":type:`[Pet]`" in uses[1] and uses[3] == "pets.stone: struct [Pet]"
    assert [of["kind"] for of in editor.at("documentHighlight", PETS, "example r¦ex")] == [3, 2]


def test_a_hover_has_the_declaration_the_doc_and_how_it_is_sent(start):
    editor = start(SHOP)

    def hover(marked):
        return editor.at("hover", PETS, marked)["contents"]["value"]

    assert hover("List(P¦et)") == (
        '```stone\nstruct pets.Pet\n    @json.Case("camel")\n    pet_name String\n    colour common.Colour = black\n'
        "    friends List(Pet)?\n    tame Boolean = true\n```\n\nAn animal."
    )
    assert hover("pet_n¦ame =") == "```stone\npet_name String\n```\n\nWhat it answers to.\n\nIn JSON: `petName`"
    assert hover("common.I¦d") == "```stone\nalias common.Id = String(min_length=1)\n```\n\nNames one thing."
    assert hover("by g¦et").endswith("Fetches a `Pet` by `GetArg.id`. See `pets/get:2`.\n\n`GET /pets/{id}`")
    assert json.loads(hover("[r¦ex]").split("```json")[1].strip("`"))["petName"] == "Rex"
    assert "- `status`: The status of a success." in hover("http.Ro¦ute")
    assert "List(Item, min_items=…, max_items=…)" in hover("Li¦st(Pet)")
    assert "<b>" not in hover("common.Col¦our") and "coat" in hover("common.Col¦our")
    assert editor.at("hover", PETS, "An ani¦mal") is None


def test_a_hover_shows_only_the_start_of_a_huge_example(start):
    doubled = "".join(f"    example e{n + 1}\n        both = [e{n}, e{n}]\n" for n in range(6))
    text = f'namespace a\nstruct A\n    both List(A)?\n    s String?\n    example e0\n        s = "{"x" * 200}"\n'
    editor = start({"a.stone": text + doubled})
    lines = editor.at("hover", "a.stone", "example e¦6")["contents"]["value"].split("\n")
    assert lines[-2] == "    ..." and len(lines) < 40 and max(map(len, lines)) < 100


def test_an_editor_without_capabilities_gets_the_plain_forms(start):
    editor = start(SHOP, like=None)
    assert (editor.capabilities.rename_provider, editor.capabilities.code_action_provider) == (True, False)
    contents = editor.at("hover", PETS, "common.I¦d")["contents"]
    assert contents == {"kind": "plaintext", "value": "alias common.Id = String(min_length=1)\n\nNames one thing."}
    symbols = editor.about("documentSymbol", "tiers.stone") + editor.request("workspace/symbol", query="GetArg")
    assert [(of["name"], of["kind"], of.get("containerName")) for of in symbols] == [
        ("tiers", 3, None),
        ("Tier", 10, None),
        ("free", 8, "Tier"),
        ("paid", 8, "Tier"),
        ("GetArg", 5, "pets"),
    ]
    assert list(editor.at("rename", PETS, "struct P¦et", newName="Dog")) == ["changes"]


@pytest.mark.parametrize(
    ("marked", "old", "new"),
    [
        ("struct P¦et", r"\bPet\b", "Animal"),
        ("import com¦mon", "common", "shared"),
        ("{i¦d}", r"\bid\b", "key"),
        ("route g¦et:2", r"\bget\b", "pets/fetch"),
        ("= spo¦tted", "spotted", "patchy"),
        ("tier = fr¦ee", "free", "gratis"),
    ],
)
def test_a_rename_changes_every_use_and_nothing_else(start, marked, old, new):
    editor = start(SHOP)
    editor.replace(PETS, "namespace pets", "namespace pets")
    assert re.fullmatch(old, editor.slice(PETS, editor.at("prepareRename", PETS, marked)))
    editor.apply(editor.at("rename", PETS, marked, newName=new))
    assert {name: editor.text(name) for name in SHOP} == {name: re.sub(old, new, text) for name, text in SHOP.items()}
    assert editor.problems() == []


def test_a_rename_that_would_break_the_spec_is_rejected(start):
    editor = start(SHOP)

    def rejection(marked, new, file=PETS):
        with pytest.raises(JsonRpcException) as raised:
            editor.at("rename", file, marked, newName=new)
        assert raised.value.code == -32803
        return raised.value.message

    for new in ["GetArg", "String", "struct"]:
        assert "would not compile" in rejection("struct P¦et", new)
    for new in ["", "9lives", "a b", "a/b", "é"]:
        assert "cannot be a name" in rejection("struct P¦et", new)
    editor.replace(PETS, "friends = [rex]", "colour = black")
    assert "means something else" in rejection("example spo¦tted", "black", "common.stone")
    assert "is built in" in rejection("json.Ca¦se", "Style")
    assert "cannot be renamed" in rejection("struct Ro¦ute", "Way", "stone_cfg.stone")
    editor.replace(PETS, "struct GetArg", HALF_TYPED)
    assert "at pets.stone:19" in rejection("struct P¦et", "Dog")
    editor.apply(editor.at("rename", PETS, "= spo¦tted", newName="patchy"))
    assert "colour = patchy" in editor.text(PETS)


def test_every_type_of_the_sample_specs_can_be_renamed(start):
    files = {path.name: path.read_text() for path in (ROOT / "specs").glob("*.stone")}
    editor = start(files)
    for name, text in files.items():
        for keyword, word in re.findall(r"^(struct|union|alias) (?!Route\b)(\w+)(?=\s)", text, re.MULTILINE):
            after = re.search(rf"^{keyword} {word}(\s)", editor.text(name), re.MULTILINE)[1]
            editor.apply(editor.at("rename", name, f"\n{keyword} ¦{word}{after}", newName=f"{word}Two"))
    for name in files:
        editor.write(name, editor.text(name))
        assert editor.text(name).replace("Two", "") == files[name].replace("Two", "")
    assert "LoanTwo" in editor.text("loans.stone")
    subprocess.run([STONEC, "check", "--deny-warnings", editor.folder], check=True)


def test_the_outline_keeps_what_does_not_parse(start):
    editor = start(SHOP)
    editor.replace(
        PETS, "struct GetArg", "struct Draft extends\n    inner Inner\n        union\n            a\nstruct GetArg"
    )

    def names(symbols):
        return [(of["name"], names(of["children"])) if of.get("children") else of["name"] for of in symbols]

    symbols = editor.about("documentSymbol", PETS)
    assert names(symbols) == [
        *["pets", "get", "get:2", ("Draft", [("inner", [("Inner", ["a"])])]), ("GetArg", ["id"])],
        ("Pet", ["pet_name", "colour", "friends", "tame", "rex", "tom"]),
    ]
    assert editor.slice(PETS, symbols[4]["range"]) == "struct GetArg\n    id common.Id"
    assert (editor.slice(PETS, symbols[4]["selectionRange"]), symbols[1]["detail"]) == ("GetArg", "(GetArg, Pet, Void)")


def test_the_workspace_is_searched_by_letters_in_order(start):
    editor = start(SHOP)
    for query, expected in {"pet": ["Pet", "pets"], "gtar": ["GetArg"], "common.": ["Colour", "Id"]}.items():
        assert [of["name"] for of in editor.request("workspace/symbol", query=query)] == expected


def test_semantic_tokens_cover_keywords_names_and_references_in_docs(start):
    text = 'namespace a # é\nstruct Pet\n    @Deprecated\n    "😀 :type:`Pet`\n    b"\n    union_id Int32 = 1\n'
    editor = start({"a.stone": text})
    legend, data = editor.capabilities.semantic_tokens_provider.legend, editor.about("semanticTokens/full", "a.stone")
    found, line, column = [], 0, 0
    for down, right, length, kind, modifiers in zip(*[iter(data["data"])] * 5, strict=True):
        line, column = line + down, right + (0 if down else column)
        span = {"start": {"line": line, "character": column}, "end": {"line": line, "character": column + length}}
        found.append(f"{editor.slice('a.stone', span)}={legend.token_types[kind]}{modifiers or ''}")
    assert found == [
        *["namespace=keyword", "a=namespace1", "# é=comment", "struct=keyword", "Pet=struct3", "@=decorator"],
        *["Deprecated=decorator", '"😀 :type:`=string', "Pet=struct2", "`=string", '    b"=string'],
        *["union_id=property1", "Int32=type", "1=number"],
    ]
