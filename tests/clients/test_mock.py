"""Tests of `stonec mock`, over loopback connections."""

import json
import re
import shlex
import socket
import subprocess
from pathlib import Path

import every_route
import pytest
from kit import HOSTILE, ROOT, SPECS, ir_of, mock, stonec
from kit.plain_http import FORM_END, JSON, MULTIPART, form_part, post, send
from kit.programs import mock_process

TOKEN = {"Authorization": "Bearer any"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
UPLOAD = TOKEN | {"Content-Type": "application/octet-stream", "Dropbox-API-Arg": '{"path": "/\\u00e9"}'}
MEBIBYTE = b"x" * (1 << 20)


def mock_fixture(spec):
    """A fixture that runs the mock on `spec` and gives its URL."""

    @pytest.fixture(scope="module")
    def url():
        with mock(spec) as found:
            yield found

    return url


library, rpc, dropbox = mock_fixture(ROOT / "specs"), mock_fixture(SPECS / "rpc"), mock_fixture(SPECS / "dropbox")
samples, hostile = mock_fixture(SPECS / "mock"), mock_fixture(HOSTILE)


def spec_of(folder, text):
    (folder / "a.stone").write_text("namespace a\n" + text)
    return folder


@pytest.mark.parametrize("spec", ["specs", "tests/shapes", "tests/clients/specs/dropbox", "tests/clients/specs/mock"])
def test_every_route_responds_with_valid_values(spec):
    routes, values = every_route.check(ROOT / spec)
    assert values > routes > 0


def test_untagged_errors_of_one_type_keep_their_statuses(tmp_path):
    tags = "".join(f"    e{status} String\n        @http.Status({status})\n" for status in (403, 404))
    text = f"import http\nimport json\nroute r (Void, Void, E)\nunion_closed E\n    @json.Untagged\n{tags}"
    routes, values = every_route.check(spec_of(tmp_path, text))
    assert values > routes > 0


def test_every_hostile_type_has_a_sample(tmp_path):
    namespaces = ir_of(HOSTILE)["namespaces"]
    names = [f"{namespace}.{name}" for namespace, entry in namespaces.items() for name in entry["types"]]
    # It has no tag but `other`, which strict validation rejects.
    names.remove("builtins.Bare")
    lines = [f"import {namespace}" for namespace in namespaces]
    lines += [
        "route everything(Void, All, Void)",
        "struct All",
        *(f"    f{at} {name}" for at, name in enumerate(names)),
    ]
    wrapper = spec_of(tmp_path, "\n".join(lines))
    with mock(wrapper, HOSTILE) as url:
        response = send(f"{url}/a/everything")
    assert len(response.json) == len(names)
    command = [stonec(), "validate", "--strict", "--type", "a.All", "--data", "-", wrapper, HOSTILE]
    subprocess.run(command, input=response.body, check=True)


def test_the_example_is_the_response_and_a_header_picks_another(library):
    def get(headers=None):
        return post(f"{library}/catalog/get", {"id": 1}, headers)

    assert (get().json[".tag"], get().json["title"]) == ("book", "Frankenstein")
    assert get({"Mock-Example": "film"}).json["title"] == "Metropolis"
    assert get({"Mock-Example": "book/default"}).json == get().json
    rejected = get({"Mock-Example": "flim"})
    assert rejected.status == 400 and "`default`, `film` or `book`" in rejected.text
    assert get({"Mock-Example": "film", "Mock-Error": "default"}).status == 400


def test_an_example_that_cannot_be_sent_is_replaced_by_a_sample(samples):
    assert send(f"{samples}/samples/report").json == {".tag": "idle"}
    labelled = send(f"{samples}/labels/first", "GET")
    assert (labelled.headers["X-Label"], labelled.json) == ("label", {"id": 1})
    assert send(f"{samples}/labels/first", "GET", headers={"Mock-Example": "default"}).status == 501


def test_a_union_without_tags_responds_with_its_catch_all(tmp_path):
    with mock(spec_of(tmp_path, 'union Unknowable\n    "No tags."\nroute get(Void, Unknowable, Void)\n')) as url:
        assert send(f"{url}/a/get").json == {".tag": "other"}


def test_errors_have_their_status_and_their_protocols_shape(rpc, dropbox):
    def fail(wanted):
        return post(f"{rpc}/calls/echo", {"text": "hi"}, {"Mock-Error": wanted})

    assert (fail("over_quota").status, fail("over_quota").json) == (409, {".tag": "over_quota", "limit": 1})
    assert (fail("locked").status, fail("locked").json) == (423, {".tag": "locked"})
    assert fail("other").status == fail("missing/more").status == fail("a/" * 5000).status == 400
    assert send(f"{rpc}/calls/ping", headers={"Mock-Error": "default"}).status == 400

    nested = post(f"{dropbox}/store/stat", {"path": "/"}, TOKEN | {"Mock-Error": "path/malformed"})
    error = {".tag": "path", "path": {".tag": "malformed", "malformed": "malformed"}}
    assert (nested.status, nested.json) == (409, {"error_summary": "path/malformed/", "error": error})


@pytest.mark.parametrize(
    ("method", "path", "body", "headers", "message"),
    [
        ("POST", "/calls/echo", '{"text": "hi", "labels": ["a", ""]}', JSON, "$.labels[1] must have at least 1 char"),
        ("POST", "/calls/echo", '{"text": "hi", "lout": true}', JSON, "$.lout is not a field of `Note`; did you mean"),
        ("POST", "/calls/echo", json.dumps({"text": "", "labels": [1] * 30}), JSON, "and 21 other errors"),
        ("POST", "/calls/echo", "null", JSON, "$ must be an object, not null"),
        ("POST", "/calls/echo", '{"text": ', JSON, "the body is not JSON"),
        ("POST", "/calls/echo", "[" * 100_000, JSON, "nests more than 512 levels"),
        ("POST", "/calls/echo", b'"\xff"', JSON, "not UTF-8"),
        ("POST", "/calls/echo", None, JSON, "the body is empty"),
        ("POST", "/calls/echo", '{"text": "hi"}', FORM, "`Content-Type` must be `application/json`"),
        ("POST", "/calls/ping", "{}", JSON, "takes no body"),
        ("GET", "/items?limit=101", None, {}, "$.limit must be at most 100 (`max_value`), not 101"),
        ("GET", "/items?limit=many", None, {}, '$.limit must be an integer, not "many"'),
        ("GET", "/items?exact=1", None, {}, "$.exact must be true or false"),
        ("GET", "/items?ids=1,-2", None, {}, "$.ids[1] must be at least 0"),
        ("GET", "/items?order=best", None, {}, "$.order must be a tag of `Order`"),
        ("GET", "/items?page_token=a", None, {}, "no query parameter `page_token`; did you mean `pageToken`?"),
        ("GET", "/items?limit=1&limit=2", None, {}, "`limit` is given more than once"),
        ("GET", "/items?limit=", None, {}, '$.limit must be an integer, not ""'),
        ("GET", "/items/%ff", None, {}, "does not unescape to UTF-8"),
        ("GET", "/items/a", None, {"X-Trace": "é"}, "the header `X-Trace` must be ASCII"),
        ("PUT", "/items/a", '{"size": 1}', JSON, "$.item must have the key `id`"),
        ("POST", "/shelves/a/items", '{"name": "n", "dry_run": true}', JSON, "must be the query parameter `dry_run`"),
        ("POST", "/login", "scopes=a", FORM, "the form field `user` is missing"),
        (
            "POST",
            "/items/a/photo",
            form_part("caption", "c") + FORM_END,
            MULTIPART,
            "the form field `photo` is missing",
        ),
        ("POST", "/items/a/photo", form_part("caption", "c"), MULTIPART, "not a multipart form"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_an_invalid_request_gets_the_path_and_the_rule(rpc, method, path, body, headers, message):
    response = send(rpc + path, method, body, headers)
    assert (response.status, response.headers.get_content_type()) == (400, "text/plain")
    assert message in response.text


def test_null_is_accepted_for_a_struct_without_required_fields(hostile):
    assert post(f"{hostile}/keywords/class", None).status == 200
    assert post(f"{hostile}/shapes/grow", None).status == 200


def test_a_nullable_argument_needs_no_body(tmp_path):
    (tmp_path / "a.stone").write_text("namespace a\nroute may (Int32?, Void, Void)\nroute must (Int32, Void, Void)\n")
    with mock(tmp_path) as url:
        assert [send(f"{url}/a/{route}", body="").status for route in ("may", "must")] == [200, 400]


def test_the_deepest_json_is_checked(hostile):
    deep = '{"left": ' * 511 + "%s" + "}" * 511
    assert send(f"{hostile}/shapes/grow", body=deep % "{}", headers=JSON).status == 200
    assert send(f"{hostile}/shapes/grow", body=deep % "1", headers=JSON).status == 400


def test_rest_supports_every_parameter_location(rpc, hostile):
    query = "text=a+b%26&exact=true&order=oldest&since=2024-05-31T12:00:00Z&ids=1,2&colors=a|b&labels=a&labels=b"
    assert send(f"{rpc}/items?{query}", "GET").status == 200
    created = post(f"{rpc}/shelves/a%2Fb/items?dry_run=false", {"name": "n"})
    assert (created.status, created.json) == (201, {"id": "id"})
    assert (created.headers["Location"], created.headers["X-Remaining"]) == ("location", "1")
    assert send(f"{rpc}/login", body="user=a&scopes=b&scopes=c", headers=FORM).status == 204
    blob = send(f"{rpc}/blobs/a", "GET")
    assert (blob.body, blob.headers["ETag"]) == (b"content", "etag")

    found = f"{hostile}/it's/c/$v*/7.json?options=1%092&headers=a+b&ctx=&signal=small&a%26b%5Bc%5D=true"
    assert send(found, "GET", headers={"X-It's": "a, b"}).headers["X-Total"] == "1"
    assert "$.self must be an integer" in send(f"{hostile}/it's/c/$v*/x.json", "GET").text
    files = form_part("body", "b") + "".join(
        form_part(name, "x", is_file=True) for name in ["content", "da%22ta", "da%22ta"]
    )
    assert send(f"{hostile}/files", body=files + FORM_END, headers=MULTIPART).status == 202
    assert send(f"{hostile}/files/a", "PATCH").json["kind"] == "HouseCat"
    assert send(f"{hostile}/files", "HEAD").headers["X-Size"] == "1"


def test_a_fixed_path_wins_over_a_parameter(samples):
    assert send(f"{samples}/labels/first", "GET").json == {"id": 1}
    assert send(f"{samples}/labels/left?x=7", "GET").body == b""


def test_an_unknown_route_names_the_nearest(rpc, dropbox):
    for url, nearest in [
        (f"{rpc}/calls/ecoh", "POST /calls/echo"),
        (f"{rpc}/shelfs/a-long-name-of-a-shelf/items", "POST /shelves/{shelf}/items"),
        (f"{rpc}/2/calls/ping", "POST /calls/ping"),
        (f"{dropbox}/2/store/browse_continue", "POST /store/browse/continue"),
    ]:
        response = send(url)
        assert response.status == 404 and f"the nearest is `{nearest}`" in response.text


def test_a_wrong_method_gets_the_allowed_ones(rpc):
    response = send(f"{rpc}/items/a")
    assert (response.status, response.headers["Allow"]) == (405, "DELETE, GET, PUT")


def test_oversized_text_is_rejected(rpc):
    assert send(f"{rpc}/calls/echo", body=b'{"text": "hi"}'.ljust(4 << 20), headers=JSON).status == 200
    assert send(f"{rpc}/calls/echo", body=b'{"text": "hi"}'.ljust((4 << 20) + 1), headers=JSON).status == 413
    for path, headers in [("/calls/echo", JSON), ("/login", FORM), ("/items/a/photo", MULTIPART)]:
        assert send(rpc + path, body=iter([MEBIBYTE] * 20), headers=headers).status == 413


def test_uploads_are_drained_in_constant_memory():
    def peak(process):
        return int(re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{process.pid}/status").read_text())[1]) << 10

    content = [MEBIBYTE] * 200
    form = [(form_part("caption", "c") + form_part("photo", "", is_file=True)).encode(), *content, b"\r\n--edge--"]
    for spec, method, path, body, headers, status in [
        ("dropbox", "POST", "/store/upload", content, UPLOAD, 200),
        ("rpc", "PUT", "/blobs/a", content, {}, 204),
        ("rpc", "POST", "/items/a/photo", form, MULTIPART, 204),
    ]:
        with mock_process(SPECS / spec) as (url, process):
            before = peak(process)
            assert send(url + path, method, iter(body), headers).status == status
            assert peak(process) - before < 40e6


def test_dropbox_styles_with_and_without_the_prefix(dropbox):
    entry = {"name": "name", "size": 1}
    for base in (dropbox, f"{dropbox}/2"):
        assert send(f"{base}/store/upload", body=b"content", headers=UPLOAD).json == entry
        download = send(f"{base}/store/download", headers=UPLOAD)
        assert json.loads(download.headers["Dropbox-API-Result"]) == entry
        assert download.body == b"Sample content from stonec mock.\n"
        assert send(f"{base}/store/ping", headers=TOKEN).json is None
        assert post(f"{base}/store/ping", None, TOKEN).json is None


def test_dropbox_headers_are_ascii(dropbox, tmp_path):
    raw = send(f"{dropbox}/store/download", headers=TOKEN | {"Dropbox-API-Arg": '{"path": "/é"}'.encode()})
    assert raw.status == 400 and "must be ASCII" in raw.text
    assert "in one `Dropbox-API-Arg` header" in send(f"{dropbox}/store/download", headers=TOKEN).text
    assert send(f"{dropbox}/store/upload", body=b"x", headers=UPLOAD | JSON).status == 400

    text = 'struct R\n    name String\n    example default\n        name = "é😀"\n'
    text += 'route get(Void, R, Void)\n    attrs\n        style = "download"\n'
    with mock(spec_of(tmp_path, text), SPECS / "dropbox/stone_cfg.stone") as url:
        assert send(f"{url}/a/get", headers=TOKEN).headers["Dropbox-API-Result"] == r'{"name":"\u00e9\ud83d\ude00"}'


def test_dropbox_requires_the_routes_kind_of_credentials(dropbox):
    assert send(f"{dropbox}/store/ping").json["error"] == {".tag": "invalid_access_token"}
    rejected = send(f"{dropbox}/store/check_app", headers=TOKEN)
    assert (rejected.status, rejected.headers["WWW-Authenticate"]) == (401, "Basic")
    assert send(f"{dropbox}/store/check_app", headers={"Authorization": "Basic YTpi"}).status == 200
    assert send(f"{dropbox}/store/status").status == 200


def test_a_rest_route_under_dropbox_has_the_prefix_and_requires_credentials(tmp_path):
    text = 'import http\nroute get(Void, Void, Void)\n    @http.Route("GET", "/a")\n'
    with mock(spec_of(tmp_path, text), "--option", "protocol=dropbox") as url:
        rejected = send(f"{url}/2/a", "GET")
        assert send(f"{url}/2/a", "GET", headers=TOKEN).status == 200
    body = {"error_summary": "invalid_access_token/", "error": {".tag": "invalid_access_token"}}
    assert (rejected.status, rejected.json) == (401, body)


def test_the_page_after_a_cursor_is_the_last(rpc, tmp_path):
    cursor = post(f"{rpc}/calls/list_notes", {"prefix": "a"}).json["next_cursor"]
    assert "next_cursor" not in post(f"{rpc}/calls/list_notes", {"prefix": "a", "cursor": cursor}).json

    text = (
        "struct Arg\n    cursor String\nstruct Page\n    items List(Int32)\n    cursor String\n    has_more Boolean\n"
    )
    text += '    example default\n        items = [1]\n        cursor = "c"\n        has_more = true\n'
    text += "route list(Void, Page, Void)\nroute list/continue(Arg, Page, Void)\n"
    with mock(spec_of(tmp_path, text), "--option", "protocol=dropbox") as url:
        assert send(f"{url}/a/list", headers=TOKEN).json["has_more"] is True
        assert post(f"{url}/a/list/continue", {"cursor": "c"}, TOKEN).json["has_more"] is False


def test_browsers_may_call_and_read_headers(dropbox):
    asked = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization,dropbox-api-arg"}
    preflight = send(f"{dropbox}/store/download", "OPTIONS", headers=asked | {"Origin": "http://127.0.0.1:1"})
    assert (preflight.status, preflight.headers["Access-Control-Allow-Origin"]) == (204, "*")
    assert preflight.headers["Access-Control-Allow-Methods"] == "POST"
    assert preflight.headers["Access-Control-Allow-Headers"] == "authorization,dropbox-api-arg"
    exposed = send(f"{dropbox}/store/download", headers=UPLOAD).headers["Access-Control-Expose-Headers"].split(", ")
    assert {"dropbox-api-result", "x-dropbox-request-id"} <= set(exposed)
    assert send(f"{dropbox}/nowhere").headers["Access-Control-Allow-Origin"] == "*"


def test_a_stalled_or_garbled_connection_blocks_no_other(rpc):
    address = ("127.0.0.1", int(rpc.rsplit(":", 1)[1]))
    with socket.create_connection(address) as stalled, socket.create_connection(address) as garbled:
        stalled.sendall(b"POST /calls/echo HTTP/1.1\r\nContent-Length: 100\r\n\r\n{")
        garbled.sendall(b"\x00\x01 not HTTP\r\n\r\n")
        assert garbled.recv(100).startswith(b"HTTP/1.1 400")
        first, second = (send(f"{rpc}/calls/ping").headers["X-Request-Id"] for _ in range(2))
    assert first != second


def test_selection_and_protocol(samples):
    assert send(f"{samples}/samples/report", headers={"Mock-Error": "default"}).json == {"size": 3}
    with mock(SPECS / "mock", "--permission", "staff", "--route", "samples/rep*") as url:
        assert send(f"{url}/samples/report", headers={"Mock-Error": "default"}).json == {"size": 3, "secret": "kept"}
        assert send(f"{url}/samples/constrain").status == 404
    with mock(SPECS / "dropbox", "--option", "protocol=rpc") as url:
        assert post(f"{url}/store/download", {"path": "/"}).json == {"name": "name", "size": 1}


def test_a_type_for_which_no_sample_is_found_is_a_501(tmp_path):
    doubling = (
        "".join(f"struct T{at}\n    a T{at + 1}\n    b T{at + 1}\n" for at in range(60)) + "struct T60\n    n Int32\n"
    )
    results = [
        "Loop",
        "T0",
        'String(pattern="(?!a)a")',
        "List(Int32, min_items=4000000000)",
        "String(min_length=4000000000)",
    ]
    text = doubling + "union_closed Loop\n    again Loop\n"
    text += "".join(f"route r{at}(Void, {result}, Void)\n" for at, result in enumerate(results))
    with mock(spec_of(tmp_path, text)) as url:
        for at in range(len(results)):
            response = send(f"{url}/a/r{at}")
            assert response.status == 501 and "no valid value" in response.text


def test_the_mock_does_not_start_with_a_bad_spec_option_or_port(rpc):
    reports = ROOT / "tests/reports"
    for arguments, code, message in [
        ([reports / "syntax_errors/two_errors.stone"], 1, "two_errors.stone"),
        ([reports / "name_collisions/routes.stone"], 1, "are both `POST /routes/get_v2`"),
        (["--option", "title=A", SPECS / "rpc"], 2, "has no option `title`"),
        (["--route", "calls/ecoh", SPECS / "rpc"], 2, "no route matches"),
        (["--port", rpc.rsplit(":", 1)[1], SPECS / "rpc"], 2, "cannot listen on `127.0.0.1:"),
    ]:
        done = subprocess.run([stonec(), "mock", *arguments], capture_output=True, text=True, timeout=60)
        assert (done.returncode, done.stdout) == (code, "")
        assert message in done.stderr


def test_the_manuals_examples(library):
    shown = "http://127.0.0.1:4010"
    manual = (ROOT / "docs/mock.md").read_text(encoding="utf-8")
    examples = re.findall(r"^\$ (curl .*)\n(.*)\n", manual, re.MULTILINE)
    assert len(examples) == manual.count("$ curl") > 0
    for command, output in examples:
        arguments = [*shlex.split(command.replace(shown, library)), "--noproxy", "*"]
        assert subprocess.run(arguments, capture_output=True, text=True, check=True).stdout.strip() == output
