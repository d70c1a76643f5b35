"""Paging through fields that Python renames, or that read as a default or as `UNSET`."""

import json

import httpx
import pytest
from kit.scripted import ScriptedServer

X, Y = {"class": "x"}, {"class": "y"}


@pytest.fixture
def walk(paged, connect):
    """Gives the items of a route's pages, and the arguments that were sent for them."""

    async def collect(items):
        return [item async for item in items]

    def run(route, pages, **fields):
        with ScriptedServer([{"json": page} for page in pages]) as server:
            client, wait = connect(paged, base_url=server.url)
            items = getattr(client.lists, f"{route}_items")(**fields)
            found = wait(collect(items)) if connect.is_async else list(items)
        return [row.class_ for row in found], [json.loads(it.body) for it in server.requests]

    return run


@pytest.mark.parametrize(
    "last", [None, {"nextPage": "d"}, {"is": True}, {"is": True, "nextPage": None}]
)
def test_a_cursor_behind_keywords_and_clearable_fields(walk, last):
    pages = [
        {"items": {"list": [X]}, "self": {"is": True, "nextPage": "b"}},
        {"self": {"is": True, "nextPage": "c"}},
        {"items": {"list": [Y]}, "self": last},
    ]
    sent = [{"from": None}, {"from": "b"}, {"from": "c"}]
    assert walk("by_cursor", pages, from_=None) == (["x", "y"], sent)


def test_a_key_that_is_a_keyword(walk):
    assert walk("by_key", [[X, Y], []]) == (["x", "y"], [{}, {"from": "y"}])


def test_an_offset_starts_at_its_default_and_a_default_is_no_total(walk):
    pages = [{"rows": [X]}, {"rows": [Y], "total": 2}]
    assert walk("by_offset", pages) == (["x", "y"], [{}, {"timeout": "2"}])
    pages[1]["total"], start = 5000000002, {"timeout": "5000000000"}
    sent = [start, {"timeout": "5000000001"}]
    assert walk("by_offset", pages, timeout_=5000000000) == (["x", "y"], sent)


@pytest.mark.parametrize("given", [{}, {"page": None}])
def test_an_unset_or_cleared_number_is_the_first(walk, given):
    pages = [{"rows": [X], "last": "4"}, {"rows": [Y], "last": "4"}]
    assert walk("by_number", pages, **given) == (["x", "y"], [given, {"page": 4}])


def test_changing_a_page_does_not_change_the_next_call(notes):
    replies = [{"json": {"items": [{"id": "x"}]}}, {"json": {}}]
    with ScriptedServer(replies) as server, notes.Client(base_url=server.url) as client:
        for page in client.pages.by_offset_pages():
            page.items = []
    assert [it.target for it in server.requests] == ["/offset", "/offset?offset=1"]


def test_a_link_keeps_the_base_urls_login_and_repeats_no_parameter(notes):
    replies = [{"json": [], "headers": {"Link": "<?v=1&page=5%>; rel=next"}}, {"json": []}]
    with ScriptedServer(replies) as server, httpx.Client(params={"v": 1, "w": 2}) as http:
        client = notes.Client(base_url=server.url.replace("//", "//a:b@"), http_client=http)
        assert list(client.pages.by_link_items()) == []
    second = server.requests[1]
    assert second.target == "/linked/items?v=1&page=5%25&w=2"
    assert second.headers["Authorization"] == "Basic YTpi"
