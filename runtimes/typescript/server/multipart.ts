// Reads a multipart form as it comes.

import { fromLatin1, parameterOf, safeName } from "../bodies.js";
import { HttpFile } from "../files.js";
import { concat } from "../streams.js";
import { asUtf8, trimBlanks } from "../text.js";
import { Failure } from "./api.js";
import { Collector, type Connection, tooLarge } from "./connection.js";
import type { Name } from "./contract.js";
import { refusal } from "./faults.js";
import { utf8 } from "./json_text.js";
import { type Pair, splitAt } from "./parameters.js";
import { Spool } from "./spool.js";

const HEAD_BYTES = 16 << 10;
/** The standard allows 70. */
const LONGEST_BOUNDARY = 256;
/** HTML escapes a quote and line breaks in a name with `%`, and gives a backslash no meaning. */
const NAMES = /;\s*(name|filename)\s*=\s*(?:"([^"]*)"|([^;\s]*))/gi;
const [CARRIAGE_RETURN, HYPHEN] = [13, 45];

function malformed(problem: string): Failure {
  return refusal("syntax", `the body is not a multipart form: ${problem}`);
}

export function tooManyParts(limit: number): Failure {
  return new Failure(413, `the form has more than ${limit} parts`, { rule: "parts" });
}

function bytesOf(text: string): Uint8Array {
  return Uint8Array.from(text, (unit) => unit.charCodeAt(0));
}

/** Where `end` starts, or where a start of it ends the buffer, or else the buffer's length. */
function find(buffer: Uint8Array, end: Uint8Array): number {
  for (let at = buffer.indexOf(CARRIAGE_RETURN); at >= 0; ) {
    let same = 1;
    while (same < end.length && buffer[at + same] === end[same]) same++;
    if (same === end.length || at + same === buffer.length) return at;
    at = buffer.indexOf(CARRIAGE_RETURN, at + 1);
  }
  return buffer.length;
}

class Reader {
  readonly #connection: Connection;
  readonly #boundary: Uint8Array;
  #buffer = bytesOf("\r\n");
  #textBytes = 0;

  constructor(connection: Connection, boundary: string) {
    this.#connection = connection;
    this.#boundary = bytesOf(`\r\n--${boundary}`);
  }

  #chunk(): Promise<Uint8Array> {
    const { bodyBytes, fileBytes } = this.#connection.limits;
    return this.#connection.chunk(bodyBytes + fileBytes);
  }

  async #fill(): Promise<void> {
    const chunk = await this.#chunk();
    if (chunk.length === 0) throw malformed("it ends early");
    this.#buffer = this.#buffer.length > 0 ? concat([this.#buffer, chunk]) : chunk;
  }

  /** What comes before `end`, which starts with a carriage return. */
  async *#until(end: Uint8Array): AsyncGenerator<Uint8Array, void, undefined> {
    for (;;) {
      const [buffer, at] = [this.#buffer, find(this.#buffer, end)];
      const isFound = at + end.length <= buffer.length;
      this.#buffer = buffer.subarray(isFound ? at + end.length : at);
      if (at > 0) yield buffer.subarray(0, at);
      if (isFound) return;
      await this.#fill();
    }
  }

  async #text(end: Uint8Array, most = Infinity): Promise<Uint8Array> {
    const [text, { bodyBytes }] = [new Collector(), this.#connection.limits];
    for await (const chunk of this.#until(end)) {
      text.add(chunk);
      this.#textBytes += chunk.length;
      if (this.#textBytes > bodyBytes) throw tooLarge(bodyBytes);
      if (text.size > most) throw malformed("a part's headers are too long");
    }
    // A copy, because a part of a chunk would keep all of it in memory.
    return new Uint8Array(text.whole());
  }

  async #isAtEnd(): Promise<boolean> {
    while (this.#buffer.length < 2) await this.#fill();
    return this.#buffer[0] === HYPHEN && this.#buffer[1] === HYPHEN;
  }

  async parts(known: readonly Name[]): Promise<Pair[]> {
    const [spool, { formParts }] = [new Spool(this.#connection), this.#connection.limits];
    const found: Pair[] = [];
    await this.#text(this.#boundary);
    while (!(await this.#isAtEnd())) {
      if (found.length >= formParts) throw tooManyParts(formParts);
      const head = await this.#text(bytesOf("\r\n\r\n"), HEAD_BYTES);
      const { name = "", filename, mediaType } = readHead(head);
      const own = known.filter((it) => it.name === name);
      if (filename !== undefined && own.some((it) => it.has_files)) {
        const [content, size] = await spool.keep(this.#until(this.#boundary));
        found.push([name, new HttpFile(content, { name: safeName(filename), mediaType, size })]);
      } else {
        const content = await this.#text(this.#boundary);
        found.push([
          name,
          own.some((it) => it.is_bytes) ? content : utf8(content, "a form's part"),
        ]);
      }
    }
    // What follows the last boundary means nothing, but a caller's leaving shows only after it.
    while ((await this.#chunk()).length > 0);
    return found;
  }
}

function readHead(head: Uint8Array): Partial<Record<"name" | "filename" | "mediaType", string>> {
  const [afterBoundary = "", ...lines] = asUtf8(fromLatin1(head)).split("\r\n");
  if (trimBlanks(afterBoundary)) throw malformed("a boundary has text after it");
  const split = lines.map((line) => splitAt(line, ":"));
  const headers = new Map(split.map(([name, value = ""]) => [name.trim().toLowerCase(), value]));
  const found: Record<string, string> = { mediaType: headers.get("content-type")?.trim() ?? "" };
  const disposition = headers.get("content-disposition") ?? "";
  for (const [, key = "", quoted, bare = ""] of disposition.matchAll(NAMES)) {
    found[key.toLowerCase()] = (quoted ?? bare).replace(/%22|%0D|%0A/g, decodeURIComponent);
  }
  return found;
}

/** Each part's name, and its text, its bytes or its file. */
export function readParts(
  connection: Connection,
  type: string,
  known: readonly Name[],
): Promise<Pair[]> {
  const boundary = parameterOf(type, "boundary");
  if (!boundary) throw malformed("its `Content-Type` has no boundary");
  if (boundary.length > LONGEST_BOUNDARY) throw malformed("its boundary is too long");
  connection.expectAtMost(connection.limits.bodyBytes + connection.limits.fileBytes);
  return new Reader(connection, boundary).parts(known);
}
