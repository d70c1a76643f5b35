"""Calls that give the argument's fields as keywords. Requests never leave the process."""

import asyncio
import json
import subprocess
import sys
import uuid
from pathlib import Path

import pytest
from kit import ROOT, generate
from kit.stored import edited_templates

from echo_server import LOOPBACK, Server


def test_keywords_and_the_argument_make_the_same_call(chats):
    chat, server = chats.chat, Server()
    routes, messages = server.client(chats).chat, [chat.UserMessage(content="hi")]
    arg = chat.CreateArg(model="small", messages=messages)
    assert routes.create(model="small", messages=messages) == arg
    assert routes.create(arg) == routes.create(arg=arg, timeout=5) == arg
    call = server.async_client(chats).chat.create(model="small", messages=tuple(messages))
    assert asyncio.run(call) == arg
    sent = {"model": "small", "messages": [{"role": "user", "content": "hi"}]}
    assert server.bodies == [sent] * 4


def test_none_clears_a_field_and_unset_leaves_it(helpdesk):
    server = Server({"created_at": "2024-05-31T12:00:00Z", "id": "7", "body": "b"})
    routes = server.client(helpdesk).desk
    assert routes.update(id=7, assignee=None, labels=helpdesk.UNSET, body=None).status == "open"
    assert (server.requests[0].url.path, server.bodies) == ("/tickets/7", [{"assignee": None}])


def test_a_reserved_name_gets_a_final_underscore(chats):
    server = Server()
    fields = {"self_": "s", "arg_": "a", "headers_": "h", "timeout_": 1, "max_retries_": 2}
    fields |= {"options_": "o", "content": "c", "fields": "f"}
    server.client(chats).chat.reserved(**fields, headers={"X-Own": "x"}, timeout=7)
    assert server.bodies == [{name.rstrip("_"): value for name, value in fields.items()}]
    (request,) = server.requests
    assert (request.headers["X-Own"], request.extensions["timeout"]["read"]) == ("x", 7)


def test_an_upload_takes_its_content_as_a_keyword(chats):
    server = Server()
    routes = server.client(chats).chat
    arg = chats.chat.Reserved(self_="s", timeout=1, content="c")
    routes.upload(self_="s", timeout_=1, content_="c", content=b"data")
    routes.upload(arg, b"data")
    routes.upload(arg=arg, content=b"data")
    sent = [(json.loads(it.headers["Dropbox-API-Arg"]), it.content) for it in server.requests]
    assert sent == [({"self": "s", "timeout": 1, "content": "c"}, b"data")] * 3


def test_page_iterators_take_keywords(chats):
    async def collect(routes):
        return [note.text async for note in routes.notes_items(size=1)]

    server = Server(*[{"notes": [{"text": "a"}], "cursor": "c"}, {}] * 2)
    assert [note.text for note in server.client(chats).chat.notes_items(size=1)] == ["a"]
    assert asyncio.run(collect(server.async_client(chats).chat)) == ["a"]
    assert server.bodies == [{"size": 1}, {"size": 1, "cursor": "c"}] * 2


def test_none_is_still_an_argument(chats):
    server = Server()
    routes = server.client(chats).chat
    routes.maybe(None)
    routes.maybe(text="t")
    routes.notes(None)
    routes.notes()
    assert server.bodies == [None, {"text": "t"}, {}, {}]
    with pytest.raises(chats.ValidationError, match="instance of CreateArg"):
        routes.create(None)


def test_a_wrong_call_is_a_clear_type_error(chats):
    server, arg = Server(), chats.chat.ListArg()
    routes = server.client(chats).chat
    for call, message in [
        (lambda: routes.notes(arg, size=1), "either an instance of ListArg or its fields.*'size'"),
        (lambda: routes.notes_pages(arg=arg, size=1), "but got both"),
        (lambda: routes.notes(arg, timout=1), "no keyword 'timout'; did you mean 'timeout'"),
        (lambda: routes.notes(siz=1), "chat/notes has no keyword 'siz'; did you mean 'size'"),
        (lambda: routes.create(), "chat/create needs 'model', 'messages'"),
        (lambda: routes.reserved(self_="s", timeout=1), "needs 'timeout_'"),
        (lambda: routes.reserved(self_="s", timeout_=1, options="o"), "did you mean 'options_'"),
        (lambda: routes.upload(b"data", self_="s", timeout_=1), "needs 'content'"),
    ]:
        with pytest.raises(TypeError, match=message):
            call()
    assert not server.requests


def test_a_call_needs_its_write_only_fields(helpdesk):
    server = Server({"id": 1, "name": "n", "password": 5})
    routes = server.client(helpdesk).desk
    account = routes.register(name="n", password="p")
    assert account.password is None
    for call in (lambda: routes.register(account), lambda: routes.register(name="n")):
        with pytest.raises(helpdesk.ValidationError, match="password is missing"):
            call()
    assert server.bodies == [{"name": "n", "password": "p"}]


def test_a_uuid_is_sent_in_a_path(load):
    server, id = Server(None), uuid.uuid4()
    server.client(load("events_api", ROOT / "specs")).events.cancel(event_id=id)
    assert server.requests[0].url.path == f"/events/{id}"


def test_no_program_loads_the_types_of_keywords(chats):
    code = f"import sys, chat_api; chat_api.Client(base_url={LOOPBACK!r}).chat; print(*sys.modules)"
    folder = Path(chats.__file__).parents[1]
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=folder, text=True).split()
    assert "chat_api._routes.chat" in loaded and "chat_api._keywords" not in loaded


def test_routes_that_share_an_argument_do_not_copy_its_fields(tmp_path):
    fields = "".join(f"    field{number} Int32?\n" for number in range(50))
    (tmp_path / "wide.stone").write_text(f"namespace wide\n\nstruct Wide\n{fields}")
    for name in "abc":
        routes = "".join(f"route call{number} (wide.Wide, Void, Void)\n" for number in range(5))
        (tmp_path / f"{name}.stone").write_text(f"namespace {name}\n\nimport wide\n\n{routes}")
    out = generate("python", tmp_path, tmp_path / "out")
    # In the class, in its codec and in its keywords.
    assert sum(path.read_text("utf-8").count("field49") for path in out.rglob("*.py")) == 3


def test_the_first_call_has_keywords_only_if_the_routes_do(tmp_path):
    def readme(out, *arguments):
        return (generate("python", ROOT / "specs", out, *arguments) / "README.md").read_text()

    older = edited_templates("python", tmp_path / "templates", ["routes.py.tera"])
    assert "client.catalog.get(id=1)" in readme(tmp_path / "new")
    assert "client.catalog.get(catalog.GetArg(id=1))" in readme(tmp_path / "old", *older)
