"""A hand-written server for shop.stone. It keeps the spec, except for the faults that it is told to have."""

import json
import re
import time
from email.parser import BytesParser
from email.policy import HTTP
from urllib.parse import parse_qs, unquote, urlsplit

from probing import Handler

KEY = "k3y-0f-the-sh0p"
STAFF_KEY = "k3y-0f-the-staff"
CARD = "4111111111111111"


class Refusal(Exception):
    """A status and a body that end a request."""


def need(condition, reason):
    if not condition:
        raise Refusal(400, reason)


def shop(*faults):
    """The handler of a new shop with these faults."""
    return type("Shop", (Shop,), {"faults": set(faults), "items": {"tea": "Tea", "jam": "Jam"}})


class Shop(Handler):
    faults: set[str]
    items: dict[str, str]

    def has(self, fault):
        return fault in self.faults

    def answer(self):
        url = urlsplit(self.path)
        route = f"{self.command} {url.path}"
        self.is_staff = self.headers["X-Key"] == STAFF_KEY
        try:
            if route == "GET /health":
                return self.health()
            if self.headers["X-Key"] not in (KEY, STAFF_KEY) and not self.has("no_auth"):
                raise Refusal(500 if self.has("crash_without_key") else 401, "who are you?")
            if route == "GET /items":
                return self.list(parse_qs(url.query, keep_blank_values=True))
            if route == "GET /items/top":
                return self.reply(200, self.item("tea", "Tea"))
            if route == "POST /items":
                return self.add()
            if route == "POST /photos":
                return self.attach()
            if route == "GET /changes":
                return self.watch()
            return self.one(unquote(url.path.removeprefix("/items/")))
        except Refusal as refusal:
            status, reason = refusal.args
            self.reply(status, {"detail": reason}, {"Content-Type": "application/problem+json"})

    def health(self):
        if self.has("hangs"):
            time.sleep(3)
        elif self.has("redirects"):
            self.reply(302, headers={"Location": "/elsewhere"})
        elif self.has("locks_public"):
            self.reply(401)
        elif not self.has("hangs_up"):
            self.reply(204)

    def item(self, id, name):
        item = {"id": id, "name": name, "size": {".tag": "other" if id == "jam" else "small"}, "added": "2024-05-31"}
        changes = {
            "wrong_type": {"id": 7},
            "long_name": {"name": "n" * 21},
            "bad_date": {"added": "31/05/2024"},
            "null_field": {"id": None},
            "extra_field": {"rowid": 1},
            "unknown_tag": {"size": {".tag": "huge"}},
            "leaks_field": {"cost": 2},
            "leaks_tag": {"size": {".tag": "sample"}},
            "leaks_write_only": {"pin": "1234-5678"},
            "long_card": {"card": CARD},
            "echoes_key": {"name": f"made with {self.headers['X-Key']}", f"by {self.headers['X-Key']}": 1},
        }
        for fault in self.faults:
            item |= changes.get(fault, {})
        if self.has("missing_field"):
            del item["added"]
        return item | ({"cost": 2} if self.is_staff else {})

    def list(self, query):
        limit = query.get("limit", ["10"])[0]
        if self.has("crash_on_text") and not limit.isdigit():
            raise Refusal(500, "ValueError")
        most = 49 if self.has("off_by_one") else 2**32 if self.has("no_maximum") else 50
        need(limit.isdigit() and 1 <= int(limit) <= most, "bad limit")
        need("cursor" not in query, "this cursor has expired")
        items = [self.item(*entry) for entry in self.items.items()][: int(limit)]
        if self.has("not_json"):
            return self.reply(200, b"{'items': []}", {"Content-Type": "application/json"})
        if self.has("cut_short"):
            return self.reply(200, {"items": items}, {"Content-Length": "100000"})
        self.reply(200, {"items": items}, {"Content-Type": "text/html"} if self.has("wrong_media_type") else {})

    def one(self, id):
        match = re.match if self.has("unanchored_pattern") else re.fullmatch
        need(match("[a-z]{3}", id), "bad id")
        id = id[:3]
        if id not in self.items:
            if self.has("crash_on_missing"):
                raise Refusal(500, "KeyError")
            error = {"message": "no such item"} if self.has("wrong_error") else {".tag": "not_found"}
            return self.reply(409 if self.has("wrong_error_status") else 404, error)
        if self.command == "DELETE":
            del self.items[id]
            return self.reply(204)
        headers = {} if self.has("missing_header") else {"X-Version": "v1" if self.has("bad_header") else "1"}
        if self.is_staff or self.has("leaks_header"):
            headers["X-Margin"] = "40"
        self.reply(200, self.item(id, self.items[id]), headers)

    def add(self):
        try:
            new = json.loads(self.body)
        except ValueError:
            raise Refusal(500 if self.has("crash_on_bad_json") else 400, "not JSON") from None
        need(isinstance(new, dict), "not an object")
        need(self.has("ignores_unknown") or new.keys() <= {"name", "price", "size", "labels", "pin"}, "unknown key")
        name, price = new.get("name"), new.get("price", 0 if self.has("optional_price") else None)
        need(isinstance(name, str), "bad name")
        need(1 <= len(name.encode() if self.has("counts_bytes") else name) <= 20, "bad name")
        need(type(price) in ((int, float) if self.has("takes_fractions") else (int,)), "bad price")
        need(0 <= price <= 1000, "bad price")
        sizes = ["small", "large", *(["sample"] if self.is_staff or self.has("takes_omitted") else [])]
        need(new.get("size", "small") in [*sizes, *({".tag": size} for size in sizes)], "bad size")
        labels, pin = new.get("labels"), new.get("pin")
        if labels is not None:
            need(isinstance(labels, list) and all(isinstance(label, str) for label in labels), "bad labels")
            need(len(labels) <= 3 or self.has("no_max_items"), "too many labels")
            need(len(set(labels)) == len(labels) or self.has("takes_repeats"), "a label is repeated")
        need(pin is None or (isinstance(pin, str) and len(pin) >= 4), "bad pin")
        need(not (pin and self.has("echoes_pin")), f"the pin {pin} is weak")
        if name in self.items.values():
            return self.reply(409, {".tag": "name_taken"})
        self.items[f"new{len(self.items)}"] = name
        self.reply(200 if self.has("wrong_status") else 201, self.item("new", name))

    def attach(self):
        head = f"Content-Type: {self.headers['Content-Type']}\r\n\r\n".encode()
        form = BytesParser(policy=HTTP).parsebytes(head + self.body)
        parts = {part.get_param("name", header="Content-Disposition"): part for part in form.iter_parts()}
        need(parts.keys() == {"caption", "picture"} and parts["picture"].get_filename(), "bad form")
        need(len(parts["caption"].get_payload(decode=True).decode()) <= 10 or self.has("long_caption"), "bad caption")
        self.reply(204)

    def watch(self):
        item = {"id": 7} if self.has("bad_event") else self.item("tea", "Tea")
        events = f": hello\r\n\r\nevent: ping\ndata:\n\nevent: added\ndata: {json.dumps(item)}\n\n"
        if not self.has("no_stream_end"):
            events += "data: [DONE]\n\n"
        self.reply(200, events.encode(), {"Content-Type": "text/event-stream"})
