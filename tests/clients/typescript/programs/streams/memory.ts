// Reads one event and then many, and prints how far the second stream raised the peak memory.

import { Client } from "api";
import * as feeds from "api/feeds";

const [baseUrl, topic] = process.argv.slice(2);
const client = new Client({ baseUrl, maxRetries: 0 });

async function read(size = "1"): Promise<number> {
  let count = 0;
  for await (const note of await feeds.watch(client, { topic: size })) count += note.text.length;
  return count;
}

await read();
const [before, started] = [process.resourceUsage().maxRSS, performance.now()];
const count = await read(topic);
const seconds = (performance.now() - started) / 1000;
const growth = (process.resourceUsage().maxRSS - before) * 1024;
console.log(JSON.stringify({ count, seconds, growth }));
