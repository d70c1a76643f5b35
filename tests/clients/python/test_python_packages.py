"""Generated packages pass ruff and mypy, install, and do what their README and the manual say."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import tomllib
from kit import CLIENTS, HOSTILE, ROOT, SPECS, generate, mock, reports_spec
from kit.programs import environment

HERE = Path(__file__).parent
CASES = sorted(
    path for kind in ("accept", "beyond_accept") for path in (ROOT / "tests/cases" / kind).iterdir()
)
MYPY = [sys.executable, "-m", "mypy", "--strict", "--python-version", "3.10"]

LOAD_EVERYTHING = """
import importlib, pkgutil, sys, typing
for name in sys.argv[1:]:
    package = importlib.import_module(name)
    for export in package.__all__:
        getattr(package, export)
    for found in pkgutil.walk_packages(package.__path__, name + "."):
        module = importlib.import_module(found.name)
        if "._" not in found.name:
            for cls in [item for item in vars(module).values() if isinstance(item, type)]:
                for attribute in typing.get_type_hints(cls):
                    repr(getattr(cls, attribute, None))
"""

MISTAKES = """
from typing_extensions import assert_never
from library import Client, catalog, from_json, loans

def use(client: Client, item: catalog.Item) -> None:
    arg = catalog.SearchArg(query="a", limt=5)  # call-arg
    arg.limt = 5  # attr-defined
    catalog.SearchArg()  # call-arg
    catalog.SearchArg(query="a", filters=[catalog.BindingHardcover()])  # list-item
    catalog.FilterAuthor(5)  # arg-type
    client.catalog.get(arg)  # call-overload
    client.catalog.get(catalog.GetArg(id=1), timout=5)  # call-overload
    client.catalog.get()  # call-overload
    client.catalog.get(id="1")  # call-overload
    client.catalog.get(catalog.GetArg(id=1), id=1)  # call-overload
    client.catalog.search_v2_items(query="a", limt=5)  # call-overload
    client.catalogue  # attr-defined
    print(from_json(catalog.Item, {}).isbn)  # union-attr
    client.loans.members_get(loans.BorrowArg(member="m", item=1))
    try:
        client.catalog.search_v2(arg)
    except catalog.SearchV2ApiError as failure:
        match failure.error:
            case catalog.SearchErrorBadCursor() | catalog.SearchErrorOther():
                pass
            case _:
                assert_never(failure.error)  # arg-type
    match item:
        case catalog.Book() | catalog.ItemOther():
            pass
        case _:
            assert_never(item)  # arg-type
"""

HTTP_MISTAKES = """
from pathlib import Path
import httpx
from typing_extensions import assert_type
from case_dropbox_app import AuthError, Client as Dropbox, auth, common
from case_http import AsyncClient, Client, File, OAuth2, media

async def secret() -> str:
    return "a"

client = Client(key=lambda: "a", login=("a", "b"), oauth=OAuth2(client_id="a"), timeout=None)
AsyncClient(key=secret, http_client=httpx.AsyncClient())
Client(key=secret)  # arg-type
Client(login="a")  # arg-type
Client(kye="a")  # call-arg
assert_type(client.with_options(bearer="a"), Client)
client.with_options(http_client=httpx.Client())  # call-arg
client.media.put_file(open("a", "rb"))
client.media.put_file(open("a"))  # arg-type
client.media.put_file("a.txt")  # arg-type
client.media.attach(title="a", pages=[b"a", Path("b"), client.media.get_file()], source="c")
assert_type(media.Picture(name="a", image=b"a").image, File)
client.access.by_key(options={"response": 1})  # typeddict-item
try:
    Dropbox(path_root=common.PathRootHome()).with_options(select_user=1)  # arg-type
except AuthError as refused:
    assert_type(refused.error, auth.AuthError)
"""

NEWER_MISTAKES = """
from uuid import uuid4
from typing_extensions import assert_never, assert_type
from chats import AsyncClient, Client, chat, from_json, media
from helpdesk import UNSET, desk, odd

def use(client: Client, ticket: desk.Ticket, account: desk.Account, target: chat.Target) -> None:
    messages = [chat.UserMessage(content=[media.Text(text="hi")])]
    client.chat.create(model="small", messages=messages, timeout=5)
    client.chat.create(arg=chat.CreateArg(model="small", messages=[]), timeout=5)
    client.chat.upload(self_="s", timeout_=1, content_="c", content=b"", timeout=None)
    client.chat.upload(self_="s", timeout_=1)  # call-overload
    client.chat.old(text="t")  # deprecated
    sender = chat.Sender(id=uuid4(), friends=[uuid4(), "x"], moods={"a": ["calm"]}, tone="new")
    assert_type(sender.id, str)
    assert_type(sender.moods, dict[str, list[chat.Mood]] | None)
    chat.Sender(id="x", friends="x")  # arg-type
    chat.Sender(id="x", moods={"a": ["clam"]})  # list-item
    chat.Sender(id=5)  # arg-type
    chat.UserMessage(role="system", content="hi")  # arg-type
    assert_type(chat.TargetMood("calm").value, chat.Mood | None)
    assert_type(from_json(chat.Content, "hi"), str | list[media.Part])
    print(target.tag)
    odd.Holder(size="very-low", statuses=["open", desk.Status.CLOSED], code=7)
    desk.TicketPatch(priority=2, assignee=UNSET, status=None)
    desk.TicketPatch(priority=3)  # arg-type
    desk.TicketPatch(refund=1.5)  # arg-type
    print(account.password.upper())  # union-attr
    if ticket.status == desk.Status.OPEN:
        print(ticket.status.name)
    elif ticket.status == "novel" or ticket.status.value == "new" or ticket.priority == 2:
        ticket.status = "closed"
        assert_type(ticket.status, desk.Status)
    match ticket.priority:
        case desk.Priority.LOW | desk.Priority.HIGH | None:
            pass
        case _:
            assert_never(ticket.priority)

async def use_async(client: AsyncClient, part: media.Part) -> None:
    assert_type(await client.chat.notes(size=1), chat.Page)
    async for note in client.chat.notes_items(size=1):
        assert_type(note, chat.Note)
    match part:
        case media.Text() | media.Note():
            pass
        case _:
            assert_never(part)  # arg-type
"""

DICT_MISTAKES = """
from uuid import uuid4
from chats import UNSET, Client, chat, media, orders

def use(client: Client, content: chat.Content, lines: list[orders.Line]) -> None:
    create, place = client.chat.create, client.orders.place
    create(model="m", messages=[{"role": "system", "content": "a"}, chat.UserMessage(content="b")])
    create(model="m", messages=[{"content": [{"text": "a"}, media.Note(tone="warm")]}])
    create(model="m", messages=[{"role": "user", "content": content}])
    create(model="m", messages=[{"role": "usr", "content": "a"}])  # list-item
    create(model="m", messages=[{"role": "system", "content": [{"text": "a"}]}])  # list-item
    place(lines=lines, by_shop={"a": [{"sku": "a", "from_": uuid4(), "note": UNSET}]})
    place(lines=[{"sku": "a", "mood": "calm", "note": None, "parts": [{"sku": "b"}]}])
    place(lines=[{"sku": "a", "skew": "b"}])  # list-item
    place(lines=[{"sku": 1}])  # list-item
    place(lines=[{"sku": "a", "parts": [{"note": "b"}]}])  # list-item
    place(lines=[{"sku": "a", "mood": "clam"}])  # list-item
    place(pay={"iban": "a"}, blank={}, batch=[{"number": "1"}], loose={"any": "text"})
    place(pay={"iban": "a", "number": "1"})  # call-overload
    place(rule={"all": [{"any": [{"all": []}], "weight": 1}]})
    place(target={"person": "a"})  # call-overload
    place(animal={"name": "a"})  # call-overload
"""

STREAM_MISTAKES = """
from collections.abc import AsyncIterator, Iterator
from http.server import BaseHTTPRequestHandler
from typing_extensions import assert_never, assert_type
from notes import AsyncClient, Client, Stream, UnknownWebhook, Webhook, verify_webhook
from notes import feeds, hooks, pages

def use(client: Client) -> Iterator[feeds.Note]:
    assert_type(client.feeds.session().notes, Stream[feeds.Note])
    assert_type(next(client.feeds.numbers()), int | None)
    assert_type(client.pages.from_zero_items(), Iterator[pages.Item])
    client.feeds.watch()[0]  # index
    client.with_options(max_event_bytes="1")  # arg-type
    return client.feeds.follow(text="a")

async def use_async(client: AsyncClient) -> AsyncIterator[feeds.Note]:
    async with await client.feeds.tail() as lines:
        async for line in lines:
            assert_type(line, str)
    return await client.feeds.watch()

def receive(handler: BaseHTTPRequestHandler, pairs: list[tuple[bytes, bytes]]) -> Webhook:
    verify_webhook("text", pairs, "secret")  # arg-type
    verify_webhook(b"", {"a": "b"})  # call-arg
    match webhook := verify_webhook(b"", handler.headers, "secret"):
        case hooks.InvoicePaidWebhook(event):
            assert_type(event.amount, int)
        case UnknownWebhook(body):
            assert_type(body, bytes)
        case _:
            assert_never(webhook)  # arg-type
    if webhook.name == "hooks/invoice_paid":
        assert_type(webhook.value, hooks.InvoicePaidEvent)
    return webhook
"""

READ_ONLY = """
from tickets import Client, edges

def post(client: Client) -> int:
    return client.edges.echo_comment(edges.Comment(text="hi")).id
"""


def run(*command, path=(), cwd=None, check=True):
    folders = os.pathsep.join(map(str, path))
    env = environment() | {"PYTHONPATH": folders, "MYPYPATH": folders}
    done = subprocess.run(command, env=env, cwd=cwd, capture_output=True, text=True)
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def python_blocks(markdown):
    return re.findall(r"```python\n(.*?)```", markdown.read_text(encoding="utf-8"), re.DOTALL)


def named(name, spec, folder, *arguments):
    return generate("python", spec, folder / name, "--option", f"package={name}", *arguments)


def wide_spec(folder):
    tags = "".join(f"    tag{number}\n" for number in range(250))
    names = "".join(
        f"namespace {name}\n\nroute get(Void, Void, Void)\n\0"
        for name in ("v10", "v9", "v09", "v_1", "va")
    )
    folder.mkdir()
    for index, text in enumerate(
        [f"namespace wide\n\nunion Wide\n{tags}", *names.split("\0")[:-1]]
    ):
        (folder / f"{index}.stone").write_text(text)
    return folder


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    return tmp_path_factory.mktemp("python")


@pytest.fixture(scope="module")
def library(work):
    return named("library", ROOT / "specs", work)


@pytest.fixture(scope="module")
def helpdesk(work):
    return named("helpdesk", SPECS / "types", work)


@pytest.fixture(scope="module")
def chats(work):
    arguments = ["--permission", "staff", "--option", "protocol=dropbox"]
    return named("chats", HERE / "newer", work, *arguments)


@pytest.fixture(scope="module")
def http(work):
    return [named(f"case_{name}", SPECS / name, work) for name in ("http", "dropbox_app")]


@pytest.fixture(scope="module")
def notes(work):
    return named("notes", SPECS / "streams", work)


@pytest.fixture(scope="module")
def packages(work, library, helpdesk, chats, http, notes):
    specs = {
        "hostile": HOSTILE,
        "reports": reports_spec(work / "reports-spec"),
        "shapes": ROOT / "tests/shapes",
        "rpc": SPECS / "rpc",
        "store": SPECS / "dropbox",
        "schemes": HERE / "schemes",
        "paged": HERE / "paged",
        "only_webhooks": HERE / "only_webhooks",
        "wide": wide_spec(work / "wide-spec"),
    }
    specs |= {case.name: case for case in CASES}
    made = [named(f"case_{name}", spec, work) for name, spec in specs.items()]
    selected = named(
        "case_selected",
        ROOT / "specs",
        work,
        "--route",
        "loans/members/get",
        "--permission",
        "staff",
    )
    return [
        library,
        helpdesk,
        chats,
        *http,
        notes,
        selected,
        named("case_own", HERE / "spec", work, "--permission", "staff"),
        *made,
    ]


def test_packages_pass_ruff(packages):
    assert len(packages) > len(CASES) > 90
    run(sys.executable, "-m", "ruff", "check", "--no-cache", *packages)


def test_packages_pass_mypy(packages, work):
    # The runtime is the same in every package, so here they all use that of `library`.
    checked = work / "checked"
    for package in packages:
        skipped = None if package.name == "library" else shutil.ignore_patterns("_runtime")
        copy = shutil.copytree(package / package.name, checked / package.name, ignore=skipped)
        for source in copy.rglob("*.py") if skipped else []:
            text = re.sub(r"from \.+_runtime\b", "from library._runtime", source.read_text("utf-8"))
            text = text.replace("_runtime, _settings\n", "_runtime\nfrom . import _settings\n")
            source.write_text(
                text.replace("from . import _runtime\n", "from library import _runtime\n"), "utf-8"
            )
    run(*MYPY, *(f"--package={package.name}" for package in packages), path=[checked], cwd=work)


def test_packages_load_without_warnings(packages):
    run(
        sys.executable,
        "-B",
        "-W",
        "error",
        "-c",
        LOAD_EVERYTHING,
        *(each.name for each in packages),
        path=packages,
    )


@pytest.mark.parametrize(
    "code",
    [MISTAKES, NEWER_MISTAKES, DICT_MISTAKES, HTTP_MISTAKES, STREAM_MISTAKES],
    ids=["library", "newer", "dicts", "http", "streams"],
)
def test_mistakes_in_users_code_are_type_errors(code, library, helpdesk, chats, http, notes, work):
    (work / "mistakes.py").write_text(code)
    command = [*MYPY, "--enable-error-code=deprecated", "mistakes.py"]
    printed = run(*command, path=[library, helpdesk, chats, *http, notes], cwd=work, check=False)
    found = {
        (int(line), name)
        for line, name in re.findall(r"(?m)^mistakes.py:(\d+): error: .*\[(\S+)\]$", printed)
    }
    marked = {
        (number, line.split("# ")[1])
        for number, line in enumerate(code.split("\n"), 1)
        if "# " in line
    }
    assert found == marked, printed


def test_choices_that_contain_each_other_do_not_hang_mypy(work):
    def pair(n):
        fields = f"    next C{(n + 1) % 30}?\n    jump S{n * 7 % 30}?\n    own{n} Int32?\n"
        return f"struct S{n}\n{fields}\nalias C{n} = S{n} | List(C{(n + 1) % 30}) | String\n\n"

    types = "".join(map(pair, range(30)))
    (work / "tangle.stone").write_text(f"namespace c\n\n{types}route go (S0, Void, Void)\n")
    (work / "tangle_user.py").write_text(
        "from tangle import Client, c\n"
        "Client().c.go(next={'next': [{'own3': 1}, [c.S4(), 'a']], 'jump': {'own7': 1}})\n"
        "Client().c.go(next={'own2': 1})  # type: ignore[call-overload]\n"
    )
    run(*MYPY, "tangle_user.py", path=[named("tangle", work / "tangle.stone", work)], cwd=work)


def test_the_package_installs_and_its_first_call_runs(library, work):
    python = work / "venv/bin/python"
    run(sys.executable, "-m", "venv", "--without-pip", work / "venv")
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--quiet",
        "--no-compile",
        library,
    )
    assert next((work / "venv").glob("lib/*/site-packages/library/py.typed"), None)
    (first_call,) = python_blocks(library / "README.md")
    with mock(ROOT / "specs") as url:
        printed = run(
            python, "-I", "-c", first_call.replace("http://127.0.0.1:4010", url), cwd=work / "venv"
        )
    assert "Book(id=1, title='Frankenstein'" in printed


@pytest.mark.parametrize(
    "spec",
    [HOSTILE, SPECS / "dropbox", SPECS / "rpc", SPECS / "types", SPECS / "http", HERE / "spec"],
    ids=lambda path: path.name,
)
def test_a_first_call_needs_no_example(spec, tmp_path):
    package = named("first", spec, tmp_path)
    (first_call,) = python_blocks(package / "README.md")
    with mock(spec) as url:
        assert run(
            sys.executable, "-c", first_call.replace("http://127.0.0.1:4010", url), path=[package]
        )


def test_the_readmes_stream_runs(notes):
    _, streaming, _ = python_blocks(notes / "README.md")
    with mock(SPECS / "streams") as url:
        script = streaming.replace("http://127.0.0.1:4010", url)
        assert "Note(text='first')" in run(sys.executable, "-c", script, path=[notes])


def test_the_manuals_examples_type_check_and_print_what_it_says(library, helpdesk, notes, work):
    storage = named("storage", CLIENTS / "specs/dropbox", work)
    path = [library, helpdesk, notes, storage, named("invoices", SPECS / "http", work)]
    script = "\n".join(python_blocks(ROOT / "docs/python.md"))
    (work / "manual.py").write_text(script)
    run(*MYPY, "manual.py", path=path, cwd=work)
    with ExitStack() as servers:
        specs = [
            ROOT / "specs",
            SPECS / "dropbox",
            SPECS / "types",
            SPECS / "http",
            SPECS / "streams",
        ]
        for port, spec in enumerate(specs, 4010):
            url = servers.enter_context(mock(spec))
            script = re.sub(rf"http://127\.0\.0\.1:{port}\b", url, script)
        printed = run(sys.executable, "-c", script, path=path, cwd=work)
    assert printed.splitlines() == re.findall(r"  # -> (.*)", script)


def test_the_title_stays_text(tmp_path):
    title = 'A "quoted" \\u <b>API</b> """'
    package = named("titled", ROOT / "specs", tmp_path, "--option", f"title={title}")
    assert (
        title in tomllib.loads((package / "pyproject.toml").read_text())["project"]["description"]
    )
    assert title in run(
        sys.executable, "-c", "import titled; print(titled.__doc__)", path=[package]
    )
    assert "<b>" not in (package / "README.md").read_text()


def test_an_argument_needs_no_read_only_field_and_a_result_has_them(work):
    (work / "read_only.py").write_text(READ_ONLY)
    run(*MYPY, "read_only.py", path=[named("tickets", SPECS / "rpc", work)], cwd=work)
