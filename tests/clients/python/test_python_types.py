"""Enums, choices, defaults and the kinds of null, as Python's callers see them."""

import copy
import dataclasses
import json
import pickle
import typing
import uuid
from datetime import datetime, timezone
from decimal import Decimal

import pytest

STAFF = {"permissions": ["staff"]}


def copies_of(value):
    return [copy.copy(value), copy.deepcopy(value), pickle.loads(pickle.dumps(value))]


def test_an_enum_is_its_plain_value(helpdesk):
    status, priority = helpdesk.desk.Status.ON_HOLD, helpdesk.desk.Priority.HIGH
    assert (status, priority) == ("on-hold", 2) and {"on-hold": 1, 2: 1}.keys() == {
        status,
        priority,
    }
    assert f"{status} {status!s} {status!r}" == "on-hold on-hold Status.ON_HOLD"
    assert f"{priority:03} {priority!s} {priority!r}" == "002 2 Priority.HIGH"
    assert json.dumps([status, priority]) == '["on-hold", 2]'
    assert all(each is status for each in copies_of(status))
    assert type(helpdesk.to_json(helpdesk.desk.Status, status)) is str


@pytest.mark.parametrize(("name", "data"), [("Words", "new"), ("Code", 7), ("Unlisted", "")])
def test_an_unknown_value_is_kept_unless_the_reader_is_strict(helpdesk, name, data):
    kind = getattr(helpdesk.odd, name)
    value = helpdesk.from_json(kind, data)
    for each in [value, *copies_of(value)]:
        assert (type(each), each, each.value, each.is_known) == (kind, data, data, False)
    assert repr(value) == f"{name}({data!r})" and data not in list(kind)
    with pytest.raises(helpdesk.ValidationError, match=f"must be a value of {name}"):
        helpdesk.from_json(kind, data, strict=True)


def test_only_an_open_enum_makes_unknown_values(helpdesk):
    assert helpdesk.desk.Status("new") == "new" and helpdesk.odd.Code(7) == 7
    with pytest.raises(ValueError):
        helpdesk.desk.Priority(3)
    with pytest.raises(helpdesk.ValidationError, match="priority must be a value of Priority"):
        helpdesk.to_json(helpdesk.desk.ListArg, helpdesk.desk.ListArg(priority=3))


def test_an_enums_members_have_permissions_and_annotations(chats):
    chat = chats.chat
    assert chats.from_json(chat.Mood, "secret", **STAFF) is chat.Mood.SECRET
    for convert in (chats.from_json, chats.to_json):
        with pytest.raises(chats.ValidationError):
            convert(chat.Mood, "secret")
    moods = [chat.Mood.SECRET, chat.Mood.WATCHED]
    done = chats.walk(list[chat.Mood], moods, chat.Audited, lambda mark, *_: mark.moods[0])
    assert done == ["secret", "calm"]


def test_plain_values_and_uuids_are_converted_when_they_are_set(chats):
    chat, id = chats.chat, uuid.uuid4()
    sender = chat.Sender(id=id, friends=(id,), moods={"a": ["calm"]})
    assert (sender.id, sender.friends) == (str(id), [str(id)])
    assert sender.moods["a"][0] is chat.Mood.CALM is chat.TargetMood("calm").value
    sender.tone = "warm"
    assert sender.tone is chats.media.Tone.WARM and chat.TargetPerson(id).value == str(id)
    sender.friends = friends = []
    friends.append(id)
    assert chats.to_json(chat.Sender, sender)["friends"] == [str(id)]


def test_every_tag_has_its_name_on_the_wire(chats):
    chat = chats.chat
    tags = [chat.TargetAllUsers(), chat.TargetMood(), chats.from_json(chat.Target, "new")]
    assert [each.tag for each in tags] == ["all-users", "mood", "new"]


def test_a_constant_need_not_be_set(helpdesk):
    desk, odd = helpdesk.desk, helpdesk.odd
    assert desk.Text(text="t") == helpdesk.from_json(desk.Part, {"type": "text", "text": "t"})
    assert helpdesk.to_json(odd.Tagged, odd.TaggedFixed()) == {".tag": "fixed", "fixed": "x"}
    with pytest.raises(helpdesk.ValidationError, match="type must be 'text'"):
        helpdesk.to_json(desk.Text, desk.Text(type="image", text="t"))


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("Second", {"version": 2}, "ok is missing"),
        ("Nulls", {}, "written is missing"),
        ("Versioned", {"version": 3}, "version must name a member of Versioned"),
        ("Id", "0", "must be at least 1"),
        ("Rules", {"distinct": [{"a": 1}, {"a": 1}]}, "must not repeat"),
    ],
)
def test_a_strict_reader_rejects_what_a_lenient_one_accepts(helpdesk, name, data, message):
    helpdesk.from_json(getattr(helpdesk.odd, name), data)
    with pytest.raises(helpdesk.ValidationError, match=message):
        helpdesk.from_json(getattr(helpdesk.odd, name), data, strict=True)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("Notes", {"text": "t", "by": "me"}),
        ("Notes", [{"text": "t", "by": "me"}]),
        ("Notes", [{"text": "t"}]),
        ("When", "2024-05-31"),
        ("When", "2024-05-31T12:00:00Z"),
        ("When", "2024-05-31T00:00:00+02:00"),
        ("Counts", ["5"]),
        ("Counts", [5]),
        ("Quoted", 'it\'s "a"\\'),
    ],
)
def test_a_member_is_written_as_it_was_read(chats, name, data):
    kind = getattr(chats.chat, name)
    assert chats.to_json(kind, chats.from_json(kind, data)) == data


def test_a_value_goes_to_the_member_that_holds_it_exactly(chats):
    chat = chats.chat
    assert json.dumps(chats.to_json(list[chat.Number], [2**53 + 1, 1.0])) == f"[{2**53 + 1}, 1.0]"
    noon = datetime(2024, 5, 31, 12, tzinfo=timezone.utc)
    assert chats.to_json(chat.When, noon) == "2024-05-31T12:00:00Z"
    with pytest.raises(chats.ValidationError, match="by must have at least 1"):
        chats.to_json(chat.Notes, chat.SignedNote(text="t", by=""))
    with pytest.raises(chats.ValidationError, match="must be a member of Number, not True"):
        chats.to_json(chat.Number, True)


def test_deep_choices_fail_without_a_crash_or_a_hang(chats):
    def nested(depth, leaf):
        for _ in range(depth):
            leaf = [leaf]
        return leaf

    for convert in (chats.from_json, chats.to_json):
        assert convert(chats.chat.Nested, nested(60, "calm")) == nested(60, "calm")
        with pytest.raises(chats.ValidationError, match="must match a member"):
            convert(chats.chat.Nested, nested(60, "no mood"))
        with pytest.raises(chats.ValidationError, match="nested too deeply"):
            convert(chats.chat.Nested, nested(5000, "calm"))


def test_secrets_in_a_choice_stay_hidden(chats):
    chat = chats.chat
    for text, logged in [("word", "word"), ("sk-xyz", "********"), ("sk_xyz", None)]:
        login = chat.Login(credential=text)
        assert chats.to_json(chat.Login, login, redact=True) == {"credential": logged}
        assert "xyz" not in repr(login)
    with pytest.raises(chats.ValidationError) as caught:
        chats.to_json(chat.Login, login)
    assert str(caught.value) == "credential must match a member of Credential"
    newer = chats.from_json(chats.media.Part, {"type": "xyz"})
    assert copies_of(newer) == [chats.media.PartOther({"type": "xyz"})] * 3
    assert "xyz" not in repr([newer, chats.to_json(chats.media.Part, newer, redact=True)])


def test_type_hints_resolve_in_the_choices_own_module(chats):
    chat, media = chats.chat, chats.media
    parts = media.Text | media.Note | media.PartOther
    assert typing.get_type_hints(chat.UserMessage)["content"] == str | list[parts]
    assert typing.get_type_hints(chat.Sender)["id"] is str


def test_unset_is_a_third_state(helpdesk):
    nulls, unset = helpdesk.odd.Nulls, helpdesk.UNSET
    value = nulls(cleared=None, cleared_any=unset, secret="xyz")
    assert repr(value) == "Nulls(cleared=None, secret='********')"
    assert nulls(cleared=None) != nulls() == nulls(cleared=unset)
    for each in [dataclasses.replace(value), *copies_of(value)]:
        assert each.cleared_any is unset
        logged = helpdesk.to_json(nulls, each, redact=True)
        assert logged == {"written": None, "cleared": None, "secret": "********"}
    assert helpdesk.walk(nulls, value, helpdesk.Annotation, None) == value
    assert all(each is unset for each in copies_of(unset))


def test_defaults_have_their_types(helpdesk):
    desk, odd, value = helpdesk.desk, helpdesk.odd, helpdesk.odd.Defaults()
    assert value.statuses[0] is desk.Status.ON_HOLD and value.priority is desk.Priority.HIGH
    assert (value.tags, value.blobs, value.size) == ([odd.TaggedPlain()], [b"abcd"], "auto")
    assert (value.tree, value.id) == ([1, {"a": 2}], 2**64 - 1)
    assert repr(value.price) == "Decimal('1.50')"
    assert helpdesk.to_json(odd.Defaults, value) == vars(value) == {}


def test_a_default_is_never_shared_and_is_sent_once_it_changes(helpdesk):
    kind = helpdesk.odd.Defaults
    first, second = kind(), helpdesk.from_json(kind, {})
    assert first == second
    copy.copy(first).numbers.append(3)
    first.nested["a"].append("c")
    for each in [first, first.__replace__(), *copies_of(first)]:
        assert helpdesk.to_json(kind, each) == {"nested": {"a": ["b", None, "c"]}}
    assert second.nested == kind().nested == {"a": ["b", None]}
    first.nested = helpdesk.UNSET
    assert first == second


def test_a_decimal_is_exact_and_has_no_exponent(helpdesk, chats):
    def written(price):
        return helpdesk.to_json(helpdesk.odd.Holder, helpdesk.odd.Holder(price=price))["price"]

    assert [written(Decimal(text)) for text in ("1E+3", "1.0E-7")] == ["1000", "0.00000010"]
    for wrong in (1.5, Decimal("NaN"), Decimal("-Infinity"), Decimal("1E+999999999")):
        with pytest.raises(helpdesk.ValidationError):
            written(wrong)
    sender = chats.from_json(chats.chat.Sender, {"id": "i", "prices": {"1.0": "2.50"}})
    assert sender.prices == {"1.0": Decimal("2.50")}
    with pytest.raises(chats.ValidationError, match="has a key that must be a decimal"):
        chats.from_json(chats.chat.Sender, {"id": "i", "prices": {"x": "1"}})


def test_conversion_leaves_out_a_missing_write_only_field(helpdesk):
    account = dataclasses.replace(helpdesk.desk.Account(id=1, name="n"))
    assert helpdesk.to_json(helpdesk.desk.Account, account) == {"id": 1, "name": "n"}
