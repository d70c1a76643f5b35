// The shapes of numbers that are sent in strings.

import { narrow } from "./json.js";
import { type Shape, Violation, wrap } from "./shape.js";

function expectDecimal(value: unknown): string {
  if (typeof value === "string" && /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/.test(value)) return value;
  throw new Violation('must be a decimal in a string, such as "-12.50"', value);
}

/** `schema.Decimal`. It stays a string, because a `number` would round it. */
export const decimal: Shape = { decode: expectDecimal, encode: expectDecimal };

/** `json.AsString`: an integer in code, and its digits in JSON. */
export function asString(integer: Shape): Shape {
  return wrap(
    integer,
    (json, trial) => {
      if (typeof json !== "string" || !/^(?:0|-?[1-9]\d{0,19})$/.test(json)) {
        throw new Violation("must be the digits of an integer of 64 bits in a string", json);
      }
      return integer.decode(narrow(BigInt(json)), trial);
    },
    (value, purpose) => String(integer.encode(value, purpose)),
  );
}

/** Keeps a `json.AsString` integer a string in code, to tell it from the numbers of its choice. */
export function digits(inner: Shape): Shape {
  return wrap(
    inner,
    (json, trial) => String(inner.decode(json, trial)),
    (value, purpose) => inner.encode(inner.decode(value), purpose),
  );
}
