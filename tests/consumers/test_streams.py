"""Third-party tools accept our documents for streams, shared URLs and webhooks, and real calls fit them."""

import json
import os
import shutil
import subprocess

import httpx
import jsonschema_rs
import pytest
from openapi_spec_validator import OpenAPIV2SpecValidator, OpenAPIV31SpecValidator, OpenAPIV32SpecValidator

STREAMS, SHARED = "tests/clients/specs/streams", "tests/consumers/shared"
VERSIONS = {
    "2.0": ("oas2", [], OpenAPIV2SpecValidator),
    "3.1": ("oas3", [], OpenAPIV31SpecValidator),
    "3.2": ("oas3", ["openapi=3.2"], OpenAPIV32SpecValidator),
}
ONLY_WEBHOOKS = "namespace a\nimport http\nroute paid (Paid, Void)\n    @http.Webhook\nstruct Paid\n    total Int32\n"


@pytest.fixture(params=[STREAMS, SHARED, "webhooks"])
def spec(request, tmp_path):
    if request.param != "webhooks":
        return request.param
    (tmp_path / "a.stone").write_text(ONLY_WEBHOOKS)
    return tmp_path / "a.stone"


def document_of(tools, version, spec, *more):
    backend, options, _ = VERSIONS[version]
    return tools.document(backend, spec, options=[*options, *more])


@pytest.mark.parametrize("version", VERSIONS)
def test_openapi_spec_validator_finds_no_error(tools, spec, version):
    for options in [[], ["extensions=false", "aliases=dissolve", "protocol=dropbox"]]:
        document = document_of(tools, version, spec, *options)
        assert [it.message for it in VERSIONS[version][2](document).iter_errors()] == [], options


@pytest.mark.parametrize("version", VERSIONS)
def test_redocly_finds_no_error(tools, tmp_path, spec, version):
    (tmp_path / "api.json").write_text(json.dumps(document_of(tools, version, spec)))
    quiet = os.environ | {"REDOCLY_TELEMETRY": "off", "REDOCLY_SUPPRESS_UPDATE_NOTICE": "true"}
    report = tools.run(tools.node_bin / "redocly", "lint", "--format=stylish", "api.json", cwd=tmp_path, env=quiet)
    assert "is valid" in report and "no-invalid" not in report


def test_open_types_have_a_default_mapping_in_3_2(tools):
    document = document_of(tools, "3.2", "specs")
    assert not list(OpenAPIV32SpecValidator(document).iter_errors())
    schemas = [it for it in document["components"]["schemas"].values() if "discriminator" in it]
    others = [(it["discriminator"].get("defaultMapping"), it["oneOf"][-1]["$ref"]) for it in schemas]
    assert any(default for default, _ in others)
    assert all(default == (last if last.endswith(".-other") else None) for default, last in others)


def test_go_swagger_validates_and_its_client_builds(tools, tmp_path, spec):
    (tmp_path / "api.json").write_text(tools.text("oas2", spec))
    assert "is valid against swagger" in tools.run(tools.swagger, "validate", "api.json", cwd=tmp_path)
    if spec in [STREAMS, SHARED]:
        shutil.copytree(tools.root / "tests/consumers/go_client", tmp_path, dirs_exist_ok=True)
        tools.run(tools.swagger, "generate", "client", "--quiet", "--spec", "api.json", cwd=tmp_path)
        tools.run("go", "build", "./...", cwd=tmp_path)


@pytest.fixture(scope="module")
def mock(tools):
    command = [tools.stonec, "mock", "--port", "0", STREAMS]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=tools.root) as server:
        try:
            with httpx.Client(base_url=server.stdout.readline().strip(), trust_env=False) as client:
                yield client
        finally:
            server.terminate()


def fits(document, schema, value):
    return jsonschema_rs.Draft202012Validator(schema | {"components": document["components"]}).is_valid(value)


def event_fits(document, schema, event):
    """Also applies `contentSchema`, which a validator takes for a remark."""
    if not fits(document, schema, event):
        return False
    [branch] = [it for it in schema.get("oneOf", [schema]) if fits(document, it, event)]
    content = branch["properties"]["data"].get("contentSchema")
    return content is None or fits(document, content, json.loads(event["data"]))


def events_in(text):
    for block in text.split("\n\n")[:-1]:
        event = {}
        for name, _, value in (line.partition(": ") for line in block.split("\n")):
            event[name] = f"{event[name]}\n{value}" if name in event else value
        yield event


QUESTION, AUDIO = {"text": "why"}, {"audio": ("a.wav", b"RIFF")}
EVENTS, LINES, JSON = "text/event-stream", "application/x-ndjson", "application/json"
CALLS = [
    ("post", "/answers", {"json": QUESTION}, JSON),
    ("post", "/answers", {"json": QUESTION | {"stream": True}}, EVENTS),
    ("post", "/answers", {"json": QUESTION | {"stream": True}, "headers": {"Mock-Status": "404"}}, JSON),
    ("post", "/transcripts", {"files": AUDIO}, JSON),
    ("post", "/transcripts", {"files": AUDIO, "data": {"stream": True}}, EVENTS),
    ("get", "/report", {"params": {"format": "json"}}, JSON),
    ("get", "/report", {"params": {"format": "lines"}}, LINES),
    ("post", "/sessions", {}, EVENTS),
    *[("get", path, {}, EVENTS) for path in ["/changes", "/states", "/outputs", "/tail", "/words"]],
    *[("get", path, {}, LINES) for path in ["/export", "/numbers"]],
]


@pytest.mark.parametrize("strict", ["false", "true"])
@pytest.mark.parametrize("version", ["3.1", "3.2"])
def test_the_mock_s_requests_and_responses_fit(tools, mock, version, strict):
    document = document_of(tools, version, STREAMS, f"strict={strict}", "extensions=false")
    for method, path, call, media_type in CALLS:
        operation, response = document["paths"][path][method], mock.request(method, path, **call)
        if "requestBody" in operation:
            sent = operation["requestBody"]["content"][response.request.headers["Content-Type"].split(";")[0]]
            assert fits(document, sent["schema"], call.get("json") or {"audio": "RIFF", **call.get("data", {})})
            assert not fits(document, sent["schema"], {"stream": True})
        for parameter in operation.get("parameters", []):
            assert fits(document, parameter["schema"], call["params"][parameter["name"]])
        assert response.headers["Content-Type"].split(";")[0] == media_type, (path, response.text)
        described = operation["responses"][str(response.status_code)]
        assert all(name in response.headers for name in described.get("headers", {}))
        [schema] = [it for key, it in described["content"][media_type].items() if key != "examples"]
        if media_type != EVENTS:
            verdicts = [fits(document, schema, json.loads(it)) for it in response.text.splitlines()]
        elif version == "3.2" or path in ["/changes", "/states"]:
            verdicts = [event_fits(document, schema, it) for it in events_in(response.text)]
        else:
            data = [it["data"] for it in events_in(response.text) if it["data"] != "[DONE]"]
            verdicts = [fits(document, schema, it if path == "/tail" else json.loads(it)) for it in data]
        assert verdicts and all(verdicts), (path, response.text)


@pytest.mark.parametrize("strict", [False, True])
def test_an_event_s_name_decides_its_data(tools, strict):
    document = document_of(tools, "3.2", STREAMS, f"strict={json.dumps(strict)}")
    schema = document["paths"]["/changes"]["get"]["responses"]["200"]["content"][EVENTS]["itemSchema"]
    assert event_fits(document, schema, {"data": '["unnamed"]'})
    assert not event_fits(document, schema, {"event": "note.removed", "data": '["a"]'})
    assert event_fits(document, schema, {"event": "newer", "data": "?"}) is not strict


def test_a_webhook_s_body_fits_as_the_api_writes_it(tools):
    document = document_of(tools, "3.1", STREAMS, "strict=true")
    schema = document["webhooks"]["hooks/note_added"]["post"]["requestBody"]["content"][JSON]["schema"]
    body = {"type": "note.added", "id": 1, "note": {"text": "a"}}
    assert fits(document, schema, body)
    assert not fits(document, schema, {"type": "note.added", "note": {"text": "a"}})
    assert not fits(document, schema, body | {"note": {"text": "a", "password": "b"}})
