// Files that are made from the platform's own, and files that are received.

import assert from "node:assert/strict";
import { createReadStream, openAsBlob } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { Readable } from "node:stream";
import { type TestContext, test } from "node:test";
import { Client, HttpFile } from "api";
import * as media from "api/media";
import { serve } from "./server.js";

async function start(t: TestContext, reply?: Parameters<typeof serve>[1]) {
  const { baseUrl, seen } = await serve(t, reply);
  return { client: new Client({ baseUrl, credentials: { key: "key" }, backoffMs: 1 }), seen };
}

const stream = (text: string) => Readable.from([Buffer.from(text)]);

test("a File brings its name and its type", async (t) => {
  const { client, seen } = await start(t);
  const file = new File(["hi"], "a.txt", { type: "text/plain" });
  await media.putFile(client, file);
  await media.attach(client, { title: "", pages: [file] });
  const { "content-type": type, "content-disposition": name } = seen[0]?.headers ?? {};
  assert.deepEqual(
    [type, name, seen[0]?.body],
    ["text/plain", 'attachment; filename="a.txt"', "hi"],
  );
  assert.match(seen[1]?.body ?? "", /filename="a.txt"\r\nContent-Type: text\/plain\r\n\r\nhi\r\n/);
});

test("a stream from disk has its file's name, without the folders", async () => {
  await writeFile("named.txt", "hi");
  const file = new HttpFile(createReadStream("./named.txt"));
  assert.deepEqual([file.name, await file.text()], ["named.txt", "hi"]);
  assert.equal(new HttpFile(Object.assign(stream("hi"), { path: "/a?key=b" })).name, undefined);
});

test("a file on disk is sent again, and a stream is not", async (t) => {
  const { client, seen } = await start(t, (_, response) => void response.writeHead(429));
  const once = client.with({ maxRetries: 1 });
  await writeFile("upload.txt", "hi");
  const cover = await openAsBlob("upload.txt");
  await assert.rejects(media.putFile(once, cover), { status: 429 });
  await assert.rejects(media.attach(once, { title: "", cover }), { status: 429 });
  assert.equal(seen.length, 4);
  await assert.rejects(media.putFile(once, createReadStream("upload.txt")), { status: 429 });
  await assert.rejects(media.attach(once, { title: "", cover: stream("hi") }), { status: 429 });
  assert.deepEqual(
    seen.map((it) => /^hi\r?$/m.test(it.body)),
    Array(6).fill(true),
  );
});

test("a stream's size is sent, and checked", async (t) => {
  const { client, seen } = await start(t);
  const sized = (size: number) => new HttpFile(stream("hi"), { size });
  await media.putFile(client, sized(2));
  await media.attach(client, { title: "", cover: sized(2) });
  for (const size of [1, 3]) {
    await assert.rejects(media.putFile(client, sized(size)), /declared/);
    await assert.rejects(media.attach(client, { title: "", cover: sized(size) }), /declared/);
  }
  const headers = { "Content-Length": "3" };
  await assert.rejects(media.putFile(client, sized(2), { headers }), { name: "ValidationError" });
  assert.deepEqual(
    seen.map((it) => Number(it.headers["content-length"]) - it.body.length),
    [0, 0],
  );
});

test("a rejected call leaves a stream untouched, and a spent one is rejected", async (t) => {
  const { client, seen } = await start(t);
  const file = stream("hi");
  await assert.rejects(media.putFile(client, file, { headers: { a: "\n" } }), { path: "a" });
  await media.putFile(client, file);
  await assert.rejects(media.putFile(client, file), /has been read already/);
  assert.deepEqual(
    seen.map((it) => it.body),
    ["hi"],
  );
});

test("a received file can be read, saved and passed on", async (t) => {
  const { client, seen } = await start(t, (_, response) => {
    response.setHeader("Content-Type", "text/plain");
    response.setHeader("Content-Disposition", "attachment; filename=../a.txt");
    return "hé";
  });
  const file = await media.getFile(client);
  assert.deepEqual([file.name, file.mediaType, file.size], ["a.txt", "text/plain", 3]);
  assert.equal(await file.text(), "hé");
  await assert.rejects(file.text(), /has been read already/);
  await writeFile("saved.txt", await media.getFile(client));
  assert.equal(await readFile("saved.txt", "utf8"), "hé");
  await media.putFile(client, new HttpFile(await media.getFile(client), { name: "b.txt" }));
  const { headers, body } = seen.at(-1) ?? assert.fail();
  assert.deepEqual(
    [body, headers["content-length"], headers["content-type"], headers["content-disposition"]],
    ["hé", "3", "text/plain", 'attachment; filename="b.txt"'],
  );
});

test("only a file in memory becomes JSON, and printing reads none", async () => {
  const json = { name: "me", image: { content: "aGk=", name: "a.png" } };
  const picture = media.Picture.fromJson(json);
  assert.deepEqual([await picture.image.text(), await picture.image.text()], ["hi", "hi"]);
  assert.deepEqual(media.Picture.toJson(picture), json);
  const streamed = { name: "me", image: new HttpFile(stream("hi"), { name: "a.png" }) };
  assert.equal(media.Picture.format(streamed), '{"name":"me","image":{"name":"a.png"}}');
  assert.throws(() => media.Picture.toJson(streamed), { name: "ValidationError", path: "image" });
  assert.equal(await streamed.image.text(), "hi");
});
