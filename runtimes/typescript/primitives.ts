// Primitives and containers.

import { narrow, WholeFloat } from "./json.js";
import { Fault, mapItems, mapValues, plain, type Shape, wrap } from "./shape.js";

/**
 * A 64-bit integer. It is read as a `number` whenever that is exact, and as a `bigint` only beyond
 * `Number.MAX_SAFE_INTEGER`. Either may be written.
 */
export type Int64 = number | bigint;

export function checkBounds(value: Int64, min?: Int64, max?: Int64): void {
  if (min !== undefined && value < min) throw new Fault(`must be at least ${min}`, value);
  if (max !== undefined && value > max) throw new Fault(`must be at most ${max}`, value);
}

/** A shape whose values are the same in code and in JSON. */
function scalar(expect: (value: unknown) => unknown): Shape {
  return { read: expect, write: expect };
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

/** An integer with inclusive bounds. */
export function integer(min: Int64, max: Int64): Shape {
  // With such bounds the declared type is `number`, so not even a response may give a `bigint`.
  const isNumber = typeof min === "number" && typeof max === "number";
  const convert = (found: unknown, isChecked: boolean | undefined): Int64 => {
    const value = expectInteger(found);
    if (isChecked || (isNumber && typeof value === "bigint")) checkBounds(value, min, max);
    return value;
  };
  return {
    range: [min, max],
    read: convert,
    write: (value, purpose) => convert(value, purpose === "send"),
  };
}

export const int32: Shape = /* @__PURE__ */ integer(-2147483648, 2147483647);
export const uint32: Shape = /* @__PURE__ */ integer(0, 4294967295);
export const int64: Shape = /* @__PURE__ */ integer(-9223372036854775808n, 9223372036854775807n);
export const uint64: Shape = /* @__PURE__ */ integer(0, 18446744073709551615n);

export function float(): Shape {
  const expect = (found: unknown): number => {
    const value = found instanceof WholeFloat ? found.value : typeof found === "bigint" ? Number(found) : found;
    if (Number.isFinite(value)) return value as number;
    throw new Fault("must be a finite number", found);
  };
  return {
    read: expect,
    write(found) {
      const value = expect(found);
      return Number.isInteger(value) ? new WholeFloat(value) : value;
    },
  };
}

export function string(): Shape {
  return scalar((value) => {
    if (typeof value === "string") return value;
    throw new Fault("must be a string", value);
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
  return wrap(
    inner,
    (json, trial) => (json === null ? null : inner.read(json, trial)),
    (value, purpose) => (value === null || value === undefined ? null : inner.write(value, purpose)),
  );
}

export function list(item: Shape): Shape {
  return wrap(
    item,
    (json, trial) => mapItems(json, (each) => item.read(each, trial)),
    (value, purpose) => mapItems(value, (each) => item.write(each, purpose)),
  );
}

export function map(keys: Shape, values: Shape): Shape {
  return wrap(
    values,
    (json, trial) =>
      mapValues(json, (item, key) => {
        keys.read(key, trial);
        return values.read(item, trial);
      }),
    (value, purpose) =>
      mapValues(value, (item, key) => {
        keys.write(key, purpose);
        return values.write(item, purpose);
      }),
  );
}
