// The same as run_calls.py, for a JavaScript program, whose functions have their names in camelCase.

import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";

const [path, url] = process.argv.slice(2);

// Octokit and the generated clients send everything through `fetch`.
const realFetch = globalThis.fetch;
globalThis.fetch = (target, options) => {
  const { origin } = new URL(target.url ?? target);
  if (origin !== url) throw new Error(`${origin} is not the recording server`);
  return realFetch(target, options);
};

const program = await import(pathToFileURL(path).href);
for await (const line of createInterface({ input: process.stdin })) {
  const name = line.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
  try {
    console.log(JSON.stringify({ values: await program[name](program.connect(url)) }));
  } catch (error) {
    console.log(JSON.stringify({ error: inspect(error) }));
  }
}
