"""`server=true` gives documents that third-party tools accept, and that say what a generated server does."""

import json
import os
import re
import shutil

import jsonschema_rs
import pytest
from openapi_spec_validator import OpenAPIV2SpecValidator, OpenAPIV31SpecValidator

DESK = "tests/servers/specs/desk"
SPECS = [DESK, "tests/consumers/http", "tests/consumers/shared", "tests/clients/specs/dropbox"]
VALIDATORS = {"oas2": OpenAPIV2SpecValidator, "oas3": OpenAPIV31SpecValidator}
SERVER = ["server=true"]
JSON, PROBLEM = "application/json", "application/problem+json"


def accepts(document, holder, value):
    return jsonschema_rs.Draft202012Validator(holder["schema"] | {"components": document["components"]}).is_valid(value)


@pytest.mark.parametrize("backend", VALIDATORS)
@pytest.mark.parametrize("spec", SPECS)
def test_openapi_spec_validator_and_redocly_find_no_error(tools, tmp_path, spec, backend):
    document = tools.document(backend, spec, options=SERVER)
    assert [it.message for it in VALIDATORS[backend](document).iter_errors()] == []
    (tmp_path / "api.json").write_text(json.dumps(document))
    quiet = os.environ | {"REDOCLY_TELEMETRY": "off", "REDOCLY_SUPPRESS_UPDATE_NOTICE": "true"}
    assert "is valid" in tools.run(tools.node_bin / "redocly", "lint", "api.json", cwd=tmp_path, env=quiet)


def test_go_swagger_validates_and_its_client_builds(tools, tmp_path):
    (tmp_path / "api.json").write_text(tools.text("oas2", "tests/clients/specs/http", options=SERVER))
    shutil.copytree(tools.root / "tests/consumers/go_client", tmp_path, dirs_exist_ok=True)
    assert "is valid" in tools.run(tools.swagger, "validate", "api.json", cwd=tmp_path)
    tools.run(tools.swagger, "generate", "client", "--quiet", "--spec", "api.json", cwd=tmp_path)
    tools.run("go", "build", "./...", cwd=tmp_path)


@pytest.mark.parametrize("option", ["extensions=true", "extensions=false", "definitions=all", "aliases=dissolve"])
@pytest.mark.parametrize("spec", [*SPECS, "specs", "tests/clients/specs/streams", "tests/clients/specs/types"])
def test_each_schema_is_defined_once_and_only_if_it_is_used(tools, spec, option):
    def distinct(pairs):
        assert len(dict(pairs)) == len(pairs)
        return dict(pairs)

    text = tools.text("oas3", spec, options=[*SERVER, option])
    defined = set(json.loads(text, object_pairs_hook=distinct)["components"]["schemas"])
    used = set(re.findall(r'"#/components/schemas/([^"]+)"', text))
    assert used <= defined if option == "definitions=all" else used == defined


def test_a_route_has_the_failures_that_follow_from_its_layout(tools):
    paths = tools.document("oas3", DESK, options=SERVER)["paths"]

    def statuses(method, path):
        return " ".join(paths[path][method]["responses"])

    assert statuses("post", "/desk/ping") == "200 400 401 500 501"
    assert statuses("get", "/tickets/{id}") == "200 203 400 401 404 405 500 501"
    assert statuses("put", "/file") == "204 400 401 408 413 500 501"
    assert statuses("post", "/labels") == "204 400 401 408 413 415 500 501"
    responses = paths["/desk/echo"]["post"]["responses"]
    assert list(responses["401"]["content"]) == [JSON, PROBLEM]
    assert list(responses["403"]["content"]) == [JSON]


def test_under_dropbox_a_failure_is_text(tools):
    text = tools.text("oas3", "tests/clients/specs/dropbox", options=SERVER)
    assert list(json.loads(text)["components"]["responses"]["InternalError"]["content"]) == ["text/plain"]
    assert PROBLEM not in text


@pytest.mark.parametrize(
    ("more", "in_request", "in_response"),
    [
        ({"move": {".tag": "stop"}}, True, True),
        ({"child": {"title": "a", "move": {".tag": "other"}}}, False, True),
        ({"move": {".tag": "newer"}}, False, False),
        ({"size": "other"}, False, False),
        ({"newer": 1}, False, False),
    ],
)
def test_the_schemas_are_strict_and_only_a_response_has_other(tools, more, in_request, in_response):
    for options, expected in [([], [in_request, in_response]), (["strict=false"], [True, True])]:
        document = tools.document("oas3", DESK, options=SERVER + options)
        echo = document["paths"]["/desk/echo"]["post"]
        bodies = [echo["requestBody"], echo["responses"]["200"]]
        assert [accepts(document, it["content"][JSON], {"title": "a"} | more) for it in bodies] == expected


@pytest.mark.parametrize("options", [[], SERVER])
def test_a_request_example_has_no_read_only_field(tools, tmp_path, options):
    fields = ["id UInt32", "    @schema.ReadOnly", "name String", "example default", "    id = 7", '    name = "n"']
    head = "namespace a\nimport schema\nroute put (Item, Item, Void)\nstruct Item\n"
    (tmp_path / "a.stone").write_text(head + "".join(f"    {it}\n" for it in fields))
    put = tools.document("oas3", tmp_path, options=options)["paths"]["/a/put"]["post"]
    bodies = [put["requestBody"], put["responses"]["200"]]
    examples = [it["content"][JSON]["examples"]["default"]["value"] for it in bodies]
    assert examples == [{"name": "n"}, {"id": 7, "name": "n"}]
