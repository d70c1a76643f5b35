// Primitives and containers.

import { narrow, WholeFloat } from "./json.js";
import { Fault, mapItems, mapValues, once, plain, type Shape } from "./shape.js";

/**
 * A 64-bit integer. It is read as a `number` whenever that is exact, and as a `bigint` only beyond
 * `Number.MAX_SAFE_INTEGER`. Either may be written.
 */
export type Int64 = number | bigint;

interface Bounds<T = number> {
  min?: T;
  max?: T;
}

function checkBounds(value: Int64, { min, max }: Bounds<Int64>): void {
  if (min !== undefined && value < min) throw new Fault(`must be at least ${min}`, value);
  if (max !== undefined && value > max) throw new Fault(`must be at most ${max}`, value);
}

function checkSize(size: number, { min, max }: Bounds, things: string, value?: unknown): void {
  const fault = (rule: string): Fault => new Fault(`must have ${rule} ${things}`, value === undefined ? size : value);
  if (min !== undefined && size < min) throw fault(`at least ${min}`);
  if (max !== undefined && size > max) throw fault(`at most ${max}`);
}

/** A shape whose values travel as they are. */
function scalar<T>(expect: (value: unknown) => T, check?: (value: T) => void): Shape {
  const convert = (found: unknown, checked: boolean): T => {
    const value = expect(found);
    if (checked) check?.(value);
    return value;
  };
  return {
    read: (json, trial) => convert(json, trial === true),
    write: (value, purpose) => convert(value, purpose === "send"),
  };
}

export const nothing: Shape = { read: () => null, write: () => null };

export const json: Shape = { read: plain, write: plain };

export const boolean: Shape = /* @__PURE__ */ scalar((value) => {
  if (typeof value === "boolean") return value;
  throw new Fault("must be true or false", value);
});

function expectInteger(value: unknown): Int64 {
  if (typeof value === "bigint") return narrow(value);
  if (Number.isSafeInteger(value)) return value as number;
  const isRounded = Number.isInteger(value);
  throw new Fault(isRounded ? "must be a bigint to be exact" : "must be an integer", value);
}

/** An integer whose bounds let a `number` hold it. */
export function integer(min: number, max: number): Shape {
  const expect = (found: unknown): Int64 => {
    const value = expectInteger(found);
    if (typeof value === "bigint") checkBounds(value, { min, max });
    return value;
  };
  return scalar(expect, (value) => checkBounds(value, { min, max }));
}

export function bigInteger(min: Int64, max: Int64): Shape {
  return scalar(expectInteger, (value) => checkBounds(value, { min, max }));
}

export const int32: Shape = /* @__PURE__ */ integer(-2147483648, 2147483647);
export const uint32: Shape = /* @__PURE__ */ integer(0, 4294967295);
export const int64: Shape = /* @__PURE__ */ bigInteger(-9223372036854775808n, 9223372036854775807n);
export const uint64: Shape = /* @__PURE__ */ bigInteger(0, 18446744073709551615n);

export function float(bounds: Bounds = {}): Shape {
  const expect = (found: unknown): number => {
    const value = found instanceof WholeFloat ? found.value : typeof found === "bigint" ? Number(found) : found;
    if (Number.isFinite(value)) return value as number;
    throw new Fault("must be a finite number", found);
  };
  const number = scalar(expect, (value) => checkBounds(value, bounds));
  return {
    read: number.read,
    write(found, purpose) {
      const value = number.write(found, purpose) as number;
      return Number.isInteger(value) ? new WholeFloat(value) : value;
    },
  };
}

interface TextRules extends Bounds {
  /** The pattern as the spec writes it, then as an anchored ECMAScript one. */
  pattern?: [written: string, translated: string];
}

export function string(rules: TextRules = {}): Shape {
  const { pattern } = rules;
  const regex = once(() => new RegExp(pattern?.[1] ?? "", "u"));
  const expect = (value: unknown): string => {
    if (typeof value === "string") return value;
    throw new Fault("must be a string", value);
  };
  return scalar(expect, (value) => {
    if (rules.min !== undefined || rules.max !== undefined) {
      let codePoints = 0;
      for (const _ of value) codePoints++;
      checkSize(codePoints, rules, "characters", value);
    }
    if (pattern && !regex().test(value)) {
      throw new Fault(`must match the pattern \`${pattern[0]}\``, value);
    }
  });
}

/** Bytes stay bytes until text is written, so that a raw body or a file is never encoded. */
export const bytes: Shape = {
  read(json) {
    if (json instanceof Uint8Array) return json;
    const text = typeof json === "string" ? json.replace(/[^A-Za-z0-9+/=\u0080-\uffff]/g, "") : "?";
    if (text.length % 4 !== 0 || !/^[A-Za-z0-9+/]*={0,2}$/.test(text)) {
      throw new Fault("must be base64 with padding", json);
    }
    const binary = atob(text);
    const value = new Uint8Array(binary.length);
    for (let index = 0; index < value.length; index++) value[index] = binary.charCodeAt(index);
    return value;
  },
  write(value) {
    if (value instanceof Uint8Array) return value;
    throw new Fault("must be a Uint8Array", value);
  },
};

export function nullable(inner: Shape): Shape {
  return {
    isSecret: () => inner.isSecret?.(),
    read: (json, trial) => (json === null ? null : inner.read(json, trial)),
    write: (value, purpose) => (value === null || value === undefined ? null : inner.write(value, purpose)),
  };
}

export function list(item: Shape, size: Bounds = {}): Shape {
  const sized = (items: unknown[], checked: boolean): unknown[] => {
    if (checked) checkSize(items.length, size, "items");
    return items;
  };
  return {
    isSecret: () => item.isSecret?.(),
    read: (json, trial) =>
      sized(
        mapItems(json, (each) => item.read(each, trial)),
        trial === true,
      ),
    write: (value, purpose) =>
      sized(
        mapItems(value, (each) => item.write(each, purpose)),
        purpose === "send",
      ),
  };
}

export function map(keys: Shape, values: Shape): Shape {
  return {
    isSecret: () => values.isSecret?.(),
    read: (json, trial) =>
      mapValues(json, (item, key) => {
        keys.read(key, trial);
        return values.read(item, trial);
      }),
    write: (value, purpose) =>
      mapValues(value, (item, key) => {
        keys.write(key, purpose);
        return values.write(item, purpose);
      }),
  };
}
