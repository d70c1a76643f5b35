"""Third-party tools accept our OpenAPI documents."""

import json
import os
import re
import shutil

import pytest
import yaml
from openapi_spec_validator import OpenAPIV2SpecValidator, OpenAPIV31SpecValidator

TYPES = "tests/clients/specs/types"
SPECS = ["specs", "tests/shapes", "tests/consumers/corners"]
VALIDATORS = {"oas2": OpenAPIV2SpecValidator, "oas3": OpenAPIV31SpecValidator}


def option_values(tools, backend):
    """Every non-default value of the options for which `stonec backends` lists a fixed set of choices."""
    section = tools.run(tools.stonec, "backends").split(f"{backend}: ")[1].split("\n\n")[0]
    choices = re.findall(r"^  ([\w-]+)=([a-z|]+) ", section, re.MULTILINE)
    return [f"{name}={value}" for name, values in choices for value in values.split("|")[1:]]


@pytest.mark.parametrize("backend", VALIDATORS)
@pytest.mark.parametrize("specs", [SPECS, [TYPES, "tests/consumers/types"]], ids=["examples", "types"])
def test_every_option_value_gives_a_valid_document(tools, backend, specs):
    values = option_values(tools, backend)
    assert len(values) >= 10
    for option in ["title=Plain", "base-url=http://localhost:8080/v1", "version=2", *values]:
        document = yaml.load(tools.text(backend, *specs, options=[option]), yaml.CSafeLoader)
        assert not list(VALIDATORS[backend](document).iter_errors()), option


@pytest.mark.parametrize("backend", [*VALIDATORS, "jsonschema"])
def test_the_yaml_and_json_documents_are_equal(tools, backend, tmp_path):
    odd = tmp_path / "odd.stone"
    odd.write_text('namespace odd\nalias A = String(pattern="\\\\s")\n    "a\x7f\x85\u2028\ufeff\x1b b"\n')
    options = [] if backend == "jsonschema" else ["definitions=all"]
    as_yaml = tools.text(backend, *SPECS, odd, options=[*options, "format=yaml"])
    assert yaml.safe_load(as_yaml) == tools.document(backend, *SPECS, odd, options=options)


PATTERNS = [r"\d{4}", r"\D+", r"[\w.-]+", r"\W\w", r"[^\W\d_]+", r"(?!\w)..", r"\b.+", r"\S+", "😀{2}", "(?i)k+"]
TEXTS = ["1234", "١٢٣٤", "abcd", "José", "a.b-c", "-a", "—a", "a b", "_", "😀😀", "Kk", ""]


@pytest.mark.parametrize("backend", VALIDATORS)
def test_patterns_work_in_python_and_in_javascript_with_any_flag(tools, backend, tmp_path):
    lines = [f"alias T{at} = String(pattern={json.dumps(it, ensure_ascii=False)})" for at, it in enumerate(PATTERNS)]
    (tmp_path / "a.stone").write_text("\n".join(["namespace a", *lines, ""]), encoding="utf-8")
    document = tools.document(backend, tmp_path)
    assert not list(VALIDATORS[backend](document).iter_errors())
    schemas = document.get("definitions") or document["components"]["schemas"]
    for at, source in enumerate(PATTERNS):
        pattern = schemas[f"a.T{at}"]["pattern"]
        engines = [[bool(re.search(pattern, text)) for text in TEXTS]]
        for flag in ["u", ""] if backend == "oas2" else ["u"]:
            script = (
                f"JSON.stringify({json.dumps(TEXTS)}.map((it) => RegExp({json.dumps(pattern)}, '{flag}').test(it)))"
            )
            engines.append(json.loads(tools.run("node", "-p", script)))
        for text, *verdicts in zip(TEXTS, *engines, strict=True):
            if re.fullmatch(source, text):
                # Without the `u` flag, a character beyond U+FFFF counts as two.
                assert all(verdicts[:2] if "😀" in text and "😀" not in source else verdicts), (source, text)
            elif text.isascii():
                assert not any(verdicts), (source, text)


def test_openapi_2_leaves_out_a_class_that_needs_the_u_flag(tools, tmp_path):
    (tmp_path / "a.stone").write_text('namespace a\nalias T = String(pattern="[😀-🙏]")\n', encoding="utf-8")
    assert "untranslatable-pattern" in tools.run(tools.stonec, "generate", "--backend=oas2", tmp_path)
    assert "pattern" not in tools.document("oas2", tmp_path)["definitions"]["a.T"]
    assert tools.document("oas3", tmp_path)["components"]["schemas"]["a.T"]["pattern"] == "^[😀-🙏]$"


# go-swagger embeds what is in an `allOf`, so a struct that contains itself needs `keep`.
@pytest.mark.parametrize(("spec", "siblings", "tag"), [("specs", "allof", "catalog"), (TYPES, "keep", "desk")])
def test_go_swagger_validates_and_its_client_builds(tools, tmp_path, spec, siblings, tag):
    (tmp_path / "api.json").write_text(tools.text("oas2", spec, options=[f"ref-siblings={siblings}"]))
    shutil.copytree(tools.root / "tests/consumers/go_client", tmp_path, dirs_exist_ok=True)
    assert "is valid against swagger specification 2.0" in tools.run(
        tools.swagger, "validate", "api.json", cwd=tmp_path
    )
    tools.run(tools.swagger, "generate", "client", "--quiet", "--spec", "api.json", cwd=tmp_path)
    tools.run("go", "build", "./...", cwd=tmp_path)
    assert (tmp_path / f"client/{tag}/{tag}_client.go").exists()


@pytest.mark.parametrize(("backend", "options"), [("oas2", []), ("oas3", []), ("oas3", ["strict=true"])])
@pytest.mark.parametrize("spec", ["specs", TYPES])
def test_redocly_finds_no_error(tools, tmp_path, spec, backend, options):
    (tmp_path / "api.json").write_text(tools.text(backend, spec, options=options))
    quiet = os.environ | {"REDOCLY_TELEMETRY": "off", "REDOCLY_SUPPRESS_UPDATE_NOTICE": "true"}
    report = tools.run(tools.node_bin / "redocly", "lint", "--format=stylish", "api.json", cwd=tmp_path, env=quiet)
    assert "is valid" in report
    # Redocly cannot evaluate OpenAPI 2's discriminator, or one beside a catch-all, and warns that it could not.
    about_examples = [line for line in report.splitlines() if "no-invalid" in line]
    excused = ["validation errored: discriminator"]
    # It does not know `x-nullable` either, and an example has `null` for this `json.WriteNull` field.
    excused += ["`assignee` property type must be string"] if backend == "oas2" else []
    assert [line for line in about_examples if not any(text in line for text in excused)] == []


def test_openapi_typescript_types_narrow_on_the_tag(tools, tmp_path):
    (tmp_path / "api.json").write_text(tools.text("oas3", "specs", options=["strict=true"]))
    tools.run(tools.node_bin / "openapi-typescript", "api.json", "--output", "api.ts", cwd=tmp_path)
    shutil.copy(tools.root / "tests/consumers/narrowing.ts", tmp_path)
    tools.run(tools.node_bin / "tsc", "--strict", "--noEmit", "narrowing.ts", cwd=tmp_path)
