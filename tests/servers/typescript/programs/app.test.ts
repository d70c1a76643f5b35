// What only the TypeScript server has, on the manual's spec.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createReadStream } from "node:fs";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { type TestContext, test } from "node:test";
import { getRequestListener } from "@hono/node-server";
import { Hono } from "hono";
import { Client } from "notes-api";
import * as calls from "notes-api/notes";
import {
  type App,
  type AppOptions,
  createApp,
  Failure,
  type NotesHandlers,
  samples,
} from "notes-api/server";
import { toNodeListener } from "notes-api/server/node";
import { notes as streams } from "./streams.js";

const headers = { "X-Api-Key": "k", "Content-Type": "application/json" };
const verifiers = { apiKey: (key: string) => ({ identity: key }) };
const request = (path: string): Request => new Request(`http://localhost${path}`, { headers });

/** An app, and the causes that it has logged. */
function appWith(
  notes: Partial<NotesHandlers>,
  options: Partial<AppOptions> = {},
): [App, unknown[]] {
  const logged: unknown[] = [];
  const logger = { error: (_: string, cause: unknown) => logged.push(cause) };
  const handlers = { notes: { ...samples.notes, ...notes } };
  return [createApp({ handlers, verifiers, logger, ...options }), logged];
}

async function listen(t: TestContext, listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, "127.0.0.1");
  t.after(() => server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

const inHono = (app: App): RequestListener =>
  getRequestListener(new Hono().mount("/", app).fetch, { overrideGlobalObjects: false });

test("a missing handler, a missing verifier and a wrong limit are refused at once", () => {
  assert.throws(() => appWith({ get: undefined as never }), /`notes\/get` needs the handler/);
  assert.throws(() => appWith({}, { verifiers: {} as never }), /needs the verifier `apiKey`/);
  assert.throws(() => appWith({}, { limits: { bodyBytes: Number.NaN } }), /bodyBytes/);
});

test("a class may have the handlers", async () => {
  class Notes implements NotesHandlers {
    readonly #text = "own";
    add = samples.notes.add;
    watch = samples.notes.watch;
    measure = samples.notes.measure;
    get() {
      return { id: 1, text: this.#text };
    }
  }
  const app = createApp({ handlers: { notes: new Notes() }, verifiers });
  assert.deepEqual(await (await app(request("/notes/1"))).json(), { id: 1, text: "own" });
});

test("whatever goes wrong in the user's code is a logged 500", async () => {
  const fail = (): never => {
    throw undefined;
  };
  const verdicts = [
    true,
    "sales",
    {},
    { identity: 1, scopes: "all" },
    { identity: 1, permissions: "a" },
  ];
  for (const [app, logged] of [
    appWith({ get: fail }),
    appWith({ get: () => undefined as never }),
    appWith({}, { verifiers: { apiKey: fail } }),
    ...verdicts.map((it) => appWith({}, { verifiers: { apiKey: () => it as never } })),
    appWith({}, { middleware: [async (_, next) => void next()] }),
    appWith({}, { middleware: [(_, next) => next().then(next)] }),
    appWith({}, { verifiers: { apiKey: () => undefined }, onFailure: fail }),
  ]) {
    assert.deepEqual([(await app(request("/notes/1"))).status, logged.length], [500, 1]);
  }
});

test("the hook may answer with the route's error", async () => {
  const [app] = appWith({}, { onFailure: (_, context) => context?.error({ tag: "not_found" }) });
  const response = await app(request("/notes/x"));
  assert.deepEqual([response.status, await response.json()], [404, { ".tag": "not_found" }]);
});

test("a generator may add headers, or throw, before its first item", async () => {
  const [app] = appWith({
    async *watch(context) {
      await once(AbortSignal.timeout(1), "abort");
      context.addHeader("X-Early", "1");
      if (context.header("Fail")) throw new Failure(429);
      yield { id: 1, text: "a" };
    },
  });
  assert.equal((await app(request("/events"))).headers.get("X-Early"), "1");
  const failing = new Request("http://localhost/events", { headers: { ...headers, Fail: "1" } });
  assert.equal((await app(failing)).status, 429);
});

test("a stream that is never sent is freed", async () => {
  const source = createReadStream("no such file");
  const [app] = appWith({
    watch(context) {
      context.status = 201;
      return source;
    },
  });
  assert.equal((await app(request("/events"))).status, 500);
  await new Promise((resolve) => setImmediate(resolve));
  assert.ok(source.destroyed);
});

test("an integer of 64 bits stays exact", async () => {
  const [app] = appWith({ measure: () => 2n ** 64n - 1n });
  const response = await app(new Request("http://localhost/sizes", { method: "POST", headers }));
  assert.equal(await response.text(), "18446744073709551615");
});

for (const [name, adapt] of Object.entries({ node: toNodeListener, hono: inHono })) {
  test(`the manual's stream and file work under ${name}`, async (t) => {
    const [app, logged] = appWith(streams);
    const baseUrl = await listen(t, adapt(app));
    const client = new Client({ baseUrl, credentials: { apiKey: "k" } });
    assert.equal(await calls.measure(client, new Blob([new Uint8Array(300_000)])), 300_000);
    for await (const note of await calls.watch(client)) if (note.id === 2) break;
    await new Promise((resolve) => setTimeout(resolve, 200));
    assert.deepEqual(logged, []);
  });

  test(`a stream that fails at once is cut short under ${name}`, async (t) => {
    const [app, logged] = appWith({
      *watch() {
        yield { id: 1, text: "a" };
        throw new Error("broken");
      },
    });
    const url = await listen(t, adapt(app));
    await assert.rejects(async () => (await fetch(`${url}/events`, { headers })).text());
    assert.match(String(logged), /broken/);
  });

  test(`headers of outer code and repeated headers are kept under ${name}`, async (t) => {
    const [app] = appWith({
      get(context) {
        for (const it of ["a=1", "b=2"]) context.addHeader("Set-Cookie", it);
        return { id: 1, text: "a" };
      },
    });
    const listener = adapt(app);
    const url = await listen(t, (incoming, outgoing) =>
      listener(incoming, outgoing.setHeader("Via", "x")),
    );
    const response = await fetch(`${url}/notes/1`, { headers });
    assert.deepEqual(
      [response.headers.get("Via"), ...response.headers.getSetCookie()],
      ["x", "a=1", "b=2"],
    );
  });
}
