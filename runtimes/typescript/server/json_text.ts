// Parses a request's JSON, within the limits.

import { type Entries, scalar, set, WholeFloat } from "../json.js";
import type { Failure } from "./api.js";
import { isOverflow, refusal } from "./faults.js";

/** Every escape is matched, so that an escaped backslash is not taken for the start of one. */
const ESCAPES = /\\(?:ud[89ab]..\\ud[c-f]..|(ud[89a-f])|.)/gis;
/**
 * Matches every number that `JSON.parse` could misread. A false match in a string is harmless. The
 * first units of a long number are spelled out, which lets the engine skip ahead.
 */
const RISKY_NUMBER = /(?:\d[eE][-+]?\d+|\.\d*0)(?![^\s,\]}])|[\d.][\d.][\d.][\d.][\d.]{12}/;
/** No number of fewer than 16 characters, without an exponent, is this large. */
const PLACEHOLDER = 1e20;
const [QUOTE, PLUS, MINUS, POINT, ZERO, NINE, BACKSLASH, LOWER_E] = [
  34, 43, 45, 46, 48, 57, 92, 101,
];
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
  if (!Number.isFinite(JSON.parse(token))) throw new SyntaxError("a number is out of range");
  return scalar(token);
}

/** The position after the string whose content starts at `start`. */
function afterString(text: string, start: number): number {
  for (let at = start; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit === QUOTE) return at + 1;
    if (unit === BACKSLASH) at++;
  }
  return text.length;
}

/**
 * Many callers write a whole float as `1.0`, so this must be fast too. Each number that `JSON.parse`
 * could misread is set aside, and a multiple of `PLACEHOLDER` stands for it while the rest is parsed.
 */
function parseExactly(text: string): unknown {
  const exact: unknown[] = [];
  let [rest, copied] = ["", 0];
  for (let at = 0; at < text.length; ) {
    const start = at++;
    const first = text.charCodeAt(start);
    if (first === QUOTE) at = afterString(text, at);
    if (first !== MINUS && !(first >= ZERO && first <= NINE)) continue;
    let [hasPoint, hasOther] = [false, false];
    for (; at < text.length; at++) {
      const unit = text.charCodeAt(at);
      if (unit === POINT) hasPoint = true;
      else if ((unit | 32) === LOWER_E || unit === PLUS || unit === MINUS) hasOther = true;
      else if (unit < ZERO || unit > NINE) break;
    }
    if (!hasOther && at - start < 16 && !(hasPoint && text.charCodeAt(at - 1) === ZERO)) continue;
    rest += `${text.slice(copied, start)}${exact.push(finiteScalar(text.slice(start, at)))}e20`;
    copied = at;
  }
  const root = [JSON.parse(rest + text.slice(copied))];
  const pending: object[] = exact.length > 0 ? [root] : [];
  const restore = (outer: Entries, key: string | number): void => {
    const item = outer[key];
    if (typeof item === "object" && item !== null) {
      pending.push(item);
    } else if (typeof item === "number" && item >= PLACEHOLDER) {
      set(outer, key as string, exact[Math.round(item / PLACEHOLDER) - 1]);
    }
  };
  for (let outer = pending.pop(); outer; outer = pending.pop()) {
    const keys = Array.isArray(outer) ? outer.keys() : Object.keys(outer);
    for (const key of keys) restore(outer as Entries, key);
  }
  return root[0];
}

/** The caller must check its depth. */
export function parseJson(text: string, what: string): unknown {
  let value: unknown;
  try {
    value = RISKY_NUMBER.test(text) ? parseExactly(text) : JSON.parse(text);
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
