"""Sends every client random events, lines and links. All must agree, and text events must be read as HTML says."""

import json
import os
import re
from collections import Counter
from contextlib import ExitStack
from random import Random

import pytest
from kit.programs import Driver, programs
from kit.scenarios import CLIENT_DEFAULTS
from kit.scripted import ScriptedServer
from kit.specs import SPECS

SEEDS = os.environ.get("STONEC_SEEDS", "101 102").split()
CASES_PER_SEED = 40
LINE_ENDS = ["\n", "\n", "\r", "\r\n"]
FIELDS = ["data", "data", "data", "data", "event", "id", "retry", "", "Data", " data", "\ufeffdata", "data "]
TEXTS = ["", "a", " a ", "a:b", "é😀", "\u2028", "\x85", "\x0b\x0c", "\0", "\ufeff", "1", "\t"]
NAMES = ["added", "note.removed", "ping", "renamed", "log", "message", "", "Ping", "ping "]
VALUES = ['{"text": "é"}', '{"text": "a", "type": 1}', "7", "-1", "null", '"s"', '["a"]', "", " 7 ", "\ufeff7", "7 7"]
LINES = 5 * ["1", "null", "", " ", "\t2\r", "-0", "9223372036854775807"]
LINES += ["1.0", "\x0c3", "\xa04", "\ufeff5", "1e2", "NaN"]
URLS = ["/a", "b?x=1,2;y", "../c", "?q=%2f%zz", "/é d", "//127.0.0.1:{port}/e", "HTTP://127.0.0.1:{port}/f/../g#h"]
URLS += ["http://127.0.0.1:{port}", "https://127.0.0.1:{port}/", "//localhost:{port}/", "mailto:a", "#top"]
URLS += ["/a/./b?c=d+e", "http://127.0.0.1:{port}@localhost:{port}/", "/a?b[0]=c|d", "/%7Euser"]
PARAMETERS = ["rel=next", 'rel="next"', "rel=next", 'REL = "a NEXT"', "rel=prev", 'title="a,b;\\""', "anchor=x", "flag"]


@pytest.fixture(scope="module")
def drivers():
    with ExitStack() as stack:
        yield {
            f"{path.parent.name}/{path.name}": stack.enter_context(Driver(path, SPECS / "streams"))
            for path in programs("driver*")
        }


def split_anywhere(text, random):
    """The chunks of a scripted reply. A cut may fall inside a character or a line end."""
    data = text.encode().decode("latin-1")
    cuts = sorted(random.randint(0, len(data)) for _ in range(random.randint(0, 6)))
    return [{"bytes": data[start:end]} for start, end in zip([0, *cuts], [*cuts, len(data)], strict=True)]


def data_of_events(text):
    """The data of each event, by the steps of the HTML standard."""
    events, data = [], []
    for line in re.split(r"\r\n|\r|\n", text.removeprefix("\ufeff"))[:-1]:
        name, _, value = line.partition(":")
        if not line:
            events, data = events + (["\n".join(data)] if data else []), []
        elif name == "data":
            data.append(value.removeprefix(" "))
    return events


def text_events(random):
    def line():
        field = random.choice(FIELDS) + random.choice([":", ": ", ":  ", ": "]) + random.choice(TEXTS)
        return random.choice([field, field, field, "", "", "data"]) + random.choice(LINE_ENDS)

    text = "".join(line() for _ in range(random.randint(0, 20))) + random.choice(["", "data: cut"])
    script = [{"events": split_anywhere(text, random), "gap_ms": 2}]
    return {"route": "feeds/tail", "stream": True}, script, data_of_events(text)


def named_events(random):
    text = "".join(f"event: {random.choice(NAMES)}\ndata: {random.choice(VALUES)}\n\n" for _ in range(2))
    # An unknown tag cannot be encoded again in every language, so the items are only counted.
    return {"route": "feeds/changes", "stream": True, "discard": True}, [{"events": text}], None


def lines(random):
    text = "".join(random.choice(LINES) + random.choice(["\n", "\r\n"]) for _ in range(3)) + random.choice(LINES)
    return {"route": "feeds/numbers", "stream": True}, [{"lines": split_anywhere(text, random), "gap_ms": 2}], None


def links(random):
    def link():
        parameters = random.sample(PARAMETERS, random.randint(0, 2))
        return random.choice([";", "; ", " ; "]).join([f"<{random.choice(URLS)}>", *parameters])

    header = random.choice([",", ", ", " ,, "]).join(link() for _ in range(random.randint(1, 3)))
    first = {"json": [{"id": "x"}], "headers": {"Link": header.encode().decode("latin-1")}}
    return {"route": "pages/by_link", "arg": {}, "pages": True}, [first, {"json": [{"id": "y"}]}], None


def observe(driver, call, script):
    with ScriptedServer(script) as server:
        reply = driver.call(call | {"client": CLIENT_DEFAULTS | {"base_url": server.url + "/base"}})
    seen = {"targets": [request.target for request in server.requests], "error": reply.get("error", {}).get("kind")}
    counted = {} if seen["error"] else {"count": reply.get("count")}
    return seen | (counted if call.get("discard") else {"items": reply["items"]})


@pytest.mark.parametrize("make", [text_events, named_events, lines, links])
def test_all_clients_agree(drivers, make):
    disagreements, errors = [], Counter()
    for seed in SEEDS:
        random = Random(f"{make.__name__} {seed}")
        for _ in range(CASES_PER_SEED):
            call, script, wanted = make(random)
            camps = {}
            for name, driver in drivers.items():
                seen = observe(driver, call, script)
                camps.setdefault(json.dumps(seen), []).append(name)
            errors[seen["error"]] += 1
            if len(camps) > 1 or (wanted is not None and (seen["items"], seen["error"]) != (wanted, None)):
                disagreements.append("\n  ".join([json.dumps(script), *(f"{it}: {by}" for it, by in camps.items())]))
    print("\n".join(disagreements))
    assert not disagreements
    # Clients that failed every call in the same way would also agree.
    assert errors[None] > errors.total() / 10 and set(errors) <= {None, "decode"}, errors
