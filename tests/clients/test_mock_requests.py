"""`stonec mock` reads requests as docs/clients.md says that clients write them."""

import pytest
from kit import mock
from kit.plain_http import JSON, post, send

SPEC = """namespace a
import http
import json
import schema

struct Find
    text String?
    ratio Float64(min_value=5, max_value=5)?
    pair List(String, min_items=2, max_items=2)?
    piped List(String, min_items=2, max_items=2)?
        @http.Query(style="pipes")
    some List(String, min_items=1)?
    marks List(String, min_items=2, max_items=2)?
        @http.Header("X-Marks")

route search (Find, Void, Failure)
    @http.Route("GET", "/find")

struct Pair
    pair List(String, min_items=2, max_items=2)

route get_pair (Pair, Void, Void)
    @http.Route("GET", "/pairs/{pair}")

union Cause
    disk
    no_memory
        @json.Name("no/memory")

union Failure
    io Cause
        @http.Status(500)
    io_disk
        @json.Name("io/disk")
        @http.Status(507)
    auth_expired Cause
        @json.Name("auth/expired")
        @http.Status(401)

alias Revision = UInt32
    @schema.ReadOnly

struct Note
    id UInt64(min_value=1)
        @schema.ReadOnly
    revision Revision
    views UInt32
        @http.Query
        @schema.ReadOnly
    replies List(Note)?
    key Bytes?

route add (Note, Note, Void)
    @http.Route("POST", "/notes")

route save (Note, Void, Void)
    @http.Route("PUT", "/notes/{id}")
"""


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spec")
    (folder / "a.stone").write_text(SPEC)
    with mock(folder) as found:
        yield found


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/find?text=", 200),
        ("/find?ratio=5", 200),
        ("/find?pair=a%2Cb,c", 200),
        ("/find?pair=a%2Cb", 400),
        ("/find?pair=,", 200),
        ("/find?piped=a%2Cb%7Cc", 200),
        ("/find?some=", 400),
        ("/pairs/a%2Cb,c", 200),
        ("/pairs/a%2Cb", 400),
    ],
)
def test_values_in_a_url(url, path, status):
    assert send(url + path, "GET").status == status


@pytest.mark.parametrize(("text", "status"), [("a, b", 200), ('"a,b",, c', 200), ('"a,b"', 400)])
def test_a_list_in_a_header(url, text, status):
    assert send(f"{url}/find", "GET", headers={"X-Marks": text}).status == status


@pytest.mark.parametrize(("text", "status"), [("+/8=", 200), ("+/\r\n8=", 200), ("-_8=", 400), ("+/*8=", 400)])
def test_bytes_are_standard_base64(url, text, status):
    assert post(f"{url}/notes", {"key": text}).status == status


def test_a_read_only_field_is_not_required_and_is_ignored(url):
    added = post(f"{url}/notes", {"replies": [{}]})
    assert added.status == 200 and {"id", "revision", "views"} <= set(added.json)
    assert post(f"{url}/notes?views=x", {"id": "x", "replies": [{"revision": []}]}).status == 200


def test_a_read_only_field_in_the_path_is_checked(url):
    assert [send(f"{url}/notes/{text}", "PUT", "{}", JSON).status for text in ("1", "0", "x")] == [200, 400, 400]


def test_a_compressed_body_is_rejected(url):
    response = post(f"{url}/notes", {}, {"Content-Encoding": "gzip"})
    assert (response.status, response.headers["Accept-Encoding"]) == (415, "identity")


@pytest.mark.parametrize(
    ("wanted", "status", "error"),
    [
        ("io/disk", 507, {".tag": "io/disk"}),
        ("io%2Fdisk", 507, {".tag": "io/disk"}),
        ("io/%64isk", 500, {".tag": "io", "io": {".tag": "disk"}}),
        ("io/no/memory", 500, {".tag": "io", "io": {".tag": "no/memory"}}),
        ("auth/expired/no/memory", 401, {".tag": "auth/expired", "auth/expired": {".tag": "no/memory"}}),
    ],
)
def test_mock_error_names_a_tag_with_a_slash(url, wanted, status, error):
    response = send(f"{url}/find", "GET", headers={"Mock-Error": wanted})
    assert (response.status, response.json) == (status, error)
