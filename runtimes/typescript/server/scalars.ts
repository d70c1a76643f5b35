// The strict reader's checks of values that contain no others.

import { HttpFile } from "../files.js";
import { WholeFloat } from "../json.js";
import { asConstant } from "../narrowing.js";
import { type Shape, Violation } from "../shape.js";
import { date, dateTime, timestamp } from "../timestamps.js";
import { Fault } from "./faults.js";
import { checkRange } from "./rules.js";
import type { Schema } from "./schemas.js";

const formats = /* @__PURE__ */ new Map<string, Shape>();

function expect(isRight: boolean, wanted: string, rule = "type"): asserts isRight {
  if (!isRight) throw new Fault(rule, `must be ${wanted}`);
}

export function isInteger(value: unknown): value is number | bigint {
  return typeof value === "bigint" || Number.isSafeInteger(value);
}

function checkInteger({ as_string, min, max }: Schema, value: unknown): void {
  if (as_string) {
    const isRight = typeof value === "string" && /^(?:0|-?[1-9]\d{0,19})$/.test(value);
    expect(isRight, "the digits of an integer in a string");
    checkRange(BigInt(value), min, max);
  } else {
    expect(isInteger(value), "an integer");
    checkRange(value, min, max);
  }
}

function checkBytes(value: unknown): void {
  // Raw content is never turned into base64.
  if (value instanceof Uint8Array) return;
  expect(typeof value === "string", "a string");
  const text = value.replace(/[ \t\r\n]/g, "");
  const isRight = text.length % 4 === 0 && !/[^+/0-9A-Za-z]/.test(text.replace(/==?$/, ""));
  expect(isRight, "standard base64 with padding", "format");
}

function checkTime({ kind, format }: Schema, value: unknown): void {
  expect(typeof value === "string", "a string");
  if (kind === "timestamp" && !formats.has(format)) formats.set(format, timestamp(format));
  const shape = kind === "date" ? date : kind === "date_time" ? dateTime : formats.get(format);
  let time: unknown;
  try {
    time = shape?.decode(value);
  } catch (error) {
    throw error instanceof Violation ? new Fault("format", error.rule) : error;
  }
  // A time of another year could not be sent back.
  const year = time instanceof Date ? time.getUTCFullYear() : 1;
  expect(year >= 1 && year <= 9999, "a real time in the years 1 to 9999", "format");
}

export function checkScalar(schema: Schema, value: unknown): void {
  switch (schema.kind) {
    case "any":
      break;
    case "string":
      expect(typeof value === "string", "a string");
      break;
    case "boolean":
      expect(typeof value === "boolean", "true or false");
      break;
    case "integer":
      checkInteger(schema, value);
      break;
    case "float":
      expect(Number.isFinite(value) || isInteger(value) || value instanceof WholeFloat, "a number");
      break;
    case "bytes":
      checkBytes(value);
      break;
    case "const":
      expect(asConstant(value) === schema.constant, "the constant that the spec gives", "const");
      break;
    case "date":
    case "date_time":
    case "timestamp":
      checkTime(schema, value);
      break;
    case "file":
      expect(value instanceof HttpFile, "a file");
      break;
    case "void":
      expect(value === null, "null");
      break;
    default:
      expect(false, "in a format that no time fits", "format");
  }
}
