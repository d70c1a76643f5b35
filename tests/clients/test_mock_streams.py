"""`stonec mock` sends streams, ends every kind of paging, and tells apart routes that share a URL."""

import pytest
from kit import SPECS, mock
from kit.plain_http import FORM_END, MULTIPART, form_part, post, send
from kit.programs import Driver, programs

NOTES = [{"text": "first"}, {"text": "second", "count": 2}]
EVENTS = 'id: 1\ndata: {"text":"first"}\n\nid: 2\ndata: {"text":"second","count":2}\n\n'


@pytest.fixture(scope="module")
def url():
    with mock(SPECS / "streams") as url:
        yield url


def test_events_are_the_examples(url):
    response = send(url + "/notes/watch", "GET")
    assert (response.headers["Content-Type"], response.text) == ("text/event-stream", EVENTS)
    assert send(url + "/notes/watch", "GET", headers={"Last-Event-ID": "1"}).text == EVENTS[EVENTS.index("id: 2") :]


def test_a_header_chooses_the_items(url):
    response = send(url + "/changes", "GET", headers={"Mock-Example": "ping, added/second"})
    assert (
        response.text == 'id: 1\nevent: ping\ndata: null\n\nid: 2\nevent: added\ndata: {"text":"second","count":2}\n\n'
    )
    response = send(url + "/export", "GET", headers={"Mock-Example": "second,default"})
    assert response.headers["Content-Type"] == "application/x-ndjson"
    assert response.text == '{"text":"second","count":2}\n{"text":"first"}\n'


def test_a_constant_in_the_body_chooses_the_route(url):
    assert post(url + "/answers", {"text": "a"}).json == NOTES[0]
    assert post(url + "/answers", {"text": "a", "stream": True}).text == EVENTS + "data: [DONE]\n\n"
    assert post(url + "/answers", {"stream": True}).text.startswith("feeds/ask_stream: ")
    assert post(url + "/answers", {"text": "a", "stream": "true"}).text.startswith("feeds/ask: ")
    assert "not JSON" in send(url + "/answers", body="{", headers={"Content-Type": "application/json"}).text


def test_a_constant_in_a_form_or_the_query_chooses_the_route(url):
    audio = form_part("audio", "x" * (5 << 20), is_file=True)
    assert send(url + "/transcripts", body=audio + FORM_END, headers=MULTIPART).json == NOTES[0]
    assert (
        send(url + "/transcripts", body=audio + form_part("stream", "true") + FORM_END, headers=MULTIPART).text
        == EVENTS
    )
    assert send(url + "/report?format=json", "GET").json == NOTES[0]
    refused = send(url + "/report?format=xml", "GET")
    assert refused.status == 400
    assert "format = lines" in refused.text


def test_a_webhook_is_not_served(url):
    assert post(url + "/removals", {"type": "note.removed"}).status == 404


@pytest.mark.parametrize("program", programs("driver"), ids=lambda path: path.parent.name)
def test_every_iterator_ends(url, program):
    client = {"base_url": url, "credentials": {"key": "k"}}
    arguments = {"by_url": {"text": "a"}}
    with Driver(program, SPECS / "streams") as driver:
        for name, route in driver.namespaces["pages"]["routes"].items():
            name = name.removesuffix(":1")
            arg = {} if route["arg"]["kind"] == "void" else {"arg": arguments.get(name, {})}
            reply = driver.call({"route": f"pages/{name}", "pages": True, "client": client} | arg)
            assert "error" not in reply, name
            assert len(reply["items"]) in ([2] if name in ("by_link", "with_headers", "by_url") else [1, 2]), name
        for name in ["changes", "states", "outputs", "tail", "words", "export", "export_changes", "numbers", "session"]:
            reply = driver.call({"route": f"feeds/{name}", "stream": True, "client": client})
            assert "error" not in reply, name
            assert reply["items"], name
