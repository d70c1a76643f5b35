// Shapes, which encode and decode the values of one type, and the helpers that they share.

import { type Entries, isObject, type Json, printJson, set, toBase64, WholeFloat } from "./json.js";

/**
 * Why a value is encoded. `store` checks constraints, and `send` also leaves out read-only fields.
 * `show` redacts, and `compare` adds defaults. `serve` keeps files and streams as they are, and
 * leaves the checks to a server.
 */
export type Purpose = "send" | "store" | "show" | "compare" | "serve";

export function isChecked(purpose: Purpose): boolean {
  return purpose === "send" || purpose === "store";
}

/** Converts between a type's values and their JSON. Both directions may throw a `Violation`. */
export interface Shape {
  /**
   * Constraints are checked only in a `trial`: a test of whether the JSON is this member of an
   * untagged union or a choice, or whether a key belongs in this map.
   */
  decode(json: unknown, trial?: boolean): unknown;
  encode(value: unknown, purpose: Purpose): unknown;
  /** True if it contains a redacted value, other than inside a struct or a union. */
  isSecret?(): boolean | undefined;
  /** For a struct, the name in code of the field that has this JSON key. */
  fieldName?(key: string): string | undefined;
  /** For a struct, the shape of the field that has this JSON key. */
  fieldShape?(key: string): Shape | undefined;
  /** For a struct, the JSON of the field that has this key, even if it is read-only. */
  encodeField?(value: unknown, key: string): unknown;
  /**
   * For an untagged union, the member that has this HTTP status and fits `json`, if any does.
   * `statuses` has those of each member, if they are not just its own `status`.
   */
  decodeError?(json: unknown, status: number, statuses?: number[][]): unknown;
  /** The shape of the same value that this one wraps, as an alias wraps its target. */
  inner?(): Shape;
  /** For a list or a map, the shape of its values. */
  item?: Shape;
  /** For a union or a struct with subtypes, its members. */
  variants?: Variant[];
  /** For an integer, its inclusive bounds. */
  range?: [min: number | bigint, max: number | bigint];
}

/** A member of a union, or a subtype, with its tags in code and in JSON. */
export interface Variant {
  name: string;
  tag: string;
  shape?: Shape;
}

/** The JSON of a choice or an untagged union, of which a server has already found the member. */
export class Chosen {
  constructor(
    readonly index: number,
    readonly json: unknown,
  ) {}
}

/** A shape that is built around another of the same value. */
export function wrap(inner: Shape, decode: Shape["decode"], encode: Shape["encode"]): Shape {
  return { decode, encode, isSecret: () => inner.isSecret?.(), inner: () => inner };
}

/** The shape inside any aliases, constraints and the like. */
export function coreOf(shape: Shape): Shape {
  let core = shape;
  while (core.inner) core = core.inner();
  return core;
}

/** Counts the keys that a member of an untagged union or a choice does not know, as it is tried. */
export const tally = {
  isOn: false,
  /** Those of the object that was finished last, which in the end is the outermost one. */
  unknown: 0,
  /** Those at any depth. A date or a number that encoding would round counts as one too. */
  dropped: 0,
};

/** Every shape that converts an object's values must call this when it has finished. */
export function countUnknown(count: number): void {
  tally.unknown = count;
  tally.dropped += count;
}

/** Like `countUnknown`, for a value in code that should have only the properties `known`. */
export function countOtherKeys(value: Entries, known: Set<string>): void {
  if (!tally.isOn) return;
  const isOther = (key: string): boolean => !known.has(key) && value[key] !== undefined;
  countUnknown(Object.keys(value).filter(isOther).length);
}

/** True while a response is being decoded, whose write-only fields are ignored. */
export let isResponse = false;

export function asResponse<T>(decode: () => T): T {
  isResponse = true;
  try {
    return decode();
  } finally {
    isResponse = false;
  }
}

/** True while a server is decoding, whose values may lack read-only and omitted fields. */
export let isServing = false;

export function asServer<T>(decode: () => T): T {
  isServing = true;
  try {
    return decode();
  } finally {
    isServing = false;
  }
}

/** A broken rule. It collects its path as it propagates, and is cheaper than an `Error`. */
export class Violation {
  readonly steps: (string | number)[] = [];
  /** The doc of the nearest alias, which says what a pattern means. */
  declare hint: string | undefined;

  constructor(
    readonly rule: string,
    public value?: unknown,
  ) {}

  get path(): string {
    const steps = this.steps.map((step) =>
      typeof step === "string" && /^[A-Za-z_]\w*$/.test(step)
        ? `.${step}`
        : `[${JSON.stringify(step)}]`,
    );
    return steps.join("").replace(/^\./, "");
  }

  get message(): string {
    const found = this.value === undefined ? "" : `, not ${describe(this.value)}`;
    return `${this.path || "the value"} ${this.rule}${found}${this.hint ? ` (${this.hint})` : ""}`;
  }
}

function describe(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > 200 ? `${value.slice(0, 200)}…` : value);
  }
  if (Array.isArray(value)) return "an array";
  if (value instanceof Uint8Array) return "bytes";
  return isObject(value) ? "an object" : String(value);
}

export function unknownTag(tag: unknown, known: Iterable<unknown>): Violation {
  const tags = [...known].map(printJson);
  const list = `${tags.slice(0, 12).join(", ")}${tags[12] ? ", …" : ""}`;
  return new Violation(`must be one of ${list}`, tag);
}

/** Prepends a step to a violation's path, and returns the error to be thrown again. */
export function at(step: string | number, error: unknown): unknown {
  if (error instanceof Violation) error.steps.unshift(step);
  return error;
}

/** Runs a conversion of the part of a value that is at `step`. */
export function within<T>(step: string, convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    throw at(step, error);
  }
}

/** Runs a conversion. If it fails, throws the public error that `toError` makes. */
export function catchViolation<T>(convert: () => T, toError: (violation: Violation) => Error): T {
  try {
    return convert();
  } catch (error) {
    if (error instanceof Violation) throw toError(error);
    if (error instanceof SyntaxError) throw toError(new Violation("must be JSON"));
    // A stack overflow is an `InternalError` in Firefox.
    if (error instanceof RangeError || (error instanceof Error && error.name === "InternalError")) {
      throw toError(new Violation("is nested too deeply"));
    }
    throw error;
  }
}

export function expectObject(value: unknown): Entries {
  if (isObject(value)) return value;
  throw new Violation("must be an object", value);
}

export function mapItems<T>(items: unknown, convert: (item: unknown) => T): T[] {
  if (!Array.isArray(items)) throw new Violation("must be an array", items);
  const converted: T[] = [];
  try {
    for (const item of items) converted.push(convert(item));
  } catch (error) {
    throw at(converted.length, error);
  }
  return converted;
}

export function mapValues(
  entries: unknown,
  convert: (item: unknown, key: string) => unknown,
): Entries {
  const converted: Entries = {};
  for (const [key, item] of Object.entries(expectObject(entries))) {
    try {
      if (item !== undefined) set(converted, key, convert(item, key));
    } catch (error) {
      throw at(key, error);
    }
  }
  return converted;
}

/** A copy that contains only JSON values. */
export function plain(value: unknown): Json {
  if (value === null || typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value === "bigint" || Number.isFinite(value)) return value as Json;
  if (value instanceof WholeFloat) return value.value;
  if (value instanceof Uint8Array) return toBase64(value);
  if (Array.isArray(value)) return mapItems(value, plain) as Json;
  if (isObject(value)) return mapValues(value, plain) as Json;
  throw new Violation("must be a JSON value", value);
}

/** Defers a definition to its first use, so that types and namespaces may refer to each other. */
export function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}
