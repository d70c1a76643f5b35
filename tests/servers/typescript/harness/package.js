// Generates and builds a package with a server. Builds are kept by the hash of their sources.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
} from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const inRoot = (path) => fileURLToPath(new URL(`../../../../${path}`, import.meta.url));
const run = (program, args) => execFileSync(program, args, { stdio: ["ignore", 2, 2] });

function hashOf(folder) {
  const hash = createHash("sha256").update(
    readFileSync(inRoot("tests/clients/typescript/package.json")),
  );
  for (const path of readdirSync(folder, { recursive: true }).sort()) {
    if (/\.(ts|json)$/.test(path)) hash.update(path).update(readFileSync(join(folder, path)));
  }
  return hash.digest("hex").slice(0, 32);
}

/** Returns a function that imports a file of the package's `dist`. */
export function build([spec, ...options]) {
  const cache = inRoot("target/typescript-servers");
  mkdirSync(cache, { recursive: true });
  const fresh = mkdtempSync(join(cache, "new-"));
  try {
    const stonec = process.env.STONEC ?? inRoot("target/debug/stonec");
    const command = ["generate", "--backend", "typescript", "--out", fresh, ...options];
    run(stonec, [...command, "--option", "server=true", spec]);
    const folder = join(cache, hashOf(fresh));
    if (!existsSync(folder)) {
      run(inRoot("tests/clients/typescript/node_modules/.bin/tsc"), ["--project", fresh]);
      try {
        renameSync(fresh, folder);
      } catch (error) {
        // Another process may have finished the same build.
        if (!existsSync(folder)) throw error;
      }
    }
    return (path) => import(pathToFileURL(join(folder, "dist", path)).href);
  } finally {
    rmSync(fresh, { recursive: true, force: true });
  }
}
