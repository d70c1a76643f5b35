// What the shared scenarios cannot say about streams.

import assert from "node:assert/strict";
import { getEventListeners, once } from "node:events";
import type { ServerResponse } from "node:http";
import { type TestContext, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { Client, Stream } from "api";
import * as feeds from "api/feeds";
import { serve } from "./server.js";

const NOTE = 'data: {"text": "a"}\n\n';
const EVENTS = { "Content-Type": "text/event-stream", "Session-Id": "s1" };

async function all<T>(items: AsyncIterable<T>): Promise<T[]> {
  const found: T[] = [];
  for await (const item of items) found.push(item);
  return found;
}

/** A server that sends `text`, and then nothing. `closed` waits for its first connection to close. */
async function hanging(t: TestContext, text = NOTE) {
  const ends: Promise<unknown>[] = [];
  const { baseUrl } = await serve(t, (_, response) => {
    response.writeHead(200, EVENTS).write(text);
    ends.push(once(response, "close"));
    return ends.at(-1);
  });
  return { client: new Client({ baseUrl }), closed: () => ends[0] };
}

function cut(response: ServerResponse, text: string): Promise<unknown> {
  response.writeHead(200, EVENTS).write(text, () => response.destroy());
  return once(response, "close");
}

test("a result has its headers before its stream is read", async (t) => {
  const { client, closed } = await hanging(t);
  const { id, notes } = await feeds.session(client);
  assert.equal(id, "s1");
  for await (const note of notes) {
    assert.equal(note.text satisfies string, "a");
    break;
  }
  await closed();
});

test("a stream can be read only once", async (t) => {
  const { baseUrl } = await serve(t, (_, response) => response.writeHead(200, EVENTS) && NOTE);
  const stream = await feeds.watch(new Client({ baseUrl }));
  assert.deepEqual(await all(stream), [{ text: "a" }]);
  await assert.rejects(all(stream), { name: "TypeError", message: /read already/ });
});

const closers: Record<string, (stream: Stream<feeds.Note>) => unknown> = {
  close: (stream) => stream.close(),
  return: (stream) => stream[Symbol.asyncIterator]().return?.(),
  using(stream) {
    using _ = stream;
  },
};
for (const [name, close] of Object.entries(closers)) {
  test(`${name} frees the connection of a stream that was never read`, async (t) => {
    const [{ client, closed }, { signal }] = [await hanging(t), new AbortController()];
    await close(await feeds.watch(client, {}, { signal }));
    await closed();
    assert.equal(getEventListeners(signal, "abort").length, 0);
  });
}

test("a dropped stream frees its connection, but not while its iterator is kept", async (t) => {
  const [dropped, kept] = [await hanging(t), await hanging(t, NOTE + NOTE)];
  const iterator = (await feeds.watch(kept.client))[Symbol.asyncIterator]();
  await iterator.next();
  await feeds.watch(dropped.client).then(() => {});
  const timer = setInterval(() => globalThis.gc?.(), 20);
  t.after(() => clearInterval(timer));
  await dropped.closed();
  await sleep(100);
  assert.deepEqual(await iterator.next(), { done: false, value: { text: "a" } });
});

test("closing ends a loop that is waiting", async (t) => {
  const { client, closed } = await hanging(t, `id: 1\n${NOTE}`);
  const stream = await feeds.watch(client);
  for await (const _ of stream) setTimeout(() => stream.close(), 20);
  await closed();
});

test("cancelling throws the reason, even if more items have arrived", async (t) => {
  const [{ client }, controller] = [await hanging(t, NOTE + NOTE), new AbortController()];
  const stream = await feeds.watch(client, {}, { signal: controller.signal });
  const iterator = stream[Symbol.asyncIterator]();
  await iterator.next();
  controller.abort(new RangeError("enough"));
  await assert.rejects(iterator.next(), { message: "enough" });
});

test("a slow reader gets what arrived before the connection broke", async (t) => {
  const { baseUrl } = await serve(t, (_, response) => cut(response, `${NOTE}data: [DONE]\n\n`));
  const stream = await feeds.askStream(new Client({ baseUrl }), { text: "hi" });
  await sleep(200);
  assert.deepEqual(await all(stream), [{ text: "a" }]);
});

test("a resumed request has fresh credentials, the hooks, the log and the new id", async (t) => {
  const { baseUrl, seen } = await serve(t, (_, response) =>
    seen.length === 1 ? cut(response, `id: 8\n${NOTE}`) : response.writeHead(200, EVENTS) && NOTE,
  );
  const [tokens, events] = [["one", "two"], [] as string[]];
  const client = new Client({
    baseUrl,
    backoffMs: 1,
    token: () => tokens.shift() ?? "",
    onRequest: ({ headers }) => events.push(`from ${headers.get("last-event-id")}`),
    onResponse: ({ status }) => events.push(`${status}`),
    logger: { debug: () => events.push("logged") },
  });
  const stream = await feeds.watch(client, {}, { headers: { "Last-Event-ID": "7" } });
  assert.equal((await all(stream)).length, 2);
  assert.deepEqual(events, ["from 7", "200", "logged", "from 8", "200", "logged"]);
  assert.equal(seen[1]?.headers.authorization, "Bearer two");
});

test("a derived client has its own limit, which the longest line may reach", async (t) => {
  const { baseUrl } = await serve(t, () => "123\n");
  const client = new Client({ baseUrl, maxEventBytes: 3 });
  assert.deepEqual(await all(await feeds.numbers(client.with({}))), [123]);
  const stream = await feeds.numbers(client.with({ maxEventBytes: 2 }));
  await assert.rejects(all(stream), { name: "DecodeError", message: /more than 2 bytes/ });
});

test("a long event is whole when it comes in tiny chunks", async (t) => {
  const text = "é".repeat(50_000);
  const bytes = new TextEncoder().encode(`data: ${text}\r\n\r\n`);
  let at = 0;
  const body = new ReadableStream({
    pull: (it) => (at < bytes.length ? it.enqueue(bytes.slice(at, ++at)) : it.close()),
  });
  const fetch = async (): Promise<Response> => new Response(body, { headers: EVENTS });
  const client = new Client({ baseUrl: (await serve(t)).baseUrl, fetch });
  assert.deepEqual(await all(await feeds.tail(client)), [text]);
});

test("printing and converting never read a stream", async (t) => {
  const { client } = await hanging(t);
  const opened = await feeds.session(client);
  assert.equal(feeds.Opened.format(opened), '{"id":"s1","notes":"<stream>"}');
  assert.match(inspect(opened), /notes: Stream/);
  assert.throws(() => feeds.Opened.toJson(opened), { name: "ValidationError", path: "notes" });
  assert.deepEqual((await opened.notes[Symbol.asyncIterator]().next()).value, { text: "a" });
});

test("in JSON a stream is a list", async () => {
  const stream: Stream<feeds.Note> = feeds.Finite.parse('[{"text": "a"}]');
  assert.deepEqual(await all(stream), [{ text: "a" }]);
  assert.equal(feeds.Finite.stringify(stream), '[{"text":"a"}]');
  assert.ok(feeds.Finite.equals(stream, new Stream([{ text: "a" }])));
});
