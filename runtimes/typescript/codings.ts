// Decodes the content codings of a response in Node, whose `fetch` accepts data that ends early.

import { type Chunks, concat } from "./streams.js";
import { headerItems } from "./text.js";

const MAX_CODINGS = 4;

/** The parts of a `node:zlib` stream that are used here. The package has no types of Node's. */
interface Inflater extends AsyncIterable<Uint8Array> {
  /** How much of the input it has used. */
  bytesWritten: number;
  write(chunk: Uint8Array, done: () => void): void;
  end(): void;
  destroy(error: unknown): void;
}

type Zlib = Record<"createGunzip" | "createInflate" | "createInflateRaw", () => Inflater>;

/**
 * `node:zlib`, without an import that a bundler would try to resolve. `DecompressionStream` is no
 * substitute: in Node 20 it queues hundreds of megabytes, and ignores data after the end.
 */
export function zlib(): Zlib | undefined {
  const { process } = globalThis as { process?: { getBuiltinModule?(name: string): unknown } };
  return process?.getBuiltinModule?.("node:zlib") as Zlib | undefined;
}

/** The codings that `Content-Encoding` lists, in the order in which they were applied. */
export function codingsOf(headers: Headers): string[] {
  return headerItems(headers.get("content-encoding")?.toLowerCase() ?? "");
}

/** True if `decode` can decode these. */
export function areSupported(codings: string[]): boolean {
  const applied = codings.filter((coding) => coding !== "identity");
  return applied.length <= MAX_CODINGS && applied.every((it) => /^((x-)?gzip|deflate)$/.test(it));
}

/** True if `fetch` has decoded these. Node's decodes nothing if one of them is `identity`. */
export function areKnownToFetch(codings: string[], inBrowser: boolean): boolean {
  const known = ["gzip", "x-gzip", "deflate", "br", ...(inBrowser ? ["zstd", "identity"] : [])];
  return codings.every((it) => it === "identity") || codings.every((it) => known.includes(it));
}

/** RFC 1950. Some servers send `deflate` without this header. */
function hasZlibHeader([first = 0, second = 0]: Uint8Array): boolean {
  return (first & 0x8f) === 8 && (first * 256 + second) % 31 === 0;
}

async function* inflate(source: Chunks, coding: string, library: Zlib): Chunks {
  let start: Uint8Array = new Uint8Array();
  while (start.length < 2) {
    const next = await source.next();
    if (next.done) break;
    start = concat([start, next.value]);
  }
  if (start.length === 0) return;
  const deflate = hasZlibHeader(start) ? "createInflate" : "createInflateRaw";
  const inflater = library[coding === "deflate" ? deflate : "createGunzip"]();
  let size = 0;
  // A write finishes only when its output has been read, so memory stays bounded.
  const write = (chunk: Uint8Array): Promise<void> => {
    size += chunk.length;
    return new Promise((resolve) => inflater.write(chunk, resolve));
  };
  const feed = async (): Promise<void> => {
    await write(start);
    for await (const chunk of source) await write(chunk);
    inflater.end();
  };
  feed().catch((error: unknown) => inflater.destroy(error));
  // A copy, because zlib's chunks are `Buffer`s that share memory.
  for await (const chunk of inflater) yield new Uint8Array(chunk);
  if (inflater.bytesWritten < size) throw new Error("more data follows its end");
}

/** Undoes supported codings. Reading the result throws if the data is corrupt or ends early. */
export function decode(source: Chunks, codings: string[]): Chunks {
  const library = zlib();
  return codings.reduceRight(
    (chunks, coding) =>
      library && coding !== "identity" ? inflate(chunks, coding, library) : chunks,
    source,
  );
}
