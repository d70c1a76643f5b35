"""`stonec mock` reads and writes enums, choices, patches and write-only fields."""

import json

import pytest
from kit import SPECS, mock
from kit.plain_http import JSON, post, send

PATCH = {"Content-Type": "application/merge-patch+json"}


@pytest.fixture(scope="module")
def url():
    with mock(SPECS / "types") as url:
        yield url


@pytest.mark.parametrize(
    ("headers", "body", "status"),
    [(PATCH, {"assignee": None}, 200), (PATCH, {}, 200), (PATCH, {"body": None}, 400), (JSON, {}, 400)],
)
def test_a_patch_needs_its_media_type_and_clears_only_what_is_optional(url, headers, body, status):
    assert send(f"{url}/tickets/7", "PATCH", json.dumps(body), headers).status == status


@pytest.mark.parametrize(
    ("query", "status"),
    [
        ("version=2&status=on-hold&priority=2&after=7&least=1.50", 200),
        ("status=open", 400),
        ("version=3", 400),
        ("version=2&status=novel", 400),
        ("version=2&priority=3", 400),
        ("version=2&after=07", 400),
    ],
)
def test_a_query_is_read_strictly(url, query, status):
    assert send(f"{url}/tickets?{query}", "GET").status == status


def test_a_result_has_its_constants_and_nulls(url):
    ticket = send(f"{url}/tickets?version=2", "GET").json["data"][0]
    assert (ticket["id"], ticket["body"], ticket["assignee"]) == ("7", [{"type": "text", "text": "Hello"}], None)


def test_a_write_only_field_is_demanded_and_never_returned(url):
    assert post(f"{url}/desk/register", {"name": "n"}).status == 400
    assert post(f"{url}/desk/register", {"name": "n", "password": "p"}).json.keys() == {"id", "name"}


def test_a_header_selects_a_member_of_a_choice(url):
    text = {"type": "text", "text": "t"}
    reply = send(f"{url}/desk/echo_part", "POST", json.dumps(text), JSON | {"Mock-Example": "image"})
    assert reply.json == {"type": "image", "url": "url"}
    reply = send(f"{url}/tickets/7", "PATCH", "{}", PATCH | {"Mock-Error": "locked"})
    assert (reply.status, reply.json["code"]) == (409, "locked")
