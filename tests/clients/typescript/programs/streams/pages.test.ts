// Paging fields with awkward names, aliases, defaults and other JSON forms.

import assert from "node:assert/strict";
import { type TestContext, test } from "node:test";
import { Client as PlainClient } from "api";
import * as pages from "api/pages";
import { Client, type Int64 } from "awkward";
import * as known from "awkward/known";
import { serve } from "./server.js";

const BIG = "18446744073709551615";

/** The ids of all items, and the body of each request. A page has one item, unless it is `null`. */
async function walk(t: TestContext, route: typeof known.byCursor, replies: (object | null)[]) {
  const { baseUrl, seen } = await serve(t, () => {
    const inner = replies[seen.length - 1];
    return `{"__proto__": ${JSON.stringify(inner && { to_string: [{ id: BIG }], ...inner })}}`;
  });
  const ids: Int64[] = [];
  for await (const entry of route.items(new Client({ baseUrl }))) ids.push(entry.id);
  return [ids.length, ...seen.map((it) => JSON.parse(it.body))];
}

test("a cleared cursor ends the pages", async (t) => {
  const found = await walk(t, known.byCursor, [{ value_of: "a" }, { value_of: null }]);
  assert.deepEqual(found, [2, {}, { cursor: "a" }]);
});

test("a key in a string is exact, and an unset flag has its default", async (t) => {
  assert.deepEqual(await walk(t, known.byKey, [{ more: true }, {}]), [2, {}, { since: BIG }]);
});

test("offsets start at the default, and a total that is only a default ends nothing", async (t) => {
  const found = await walk(t, known.byOffset, [{}, {}, null]);
  assert.deepEqual(found, [2, {}, { page: 6 }, { page: 7 }]);
});

test("the last page's number may be in a string", async (t) => {
  const found = await walk(t, known.byNumber, [{ big: BIG }, { big: "6" }]);
  assert.deepEqual(found, [2, {}, { page: 6 }]);
});

test("a page that the caller empties still leads to the next", async (t) => {
  const { baseUrl, seen } = await serve(t, () => (seen.length === 1 ? [{ id: "x" }] : []));
  for await (const page of pages.listByOffset.pages(new PlainClient({ baseUrl }))) page.length = 0;
  assert.equal(seen[1]?.url, "/skip?skip=1");
});

test("a backslash in a link is not taken for a slash", async (t) => {
  const { baseUrl, seen } = await serve(t, ({ headers }, response) => {
    if (seen.length === 1) response.setHeader("Link", `</\\${headers.host}/a|b>; rel=next`);
    return [];
  });
  for await (const page of pages.byLink.pages(new PlainClient({ baseUrl }))) {
    assert.deepEqual(page, []);
  }
  assert.equal(seen[1]?.url, `/%5C${new URL(baseUrl).host}/a%7Cb`);
});
