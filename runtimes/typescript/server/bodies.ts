// A request's body in each of its forms. What is read to choose a route is kept for the route.

import { fromLatin1, nameIn } from "../bodies.js";
import { HttpFile } from "../files.js";
import { asUtf8 } from "../text.js";
import { Failure } from "./api.js";
import { type Connection, EMPTY } from "./connection.js";
import type { Name } from "./contract.js";
import { refusal } from "./faults.js";
import { parseJson, utf8 } from "./json_text.js";
import { readParts, tooManyParts } from "./multipart.js";
import { type Pair, pairs, splitAt } from "./parameters.js";

export const FORM = "application/x-www-form-urlencoded";
export const MULTIPART = "multipart/form-data";
const BYTE_ORDER_MARK = 0xfeff;

export function essence(mediaType: string): string {
  return splitAt(mediaType, ";")[0].trim().toLowerCase();
}

/** `wanted` may be a range, such as `image/*`. */
export function isOfType(mediaType: string, wanted: string): boolean {
  if (mediaType === wanted || wanted === "*/*") return true;
  const own = essence(mediaType);
  return wanted.endsWith("*") ? own.startsWith(wanted.slice(0, -1)) : own === wanted;
}

export class Body {
  readonly #connection: Connection;
  #content: Uint8Array | undefined;
  #parts: Pair[] | undefined;
  readonly contentType: string;

  constructor(connection: Connection) {
    this.#connection = connection;
    this.contentType = connection.lines("content-type")[0] ?? "";
  }

  /** Refuses a body of another media type, and one that is compressed. */
  #demand(mediaType: string | undefined): void {
    for (const line of this.#connection.lines("content-encoding")) {
      if (line.split(",").every((it) => /^(identity)?$/i.test(it.trim()))) continue;
      const options = { rule: "encoding", headers: { "Accept-Encoding": "identity" } };
      throw new Failure(415, "the body must be uncompressed", options);
    }
    this.demandType(mediaType);
  }

  demandType(mediaType: string | undefined): void {
    if (mediaType && !isOfType(this.contentType, mediaType)) {
      throw refusal("media_type", `the header \`Content-Type\` must be \`${mediaType}\``);
    }
  }

  /** Reads the body into memory, which `bytes`, `text`, `json` and `form` need. */
  load(): Promise<void> | undefined {
    if (this.#parts) throw refusal("media_type", "this route takes no multipart form");
    const content = this.#content ?? this.#connection.wholeBody();
    if (content instanceof Promise) {
      return content.then((whole) => {
        this.#content = whole;
      });
    }
    this.#content = content;
    return undefined;
  }

  /** A plain array of its own, because Node's `Buffer` has other methods and may share memory. */
  bytes(): Uint8Array {
    return new Uint8Array(this.#content ?? EMPTY);
  }

  #checked(mediaType: string | undefined): Uint8Array {
    const content = this.#content ?? EMPTY;
    if (content.length > 0) this.#demand(mediaType);
    return content;
  }

  text(mediaType?: string): string {
    return utf8(this.#checked(mediaType), "the body");
  }

  /** Gives `undefined` for an empty body. The caller must check its depth. */
  json(mediaType?: string): unknown {
    const text = this.text(mediaType);
    if (text === "") return undefined;
    return parseJson(text.charCodeAt(0) === BYTE_ORDER_MARK ? text.slice(1) : text, "the body");
  }

  form(mediaType?: string): Pair[] {
    const [text, most] = [fromLatin1(this.#checked(mediaType)), this.#connection.limits.formParts];
    if (text.split("&", Math.min(most, text.length) + 1).length > most) throw tooManyParts(most);
    return pairs(text);
  }

  async parts(known: readonly Name[]): Promise<Pair[]> {
    if (!this.#parts) {
      // A form of optional fields may have no parts at all.
      if (!this.contentType && (await this.isEmpty())) return [];
      this.#demand(MULTIPART);
      this.#parts = await readParts(this.#connection, this.contentType, known);
    }
    return this.#parts;
  }

  async isEmpty(): Promise<boolean> {
    const connection = this.#connection;
    if (!this.#content && !this.#parts) return connection.isEmpty(connection.limits.fileBytes);
    await this.load();
    return this.#content?.length === 0;
  }

  /** The body as a file, which is read only as the handler asks for it. */
  async file(): Promise<HttpFile> {
    const connection = this.#connection;
    connection.expectAtMost(connection.limits.fileBytes);
    const name = nameIn(asUtf8(connection.lines("content-disposition")[0] ?? ""));
    const size = connection.length < 0 ? undefined : connection.length;
    const content = (await this.isEmpty()) || this.#content ? this.bytes() : chunksOf(connection);
    return new HttpFile(content, { name, mediaType: this.contentType, size });
  }
}

export async function* chunksOf(
  connection: Connection,
): AsyncGenerator<Uint8Array, void, undefined> {
  for (;;) {
    const chunk = await connection.chunk(connection.limits.fileBytes);
    if (chunk.length === 0) return;
    yield chunk;
  }
}
