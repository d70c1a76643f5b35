"""`stonec mock` enforces credentials, serves tokens, and reads and writes every status and body."""

from urllib.parse import parse_qs, quote, urlsplit

import pytest
from kit import SPECS, mock
from kit.plain_http import FORM_END, JSON, MULTIPART, form_part, send

KEY = {"X-Api-Key": "k"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


@pytest.fixture(scope="module")
def url():
    with mock(SPECS / "http") as url:
        yield url


@pytest.mark.parametrize(
    ("method", "path", "headers", "status"),
    [
        ("POST", "/access/by_key", KEY, 200),
        ("POST", "/v1/access/by_key", KEY, 200),
        ("POST", "/access/by_key", {}, 401),
        ("POST", "/access/by_key", {"X-Api-Key": ""}, 401),
        ("POST", "/access/by_key", {"Authorization": "Bearer t"}, 401),
        ("POST", "/access/by_prefix", {"Authorization": "Token t"}, 200),
        ("POST", "/access/by_prefix", {"Authorization": "Bearer t"}, 401),
        ("POST", "/access/by_login", {"Authorization": "basic YTpi"}, 200),
        ("POST", "/access/by_either", {"Authorization": "Bearer t"}, 200),
        ("POST", "/access/by_both", KEY, 401),
        ("POST", "/access/by_both", KEY | {"Authorization": "Bearer t"}, 200),
        ("POST", "/access/by_choice", {}, 200),
        ("GET", "/health", {}, 204),
        ("GET", "/search?text=a&api%20key=k", {}, 200),
        ("GET", "/search?text=a", {}, 401),
        ("GET", "/preferences", {"Cookie": "other=1; sid=k; sizes=1,2"}, 200),
        ("GET", "/preferences", {"Cookie": "sid=k; sizes=x"}, 400),
        ("GET", "/preferences", {"Cookie": "theme=dark"}, 401),
    ],
)
def test_credentials(url, method, path, headers, status):
    assert send(url + path, method, headers=headers).status == status


def test_a_401_is_the_routes_error_if_it_has_one(url):
    reply = send(f"{url}/access/by_bearer")
    assert (reply.headers["Content-Type"], reply.headers["WWW-Authenticate"]) == ("application/problem+json", "Bearer")
    assert send(f"{url}/access/by_oauth").text.strip() == "this route needs an OAuth 2 token"


@pytest.mark.parametrize(
    ("body", "status", "key"),
    [
        ("grant_type=client_credentials&client_id=a", 200, "access_token"),
        ("grant_type=refresh_token&refresh_token=r&client_id=a", 200, "refresh_token"),
        ("grant_type=authorization_code&code=c&client_id=a", 200, "refresh_token"),
        ("grant_type=client_credentials", 401, "error"),
        ("grant_type=refresh_token&client_id=a", 400, "error"),
        ("grant_type=password&client_id=a", 400, "error"),
    ],
)
def test_the_token_url(url, body, status, key):
    reply = send(f"{url}/oauth/token", body=body, headers=FORM)
    assert reply.status == status and key in reply.json


def test_the_authorize_url_agrees_at_once(url):
    reply = send(f"{url}/authorize?client_id=a&state=s%26&redirect_uri={quote('app:/done?a=b')}", "GET")
    answer = parse_qs(urlsplit(reply.headers["Location"]).query)
    assert (reply.status, answer) == (302, {"a": ["b"], "code": ["mock-code"], "state": ["s&"]})


@pytest.mark.parametrize(
    ("selector", "status", "media_type", "header"),
    [
        ({}, 200, "application/json", None),
        ({"Mock-Example": "pending"}, 202, None, "Location"),
        ({"Mock-Status": "204"}, 204, None, None),
        ({"Mock-Status": "207"}, 207, "application/json", None),
        ({"Mock-Status": "303"}, 303, None, "Location"),
        ({"Mock-Error": "not_found"}, 404, "application/problem+json", None),
        ({"Mock-Error": "limited"}, 429, "application/json", "X-Left"),
        ({"Mock-Error": "broken"}, 500, "text/html", None),
        ({"Mock-Error": "failed"}, 400, "application/problem+json", None),
        ({"Mock-Status": "401"}, 401, "application/problem+json", None),
        ({"Mock-Status": "429"}, 429, "application/json", "Retry-After"),
        ({"Mock-Status": "503"}, 503, None, "Retry-After"),
    ],
)
def test_every_status(url, selector, status, media_type, header):
    reply = send(f"{url}/invoices/7/payments", headers=KEY | selector)
    assert (reply.status, reply.headers["Content-Type"]) == (status, media_type)
    assert b".tag" not in reply.body and (header is None or header in reply.headers)


@pytest.mark.parametrize(
    "selector", [{"Mock-Status": "201"}, {"Mock-Status": "x"}, {"Mock-Status": "404", "Mock-Error": "gone"}]
)
def test_a_status_that_cannot_be_given(url, selector):
    reply = send(f"{url}/invoices/7/payments", headers=KEY | selector)
    assert reply.status == 400 and "Mock-Status" in reply.text


def test_dropbox_faults_have_their_types():
    with mock(SPECS / "dropbox_app") as url:
        token = send(f"{url}/oauth2/token", body="grant_type=refresh_token&refresh_token=r&client_id=a", headers=FORM)
        headers = {"Authorization": f"Bearer {token.json['access_token']}"}
        errors = {
            it: send(f"{url}/2/store/stat", headers=headers | {"Mock-Status": it}).json["error"]
            for it in ("401", "429")
        }
    assert errors["401"] == {".tag": "invalid_access_token"} and errors["429"]["reason"] == {
        ".tag": "too_many_requests"
    }


@pytest.mark.parametrize(
    ("path", "media_type", "body", "status"),
    [
        ("/convert", "text/markdown; charset=utf-8", b"# Hi", 200),
        ("/convert", "text/plain", b"# Hi", 400),
        ("/convert", "text/markdown", b"\xff", 400),
        ("/media/annotate", "application/vnd.desk+json", b'{"text": "a"}', 200),
        ("/media/annotate", JSON["Content-Type"], b'{"text": "a"}', 400),
        ("/media/checksum", "application/x-protobuf", b"\xff", 200),
    ],
)
def test_a_body_needs_its_media_type(url, path, media_type, body, status):
    assert send(url + path, body=body, headers=KEY | {"Content-Type": media_type}).status == status


def test_a_file_goes_each_way(url):
    assert send(f"{url}/file", "PUT", b"x" * (5 << 20), KEY | {"Content-Type": "video/mp4"}).status == 200
    reply = send(f"{url}/picture", "PUT", b"x", KEY | {"Content-Type": "image/png", "X-Name": "me"})
    assert (reply.headers["Content-Type"], reply.headers.get_filename()) == ("image/png", "example.txt") and reply.body


@pytest.mark.parametrize(
    ("parts", "status"),
    [
        ([("pages", "1", True), ("pages", "2", True), ("source", "text"), ("labels[a]", "b")], 200),
        ([("pages", "1", True), ("source", "1", True), ("remark", '{"text": "a"}')], 200),
        ([("cover", "1", True), ("cover", "2", True)], 400),
        ([("remark", '{"text": 1}')], 400),
    ],
)
def test_files_in_a_form(url, parts, status):
    body = "".join(form_part(*part) for part in [("title", "Hi"), *parts]) + FORM_END
    assert send(f"{url}/attachments", body=body, headers=KEY | MULTIPART).status == status


@pytest.mark.parametrize(
    ("body", "problem"),
    [
        ("items[0][price]=1.5&items[0][tags][0]=a&items[1][size]=small&metadata[1]=2", None),
        ("items[0][tags][]=a&items[0][tags][]=b&metadata=&note=", None),
        ('gift={"size":"small"}', None),
        ("items[0][price]=free", "price"),
        ("items[1][price]=1", "items"),
        ("items[0][colour]=red", "colour"),
        ("items[0=1", "brackets"),
        ("items" + "[0]" * 100_000 + "=1", "brackets"),
        ("note=a&note[b]=c", "note"),
        ("gift={", "gift"),
    ],
    ids=lambda it: str(it)[:30],
)
def test_nested_values_in_a_form(url, body, problem):
    reply = send(f"{url}/orders", body=body, headers=KEY | FORM)
    assert reply.status == (400 if problem else 200) and (problem or "") in reply.text


@pytest.mark.parametrize(
    ("query", "status"),
    [("created=5&ids=1", 200), ("created[gte]=5&ids=1,2", 200), ("created=soon", 400), ("ids=1,x", 400)],
)
def test_choices_in_a_query(url, query, status):
    assert send(f"{url}/find/abc?version=2&{query}", "GET", headers=KEY).status == status
