// Makes one transfer of a file, and prints how far it raised the peak memory, in bytes.

import { createReadStream, openAsBlob } from "node:fs";
import { Client } from "api";
import * as media from "api/media";

const [baseUrl, path = "", transfer = ""] = process.argv.slice(2);
const client = new Client({ baseUrl, credentials: { key: "key" }, maxRetries: 0 });
const transfers: Record<string, () => Promise<unknown>> = {
  "body-blob": async () => media.putFile(client, await openAsBlob(path)),
  "body-stream": () => media.putFile(client, createReadStream(path)),
  "part-blob": async () => media.attach(client, { title: "", cover: await openAsBlob(path) }),
  "part-stream": () => media.attach(client, { title: "", cover: createReadStream(path) }),
  async download() {
    let size = 0;
    for await (const chunk of await media.getFile(client)) size += chunk.length;
    if (size !== (await openAsBlob(path)).size) throw new Error(`${size} bytes came`);
  },
};

await media.putFile(client, new Blob([]));
const before = process.resourceUsage().maxRSS;
await transfers[transfer]?.();
console.log((process.resourceUsage().maxRSS - before) * 1024);
