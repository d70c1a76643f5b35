// The shapes of primitive types, lists, maps and nullable types.

import { narrow, WholeFloat } from "./json.js";
import {
  countUnknown,
  isChecked,
  mapItems,
  mapValues,
  plain,
  type Shape,
  tally,
  Violation,
  wrap,
} from "./shape.js";

/**
 * A 64-bit integer. It is decoded as a `number` whenever that is exact, and as a `bigint` only
 * beyond `Number.MAX_SAFE_INTEGER`. You may pass either.
 */
export type Int64 = number | bigint;

export function checkBounds(value: Int64, min?: Int64, max?: Int64): void {
  if (min !== undefined && value < min) throw new Violation(`must be at least ${min}`, value);
  if (max !== undefined && value > max) throw new Violation(`must be at most ${max}`, value);
}

/** A shape whose values are the same in code and in JSON. */
function scalar(expect: (value: unknown) => unknown): Shape {
  return { decode: expect, encode: expect };
}

export const nothing: Shape = { decode: () => null, encode: () => null };

export const json: Shape = { decode: plain, encode: plain };

export const boolean: Shape = /* @__PURE__ */ scalar((value) => {
  if (typeof value === "boolean") return value;
  throw new Violation("must be true or false", value);
});

function expectInteger(value: unknown): Int64 {
  if (typeof value === "bigint") return narrow(value);
  if (Number.isSafeInteger(value)) return value as number;
  const isRounded = Number.isInteger(value);
  throw new Violation(isRounded ? "must be a bigint to be exact" : "must be an integer", value);
}

/** An integer with inclusive bounds. They are those of its width, unless they narrow `wider`. */
export function integer(min: Int64, max: Int64, wider?: Shape): Shape {
  // With such bounds the declared type is `number`, so not even a response may give a `bigint`.
  const isNumber = typeof min === "number" && typeof max === "number";
  const convert = (found: unknown, hasBounds: boolean | undefined): Int64 => {
    const value = expectInteger(found);
    if (hasBounds || (isNumber && typeof value === "bigint")) checkBounds(value, min, max);
    return value;
  };
  return {
    range: [min, max],
    decode(found, hasBounds) {
      const value = convert(found, hasBounds);
      // Even a response must fit the width, as it must in a language with fixed integers.
      if (wider) wider.decode(value);
      else checkBounds(value, min, max);
      return value;
    },
    encode: (value, purpose) => convert(value, isChecked(purpose)),
  };
}

export const int32: Shape = /* @__PURE__ */ integer(-2147483648, 2147483647);
export const uint32: Shape = /* @__PURE__ */ integer(0, 4294967295);
export const int64: Shape = /* @__PURE__ */ integer(-9223372036854775808n, 9223372036854775807n);
export const uint64: Shape = /* @__PURE__ */ integer(0, 18446744073709551615n);

export function float(): Shape {
  const expect = (found: unknown): number => {
    const value =
      found instanceof WholeFloat ? found.value : typeof found === "bigint" ? Number(found) : found;
    if (Number.isFinite(value)) return value as number;
    throw new Violation("must be a finite number", found);
  };
  return {
    decode: expect,
    encode(found) {
      const value = expect(found);
      if (typeof found === "bigint" && BigInt(value) !== found) tally.dropped++;
      return Number.isInteger(value) ? new WholeFloat(value) : value;
    },
  };
}

export function string(): Shape {
  return scalar((value) => {
    if (typeof value === "string") return value;
    throw new Violation("must be a string", value);
  });
}

/** Bytes become base64 only when JSON text is printed, so a raw body or a file never does. */
export const bytes: Shape = {
  decode(json) {
    if (json instanceof Uint8Array) return json;
    const text = typeof json === "string" ? json.replace(/[ \t\r\n]/g, "") : "?";
    const isWhole = text.endsWith("=") ? text.length % 4 === 0 : text.length % 4 !== 1;
    if (!isWhole || !/^[\w+/-]*={0,2}$/.test(text)) throw new Violation("must be base64", json);
    const binary = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
    const value = new Uint8Array(binary.length);
    for (let index = 0; index < value.length; index++) value[index] = binary.charCodeAt(index);
    return value;
  },
  encode(value) {
    if (value instanceof Uint8Array) return value;
    throw new Violation("must be a Uint8Array", value);
  },
};

export function nullable(inner: Shape): Shape {
  return wrap(
    inner,
    (json, trial) => (json === null ? null : inner.decode(json, trial)),
    (value, purpose) =>
      value === null || value === undefined ? null : inner.encode(value, purpose),
  );
}

export function list(item: Shape): Shape {
  return {
    item,
    isSecret: () => item.isSecret?.(),
    decode: (json, trial) => mapItems(json, (each) => item.decode(each, trial)),
    encode: (value, purpose) => mapItems(value, (each) => item.encode(each, purpose)),
  };
}

export function map(keys: Shape, values: Shape): Shape {
  return {
    item: values,
    isSecret: () => values.isSecret?.(),
    decode(json, trial) {
      const value = mapValues(json, (item, key) => {
        keys.decode(key, trial);
        return values.decode(item, trial);
      });
      countUnknown(0);
      return value;
    },
    encode(value, purpose) {
      const json = mapValues(value, (item, key) => {
        keys.encode(key, purpose);
        return values.encode(item, purpose);
      });
      countUnknown(0);
      return json;
    },
  };
}
