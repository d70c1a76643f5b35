// Checks the constraints of `schema` annotations. They are apart from those of a type's arguments
// so that a bundle contains them only if it needs them.

import { checkSize } from "./constraints.js";
import { isObject, type Json } from "./json.js";
import type { Int64 } from "./primitives.js";
import { at, isChecked, plain, type Shape, Violation, wrap } from "./shape.js";

/** The rules on one value. Numbers are decimal text, which is exact. */
interface Rules {
  /** Exclusive bounds. */
  above?: string;
  below?: string;
  multipleOf?: string[];
  unique?: boolean;
  minEntries?: number;
  maxEntries?: number;
}

/** A number's shortest decimal form, as its digits and a power of ten. */
function decimalOf(number: Int64 | string): [digits: bigint, power: number] {
  const [mantissa = "", exponent = 0] = String(number).split("e");
  const [whole = "", fraction = ""] = mantissa.split(".");
  return [BigInt(whole + fraction), Number(exponent) - fraction.length];
}

/** Works in decimal, so that 0.3 is a multiple of 0.1. */
export function isMultiple(value: Int64, step: string): boolean {
  const [[digits, power], [stepDigits, stepPower]] = [decimalOf(value), decimalOf(step)];
  const scale = 10n ** BigInt(Math.abs(power - stepPower));
  return (power > stepPower ? (digits * scale) % stepDigits : digits % (stepDigits * scale)) === 0n;
}

/** A bound as a value that JavaScript compares exactly with both a `number` and a `bigint`. */
export function boundOf(text: string): Int64 {
  // Beyond 64 bits it was a float, and its text is only the shortest that identifies it.
  return /^-?\d+$/.test(text) && Math.abs(Number(text)) <= 2 ** 64 ? BigInt(text) : Number(text);
}

function checkNumber(value: Int64, { above, below, multipleOf = [] }: Rules): void {
  if (above !== undefined && value <= boundOf(above)) {
    throw new Violation(`must be above ${above}`, value);
  }
  if (below !== undefined && value >= boundOf(below)) {
    throw new Violation(`must be below ${below}`, value);
  }
  for (const step of multipleOf) {
    if (!isMultiple(value, step)) throw new Violation(`must be a multiple of ${step}`, value);
  }
}

/** A text that is the same for equal JSON values. Keys have no order. */
export function comparable(json: Json): string {
  if (typeof json === "string") return JSON.stringify(json);
  if (Array.isArray(json)) return `[${json.map(comparable)}]`;
  if (typeof json !== "object" || json === null) {
    return String(Number.isInteger(json) ? BigInt(json as number) : json);
  }
  const entries = Object.entries(json).map(([key, it]) => `${comparable(key)}:${comparable(it)}`);
  return `{${entries.sort()}}`;
}

function checkUnique(items: unknown[]): void {
  const seen = new Map<string, number>();
  for (const [index, item] of items.entries()) {
    const text = comparable(plain(item));
    if (seen.has(text)) throw at(index, new Violation(`must not repeat item ${seen.get(text)}`));
    seen.set(text, index);
  }
}

/** Adds rules to a shape. They are checked when sending, and in a trial. */
export function withRules(inner: Shape, rules: Rules): Shape {
  // A number is taken from the value, because its JSON may be a string.
  const check = (value: unknown, json: unknown): void => {
    if (typeof value === "number" || typeof value === "bigint") {
      checkNumber(value, rules);
    } else if (Array.isArray(json)) {
      if (rules.unique) checkUnique(json);
    } else if (isObject(json)) {
      const size = Object.keys(json).length;
      checkSize(size, rules.minEntries, rules.maxEntries, "entries", size);
    }
  };
  return wrap(
    inner,
    (json, trial) => {
      const value = inner.decode(json, trial);
      if (trial) check(value, json);
      return value;
    },
    (value, purpose) => {
      const json = inner.encode(value, purpose);
      if (isChecked(purpose)) check(value, json);
      return json;
    },
  );
}
