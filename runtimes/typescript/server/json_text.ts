// Parses a request's JSON, within the limits.

import { type Entries, parseExactly, RISKY_NUMBER, scalar, WholeFloat } from "../json.js";
import type { Failure } from "./api.js";
import { isOverflow, refusal } from "./faults.js";

/** Every escape is matched, so that an escaped backslash is not taken for the start of one. */
const ESCAPES = /\\(?:ud[89ab]..\\ud[c-f]..|(ud[89a-f])|.)/gis;
const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

export function utf8(content: Uint8Array, what: string): string {
  try {
    return decoder.decode(content);
  } catch {
    throw refusal("syntax", `${what} is not UTF-8`);
  }
}

export function tooDeep(): Failure {
  return refusal("depth", "the argument is nested too deeply");
}

/** Refusing a number beyond any float also spares the long conversion of its digits. */
export function finiteScalar(token: string): unknown {
  if (Math.abs(Number(token)) === Infinity) throw new SyntaxError("a number is out of range");
  return scalar(token);
}

/** The caller must check its depth. */
export function parseJson(text: string, what: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
    if (RISKY_NUMBER.test(text)) value = parseExactly(text, finiteScalar);
  } catch (error) {
    // The engine's own message quotes the text.
    throw isOverflow(error) ? tooDeep() : refusal("syntax", `${what} is not JSON`);
  }
  if (text.includes("\\") && /\\ud/i.test(text)) {
    for (const found of text.matchAll(ESCAPES)) {
      if (found[1]) throw refusal("syntax", `${what} has half of a surrogate pair`);
    }
  }
  return value;
}

function isNested(value: unknown): value is Entries {
  return typeof value === "object" && value !== null && !(value instanceof WholeFloat);
}

/** Returns parsed JSON, unless its arrays and objects are more than `depth` deep. */
export function withinDepth(value: unknown, depth: number): unknown {
  if (!isNested(value)) return value;
  for (let [level, left] = [[value], depth]; level.length > 0; left--) {
    if (left <= 0) throw tooDeep();
    const next: Entries[] = [];
    for (const outer of level) {
      for (const item of Array.isArray(outer) ? outer : Object.values(outer)) {
        if (isNested(item)) next.push(item);
      }
    }
    level = next;
  }
  return value;
}
