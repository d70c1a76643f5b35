// Enums, choices, constants, defaults and null, where the shared tables cannot say what must hold.

import assert from "node:assert/strict";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { inspect } from "node:util";
import * as alike from "api/alike";
import * as desk from "api/desk";
import * as odd from "api/odd";
import { clientOf } from "./server.js";

const invalid = (path: string) => ({ name: "ValidationError", path });

test("a call takes plain literals", async (t) => {
  const bodies: unknown[] = [];
  const client = await clientOf(t, async (request, response) => {
    bodies.push(JSON.parse(await text(request)));
    response.end('{"role": "tool", "id": 9007199254740993}');
  });
  const reply = await alike.create(client, {
    model: "small",
    messages: [{ role: "user", content: [{ text: "hi" }] }],
  });
  const content = [{ type: "text", text: "hi" }];
  assert.deepEqual(bodies, [{ model: "small", messages: [{ role: "user", content }] }]);
  assert.deepEqual(reply, { $unknown: { role: "tool", id: 9007199254740993n } });
  const copy = structuredClone(reply);
  assert.equal(alike.Message.stringify(copy), '{"role":"tool","id":9007199254740993}');
});

test("a wrong constant is reported at its property", () => {
  const wrong = { type: "video" } as never;
  assert.throws(() => desk.Part.stringify(wrong), invalid("type"));
  assert.throws(() => desk.Text.stringify(wrong), invalid("type"));
  assert.throws(() => desk.Part.stringify({ $unknown: null }), { name: "ValidationError" });
  assert.equal(odd.Versioned.stringify({ version: 2n } as never), '{"version":2,"ok":true}');
});

test("a constant narrows by its name in code", () => {
  assert.deepEqual(alike.Pet.parse('{"pet_kind": "dog"}'), { species: "dog" });
  assert.equal(alike.Pet.stringify({ species: "dog" }), '{"pet_kind":"dog"}');
  assert.equal(alike.Pet.stringify({ petKind: "cat" }), '{"pet_kind":"cat"}');
});

test("writing takes the member that changes the value least", () => {
  assert.equal(alike.Sized.stringify({ size: 1 }), '{"size":1}');
  assert.equal(alike.Sized.stringify({ size: 1, weight: 2 }), '{"size":1,"weight":2}');
  assert.throws(() => alike.Sized.stringify({ size: 1, weight: 10 }), invalid("weight"));
  assert.equal(alike.Moment.toJson(new Date("2024-05-31")), "2024-05-31");
  assert.equal(alike.Moment.toJson(new Date("2024-05-31T12:00Z")), "2024-05-31T12:00:00Z");
  assert.equal(alike.Moment.toJson(Uint8Array.of(1)), "AQ==");
  assert.equal(alike.Amount.stringify(9007199254740993n), "9007199254740993");
});

test("a decoded value is written as the member that it was", () => {
  assert.equal(alike.Sized.stringify(alike.Sized.parse('{"Size":1}')), '{"Size":1}');
  const midnight = "2024-05-31T00:00:00Z";
  assert.equal(alike.Moment.toJson(alike.Moment.fromJson(midnight)), midnight);
  assert.deepEqual([odd.Ids.fromJson("5"), odd.Ids.fromJson(5)], ["5", 5]);
  assert.deepEqual(alike.Counts.toJson(alike.Counts.fromJson({ $unknown: 1 })), { $unknown: 1 });
});

test("nested choices take neither exponential time nor the whole stack", () => {
  const chain = (depth: number, last: unknown): alike.Chain => {
    let value = last;
    for (let level = 0; level < depth; level++) value = { next: value, right: 1 };
    return value as alike.Chain;
  };
  const value = chain(100, {});
  assert.deepEqual(alike.Chain.toJson(alike.Chain.fromJson(value)), value);
  assert.equal(alike.Chain.format(value), JSON.stringify(value));
  assert.throws(() => alike.Chain.fromJson(chain(100, 5)), { name: "DecodeError" });
  const path = `${"next.".repeat(100)}right`;
  assert.throws(() => alike.Chain.toJson(chain(100, { right: 10 })), invalid(path));
  assert.throws(() => alike.Chain.fromJson(chain(100_000, {})), /nested too deeply/);
  assert.throws(() => alike.Chain.toJson(chain(100_000, {})), /nested too deeply/);
});

test("a redacted member of a choice stays hidden", () => {
  const session = alike.Session.fromJson({ login: ["ann", "S3CRET"] });
  assert.equal(alike.Session.format(session), '{"login":["ann","********"]}');
  assert.doesNotMatch(inspect(session), /S3CRET/);
});

test("null differs from absent in a clearable field", () => {
  const [absent, cleared] = [odd.Nulls.parse("{}"), odd.Nulls.parse('{"secret": null}')];
  assert.deepEqual([absent, cleared], [{ written: null }, { written: null, secret: null }]);
  assert.ok(!odd.Nulls.equals(absent, cleared));
  assert.ok(odd.Nulls.equals(absent, { written: null, secret: undefined }));
  assert.equal(odd.Nulls.format(cleared), '{"written":null,"secret":null}');
  assert.doesNotMatch(inspect(odd.Nulls.parse('{"secret": "S3CRET"}')), /S3CRET/);
  assert.throws(() => odd.Nulls.stringify({ given: null } as never), invalid("given"));
});

test("each value has its own defaults, which are written once changed", () => {
  const [first, second] = [odd.Defaults.parse("{}"), odd.Defaults.parse("{}")];
  first.numbers?.push(3);
  first.nested?.a?.pop();
  assert.deepEqual(odd.Defaults.toJson({ ...first }), { numbers: [1, 2, 3], nested: { a: ["b"] } });
  assert.deepEqual([second.numbers, second.nested], [[1, 2], { a: ["b", null] }]);
  assert.deepEqual(odd.Defaults.toJson(second), {});
  assert.ok(odd.Defaults.equals(second, {}));
  assert.deepEqual(odd.Defaults.toJson({ numbers: [1, 2] }), { numbers: [1, 2] });
  assert.deepEqual(odd.Defaults.defaults, {
    numbers: [1, 2],
    nested: { a: ["b", null] },
    statuses: ["on-hold"],
    tags: [{ tag: "plain" }],
    blobs: [new TextEncoder().encode("abcd")],
    days: [new Date("2024-05-31")],
    priority: 2,
    size: "auto",
    tree: [1, { a: 2 }],
    id: 18446744073709551615n,
    price: "1.50",
  });
});

test("only a request needs a write-only field", async (t) => {
  const client = await clientOf(t, () => assert.fail("nothing must be sent"));
  await assert.rejects(desk.register(client, { name: "n" } as never), invalid("password"));
  assert.deepEqual(desk.Account.toJson({ id: 1, name: "n" }), { id: 1, name: "n" });
  assert.throws(() => desk.Account.fromJson({ id: 1, name: "n" }), { path: "password" });
});

test("pages and errors ignore write-only fields", async (t) => {
  const targets: unknown[] = [];
  const replies = [
    { next: "9007199254740993" },
    { accounts: [{ id: 1, name: "n", password: 5 }], next: null },
  ];
  const client = await clientOf(t, (request, response) => {
    const reply = replies[targets.push(request.url) - 1];
    response.writeHead(reply ? 200 : 409).end(JSON.stringify(reply ?? { reason: "r", key: 5 }));
  });
  const accounts: desk.Account[] = [];
  for await (const account of alike.list.items(client)) accounts.push(account);
  assert.deepEqual(accounts, [{ id: 1, name: "n" }]);
  assert.deepEqual(targets, ["/accounts?sign=-1", "/accounts?after=9007199254740993&sign=-1"]);
  await assert.rejects(alike.list(client), { name: "RouteError", error: { reason: "r" } });
});

test("annotations constrain an integer in a string, and a long list", () => {
  assert.deepEqual(alike.Even.toJson({ number: 2n ** 60n }), { number: "1152921504606846976" });
  assert.throws(() => alike.Even.toJson({ number: 3 }), invalid("number"));
  const distinct = Array.from({ length: 100_000 }, (_, a) => ({ a })).concat({ a: 7 });
  assert.throws(() => odd.Rules.toJson({ distinct }), invalid("distinct[100000]"));
});
