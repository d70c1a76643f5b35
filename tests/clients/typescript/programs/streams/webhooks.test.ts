// Webhooks as a receiver uses them, and with awkward names.

import assert from "node:assert/strict";
import { test } from "node:test";
import { ApiError, SignatureError, signWebhook, verifyWebhook, type Webhook } from "api";
import * as awkward from "awkward";
import * as only from "only";
import { serve } from "./server.js";

const SECRET = `whsec_${btoa("a key")}`;
const BODY = '{"type": "invoice.paid", "amount": 5, "newer": "é"}';
const PAID: Webhook = { tag: "hooks/invoice_paid", value: { type: "invoice.paid", amount: 5 } };
const signed = await signWebhook(BODY, SECRET, { name: "hooks/invoice_paid" });

test("a request of Node's server is verified", async (t) => {
  const { baseUrl } = await serve(t, ({ body, headers }) => verifyWebhook(body, headers, SECRET));
  const response = await fetch(baseUrl, { method: "POST", body: BODY, headers: signed });
  assert.deepEqual(await response.json(), PAID);
});

test("bodies and headers may have any usual form", async () => {
  const lists = Object.fromEntries(Object.entries(signed).map(([name, it]) => [name, [it]]));
  const bodies = [Buffer.from(` ${BODY}`).subarray(1), await new Blob([BODY]).arrayBuffer()];
  for (const headers of [
    new Headers(signed),
    new Map(Object.entries(signed)),
    Object.entries(signed),
    { ...lists, ":path": "/", absent: undefined, decoded: "😀" },
  ]) {
    for (const body of bodies) assert.deepEqual(await verifyWebhook(body, headers, SECRET), PAID);
  }
});

test("a tag or a name narrows the type", async () => {
  const named = await verifyWebhook(BODY, signed, SECRET, { name: "hooks/invoice_paid" });
  assert.equal(named.value.amount, 5);
  const any = await verifyWebhook(BODY, signed, SECRET);
  // @ts-expect-error An unknown webhook has no value.
  assert.ok(any.value);
  assert.equal(any.tag === "hooks/invoice_paid" && any.value.amount, 5);
  // @ts-expect-error There is no such webhook.
  await assert.rejects(signWebhook(BODY, SECRET, { name: "unknown" }), { path: "name" });
});

test("a parsed body, a missing secret and a time that is none are the caller's mistakes", async () => {
  const mistake = (path: string): object => ({ name: "ValidationError", path });
  await assert.rejects(verifyWebhook(JSON.parse(BODY), signed, SECRET), mistake("body"));
  await assert.rejects(verifyWebhook(BODY, null as never, SECRET), mistake("headers"));
  await assert.rejects(verifyWebhook(BODY, signed, undefined as never), mistake("secret"));
  for (const time of [new Date(NaN), 5 as never]) {
    await assert.rejects(only.signWebhook("", SECRET, { time }), mistake("time"));
  }
});

test("a refusal has neither the secret nor the right signature", async () => {
  const { "X-Signature": right = "" } = await only.signWebhook("{}", SECRET);
  const error = await only.verifyWebhook("{}", { "X-Signature": "00" }, SECRET).catch((it) => it);
  assert.ok(error instanceof only.SignatureError && SignatureError.prototype instanceof ApiError);
  assert.ok(!error.stack?.includes(right) && !error.stack?.includes(SECRET));
});

test("a spec may have only a webhook without an argument", async () => {
  const found = await only.verifyWebhook("", await only.signWebhook("", SECRET), SECRET);
  assert.deepEqual(found, { tag: "webhooks/ping" });
});

test("awkward names and constants stay apart", async () => {
  const tagOf = async (body: string, more = {}): Promise<awkward.Webhook["tag"]> => {
    const headers = { ...(await awkward.signWebhook(body, SECRET)), ...more };
    return (await awkward.verifyWebhook(body, headers, SECRET)).tag;
  };
  assert.equal(await tagOf('{"__proto__": 9007199254740993}'), "known/unknown");
  assert.equal(await tagOf('{"__proto__": 9007199254740992}'), "unknown");
  assert.equal(await tagOf('{"kind": "promise"}'), "known/verify_webhook");
  assert.equal(await tagOf("", { "x-kind": "bodiless" }), "known/verify_webhook:2");
});
