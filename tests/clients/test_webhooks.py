"""Verifies and signs webhooks in every client, against Standard Webhooks', Stripe's and GitHub's own libraries."""

import base64
import hashlib
import hmac
import json
import subprocess
import time
from datetime import UTC, datetime

import pytest
import standardwebhooks
import stripe
from kit.programs import Driver, programs
from kit.specs import CLIENTS, SPECS

SECRET = "whsec_" + base64.b64encode(b"twenty-four bytes of key").decode()
OTHER_SECRET = "whsec_" + base64.b64encode(b"another key of some size").decode()
ADDED = {"type": "note.added", "id": 18446744073709551615, "note": {"text": "é😀"}}
PAID = {"type": "invoice.paid", "amount": -5}
OPENED = {"action": "opened", "title": "é"}


def encoded(value):
    """Unusual spacing, which would not survive parsing before the signature is checked."""
    return json.dumps(value, ensure_ascii=False, indent=3).encode() + b"\r\n"


def octokit(function, *arguments):
    script = "import * as it from '@octokit/webhooks-methods';"
    script += "console.log(JSON.stringify(await it[process.argv[1]](...process.argv.slice(2))))"
    command = ["node", "--input-type=module", "--eval", script, function, *arguments]
    return json.loads(subprocess.run(command, cwd=CLIENTS.parent / "vendors", capture_output=True, check=True).stdout)


def by_standard(body, age=0, secret=SECRET, start="webhook"):
    now = int(time.time()) - age
    signature = standardwebhooks.Webhook(secret).sign("msg_1", datetime.fromtimestamp(now, UTC), body.decode())
    return {f"{start}-id": "msg_1", f"{start}-timestamp": str(now), f"{start}-signature": signature}


def by_stripe(body, age=0, secret=SECRET):
    now = int(time.time()) - age
    signature = stripe.WebhookSignature._compute_signature(f"{now}.{body.decode()}", secret)
    return {"Stripe-Signature": f"t={now},v1={signature}"}


def by_github(body, secret=SECRET):
    return {"X-Hub-Signature-256": octokit("sign", secret, body.decode())}


KINDS = {
    "standard": (by_standard, {}, ADDED, "note_added", "NoteAddedEvent"),
    "stripe": (by_stripe, {}, PAID, "invoice_paid", "InvoicePaidEvent"),
    "github": (by_github, {"x-event": "issues"}, OPENED, "issue_opened", "IssueOpenedEvent"),
}


@pytest.fixture(scope="module", params=programs("driver"), ids=lambda path: path.parent.name)
def driver(request):
    with Driver(request.param, SPECS / "streams") as running:
        yield running


def ask(driver, what, body, secret=SECRET, **more):
    reply = driver.ask({"ask": what, "secret": secret, "body": base64.b64encode(body).decode(), **more})
    assert SECRET not in json.dumps(reply)
    return reply


def receive(driver, body, headers, expected=None, **more):
    types = {"arg_type": f"hooks.{expected}"} if expected else {}
    return ask(driver, "webhook", body, headers=headers, **types, **more)


def failure(reply):
    return reply.get("error", {}).get("kind")


@pytest.mark.parametrize("kind", KINDS)
def test_their_signature_is_accepted(driver, kind):
    sign, extra, value, name, arg_type = KINDS[kind]
    body = encoded(value)
    headers = {key.upper(): text for key, text in (sign(body) | extra).items()}
    wanted = {"event": "issues", "payload": value} if kind == "github" else value
    assert receive(driver, body, headers, arg_type) == {"webhook": f"hooks/{name}", "value": wanted}


def test_our_signatures_are_accepted(driver):
    body = encoded(ADDED)
    headers = ask(driver, "sign", body, name="hooks/note_added")["headers"]
    assert standardwebhooks.Webhook(SECRET).verify(body, headers) == ADDED
    assert headers["webhook-id"] != ask(driver, "sign", body, name="hooks/note_added")["headers"]["webhook-id"]
    headers = ask(driver, "sign", body, name="hooks/invoice_paid")["headers"]
    assert stripe.WebhookSignature.verify_header(body.decode(), headers["stripe-signature"], SECRET, tolerance=300)
    headers = ask(driver, "sign", body, name="hooks/issue")["headers"]
    assert octokit("verify", SECRET, body.decode(), headers["x-hub-signature-256"]) is True


def test_signing_takes_an_id_and_a_time(driver):
    wanted = by_standard(b"{}", age=1000, start="svix")
    given = {"name": "hooks/relayed", "id": "msg_1", "timestamp": int(wanted["svix-timestamp"])}
    assert ask(driver, "sign", b"{}", **given) == {"headers": wanted}
    assert ask(driver, "sign", b"{}", name="hooks/ping") == {"headers": {}}


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"name": "hooks/nothing"},
        {"name": "hooks/issue", "secret": ""},
        {"name": "hooks/note_added", "secret": "whsec_"},
        {"name": "hooks/note_added", "secret": "not base64!"},
        {"name": "hooks/note_added", "id": "a\r\nb: c"},
    ],
)
def test_signing_refuses_a_mistake(driver, given):
    assert failure(ask(driver, "sign", b"{}", **given)) == "invalid"


@pytest.mark.parametrize("kind", KINDS)
def test_a_forgery_is_refused(driver, kind):
    sign, extra, value, *_ = KINDS[kind]
    body = encoded(value)
    signed = sign(body)
    assert failure(receive(driver, body.replace(b"\r\n", b" \n"), signed | extra)) == "signature"
    assert failure(receive(driver, body, sign(body, secret=OTHER_SECRET) | extra)) == "signature"
    for name, text in signed.items():
        rest = {key: it for key, it in signed.items() if key != name} | extra
        assert failure(receive(driver, body, rest)) == "signature"
        for wrong in ["", "é", text[:-8], text[: min(8, len(text) - 1)], text + "AA"]:
            assert failure(receive(driver, body, rest | {name: wrong})) == "signature", (name, wrong)


@pytest.mark.parametrize("kind", ["standard", "stripe"])
@pytest.mark.parametrize(("age", "wanted"), [(240, None), (-240, None), (310, "signature"), (-360, "signature")])
def test_a_timestamp_must_be_recent(driver, kind, age, wanted):
    sign, _, value, _, arg_type = KINDS[kind]
    assert failure(receive(driver, encoded(value), sign(encoded(value), age), arg_type)) == wanted


@pytest.mark.parametrize("form", ["+{}", "{}.0", "{}0000000000000000000000", "NaN"])
def test_a_timestamp_must_be_digits(driver, form):
    body, moment = encoded(PAID), form.format(int(time.time()))
    digest = hmac.new(SECRET.encode(), moment.encode() + b"." + body, hashlib.sha256).hexdigest()
    assert failure(receive(driver, body, {"Stripe-Signature": f"t={moment},v1={digest}"})) == "signature"


def test_a_fresh_timestamp_does_not_renew_an_old_signature(driver):
    body, now = encoded(PAID), f"t={int(time.time())}"
    old = by_stripe(body, age=1000)["Stripe-Signature"]
    for text in (f"{now},{old}", f"{old},{now}"):
        assert failure(receive(driver, body, {"Stripe-Signature": text})) == "signature"


def test_one_right_entry_is_enough(driver):
    body = encoded(ADDED)
    headers = by_standard(body)
    headers["webhook-signature"] = f"v1a,AAAA v1,!! junk {headers['webhook-signature']} v1,AAAA"
    assert receive(driver, body, headers, "NoteAddedEvent", secret=SECRET.removeprefix("whsec_"))["value"] == ADDED
    body = encoded(PAID)
    text = by_stripe(body)["Stripe-Signature"]
    assert receive(driver, body, {"Stripe-Signature": f"v1=00,v0=x,{text},v1=zz"}, "InvoicePaidEvent")["value"] == PAID
    assert failure(receive(driver, body, {"Stripe-Signature": text.replace("v1=", "v0=")})) == "signature"


def test_an_empty_secret_verifies_nothing(driver):
    body = encoded(OPENED)
    headers = {"X-Event": "issues", "X-Hub-Signature-256": "sha256=" + hmac.new(b"", body, hashlib.sha256).hexdigest()}
    assert failure(receive(driver, body, headers, secret="")) == "invalid"


def test_a_secret_need_not_suit_the_other_kinds(driver):
    body, secret = encoded(PAID), "not base64!"
    assert receive(driver, body, by_stripe(body, secret=secret), "InvoicePaidEvent", secret=secret)["value"] == PAID


def test_a_webhook_needs_its_own_signature(driver):
    body = encoded(ADDED)
    assert failure(receive(driver, body, by_stripe(body))) == "signature"
    assert failure(receive(driver, body, by_standard(body, start="svix"))) == "signature"
    body = encoded({"version": 2})
    assert receive(driver, body, by_standard(body, start="svix"), "RelayedEvent")["webhook"] == "hooks/relayed"
    assert receive(driver, b'{"is_ping": true}', {}, "PingEvent")["webhook"] == "hooks/ping"


def test_the_webhook_with_most_constants_wins(driver):
    body = encoded({"action": "closed", "title": "a"})
    reply = receive(driver, body, by_github(body) | {"X-Event": "issues"}, "IssueEvent")
    assert reply == {"webhook": "hooks/issue", "value": {"event": "issues", "title": "a"}}


def test_header_fields_are_read(driver):
    body = encoded({"type": "note.removed", "newer": 1})
    reply = receive(driver, body, by_standard(body) | {"x-attempt": "3"}, "NoteRemovedEvent")
    assert reply["value"] == {"type": "note.removed", "attempt": 3}


@pytest.mark.parametrize("value", [{"type": "newer"}, {"version": "2"}, {"version": 2.5}, {"is_ping": 1}, [], None])
def test_an_unknown_webhook_is_kept_if_it_is_signed(driver, value):
    body = encoded(value)
    assert receive(driver, body, by_standard(body)) == {"webhook": None, "body": base64.b64encode(body).decode()}
    assert failure(receive(driver, body, {})) == "signature"


@pytest.mark.parametrize("body", [b"{", encoded({"type": "note.added"}), b"[" * 100_000], ids=range(3))
def test_a_signed_body_that_is_wrong(driver, body):
    assert failure(receive(driver, body, by_standard(body))) == "decode"


def test_a_forged_body_is_not_parsed(driver):
    assert failure(receive(driver, b"{", by_standard(b"{}"), name="hooks/note_added")) == "signature"


def test_a_name_settles_a_tie(driver):
    body = encoded({"type": "twin"})
    headers = by_standard(body)
    error = receive(driver, body, headers)["error"]
    assert error["kind"] == "decode"
    assert "hooks/first_twin" in error["message"]
    assert receive(driver, body, headers, "Twin", name="hooks/second_twin")["webhook"] == "hooks/second_twin"
    assert failure(receive(driver, body, headers, name="hooks/note_added")) == "decode"
    assert failure(receive(driver, body, headers, name="hooks/nothing")) == "invalid"
