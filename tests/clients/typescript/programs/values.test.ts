// Encoding, decoding, comparing and printing the values of the client for `../spec`.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { inspect } from "node:util";
import * as shop from "api/shop";

const md5 = (text: string): string => createHash("md5").update(text).digest("hex");
const offsetIn = (json: string): unknown =>
  shop.Query.parse(`{"text": "", "offset": ${json}}`).offset;

test("a 64-bit integer is a number until that would round it", () => {
  assert.equal(offsetIn("9007199254740991"), 9007199254740991);
  assert.equal(offsetIn("9007199254740993"), 9007199254740993n);
  for (const json of ["1.0", "1e3", "9007199254740993.0", "1.00000000000000000001", '"1"']) {
    assert.throws(() => offsetIn(json), { name: "DecodeError", path: "offset" }, json);
  }
  assert.throws(() => shop.Query.toJson({ text: "", offset: 2 ** 53 }), {
    path: "offset",
    rule: /bigint/,
  });
  assert.throws(
    () => shop.Query.fromJson(JSON.parse('{"text": "", "offset": 9007199254740993}')),
    /bigint/,
  );
  const tool = '{"name": "", "size": 0, "shelf": 9007199254740993, "grams": 1}';
  assert.throws(() => shop.Tool.parse(tool), { name: "DecodeError", path: "shelf" });
});

test("an integer beyond its width gets an error with the spec's bound", () => {
  const tool: shop.Tool = { tag: "tool", name: "", size: 0, shelf: 0, grams: 1 };
  const toJson = (shelf: unknown): unknown => shop.Tool.toJson({ ...tool, shelf: shelf as number });
  assert.throws(() => toJson(2n ** 70n), { path: "shelf", rule: "must be at most 1000" });
  assert.throws(() => toJson(-1), { path: "shelf", rule: "must be at least 0" });
});

test("the exact parser agrees with JSON.parse", () => {
  const json = String.raw`{"":[[],{},"\\","\"]",-0.5e-3,true,null],"a":1,"a":{"1234567890123456":":1.0"},"__proto__":2.0}`;
  assert.deepEqual(shop.Anything.parse(json), JSON.parse(json));
});

test("keys stay data", () => {
  const json = '{"text":"","labels":{"__proto__":"a","constructor":"b"}}';
  const query = shop.Query.parse(json);
  assert.deepEqual(Object.keys(query.labels ?? {}), ["__proto__", "constructor"]);
  assert.equal(Object.getPrototypeOf(query.labels), Object.prototype);
  assert.equal(shop.Query.stringify(query), json);
});

test("a default is read, and written only once it is set", () => {
  const query = shop.Query.parse('{"text": ""}');
  assert.deepEqual([query.limit, query.exact, query.order], [10, true, { tag: "newest" }]);
  assert.deepEqual(shop.Query.toJson(query), { text: "" });
  query.limit = 10;
  query.exact = false;
  assert.deepEqual(shop.Query.toJson(query), { text: "", limit: 10, exact: false });
  assert.deepEqual(shop.Query.defaults, { limit: 10, exact: true, order: { tag: "newest" } });
});

test("values compare by meaning", () => {
  const query = (): shop.Query => ({
    text: "",
    addedAfter: new Date(5),
    picture: Uint8Array.of(1),
  });
  assert.ok(shop.Query.equals({ ...query(), offset: 1 }, { ...query(), offset: 1n, limit: 10 }));
  assert.ok(
    shop.Query.equals(
      { text: "", labels: { a: "", b: "" } },
      { text: "", labels: { b: "", a: "" } },
    ),
  );
  for (const change of [
    { limit: 0 },
    { inStock: false },
    { addedAfter: new Date(6) },
    { picture: Uint8Array.of(2) },
  ]) {
    assert.ok(!shop.Query.equals(query(), { ...query(), ...change }));
  }
  assert.ok(!shop.Amount.equals({ tag: "code", value: "EUR" }, { tag: "label", value: "EUR" }));
});

test("a value that its type does not allow is rejected, not mangled", () => {
  const wrong = [
    { minPrice: Number.NaN },
    { addedAfter: new Date(Number.NaN) },
    { labels: new Map() },
    { limit: null },
  ];
  for (const change of wrong) {
    const [path] = Object.keys(change);
    assert.throws(() => shop.Query.stringify({ text: "", ...change } as never), {
      name: "ValidationError",
      path,
    });
  }
});

test("logs hide redacted members", () => {
  const notes = Array.from(
    { length: 130 },
    (_, length) => "é".slice(length % 2) + "n".repeat(length),
  );
  const scores = [1, 0.5, 1e-7, 1e16];
  const customer = {
    email: "ann@x.io",
    others: ["none"],
    pin: "1234",
    notes,
    scores,
    hint: "a xx-42",
  };
  assert.deepEqual(JSON.parse(shop.Customer.format(customer)), {
    email: "a***@x.io",
    others: ["********"],
    pin: "********",
    notes: notes.map(md5),
    scores: ["1.0", "0.5", "1e-07", "1e+16"].map(md5),
    hint: `${md5("a xx-42")} (42)`,
  });
  const read = [
    shop.Customer.fromJson(customer),
    shop.Login.parse('{".tag": "password", "password": "1234"}'),
  ];
  assert.doesNotMatch(inspect(read), /ann@|'1234'/);
  assert.equal(shop.Customer.fromJson(customer).pin, "1234");
  assert.throws(
    () => shop.Customer.toJson({ email: "far.too.long.a.name@x.io" }),
    (error) => /at most 20/.test(inspect(error)) && !inspect(error).includes("far.too"),
  );
});

test("an untagged union prefers a member whose constraints are met", () => {
  const tags = ["1", "1.0", '"EUR"', '"euro"', '"far too long"'].map(
    (json) => shop.Amount.parse(json).tag,
  );
  assert.deepEqual(tags, ["whole", "fraction", "code", "label", "code"]);
  assert.equal(shop.Amount.stringify({ tag: "fraction", value: 1 }), "1.0");
});

test("nested untagged unions are not tried again and again", () => {
  const nested = (core: string): string => `${'{"inner":'.repeat(100)}${core}${"}".repeat(100)}`;
  assert.equal(shop.Amount.parse(nested('"far too long"')).tag, "wrapped");
  assert.throws(() => shop.Amount.parse(nested("true")), { name: "DecodeError" });
});

test("unlimited nesting throws one of the package's errors", () => {
  assert.throws(() => shop.Anything.parse(`${"[".repeat(1e5)}1.0${"]".repeat(1e5)}`), {
    name: "DecodeError",
  });
  const cycle: shop.Anything[] = [];
  cycle.push(cycle);
  assert.throws(() => shop.Anything.stringify(cycle), { name: "ValidationError" });
});

test("a time keeps its offset, and its digits past the millisecond, until it is changed", () => {
  const moment = shop.Moment.fromJson("2024-05-31t12:00:00.123456789+02:00");
  assert.equal(shop.Moment.toJson(moment), "2024-05-31T12:00:00.123456789+02:00");
  moment.setUTCMilliseconds(0);
  assert.equal(shop.Moment.toJson(moment), "2024-05-31T10:00:00Z");
});

test("a date without a time is the same day in every time zone", () => {
  for (const zone of ["Asia/Tokyo", "America/Los_Angeles", "Pacific/Kiritimati", "UTC"]) {
    Object.assign(process.env, { TZ: zone });
    const dates = [
      new Date(2024, 2, 1),
      new Date(2024, 2, 1, 23, 59),
      new Date("2024-03-01"),
      shop.Day.fromJson("2024-03-01"),
    ];
    for (const date of dates) assert.equal(shop.Day.toJson(date), "2024-03-01", zone);
  }
});
