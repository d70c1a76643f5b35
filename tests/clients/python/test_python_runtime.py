"""Tests of what only the Python client has: classes, permissions, redaction and `walk`."""

import copy
import dataclasses
import inspect
import json
import pickle
import re
import subprocess
import sys
from datetime import date, datetime, timedelta, timezone
from pathlib import Path

import pytest
from kit import REPORTS

UTC = timezone.utc
STAFF = {"permissions": ["staff"]}


def in_new_process(api, code):
    folder = Path(api.__file__).parents[1]
    return subprocess.run(
        [sys.executable, "-c", code], cwd=folder, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def test_namespaces_and_httpx_load_on_first_use(api):
    code = "import sys, own_api; own_api.vault.Person(email='a'); print(*sys.modules)"
    loaded = set(in_new_process(api, code).split())
    assert "own_api.vault" in loaded
    assert not loaded & {
        "httpx",
        "uuid",
        "own_api.marks",
        "own_api.formats",
        "own_api._routes.vault",
    }


@pytest.mark.parametrize("first", "abc")
def test_an_import_cycle_loads_from_any_point(api, first):
    code = f"""
import own_api.ring_{first}
from own_api import ring_a, ring_b, ring_c, to_json
value = ring_a.Second(second_a=1, second_b=2, second_c=3)
assert isinstance(value, ring_c.First) and isinstance(value, ring_a.Twin)
assert value.first_c == ring_a.ModeOn()
print(to_json(ring_c.Second, value), to_json(ring_c.Borrowed, [ring_a.ModeOn()]))
"""
    assert in_new_process(api, code) == "{'second_c': 3} [{'.tag': 'on'}]\n"


def test_a_default_reads_as_its_value_and_stays_unset(api):
    value = api.formats.Defaults()
    assert (value.at, value.day, value.blob) == (
        datetime(2024, 5, 31, 12, tzinfo=UTC),
        date(2024, 5, 31),
        "é".encode(),
    )
    assert (
        value.instant == datetime(2024, 5, 31, 10, 0, 0, 500_000, UTC)
        and type(value.ratio) is float
    )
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
    assert (
        value
        == pickle.loads(pickle.dumps(value))
        == copy.deepcopy(value)
        != dataclasses.replace(value, name="b")
    )
    assert [field.name for field in dataclasses.fields(vault.Employee)][-2:] == ["photo", "salary"]
    assert inspect.signature(vault.Vault).parameters["label"].default == "none"
    assert (
        len(
            {
                vault.LockOpen(),
                vault.LockOpen(),
                vault.LockCode(1),
                vault.LockCode(2),
                vault.LockOther(),
            }
        )
        == 4
    )
    assert isinstance(vault.LockOpen(), vault.Lock) and vault.Person(email="a") != vault.Employee(
        email="a"
    )
    assert api.from_json(vault.Lock, {".tag": "other"}) == vault.LockOther()
    first, second = vault.Labels(), vault.Labels()
    first.rest["a"] = "b"
    assert (api.to_json(vault.Labels, first), second.rest) == ({"a": "b"}, {})


def test_a_users_subclass_is_sent_as_its_parent(api):
    class Mine(api.vault.Shared):
        pass

    value = Mine(token="t", members=1)
    value.note = "not a field"
    assert api.to_json(api.vault.Account, value) == {".tag": "shared", "token": "t", "members": 1}


def test_the_declared_type_decides_whether_a_subtype_has_a_tag(api):
    child = api.formats.OnlyChild()
    assert (api.to_json(api.formats.Lonely, child), api.to_json(api.formats.OnlyChild, child)) == (
        {".tag": "only"},
        {},
    )
    assert api.from_json(list[api.formats.Lonely | None], [None, {".tag": "only"}]) == [None, child]


def test_an_omitted_field_exists_only_with_its_permission(api):
    kind, full, stripped = api.vault.Employee, {"email": "a", "salary": 5}, {"email": "a"}
    value = api.from_json(kind, full, **STAFF)
    assert (api.to_json(kind, value, **STAFF), api.to_json(kind, value)) == (full, stripped)
    assert api.from_json(kind, full).salary is None and api.from_json(kind, stripped) == kind(
        email="a"
    )
    with pytest.raises(api.ValidationError, match="salary is missing"):
        api.from_json(kind, stripped, **STAFF)
    with pytest.raises(api.ValidationError, match="salary is missing"):
        api.to_json(kind, kind(email="a"), **STAFF)
    with pytest.raises(api.ValidationError, match="salary is not a field"):
        api.from_json(kind, full, strict=True)


def test_an_omitted_field_does_not_slip_through_a_map_or_a_catch_all(api):
    assert api.from_json(api.vault.Labels, {"hidden": "h", "a": "b"}).rest == {"a": "b"}
    unknown = api.from_json(
        api.vault.Account, {".tag": "new", "token": "t", "audit": "a", "more": 1}, **STAFF
    )
    assert api.to_json(api.vault.Account, unknown) == {".tag": "new", "token": "t", "more": 1}


def test_an_omitted_tag_exists_only_with_its_permission(api):
    kind, data = api.vault.Lock, {".tag": "master", "master": "m"}
    value = api.from_json(kind, data, **STAFF)
    assert value == api.vault.LockMaster("m") and isinstance(
        api.from_json(kind, data), api.vault.LockOther
    )
    with pytest.raises(api.ValidationError, match="needs the permission `staff`"):
        api.to_json(kind, value)


@pytest.mark.parametrize(
    "data",
    [{".tag": "new"}, {".tag": "open", "open": 1}, {".tag": "other"}],
)
def test_a_strict_decoder_rejects_what_a_lenient_one_accepts(api, data):
    assert isinstance(api.from_json(api.vault.Lock, data), api.vault.Lock)
    with pytest.raises(api.ValidationError):
        api.from_json(api.vault.Lock, data, strict=True)


def test_even_a_lenient_decoder_rejects_an_integer_that_its_type_cannot_hold(api):
    with pytest.raises(api.ValidationError, match="code must be at least 0"):
        api.from_json(api.vault.Lock, {".tag": "code", "code": -1})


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
    assert (done.keys[0], done.inner.by_owner, done.inner.lock) == (
        "a" * 8,
        {"ann": ["d" * 8]},
        vault.LockCode(14),
    )
    assert value == before and "label" not in vars(done)
    assert api.walk(vault.Vault, value, api.Annotation, double).label == "nonenone"
    assert (
        api.walk(vault.Person, vault.Employee(email="a", salary=2), marks.Personal, double).salary
        == 4
    )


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


@pytest.mark.parametrize(
    ("alias", "value", "rule"),
    [
        ("Digit", -1, "must be at least 1"),
        ("Digit", 2**40, "must be at most 9"),
        ("Digit", False, "must be an integer"),
        ("Share", 2, "must be at most 1.5"),
        ("Share", float("inf"), "must be a finite number"),
        ("Single", 1e39, "must be at most 3.40282e+38"),
        ("Pair", [1], "must have at least 2 items"),
        ("Pair", [None, 10], "must be at most 9"),
        ("Pair", "a", "must be a list"),
    ],
)
def test_an_error_names_the_type_or_the_declared_bound(api, alias, value, rule):
    with pytest.raises(api.ValidationError) as caught:
        api.to_json(getattr(api.formats, alias), value)
    assert caught.value.rule == rule


def test_only_a_strict_decoder_checks_constraints(api):
    assert api.from_json(api.formats.Pair, [10]) == [10]
    assert api.from_json(api.formats.Pair, [None, 9], strict=True) == [None, 9]
    with pytest.raises(api.ValidationError, match="at least 2 items"):
        api.from_json(api.formats.Pair, [9], strict=True)


def test_patterns_need_nothing_that_python_3_10_lacks(api):
    table = (Path(api.__file__).parent / "_wire/formats.py").read_text()
    patterns = re.findall(r'regex="(.*?)"[,)]', table)
    assert len(patterns) == 4 and not any(
        "(?>" in pattern or "++" in pattern for pattern in patterns
    )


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
        at = datetime(2015, 1, 1, tzinfo=UTC) + step * timedelta(
            days=2, hours=7, seconds=61, microseconds=10
        )
        local = at.astimezone(timezone(timedelta(hours=2)))
        text = api.to_json(kind, local)
        assert text == (at if "%M" in layout else local).strftime(layout)
        assert api.from_json(kind, text) == datetime.strptime(text, layout).replace(tzinfo=UTC)


def test_timestamps_need_a_zone_and_keep_four_digits(api):
    assert api.to_json(api.formats.Usual, datetime(5, 1, 2, tzinfo=UTC)) == "0005-01-02T00:00:00Z"
    assert api.from_json(api.formats.Instant, "2016-12-31t23:59:60.123456789z").second == 59
    with pytest.raises(api.ValidationError, match="time zone"):
        api.to_json(api.formats.Usual, datetime(2024, 1, 1))


@pytest.mark.parametrize("hours", [-11, 0, 9])
def test_a_date_is_the_day_in_its_own_zone(api, hours):
    for hour in (0, 23):
        at = datetime(2024, 5, 31, hour, tzinfo=timezone(timedelta(hours=hours)))
        assert api.to_json(api.formats.Day, at) == "2024-05-31"


@pytest.mark.parametrize(
    ("given", "sent"),
    [("+05:30", "+05:30"), (".50-08:00", ".500-08:00"), ("+00:00", "Z"), ("-00:00", "Z")],
)
def test_a_date_time_keeps_its_offset(api, given, sent):
    at = api.from_json(api.formats.Instant, "2024-05-31T00:10:00" + given)
    assert api.to_json(api.formats.Instant, at) == "2024-05-31T00:10:00" + sent


def test_members_that_all_fit_are_ranked_without_a_hang(api):
    # The unknown key keeps each member from being a perfect match, so both are tried at each level.
    data = {"new": 1}
    for _ in range(60):
        data = {"next": data, "right": 1, "new": 1}
    value = api.from_json(api.vault.Fork, data)
    for _ in range(60):
        assert isinstance(value, api.vault.ForkRight)
        value = value.value.next


def test_deep_values_fail_without_a_crash_or_a_hang(api):
    def nested(depth):
        data = "no leaf"
        for _ in range(depth):
            data = [data]
        return data

    with pytest.raises(api.ValidationError, match="must match a member"):
        api.from_json(api.vault.Nested, nested(60))
    with pytest.raises(api.ValidationError, match="nested too deeply"):
        api.from_json(api.vault.Nested, nested(5000))
