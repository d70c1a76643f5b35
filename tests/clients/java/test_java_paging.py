"""Pages through fields that are aliases, strings of digits, clearable, defaulted or awkwardly named."""

import pytest
from java_tools import HERE
from kit.programs import Driver
from kit.scenarios import play

A, B = {"id": "1"}, {"id": "18446744073709551615"}


@pytest.fixture(scope="module")
def check():
    def run(route, arg, exchanges, **expected):
        call = {"route": f"paged/{route}", "pages": True, "item_type": "paged.Row"}
        call |= {} if arg is None else {"arg": arg}
        play(driver, {"call": call, "exchanges": exchanges, "outcome": {"items": [A, B]}} | expected)

    with Driver(HERE / "driver", HERE / "paged") as driver:
        driver.ask({"ask": "can_cancel"})
        yield run


def exchange(sent, received):
    return {"expect": {"json": sent}, "reply": {"json": received}}


def test_a_cursor_behind_reserved_names(check):
    first = {"a.b": {"list": [A], "to_string": {"new": "c1", "default": True}}}
    last = {"a.b": {"list": [B], "to_string": {"new": "c2"}}}
    check("by_cursor", {"cursor": None}, [exchange({"cursor": None}, first), exchange({"cursor": "c1"}, last)])
    check("by_cursor", {}, [exchange({}, {"a.b": None})], outcome={"items": []})


def test_a_key_that_is_a_string_only_in_the_item(check):
    check("by_key", {}, [exchange({}, [A]), exchange({"after": 1}, [B]), exchange({"after": 2**64 - 1}, [])])


def test_a_cleared_offset_counts_from_zero(check):
    first, last = ({"a.b": {"list": [row], "total": "2"}} for row in (A, B))
    check("by_offset", {"offset": None}, [exchange({"offset": None}, first), exchange({"offset": "1"}, last)])


def test_numbers_start_at_the_default_and_keep_their_bounds(check):
    check("by_number", {}, [exchange({}, [A]), exchange({"page": 8}, [])], outcome={"items": [A]})
    high = {"page": 5000000000}
    exchanges = [exchange(high, [A]), exchange({"page": 5000000001}, [B])]
    check("by_number", high, exchanges, outcome={"error": {"kind": "invalid"}}, items_before=[A, B])


def test_what_a_url_cannot_have_in_that_place_is_escaped(check):
    first = {"reply": {"json": [A], "headers": {"Link": "</a[1]/100%?b=%2F%zz$1>; rel=next"}}}
    check("by_link", None, [first, {"expect": {"target": "/a%5B1%5D/100%25?b=%2F%25zz$1"}, "reply": {"json": [B]}}])
