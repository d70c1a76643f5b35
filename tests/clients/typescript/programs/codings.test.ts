// Compressed responses, which the client decodes in place of Node's `fetch`.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import * as shop from "api/shop";
import { clientOf, type Handler, RESULT } from "./server.js";

const CODINGS = [
  ["gzip", gzipSync],
  ["deflate", deflateSync],
  ["deflate", deflateRawSync],
] as const;

function sending(coding: string, body: () => Uint8Array): Handler {
  return (_, response) =>
    response.writeHead(200, { ...RESULT, "Content-Encoding": coding }).end(body());
}

test("compressed data that ends anywhere before its end is an error", async (t) => {
  for (const [coding, compress] of CODINGS) {
    const whole = compress("a rake, a hoe and a rake");
    let size = whole.length;
    const client = await clientOf(
      t,
      sending(coding, () => whole.subarray(0, size)),
    );
    const read = async (): Promise<string> => (await shop.fetch(client)).text();
    assert.equal(await read(), "a rake, a hoe and a rake");
    for (size = 1; size < whole.length; size++) {
      await assert.rejects(read(), { name: "TransportError" }, `${compress.name} ${size}`);
    }
  }
});

test("compressed data may arrive a byte at a time", async (t) => {
  const members = Buffer.concat([gzipSync("rake, "), gzipSync("hoe")]);
  const client = await clientOf(t, async (_, response) => {
    response.writeHead(200, { ...RESULT, "Content-Encoding": "gzip" });
    for (const byte of members) await sleep(1, response.write(Uint8Array.of(byte)));
    response.end();
  });
  assert.equal(await (await shop.fetch(client)).text(), "rake, hoe");
});

test("other data after the end is an error", async (t) => {
  for (const [coding, compress] of CODINGS) {
    for (const content of [Buffer.from("rake"), randomBytes(300_000)]) {
      const body = Buffer.concat([compress(content), Buffer.from("more")]);
      const client = await clientOf(
        t,
        sending(coding, () => body),
      );
      await assert.rejects((await shop.fetch(client)).bytes(), { name: "TransportError" });
    }
  }
});

test("a download is decompressed only as far as it is read", async (t) => {
  const gigabyte = Buffer.concat(Array(1024).fill(gzipSync(Buffer.alloc(1 << 20))));
  const client = await clientOf(
    t,
    sending("gzip", () => gigabyte),
  );
  const before = process.memoryUsage().arrayBuffers;
  const reader = (await shop.fetch(client)).body.getReader();
  assert.ok((await reader.read()).value?.length);
  await sleep(500);
  assert.ok(process.memoryUsage().arrayBuffers - before < 16 << 20);
  await reader.cancel();
});

test("raw bytes are asked for uncompressed if the caller's `fetch` would decode them", async (t) => {
  const asked: unknown[] = [];
  const handler: Handler = (request, response) => {
    asked.push(request.headers["accept-encoding"]);
    response.end("lamp");
  };
  await shop.thumbnail(await clientOf(t, handler));
  await shop.thumbnail(await clientOf(t, handler, { fetch }));
  assert.deepEqual(asked, ["gzip", "identity"]);
});
