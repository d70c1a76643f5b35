"""What only the Python client has: its classes, permissions, redaction, the walk, and httpx's side of a call."""

import asyncio
import copy
import dataclasses
import importlib
import inspect
import io
import json
import pickle
import re
import subprocess
import sys
import time
from datetime import date, datetime, timedelta, timezone
from pathlib import Path

import httpx
import pytest
from kit import REPORTS, SPECS, generate

SPEC = Path(__file__).parent / "spec"
UTC = timezone.utc
STAFF = {"permissions": ["staff"]}


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    def generate_and_import(name, spec, *arguments):
        out = generate("python", spec, tmp_path_factory.mktemp(name), "--option", f"package={name}", *arguments)
        patch.syspath_prepend(out)
        return importlib.import_module(name)

    with pytest.MonkeyPatch.context() as patch:
        yield generate_and_import


@pytest.fixture(scope="module")
def api(load):
    return load("own_api", SPEC, "--permission", "staff")


@pytest.fixture(scope="module")
def storage(load):
    return load("storage_api", SPECS / "dropbox")


def client_of(package, handler, **settings):
    """A client whose requests go to a function instead of the network."""
    http = httpx.Client(transport=httpx.MockTransport(handler), headers={"X-Client-Key": "k"})
    return package.Client(http_client=http, backoff=0, **settings)


def in_new_process(api, code):
    folder = Path(api.__file__).parents[1]
    return subprocess.run(
        [sys.executable, "-c", code], cwd=folder, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def test_namespaces_and_httpx_load_on_first_use(api):
    code = "import sys, own_api; own_api.vault.Person(email='a'); print(*sys.modules)"
    loaded = set(in_new_process(api, code).split())
    assert "own_api.vault" in loaded
    assert not loaded & {"httpx", "own_api.marks", "own_api.formats", "own_api._routes.vault"}


@pytest.mark.parametrize("first", "abc")
def test_a_circle_of_namespaces_loads_from_any_point(api, first):
    code = f"""
import own_api.ring_{first}
from own_api import ring_a, ring_b, ring_c, to_json
value = ring_a.Second(second_a=1, second_b=2, second_c=3)
assert isinstance(value, ring_c.First) and isinstance(value, ring_a.Twin) and value.first_c == ring_a.ModeOn()
print(to_json(ring_c.Second, value), to_json(ring_c.Borrowed, [ring_a.ModeOn()]))
"""
    assert in_new_process(api, code) == "{'second_c': 3} [{'.tag': 'on'}]\n"


def test_a_default_reads_as_its_value_and_stays_unset(api):
    value = api.formats.Defaults()
    assert (value.at, value.day, value.blob) == (datetime(2024, 5, 31, 12, tzinfo=UTC), date(2024, 5, 31), "é".encode())
    assert value.instant == datetime(2024, 5, 31, 10, 0, 0, 500_000, UTC) and type(value.ratio) is float
    assert api.to_json(api.formats.Defaults, value) == {}
    value.ratio = 1
    assert json.dumps(api.to_json(api.formats.Defaults, value)) == '{"ratio": 1.0}'
    assert value == api.formats.Defaults()


def test_misspelt_and_missing_fields_fail_at_run_time_too(api):
    with pytest.raises(TypeError, match="did you mean 'login'"):
        api.vault.Person(email="a", logn="b")
    with pytest.raises(TypeError, match="needs 'email'"):
        api.vault.Person()
    with pytest.raises(AttributeError, match="no field 'logn'"):
        api.vault.Person(email="a").logn = "b"
    with pytest.raises(TypeError, match="needs a value"):
        api.vault.LockCode()


def test_values_behave_as_dataclasses_do(api):
    vault = api.vault
    value = vault.Vault(name="a", keys=["1234"], lock=vault.LockCode(1))
    assert value == pickle.loads(pickle.dumps(value)) == copy.deepcopy(value) != dataclasses.replace(value, name="b")
    assert [field.name for field in dataclasses.fields(vault.Employee)][-2:] == ["photo", "salary"]
    assert inspect.signature(vault.Vault).parameters["label"].default == "none"
    assert len({vault.LockOpen(), vault.LockOpen(), vault.LockCode(1), vault.LockCode(2), vault.LockOther()}) == 4
    assert isinstance(vault.LockOpen(), vault.Lock) and vault.Person(email="a") != vault.Employee(email="a")
    assert api.from_json(vault.Lock, {".tag": "other"}) == vault.LockOther()
    first, second = vault.Labels(), vault.Labels()
    first.rest["a"] = "b"
    assert (api.to_json(vault.Labels, first), second.rest) == ({"a": "b"}, {})


def test_a_users_subclass_travels_as_its_parent(api):
    class Mine(api.vault.Shared):
        pass

    value = Mine(token="t", members=1)
    value.note = "not a field"
    assert api.to_json(api.vault.Account, value) == {".tag": "shared", "token": "t", "members": 1}


def test_the_declared_type_decides_whether_a_subtype_has_a_tag(api):
    child = api.formats.OnlyChild()
    assert (api.to_json(api.formats.Lonely, child), api.to_json(api.formats.OnlyChild, child)) == ({".tag": "only"}, {})
    assert api.from_json(list[api.formats.Lonely | None], [None, {".tag": "only"}]) == [None, child]


def test_an_omitted_field_exists_only_with_its_permission(api):
    kind, full, stripped = api.vault.Employee, {"email": "a", "salary": 5}, {"email": "a"}
    value = api.from_json(kind, full, **STAFF)
    assert (api.to_json(kind, value, **STAFF), api.to_json(kind, value)) == (full, stripped)
    assert api.from_json(kind, full).salary is None and api.from_json(kind, stripped) == kind(email="a")
    with pytest.raises(api.ValidationError, match="salary is missing"):
        api.from_json(kind, stripped, **STAFF)
    with pytest.raises(api.ValidationError, match="salary is missing"):
        api.to_json(kind, kind(email="a"), **STAFF)
    with pytest.raises(api.ValidationError, match="salary is not a field"):
        api.from_json(kind, full, strict=True)


def test_an_omitted_field_does_not_slip_through_a_map_or_a_catch_all(api):
    assert api.from_json(api.vault.Labels, {"hidden": "h", "a": "b"}).rest == {"a": "b"}
    unknown = api.from_json(api.vault.Account, {".tag": "new", "token": "t", "audit": "a", "more": 1}, **STAFF)
    assert api.to_json(api.vault.Account, unknown) == {".tag": "new", "token": "t", "more": 1}


def test_an_omitted_tag_exists_only_with_its_permission(api):
    kind, data = api.vault.Lock, {".tag": "master", "master": "m"}
    value = api.from_json(kind, data, **STAFF)
    assert value == api.vault.LockMaster("m") and isinstance(api.from_json(kind, data), api.vault.LockOther)
    with pytest.raises(api.ValidationError, match="needs the permission `staff`"):
        api.to_json(kind, value)


def test_a_client_has_the_permissions_that_it_was_generated_with(api):
    def echo(request):
        return httpx.Response(200, content=request.content)

    value, url = api.vault.Employee(email="a", salary=5), {"base_url": "http://127.0.0.1"}
    assert client_of(api, echo, **url).vault.hire(value).salary == 5
    assert client_of(api, echo, permissions=[], **url).vault.hire(value).salary is None


@pytest.mark.parametrize(
    "data", [{".tag": "new"}, {".tag": "open", "open": 1}, {".tag": "code", "code": -1}, {".tag": "other"}]
)
def test_a_strict_reader_refuses_what_a_lenient_one_reads(api, data):
    assert isinstance(api.from_json(api.vault.Lock, data), api.vault.Lock)
    with pytest.raises(api.ValidationError):
        api.from_json(api.vault.Lock, data, strict=True)


def test_redaction_gives_the_wire_formats_values(api):
    vault = api.vault
    person = vault.Person(email="ann@x.io", login="ann@x.io", phones=["1", "2"], photo=b"p")
    assert api.to_json(vault.Lock, vault.LockOwner(person), redact=True) == {
        ".tag": "owner",
        "email": "a***@x.io",
        "login": "820de57cd5d136f3f77ddbe18d32e70b (a***@x.io)",
        "phones": ["********", "********"],
        "photo": None,
    }
    value = vault.Vault(name="a", keys=["k"], by_owner={"ann": ["1234"]}, lock=vault.LockCode(42))
    assert api.to_json(vault.Vault, value, redact=True) == {
        "name": "a",
        "keys": ["********"],
        "by_owner": {"ann": ["********"]},
        "lock": {".tag": "code", "code": "a1d0c6e83f027327d8461063f4ac58a6"},
    }
    assert repr(value) == (
        "Vault(name='a', keys=['********'], by_owner={'ann': ['********']}, "
        "lock=LockCode('a1d0c6e83f027327d8461063f4ac58a6'))"
    )
    assert api.to_json(vault.Person, person)["email"] == "ann@x.io"


def test_secrets_stay_out_of_errors_and_catch_alls(api):
    with pytest.raises(api.ValidationError) as caught:
        api.to_json(api.vault.Vault, api.vault.Vault(name="a", keys=["xyz"]))
    assert str(caught.value) == "keys[0] must have at least 4 characters"
    unknown = api.from_json(api.vault.Account, {".tag": "new", "token": "xyz", "more": "xyz"})
    assert "xyz" not in repr(unknown) + repr(api.to_json(api.vault.Account, unknown, redact=True))


def test_the_walk_finds_and_replaces_annotated_members_at_any_depth(api):
    vault, marks, seen = api.vault, api.marks, []
    inner = vault.Vault(name="in", keys=[], by_owner={"ann": ["dddd"]}, lock=vault.LockCode(7))
    value = vault.Vault(name="out", keys=["aaaa", "bbbb", "cccc"], inner=inner)
    before = copy.deepcopy(value)

    def double(annotation, path, member):
        seen.append((annotation, path, member))
        return member * 2

    done = api.walk(vault.Vault, value, marks.Sealed, double)
    assert seen[2:] == [
        (marks.Sealed(level=2), "Vault.keys[2]", "cccc"),
        (marks.Sealed(level=2), "Vault.inner.by_owner['ann'][0]", "dddd"),
        (marks.Sealed(level=1), "Vault.inner.lock.code", 7),
    ]
    assert (done.keys[0], done.inner.by_owner, done.inner.lock) == ("a" * 8, {"ann": ["d" * 8]}, vault.LockCode(14))
    assert value == before and "label" not in vars(done)
    assert api.walk(vault.Vault, value, api.Annotation, double).label == "nonenone"
    assert api.walk(vault.Person, vault.Employee(email="a", salary=2), marks.Personal, double).salary == 4


def test_the_walk_ends_on_a_recursive_type(load):
    package = load("recursive_api", REPORTS / "recursive_types/ok.stone")
    ok = package.ok
    tree = ok.Node(name="a", kids=[ok.Node(name="b", kids=[])])
    done = package.walk(ok.Node, tree, ok.Mark, lambda mark, path, _: f"{path}={mark.level}")
    assert done.kids[0].name == "Node.kids[0].name=2"


@pytest.mark.parametrize(
    ("alias", "matching", "others"),
    [
        ("AnyCase", ["AB", "cD"], ["abx", "xcd", "ab\n"]),
        ("Verbose", ["aa"], ["a a", "aab"]),
        ("Atomic", ["Ac", "X"], ["abc", "11", "x\n"]),
        ("Bracket", ["[aa", "ab"], ["[a", "a&"]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_patterns_match_the_whole_string(api, alias, matching, others):
    kind = getattr(api.formats, alias)
    assert [api.to_json(kind, text) for text in matching] == matching
    for text in others:
        with pytest.raises(api.ValidationError, match="must match the pattern"):
            api.to_json(kind, text)


def test_patterns_need_nothing_that_python_3_10_lacks(api):
    table = (Path(api.__file__).parent / "_wire/formats.py").read_text()
    patterns = re.findall(r'pattern="(.*?)"[,)]', table)
    assert len(patterns) == 4 and not any("(?>" in pattern or "++" in pattern for pattern in patterns)


@pytest.mark.parametrize(
    ("alias", "layout"),
    [
        ("Mail", "%a, %d %b %Y %H:%M:%S %z"),
        ("Clock", "%A %B %d %y %I:%M:%S.%f %p %Z"),
        ("Ordinal", "%Y-%j"),
        ("SundayWeek", "%Y %U %w"),
        ("MondayWeek", "%Y %W %a"),
        ("IsoWeek", "%G-W%V-%u"),
        ("Usual", "%Y-%m-%dT%H:%M:%SZ"),
    ],
)
def test_timestamps_agree_with_strftime_in_the_c_locale(api, alias, layout):
    kind = getattr(api.formats, alias)
    for step in range(1500):
        at = datetime(2015, 1, 1, tzinfo=UTC) + step * timedelta(days=2, hours=7, seconds=61, microseconds=10)
        text = api.to_json(kind, at.astimezone(timezone(timedelta(hours=2))))
        assert text == at.strftime(layout)
        assert api.from_json(kind, text) == datetime.strptime(text, layout).replace(tzinfo=UTC)


def test_timestamps_need_a_zone_and_keep_four_digits(api):
    assert api.to_json(api.formats.Usual, datetime(5, 1, 2, tzinfo=UTC)) == "0005-01-02T00:00:00Z"
    assert api.from_json(api.formats.Instant, "2016-12-31t23:59:60.123456789z").second == 59
    with pytest.raises(api.ValidationError, match="time zone"):
        api.to_json(api.formats.Usual, datetime(2024, 1, 1))


def test_deep_values_fail_without_a_crash_or_a_hang(api):
    def nested(depth):
        data = "no leaf"
        for _ in range(depth):
            data = [data]
        return data

    with pytest.raises(api.ValidationError, match="must fit a member"):
        api.from_json(api.vault.Nested, nested(60))
    with pytest.raises(api.ValidationError, match="nested too deeply"):
        api.from_json(api.vault.Nested, nested(5000))


def test_a_deprecated_route_warns(api):
    client = client_of(api, lambda _: httpx.Response(200), base_url="http://127.0.0.1")
    with pytest.warns(DeprecationWarning, match="use vault.hire"):
        client.vault.fire(api.vault.Person(email="a"))


def test_a_client_needs_a_base_url_and_prints_no_password(api):
    with pytest.raises(api.ValidationError, match="base_url"):
        api.Client()
    assert repr(client_of(api, None, base_url="http://me:pw@127.0.0.1/v1/")) == "Client(base_url='http://127.0.0.1/v1')"


def test_each_route_has_its_own_host_and_exception(storage):
    def refuse(request):
        body = {"error_summary": request.url.host, "error": {".tag": "busy"}, "user_message": {"text": "Later"}}
        return httpx.Response(409, json=body)

    store, client = storage.store, client_of(storage, refuse)
    with pytest.raises(store.DownloadApiError) as caught:
        client.store.download(store.PathArg(path="/a"))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.error, error.summary, error.user_message) == (
        store.StoreErrorBusy(),
        "content.dropboxapi.com",
        "Later",
    )
    assert str(error) == "store/download failed: StoreErrorBusy() (HTTP 409)"


def test_a_seekable_file_is_sent_again_from_where_it_stood(storage):
    class Limited(httpx.BaseTransport):
        def handle_request(self, request):
            sent.append((request.headers["Content-Length"], b"".join(request.stream)))
            return httpx.Response(429 if len(sent) == 1 else 200, json={"name": "a", "size": 4})

    sent, file = [], io.BytesIO(b"skipsend")
    file.seek(4)
    client = storage.Client(http_client=httpx.Client(transport=Limited()), backoff=0)
    client.store.upload(storage.store.PathArg(path="/a"), file)
    assert sent == [("4", b"send")] * 2


def test_no_header_but_the_harmless_follows_a_redirect_elsewhere(storage):
    def redirect(request):
        seen.append(request)
        hops = {"/store/download": "/again", "/again": "http://127.0.0.2/content"}
        if request.url.path in hops:
            return httpx.Response(307, headers={"Location": hops[request.url.path]})
        return httpx.Response(200, headers={"Dropbox-API-Result": '{"name": "a", "size": 2}'}, content=b"hi")

    seen = []
    client = client_of(storage, redirect, base_url="http://127.0.0.1", token="t", headers={"X-Key": "k"})
    assert client.store.download(storage.store.PathArg(path="/a")).read() == b"hi"
    secrets = {"authorization", "x-key", "x-client-key", "dropbox-api-arg"}
    assert [secrets & set(request.headers) for request in seen] == [secrets, secrets, set()]


def test_a_body_that_drips_times_out(storage):
    def drip():
        while True:
            time.sleep(0.01)
            yield b" "

    client = client_of(storage, lambda _: httpx.Response(200, content=drip()))
    with pytest.raises(storage.Timeout):
        client.store.ping(timeout=0.05)


def test_a_server_that_repeats_its_cursor_is_not_asked_for_ever(storage):
    page = {"entries": [], "cursor": "c1", "has_more": True}
    client = client_of(storage, lambda _: httpx.Response(200, json=page))
    with pytest.raises(storage.DecodeError, match="repeats"):
        list(client.store.browse_items(storage.store.PathArg(path="/a")))


def test_a_wait_of_hours_is_left_to_the_caller(storage):
    client = client_of(storage, lambda _: httpx.Response(429, headers={"Retry-After": "7200"}))
    with pytest.raises(storage.HttpError) as caught:
        client.store.ping()
    assert caught.value.retry_after == 7200


def test_the_async_client_takes_files_and_an_async_token(storage, tmp_path):
    def echo(request):
        kept.append((request.headers["Authorization"], request.content))
        entry = '{"name": "a", "size": 5}'
        return httpx.Response(200, headers={"Dropbox-API-Result": entry}, content=entry)

    async def token():
        return f"t{len(kept)}"

    async def copy_file(file):
        http, arg = httpx.AsyncClient(transport=httpx.MockTransport(echo)), storage.store.PathArg(path="/a")
        async with storage.AsyncClient(token=token, http_client=http) as client:
            await client.store.upload(arg, file)
            await (await client.store.download(arg)).save(tmp_path / "copy")
        assert not http.is_closed

    kept = []
    asyncio.run(copy_file(io.BytesIO(b"hello")))
    assert kept == [("Bearer t0", b"hello"), ("Bearer t1", b"")]
    assert json.loads((tmp_path / "copy").read_bytes())["size"] == 5
