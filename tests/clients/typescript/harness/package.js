// Generates and builds a package, and reads the lines of the kit's protocol.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath, pathToFileURL } from "node:url";

const near = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Returns the root module, the namespaces by module name, the codecs by spec name, and the IR. */
export async function load([spec, ...options]) {
  const folder = mkdtempSync(join(tmpdir(), "stonec-typescript-"));
  const run = (program, args) => execFileSync(program, args, { stdio: ["ignore", 2, 2] });
  const read = (path) => readFileSync(join(folder, path), "utf8");
  const importFile = (path) => import(pathToFileURL(join(folder, path)).href);
  try {
    const stonec = process.env.STONEC ?? near("../../../../target/debug/stonec");
    run(stonec, ["generate", "--backend", "typescript", "--out", folder, ...options, spec]);
    run(near("../node_modules/.bin/tsc"), ["--project", folder]);
    const { ".": root, "./package.json": _, ...paths } = JSON.parse(read("package.json")).exports;
    const [namespaces, codecs] = [new Map(), new Map()];
    for (const [name, path] of Object.entries(paths)) {
      const module = await importFile(path);
      namespaces.set(name.slice(2), module);
      for (const found of read(path).matchAll(/the spec's `(.+)`\. \*\/\nexport const (\w+)/g)) {
        codecs.set(found[1], module[found[2]]);
      }
    }
    const irArguments = ["generate", "--backend", "ir", spec];
    let parsedIr;
    const ir = () => {
      parsedIr ??= JSON.parse(execFileSync(stonec, irArguments, { maxBuffer: Infinity }));
      return parsedIr;
    };
    const exported = await importFile(root);
    // The first release's `index.ts` does not export the class.
    const { HttpFile } = exported.HttpFile ? exported : await importFile("dist/runtime/files.js");
    return { root: exported, HttpFile, namespaces, codecs, ir };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The text of each value of a JSON object. `JSON.parse` would round the integers in it. */
function textsOf(line) {
  const texts = {};
  let [depth, key, start] = [0, undefined, 0];
  for (const { 0: token, index } of line.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}:,]/g)) {
    if (depth === 1 && key === undefined && token[0] === '"') key = JSON.parse(token);
    if (depth === 1 && token === ":") start = index + 1;
    if (depth === 1 && (token === "," || token === "}")) {
      texts[key] = line.slice(start, index);
      key = undefined;
    }
    depth += "[{".includes(token) ? 1 : "]}".includes(token) ? -1 : 0;
  }
  return texts;
}

/** JSON text to put into a reply unchanged. */
export class Raw {
  constructor(text) {
    this.text = text;
  }
}

function print(value) {
  if (value instanceof Raw) return value.text;
  if (Array.isArray(value)) return `[${value.map(print)}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value ?? null);
  return `{${Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}:${print(item)}`)}}`;
}

export async function serve(reply) {
  for await (const line of createInterface({ input: process.stdin })) {
    process.stdout.write(`${print(await reply(JSON.parse(line), textsOf(line)))}\n`);
  }
}
