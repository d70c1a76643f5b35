"""Schemes, scopes, `http.Errors` and routes with two types in the language server."""

import pytest
from editor import CURSOR
from pygls.exceptions import JsonRpcException

CFG, BILLING = "cfg.stone", "billing.stone"
FILES = {
    CFG: """\
namespace stone_cfg
    @http.ApiKey("api-key", header="X-Key")
    @http.OAuth2("oauth", scopes={"bills:read": "Read <b>all</b> bills", "bills:pay": "Pay bills"})
    @http.Auth("api-key")
    @http.Errors("billing.Problem")

import http
""",
    BILLING: """\
namespace billing

import http

annotation Reader = http.Auth("oauth", scopes=["bills:read"])

route pay (Void, Paid)
    @http.Auth("oauth", scopes=["bills:read", "bills:pay"], also=["api-key"])
    @http.Public

route show (Void, Void, Void)
    @Reader

union_closed Paid
    @http.ByStatus
    done
        @http.Status(200)
    queued
        @http.Status(202)

union Problem
    "What went wrong."
    broken
        @http.Status(500, through=599)
""",
}


def test_names_in_strings_lead_to_their_declarations(start):
    editor = start(FILES)
    assert editor.problems() == []
    for (name, marked), expected in {
        (CFG, 'Auth("api¦-key'): 'cfg.stone: @http.ApiKey("[api-key]"',
        (BILLING, '["¦api-key'): 'cfg.stone: @http.ApiKey("[api-key]"',
        (BILLING, '= http.Auth("oa¦uth'): 'cfg.stone: @http.OAuth2("[oauth]"',
        (BILLING, "bills:p¦ay"): '"[bills:pay]": "Pay bills"',
        (CFG, "billing.Pro¦blem"): "billing.stone: union [Problem]",
        (CFG, "bil¦ling.Problem"): "billing.stone: namespace [billing]",
    }.items():
        [place] = editor.places(editor.at("definition", name, marked))
        assert expected in place, marked
    uses = editor.at("references", CFG, '"bills:re¦ad"', context={"includeDeclaration": False})
    assert [it["range"]["start"]["line"] for it in uses] == [4, 7]


@pytest.mark.parametrize(
    ("name", "marked", "new"),
    [
        (CFG, 'ApiKey("api¦-key', "partner.key"),
        (BILLING, '= http.Auth("oa¦uth', "login"),
        (BILLING, "bills:re¦ad", "https://example.com/read"),
        (BILLING, "union Pro¦blem", "Trouble"),
        (BILLING, "namespace bil¦ling", "money"),
    ],
)
def test_a_rename_reaches_the_strings(start, name, marked, new):
    editor = start(FILES)
    old = editor.slice(name, editor.at("prepareRename", name, marked))
    editor.apply(editor.at("rename", name, marked, newName=new))
    assert {it: editor.text(it) for it in FILES} == {it: FILES[it].replace(old, new) for it in FILES}
    assert editor.problems() == []


def test_a_rename_that_would_break_or_miss_a_string_is_rejected(start):
    editor = start(FILES)
    for marked, new, reason in [
        ('OAuth2("oa¦uth', 'a"b', "cannot be a name"),
        ('OAuth2("oa¦uth', "2fa", "would not compile"),
        ('OAuth2("oa¦uth', "ApiKey", "would not compile"),
        ("bills:p¦ay", "bills:read", "already means"),
    ]:
        with pytest.raises(JsonRpcException, match=reason):
            editor.at("rename", CFG, marked, newName=new)
    editor.replace(CFG, '"billing.Problem")', '"billing.Problem" 1)')
    with pytest.raises(JsonRpcException, match="fix that error first"):
        editor.at("rename", BILLING, "union Pro¦blem", newName="Trouble")


def test_hovers_show_what_a_route_inherits_and_what_a_string_names(start):
    editor = start(FILES)

    def hover(name, marked):
        return editor.at("hover", name, marked)["contents"]["value"].split("\n\n")

    signature, *facts = hover(BILLING, "route p¦ay")
    assert "route pay (Void, Paid)\n" in signature
    assert facts == [
        "`POST /billing/pay`",
        "Credentials: `oauth` and `api-key` (`bills:read`, `bills:pay`), or none",
        "Error: `billing.Problem`, from `http.Errors`",
        "Statuses: 200 (`done`), 202 (`queued`), 500 to 599 (error)",
    ]
    assert hover(BILLING, "route sh¦ow")[1:] == ["`POST /billing/show`", "Credentials: `oauth` (`bills:read`)"]
    assert hover(BILLING, '["api¦-key') == [
        '```stone\n@http.ApiKey("api-key", header="X-Key")\n```',
        "Callers send a key in the header X-Key.",
    ]
    assert hover(BILLING, "bills:p¦ay")[1] == "Pay bills"
    assert "<b>" not in hover(BILLING, "bills:re¦ad")[1].replace("\\<", "")
    assert "What went wrong." in hover(CFG, "billing.Pro¦blem")


ROUTE = "import http\nroute r (Void, Void)\n    "
FIELD = "import http\nstruct S\n    f String\n        "
OFFERS = {
    "    @http.¦": "ApiKey Auth Basic Bearer Errors IdempotencyKey OAuth2 Public Server StreamEnd Timeout",
    '    @http.Errors("¦")\nimport http\nalias Own = String': "Own billing.Paid billing.Problem",
    '    @http.Errors("billing.Pr¦': "billing.Problem",
    '    @http.Errors("Prob¦': "billing.Problem",
    ROUTE + "@http.Auth(¦": '"api-key" "oauth" scheme scopes also',
    ROUTE + '@http.Auth("¦")': "api-key oauth",
    ROUTE + '@http.Auth("oauth", also=["¦': "api-key",
    ROUTE + '@http.Auth("oauth", scopes=[¦': '"bills:read" "bills:pay"',
    ROUTE + '@http.Auth("oauth", scopes=["bills:read", "¦"])': "bills:pay",
    ROUTE + '@http.Auth(scopes=["bills:r¦': "bills:read",
    ROUTE + '@http.Auth("api-key", scopes=["¦': "",
    FIELD + '@http.Query(style="¦': "csv ssv tsv pipes multi deep json",
    FIELD + '@http.Form("d¦")': "deep",
    "import http\nroute r (http.¦": "Events File Lines",
    "import http\nalias Own = String\nroute r (Void, http.Events(Ow¦": "Own",
    ROUTE + '@http.Webhook("¦': "standard stripe hmac-sha256 none",
    "route r (Void, Void) ¦": "deprecated",
}


def complete(editor, typed):
    marked = "namespace draft\n" + typed
    editor.open("draft.stone", marked.replace(CURSOR, ""))
    return editor.at("completion", "draft.stone", marked)["items"]


def test_completions_fit_the_context(start):
    editor, found = start(FILES), {}
    for typed in OFFERS:
        found[typed] = " ".join(item["label"] for item in complete(editor, typed))
        editor.close("draft.stone")
    assert found == OFFERS


def test_a_completion_replaces_all_of_the_string_so_far(start):
    editor = start(FILES)
    [item] = complete(editor, ROUTE + '@http.Auth("oauth", scopes=["bills:p¦"])\n')
    editor.apply_edits("draft.stone", [item["textEdit"]])
    assert editor.text("draft.stone").endswith('scopes=["bills:pay"])\n')


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        (CFG, 'Auth("api-key")', 'Auth("api_key")'),
        (CFG, '"billing.Problem"', '"Problem"'),
        (CFG, '"billing.Problem"', '"biling.Problem"'),
        (BILLING, '"bills:pay"', '"bills:pya"'),
        (BILLING, '= http.Auth("oauth"', '= http.Auth("oauht"'),
    ],
)
def test_a_quick_fix_mends_a_string(start, name, right, wrong):
    editor = start({**FILES, name: FILES[name].replace(right, wrong)})
    [problem] = editor.diagnostics()[name]
    [action] = editor.about("codeAction", name, range=problem["range"], context={"diagnostics": []})
    editor.apply(action["edit"])
    assert (editor.text(name), editor.problems()) == (FILES[name], [])


def test_names_in_strings_have_semantic_tokens_of_their_own(start):
    editor = start(FILES)
    data, lines = editor.about("semanticTokens/full", CFG)["data"], FILES[CFG].split("\n")
    line, column, marked = 0, 0, []
    for at in range(0, len(data), 5):
        down, right, length = data[at : at + 3]
        line, column = line + down, right if down else column + right
        marked.append(lines[line][column : column + length])
    assert {"api-key", "bills:pay", "billing", "Problem", '"X-Key"'} <= set(marked)
