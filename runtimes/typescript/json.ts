// Parses and prints JSON with exact 64-bit integers, which `JSON.parse` would round and
// `JSON.stringify` would reject.

/** Any JSON value. An integer is a `bigint` only when a `number` would round it. */
export type Json = null | boolean | number | bigint | string | Json[] | { [key: string]: Json };

export type Entries = Record<string, unknown>;

/** A float with no fraction, written like `1.0`. It is not valid where an integer is expected. */
export class WholeFloat {
  constructor(readonly value: number) {}

  toString(): string {
    const text = Object.is(this.value, -0) ? "-0" : String(this.value);
    return text.includes("e") ? text : `${text}.0`;
  }
}

export function isObject(value: unknown): value is Entries {
  return (
    Object.prototype.toString.call(value) === "[object Object]" && !(value instanceof WholeFloat)
  );
}

/** Gets an object's own property, never an inherited one such as `constructor`. */
export function get(object: Entries, key: string): unknown {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/** Sets a key. Plain assignment of `__proto__` would change the prototype instead. */
export function set(object: Entries, key: string, value: unknown): void {
  if (key === "__proto__") define(object, key, value);
  else object[key] = value;
}

/** Defines an ordinary property without calling any setter. */
export function define(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, {
    value,
    enumerable: true,
    writable: true,
    configurable: true,
  });
}

/** Converts a `bigint` to a `number` if that is exact. */
export function narrow(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** Matches every number that `JSON.parse` could misread. A false match in a string is harmless. */
const RISKY_NUMBER = /(?:^|[:,[])\s*-?(?:[\d.]{16}|\d+(?:\.\d*0(?!\d)|(?:\.\d+)?[eE]))/;

/** Like `JSON.parse`, with a `bigint` or a `WholeFloat` where a `number` would lose something. */
export function parse(text: string): unknown {
  const value: unknown = JSON.parse(text);
  return RISKY_NUMBER.test(text) ? parseExactly(text) : value;
}

/** The slow parser. `text` is known to be valid JSON, so it skips commas and colons. */
function parseExactly(text: string): unknown {
  const tokens = /["[\]{}]|[-+.\w]+/g;
  const root: unknown[] = [];
  const outer: (unknown[] | Entries)[] = [];
  let open: unknown[] | Entries = root;
  let key: string | undefined;
  for (let match = tokens.exec(text); match; match = tokens.exec(text)) {
    const token = match[0];
    let value: unknown;
    if (token === "]" || token === "}") {
      open = outer.pop() ?? root;
      continue;
    }
    if (token === '"') {
      let end = match.index + 1;
      while (text[end] !== '"') end += text[end] === "\\" ? 2 : 1;
      tokens.lastIndex = end + 1;
      value = JSON.parse(text.slice(match.index, end + 1));
    } else {
      value = token === "[" ? [] : token === "{" ? {} : scalar(token);
    }
    if (Array.isArray(open)) {
      open.push(value);
    } else if (key === undefined) {
      key = value as string;
    } else {
      set(open, key, value);
      key = undefined;
    }
    if (token === "[" || token === "{") {
      outer.push(open);
      open = value as unknown[] | Entries;
    }
  }
  return root[0];
}

export function scalar(token: string): unknown {
  if (/^-?\d+$/.test(token)) return token.length < 16 ? Number(token) : narrow(BigInt(token));
  const value: unknown = JSON.parse(token);
  return Number.isInteger(value) ? new WholeFloat(value as number) : value;
}

/** Prints JSON in ASCII only, so that the text can be sent in a header too. */
export function stringify(value: unknown): string {
  return printJson(value).replace(
    /[\u007f-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Prints JSON without escaping the characters outside ASCII. */
export function printJson(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (value instanceof Uint8Array) return `"${toBase64(value)}"`;
  if (Array.isArray(value)) return `[${value.map(printJson).join(",")}]`;
  if (!isObject(value)) return String(value);
  const entries = Object.keys(value).map(
    (key) => `${JSON.stringify(key)}:${printJson(value[key])}`,
  );
  return `{${entries.join(",")}}`;
}

export function toBase64(bytes: Uint8Array): string {
  let binary = "";
  for (let at = 0; at < bytes.length; at += 8192) {
    binary += String.fromCharCode(...bytes.subarray(at, at + 8192));
  }
  return btoa(binary);
}
