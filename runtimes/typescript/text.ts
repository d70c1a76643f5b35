// Converts between text and bytes without changing either, and reads the text of headers.

import { Violation } from "./shape.js";

/** Rejects half of a surrogate pair, which `TextEncoder` and `URL` would replace with U+FFFD. */
export function expectUnicode(text: string): string {
  if (/\p{Surrogate}/u.test(text)) throw new Violation("must be well-formed Unicode");
  return text;
}

export function toUtf8(text: string): Uint8Array {
  return new TextEncoder().encode(expectUnicode(text));
}

/** The text without its byte-order mark, or `undefined` if the bytes are not UTF-8. */
export function fromUtf8(bytes: Uint8Array, ignoreBOM = false): string | undefined {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Percent-encodes all but the unreserved characters of RFC 3986. */
export function escaped(text: string): string {
  return encodeURIComponent(text).replace(
    /[!'()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

/** Removes the spaces and tabs around text. `trim` would also remove a no-break space. */
export function trimBlanks(text: string): string {
  return /[^ \t](?:.*[^ \t])?/s.exec(text)?.[0] ?? "";
}

/** A response's header. `fetch` reads it as Latin-1, which is right unless it is UTF-8. */
export function headerText(headers: Headers, name: string): string | undefined {
  const found = headers.get(name);
  return found === null ? undefined : asUtf8(trimBlanks(found));
}

/** Text that was read as Latin-1, read again as UTF-8 if it is that. */
export function asUtf8(text: string): string {
  if (!/[\x80-\xff]/.test(text)) return text;
  const bytes = Uint8Array.from(text, (unit) => unit.charCodeAt(0));
  return fromUtf8(bytes, true) ?? text;
}

/** The items of a list in a header, which are separated by commas outside double quotes. */
export function headerItems(text: string): string[] {
  return (text.match(/(?:[^",]|"[^"]*"?)+/g) ?? []).map(trimBlanks).filter((item) => item !== "");
}
