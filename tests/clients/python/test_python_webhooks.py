"""Webhooks: their classes and names, the headers of Python's servers, and replaced templates."""

import io
import pickle
import subprocess
import sys
import typing
from http.client import parse_headers
from pathlib import Path

import httpx
import pytest
from kit import SPECS, generate, stonec
from kit.stored import edited_templates

SECRET = "whsec_c2VjcmV0IGtleQ"
REMOVED = b'{"type": "note.removed"}'

FORMS = {
    "dict": dict,
    "httpx": httpx.Headers,
    "asgi": lambda it: [(name.lower().encode(), value.encode()) for name, value in it.items()],
    "wsgi": lambda it: (
        {"wsgi.version": (1, 0), "wsgi.input": io.BytesIO()}
        | {"HTTP_" + name.upper().replace("-", "_"): value for name, value in it.items()}
    ),
    "http.server": lambda it: parse_headers(
        io.BytesIO("".join(f"{name}: {value}\r\n" for name, value in it.items()).encode())
    ),
}


@pytest.fixture(scope="module")
def only(load):
    return load("only_api", Path(__file__).parent / "only_webhooks")


def receive(only, body, **headers):
    return only.verify_webhook_2(body, only.sign_webhook(body, "key") | headers, "key")


@pytest.mark.parametrize("form", FORMS)
def test_headers_in_each_servers_form(notes, form):
    headers = notes.sign_webhook(REMOVED, SECRET, name="hooks/note_removed") | {"X-Attempt": "3"}
    found = notes.verify_webhook(bytearray(REMOVED), FORMS[form](headers), SECRET)
    assert found == notes.hooks.NoteRemovedWebhook(notes.hooks.NoteRemovedEvent(attempt=3))


def test_a_parsed_body_or_a_missing_secret_is_the_callers_mistake(notes):
    headers = notes.sign_webhook(REMOVED, SECRET, name="hooks/note_removed")
    for body, secret, path in [(REMOVED.decode(), SECRET, "body"), (REMOVED, None, "secret")]:
        with pytest.raises(notes.ValidationError) as raised:
            notes.verify_webhook(body, headers, secret)
        assert raised.value.path == path


def test_a_refusal_names_the_header_that_was_tried_and_no_signature(notes):
    headers = notes.sign_webhook(REMOVED, SECRET, name="hooks/note_removed")
    with pytest.raises(notes.WebhookError) as raised:
        notes.verify_webhook(REMOVED + b" ", headers, SECRET)
    assert str(raised.value) == (
        "the webhook is not signed correctly: "
        "`webhook-signature` does not match the body and the secret"
    )


def test_names_that_collide_stay_apart(only):
    own, other = only.webhooks, only.verify_webhook
    classes = {
        b'{"kind": "unknown", "code": "c"}': own.UnknownWebhook,
        b'{"kind": "other"}': other.UnknownWebhook,
        b'{"kind": "class"}': own.ClassWebhook2,
        b'{"kind": "newer"}': only.UnknownWebhook,
    }
    assert {body: type(receive(only, body)) for body in classes} == classes
    assert set(typing.get_args(only.Webhook)) == {*classes.values(), own.ClassV2Webhook}


def test_only_a_webhook_without_a_body_may_come_without_one(only):
    assert receive(only, b"", **{"x-event": "knock"}).name == "webhooks/class:2"
    with pytest.raises(only.WebhookDecodeError, match="empty"):
        receive(only, b"")


def test_a_webhook_prints_no_secret_and_can_be_queued(only):
    known, unknown = receive(only, b'{"kind": "unknown", "code": "c"}'), receive(only, b'"c"')
    assert repr(known) == "UnknownWebhook(Webhook(kind='unknown', code='********'))"
    assert repr(unknown) == "UnknownWebhook(...)"
    assert pickle.loads(pickle.dumps([known, unknown])) == [known, unknown]


def test_only_the_namespace_of_the_request_is_loaded(only):
    code = """
import sys, only_api as api
body = b'{"kind": "other"}'
api.verify_webhook_2(body, api.sign_webhook(body, "key"), "key")
print(*sys.modules)
"""
    folder = Path(only.__file__).parents[1]
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=folder, text=True).split()
    assert "only_api.verify_webhook" in loaded
    assert not {"only_api.webhooks", "only_api._client"} & set(loaded)


def test_an_older_template_that_exports_no_webhooks_is_an_error(tmp_path):
    arguments = edited_templates("python", tmp_path / "templates", ["__init__.py.tera"])
    command = [stonec(), "generate", "--backend", "python", "--out", tmp_path / "out", *arguments]
    done = subprocess.run([*command, SPECS / "streams"], capture_output=True, text=True)
    assert done.returncode == 1
    assert "`__init__.py.tera`" in done.stderr
    assert "hooks.stone" in done.stderr


def test_the_readmes_receiver_runs(tmp_path):
    spec = Path(__file__).parent / "only_webhooks"
    package = generate("python", spec, tmp_path, "--option", "package=api")
    code = (package / "README.md").read_text().split("```python\n")[1].partition("```")[0]
    code += """body = b'{"kind": "other"}'\nreceive(body, api.sign_webhook(body, "k"), "k")"""
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=package, text=True)
    assert printed == "Other(kind='other')\n"
