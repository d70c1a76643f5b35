// Takes a request's body and headers in the forms that servers give them.

import { at, Violation, within } from "./shape.js";
import { toUtf8 } from "./text.js";

/** The bytes of a request's body as they came, or their text. A Node `Buffer` is a `Uint8Array`. */
export type WebhookBody = Uint8Array | ArrayBuffer | string;

/** A request's headers, with names in any case: a `Headers`, Node's `request.headers`, or pairs. */
export type WebhookHeaders =
  | Headers
  | Iterable<readonly [name: string, value: string]>
  | { readonly [name: string]: string | readonly string[] | undefined };

export function bytesOf(body: unknown): Uint8Array {
  if (typeof body === "string") return within("body", () => toUtf8(body));
  // These tests also hold for a value from another realm, such as a test runner's sandbox.
  if (ArrayBuffer.isView(body))
    return new Uint8Array(body.buffer, body.byteOffset, body.byteLength);
  if (Object.prototype.toString.call(body) === "[object ArrayBuffer]") {
    return new Uint8Array(body as ArrayBuffer);
  }
  throw at("body", new Violation("must be the raw bytes or text, before any parsing", body));
}

/** `Headers` takes only a byte for each character, and a server may have decoded UTF-8. */
function asByteString(text: string): string {
  if (!/[\u0100-\uffff]/.test(text)) return text;
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join("");
}

export function headersOf(given: unknown): Headers {
  const mistake = at("headers", new Violation("must be a Headers, an object or a list of pairs"));
  if (typeof given !== "object" || given === null) throw mistake;
  const pairs = Symbol.iterator in given ? (given as Iterable<unknown>) : Object.entries(given);
  const headers = new Headers();
  for (const pair of pairs) {
    if (!Array.isArray(pair)) throw mistake;
    for (const value of [pair[1] ?? []].flat()) {
      try {
        headers.append(pair[0], asByteString(`${value}`));
      } catch {
        // No spec can name a header such as HTTP/2's `:path`, so it is not missed.
      }
    }
  }
  return headers;
}
