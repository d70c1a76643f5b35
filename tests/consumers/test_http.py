"""Third-party tools accept and understand our documents for credentials, statuses, bodies and files."""

import json
import os
import shutil

import jsonschema_rs
import pytest
from openapi_spec_validator import OpenAPIV2SpecValidator, OpenAPIV31SpecValidator

SPECS = ["tests/clients/specs/http", "tests/consumers/http"]
VALIDATORS = {"oas2": OpenAPIV2SpecValidator, "oas3": OpenAPIV31SpecValidator}
OPTIONS = [[], ["extensions=false"], ["aliases=dissolve", "definitions=all"], ["base-url=/v1"], ["protocol=dropbox"]]


@pytest.mark.parametrize("backend", VALIDATORS)
@pytest.mark.parametrize("spec", SPECS)
def test_openapi_spec_validator_finds_no_error(tools, spec, backend):
    for options in OPTIONS:
        document = tools.document(backend, spec, options=options)
        assert [it.message for it in VALIDATORS[backend](document).iter_errors()] == [], options


@pytest.mark.parametrize("backend", VALIDATORS)
@pytest.mark.parametrize("spec", SPECS)
def test_redocly_finds_no_error(tools, tmp_path, spec, backend):
    (tmp_path / "api.json").write_text(tools.text(backend, spec))
    quiet = os.environ | {"REDOCLY_TELEMETRY": "off", "REDOCLY_SUPPRESS_UPDATE_NOTICE": "true"}
    report = tools.run(tools.node_bin / "redocly", "lint", "--format=stylish", "api.json", cwd=tmp_path, env=quiet)
    assert "is valid" in report and "no-invalid" not in report


@pytest.mark.parametrize("spec", SPECS)
def test_go_swagger_validates_and_its_client_builds(tools, tmp_path, spec):
    (tmp_path / "api.json").write_text(tools.text("oas2", spec))
    shutil.copytree(tools.root / "tests/consumers/go_client", tmp_path, dirs_exist_ok=True)
    report = tools.run(tools.swagger, "validate", "api.json", cwd=tmp_path)
    assert "is valid against swagger specification 2.0" in report
    tools.run(tools.swagger, "generate", "client", "--quiet", "--spec", "api.json", cwd=tmp_path)
    tools.run("go", "build", "./...", cwd=tmp_path)


def test_openapi_typescript_needs_no_extension(tools, tmp_path):
    (tmp_path / "api.json").write_text(tools.text("oas3", SPECS[0], options=["extensions=false"]))
    tools.run(tools.node_bin / "openapi-typescript", "api.json", "--output", "api.ts", cwd=tmp_path)
    shutil.copy(tools.root / "tests/consumers/statuses.ts", tmp_path)
    tools.run(tools.node_bin / "tsc", "--strict", "--noEmit", "statuses.ts", cwd=tmp_path)


@pytest.mark.parametrize("strict", [False, True])
def test_the_schema_of_a_file_agrees_with_validate(tools, tmp_path, strict):
    spec = tmp_path / "a.stone"
    spec.write_text("namespace a\nimport http\nstruct Upload\n    file http.File\n")
    accepted = [{"content": it} for it in ["", "YQ==", "YWI=", "YWJj", "+/+/"]]
    accepted.append({"content": "YQ==", "name": "a.txt", "media_type": "text/plain"})
    rejected = [{"content": it} for it in ["YQ", "YR==", "YWJ=", "YQ==YQ==", "YW Jj", "YWJj\n", "-_-_", 1, None]]
    rejected += ["YQ==", {}, {"name": "a"}, {"content": "", "name": None}, {"content": "", "size": 0}]
    values = [{"file": it} for it in [*accepted, *rejected]]
    document = tools.document("jsonschema", spec, options=["root=a.Upload", f"strict={json.dumps(strict)}"])
    schema = jsonschema_rs.Draft202012Validator(document)
    assert [it["file"] for it in values if schema.is_valid(it)] == accepted
    lines = tools.rejected_lines(spec, "a.Upload", values, *["--strict"] * strict)
    assert lines == set(range(len(accepted), len(values)))
