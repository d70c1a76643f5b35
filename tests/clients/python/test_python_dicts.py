"""Calls that give nested structs as dicts. Requests never leave the process."""

import uuid
from pathlib import Path

import pytest

from echo_server import Server

ID = uuid.UUID(int=7)


@pytest.fixture
def server():
    return Server()


@pytest.fixture
def sent(chats, server):
    """Places an order, and returns its JSON."""

    def place(**keywords):
        server.client(chats).orders.place(**keywords)
        return server.bodies[-1]

    return place


def test_dicts_and_classes_make_the_same_call(chats, server):
    chat, media, routes = chats.chat, chats.media, server.client(chats).chat
    parts = [media.Text(text="a"), media.Note(tone="warm")]
    classes = [chat.SystemMessage(content="s"), chat.UserMessage(content=parts)]
    system = {"role": "system", "content": "s"}
    for messages in (
        classes,
        [system, {"role": "user", "content": [{"text": "a"}, {"type": "note", "tone": "warm"}]}],
        (classes[0], {"content": [parts[0], {"tone": media.Tone.WARM}]}),
    ):
        assert routes.create(model="m", messages=messages).messages == classes
    assert server.bodies == [server.bodies[0]] * 3


def test_values_are_converted_as_keywords_are(chats, sent):
    part = {"sku": "b", "mood": None, "note": chats.UNSET, "rest": {"more": 1}}
    line = {"sku": "a", "from_": ID, "mood": "calm", "note": None, "parts": [part]}
    before = repr(line)
    json = {"sku": "a", "from": str(ID), "mood": "calm", "note": None}
    json["parts"] = [{"sku": "b", "more": 1}]
    assert sent(by_shop={"x": [line]}, blank={}) == {"by_shop": {"x": [json]}, "blank": {}}
    assert repr(line) == before


@pytest.mark.parametrize(
    "keywords",
    [
        {"pay": {"number": "1", "holder": "h"}},
        {"pay": {"iban": "1", "holder": "h"}},
        # `Saved` comes first, but it would not send the label.
        {"pay": {"token": "t", "label": "l"}},
        {"batch": [{"iban": "1"}, {"iban": "2"}]},
        {"rule": {"all": [{"any": []}, {"all": [], "weight": "w"}], "weight": 1}},
    ],
)
def test_keys_and_values_select_a_member(sent, keywords):
    assert sent(**keywords) == keywords


def test_a_map_or_any_json_comes_before_a_struct(sent):
    line = {"sku": "a", "from_": "b"}
    assert sent(loose=line, raw=[line]) == {"loose": line, "raw": [line]}
    line, json = {"sku": "a", "from_": ID}, {"sku": "a", "from": str(ID)}
    assert sent(loose=line, raw=[line]) == {"loose": json, "raw": [json]}


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        (
            {"lines": [{"sku": "a", "parts": [{"sku": "b", "from": ID}]}]},
            "lines[0].parts[0].from is not a field of Line; did you mean 'from_'?",
        ),
        ({"lines": [{"note": "n"}]}, "lines[0].sku is missing"),
        ({"lines": [{"sku": None}]}, "lines[0].sku must be a string, not None"),
        ({"lines": [{"sku": ""}]}, "lines[0].sku must have at least 1 character, not ''"),
        ({"lines": [{1: "a"}]}, "lines[0] has a key that must be a string, not 1"),
        ({"pay": {"iban": "1", "number": "2"}}, "pay must have the keys of a member of Pay"),
        ({"pay": {"iban": 1}}, "pay.iban must be a string, not 1"),
        ({"pay": {"holder": "h"}}, "pay must match a member of Pay"),
        ({"batch": [{"iban": "1"}, {"number": "2"}]}, "batch must match a member of Batch"),
        ({"loose": {"size": 1}}, "loose.size must be a string, not 1"),
        ({"target": {"person": ID}}, "target must be a tag of Target, not a value of type dict"),
        ({"animal": {"name": "a"}}, "animal must be a subtype of Animal, not a value of type dict"),
    ],
)
def test_a_wrong_dict_is_not_sent(chats, server, sent, keywords, message):
    with pytest.raises(chats.ValidationError) as raised:
        sent(**keywords)
    assert str(raised.value) == message
    assert not server.requests


def test_a_constant_selects_the_member_whose_error_is_given(chats, server):
    for message, error in [
        ({"role": "usr"}, r"messages\[0\].role must name a member of Message, not 'usr'"),
        ({"role": "system", "content": []}, r"messages\[0\].content must be a string"),
        ({"role": "user", "contnet": "a"}, "not a field of UserMessage; did you mean 'content'"),
    ]:
        with pytest.raises(chats.ValidationError, match=error):
            server.client(chats).chat.create(model="m", messages=[message])


def test_the_argument_and_conversions_need_classes(chats, server):
    with pytest.raises(chats.ValidationError, match="must be an instance of ListArg"):
        server.client(chats).chat.notes({"size": 1})
    with pytest.raises(chats.ValidationError, match="must be an instance of Blank"):
        chats.to_json(chats.orders.Blank, {})


def test_a_dict_that_contains_itself_is_an_error(chats, sent):
    line, rule = {"sku": "a"}, {}
    line["parts"], rule["all"] = [line, line], [rule, rule]
    for keywords in ({"lines": [line]}, {"loose": line}, {"raw": [line]}, {"rule": rule}):
        with pytest.raises(chats.ValidationError, match="nested too deeply"):
            sent(**keywords)


def test_nested_choices_do_not_take_exponential_time(chats, sent):
    def nest(rule):
        # `All` fails only after it has tried everything inside.
        for _ in range(50):
            rule = {"all": [rule], "weight": 1}
        return rule

    assert sent(rule=nest({"any": []})) == {"rule": nest({"any": []})}
    with pytest.raises(chats.ValidationError, match="must match a member of Rule"):
        sent(rule=nest({"any": 5}))


def test_only_structs_inside_an_argument_have_a_typed_dict(chats):
    text = (Path(chats.__file__).parent / "_keywords.py").read_text("utf-8")
    assert "class orders_Line_dict(" in text
    assert not [name for name in ("Order", "Total", "Cat") if f"orders_{name}_dict" in text]
