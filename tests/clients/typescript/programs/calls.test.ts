// Calls from the client for `../spec`, where the shared scenarios do not cover TypeScript.

import assert from "node:assert/strict";
import { getEventListeners, once } from "node:events";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Client } from "api";
import * as shop from "api/shop";
import { clientOf, customer, type Handler, RESULT } from "./server.js";

test("each route has its host, and `fetch` can be replaced", async () => {
  const urls: string[] = [];
  const fetch = async (url: string): Promise<Response> => {
    urls.push(url);
    return new Response("null");
  };
  assert.equal(await shop.delete(new Client({ fetch })), undefined);
  assert.deepEqual(urls, ["https://api.dropboxapi.com/2/shop/delete"]);
});

test("an error belongs to its own route alone", async (t) => {
  const body = { error: { ".tag": "closed" }, user_message: { text: "Come back at nine." } };
  const client = await clientOf(t, (_, response) =>
    response.writeHead(409).end(JSON.stringify(body)),
  );
  const error = await shop.search(client, { text: "" }).catch((thrown: unknown) => thrown);
  assert.deepEqual([error, null, "text"].map(shop.delete.isError), [false, false, false]);
  assert.ok(shop.search.isError(error));
  assert.deepEqual([error.error, error.userMessage], [{ tag: "closed" }, "Come back at nine."]);
});

test("calls share connections, and leave nothing on their signal", async (t) => {
  const ports = new Set<unknown>();
  const client = await clientOf(t, (request, response) => {
    ports.add(request.socket.remotePort);
    response.end("null");
  });
  const { signal } = new AbortController();
  for (let count = 0; count < 20; count++) await shop.delete(client, { signal });
  assert.ok(ports.size < 5);
  assert.deepEqual(getEventListeners(signal, "abort"), []);
});

test("every kind of content is sent whole, and retried if it can be", async (t) => {
  const large = new Uint8Array(3 << 20).map((_, index) => index % 251);
  const bodies: Buffer[] = [];
  const client = await clientOf(t, async (request, response) => {
    const count = bodies.push(await buffer(request));
    response.writeHead(count === 1 ? 429 : 200, { "Retry-After": "0" }).end("null");
  });
  for (const content of [large, new Blob([large])]) {
    await shop.put(client, customer, content);
    assert.deepEqual(
      bodies.splice(0).map((body) => body.equals(large)),
      [true, true],
    );
  }
  for (const content of [new Blob([large]).stream(), Readable.from([large])]) {
    await assert.rejects(shop.put(client, customer, content), {
      name: "HttpError",
      status: 429,
      retryAfterMs: 0,
    });
    assert.deepEqual(
      bodies.splice(0).map((body) => body.equals(large)),
      [true],
    );
  }
});

test("large JSON and a Blob in memory reach `fetch` in chunks, which show progress", async () => {
  const large = "x".repeat(2 << 20);
  const counts: number[] = [];
  const fetch = async (_: string, { body }: RequestInit): Promise<Response> => {
    assert.ok(body instanceof ReadableStream);
    let count = 0;
    for (const reader = body.getReader(); !(await reader.read()).done; ) count++;
    counts.push(count);
    return new Response('{"products": []}');
  };
  const client = new Client({ baseUrl: "http://127.0.0.1", fetch });
  await shop.search(client, { text: large });
  await shop.put(client, customer, new Blob([large]));
  assert.deepEqual(counts, [33, 32]);
});

test("a form reaches `fetch` as bytes, which any `fetch` can send", async () => {
  const images: unknown[] = [];
  const fetch = async (_: string, init: RequestInit): Promise<Response> => {
    assert.ok(init.body instanceof Uint8Array);
    const form = await new Response(init.body, init).formData();
    images.push(await (form.get("image") as Blob).text());
    return new Response(null, { status: 204 });
  };
  await shop.show(new Client({ baseUrl: "http://127.0.0.1", fetch }), {
    image: Buffer.from("lamp"),
  });
  assert.deepEqual(images, ["lamp"]);
});

test("an error in a parameter has the field's name in code, even behind an alias", async (t) => {
  const client = await clientOf(t, (_, response) => response.writeHead(204).end());
  const arg = { image: new Uint8Array(), shelfNames: ["a", "\ud800"] };
  await assert.rejects(shop.show(client, arg), { name: "ValidationError", path: "shelfNames[1]" });
});

test("a source that fails never looks like a whole upload", async (t) => {
  let isWhole = false;
  const client = await clientOf(t, (request, response) =>
    request.resume().on("end", () => {
      isWhole = true;
      response.end("null");
    }),
  );
  async function* failing(): AsyncGenerator<Uint8Array> {
    yield Uint8Array.of(1);
    await sleep(50);
    throw new Error("the disk is gone");
  }
  await assert.rejects(shop.put(client, customer, failing()), {
    name: "TransportError",
    message: /disk is gone/,
  });
  assert.ok(!isWhole);
});

test("a download times out when the server stalls, not when its reader does", async (t) => {
  const client = await clientOf(t, (_, response) => response.writeHead(200, RESULT).write("start"));
  const download = await shop.fetch(client, { timeoutMs: 1000 });
  await sleep(1100);
  const reader = download.body.getReader();
  assert.equal((await reader.read()).value?.length, 5);
  await assert.rejects(reader.read(), { name: "TimeoutError", status: 200 });
});

test("a download can be read whole, cancelled or left", async (t) => {
  const whole = await clientOf(t, (_, response) => response.writeHead(200, RESULT).end("héllo"));
  assert.equal(await (await shop.fetch(whole)).text(), "héllo");
  assert.equal((await (await shop.fetch(whole)).blob()).size, 6);

  const closed: Promise<unknown>[] = [];
  const endless = await clientOf(t, (_, response) => {
    closed.push(once(response, "close"));
    response.writeHead(200, RESULT).write("start");
  });
  await (await shop.fetch(endless)).body.cancel();
  for await (const _ of await shop.fetch(endless)) break;
  const controller = new AbortController();
  const bytes = (await shop.fetch(endless, { signal: controller.signal })).bytes();
  controller.abort("enough");
  await assert.rejects(bytes, (reason) => reason === "enough");
  assert.equal((await Promise.all(closed)).length, 3);
});

test("a server that repeats its cursor does not keep an iterator running forever", async (t) => {
  const client = await clientOf(t, (_, response) =>
    response.end('{"products": [], "cursor": "same"}'),
  );
  await assert.rejects(shop.search.items(client, { text: "" }).next(), {
    name: "DecodeError",
    message: /cursor/,
  });
});

test("a time limit of Node's own `fetch` is a timeout too", async () => {
  const cause = Object.assign(new Error("Headers Timeout Error"), {
    code: "UND_ERR_HEADERS_TIMEOUT",
  });
  const fetch = (): Promise<Response> => Promise.reject(new TypeError("fetch failed", { cause }));
  await assert.rejects(shop.delete(new Client({ fetch, maxRetries: 0 })), { name: "TimeoutError" });
});

test("a redirect is followed within the origin, a few times", async (t) => {
  const tokens: unknown[] = [];
  const handler: Handler = (request, response) => {
    tokens.push(request.headers.authorization);
    if (request.url === "/moved") response.end("null");
    else
      response
        .writeHead(307, { Location: request.url === "/shop/delete" ? "/moved" : "/loop" })
        .end();
  };
  const client = await clientOf(t, handler, { token: "t" });
  await shop.delete(client);
  assert.deepEqual(tokens, ["Bearer t", "Bearer t"]);
  await assert.rejects(shop.fetch(client), { name: "HttpError", status: 307 });
});

test("a thousand calls at once share one listener on their signal", async (t) => {
  const { signal } = new AbortController();
  const listeners = new Set<number>();
  const fetch = async (): Promise<Response> => {
    await sleep(1);
    listeners.add(getEventListeners(signal, "abort").length);
    return new Response("null");
  };
  const client = await clientOf(t, () => {}, { fetch });
  await Promise.all(Array.from({ length: 1000 }, () => shop.delete(client, { signal })));
  assert.deepEqual([[...listeners], getEventListeners(signal, "abort")], [[1], []]);
});

test("a rejected call leaves its content for the corrected one", async (t) => {
  const bodies: string[] = [];
  const client = await clientOf(t, async (request, response) => {
    bodies.push(String(await buffer(request)));
    response.end("null");
  });
  for (const content of [new Blob(["rake"]).stream(), Readable.from([Buffer.from("rake")])]) {
    const invalid = { name: "ValidationError" };
    await assert.rejects(shop.put(client, { email: "x".repeat(21) }, content), invalid);
    await assert.rejects(shop.put(client, customer, content, { headers: { A: "\n" } }), invalid);
    await assert.rejects(shop.put(client, customer, content, { signal: AbortSignal.abort() }));
    await shop.put(client, customer, content);
  }
  assert.deepEqual(bodies, ["rake", "rake"]);
});

test("a base URL may have an IPv6 address, or a host with an underscore", async () => {
  const urls: string[] = [];
  const fetch = async (url: string): Promise<Response> => {
    urls.push(url);
    return new Response("null");
  };
  const bases = ["http://[::1]:8080/v1", "http://my_shop.localhost:8080"];
  for (const baseUrl of bases) await shop.delete(new Client({ baseUrl, fetch }));
  assert.deepEqual(
    urls,
    bases.map((base) => `${base}/shop/delete`),
  );
});

test("a call needs and sends no read-only field, unless its path names it", async (t) => {
  const seen: string[] = [];
  const client = await clientOf(t, async (request, response) => {
    seen.push(`${request.url} ${await buffer(request)}`);
    response.end("null");
  });
  const line = { serial: 2n ** 70n, count: 1 };
  await shop.place(client, { lines: [{ count: 1 }], gift: { tag: "line", value: line } });
  await shop.amend(client, { id: 7, lines: [line] });
  assert.deepEqual(seen, [
    '/shop/place {"lines":[{"count":1}],"gift":{".tag":"line","count":1}}',
    '/baskets/7 {"lines":[{"count":1}]}',
  ]);
  const withoutId = shop.amend(client, { lines: [] } as never);
  await assert.rejects(withoutId, { name: "ValidationError", path: "id" });
  assert.equal(shop.Line.stringify({ serial: 3, count: 1 }), '{"serial":3,"count":1}');
});
