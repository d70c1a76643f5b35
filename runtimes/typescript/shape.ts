// What the description of every type has in common.

import { type Entries, isObject, type Json, set, toBase64, WholeFloat } from "./json.js";

/** Only `send` checks constraints. `show` redacts, and `compare` fills defaults in. */
export type Purpose = "send" | "show" | "compare";

/** Converts between a type's values and what travels. Both ways throw a `Fault`. */
export interface Shape {
  /** Constraints count only in a `trial`, where they tell the members of an untagged union apart. */
  read(json: unknown, trial?: boolean): unknown;
  write(value: unknown, purpose: Purpose): unknown;
  /** Whether it holds a redacted value, other than inside a struct or a union. */
  isSecret?(): boolean | undefined;
  /** For a struct, the name in code of the field that has this JSON key. */
  fieldName?(key: string): string | undefined;
  /** For an integer, its inclusive bounds. */
  range?: [min: number | bigint, max: number | bigint];
}

/** A shape that is built around another, which still answers for secrets and field names. */
export function wrap(inner: Shape, read: Shape["read"], write: Shape["write"]): Shape {
  return { read, write, isSecret: () => inner.isSecret?.(), fieldName: (key) => inner.fieldName?.(key) };
}

/** A broken rule. It gathers its path on the way out, and is cheaper than an `Error`. */
export class Fault {
  readonly steps: (string | number)[] = [];
  /** The doc of the nearest alias, which says what a pattern means. */
  hint: string | undefined;

  constructor(
    readonly rule: string,
    public value?: unknown,
  ) {}

  get path(): string {
    const steps = this.steps.map((step) =>
      typeof step === "string" && /^[A-Za-z_]\w*$/.test(step) ? `.${step}` : `[${JSON.stringify(step)}]`,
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

/** Adds a step to the path of a fault that passes by. */
export function at(step: string | number, error: unknown): unknown {
  if (error instanceof Fault) error.steps.unshift(step);
  return error;
}

/** Runs a conversion, and throws what `toError` makes of a fault. */
export function attempt<T>(convert: () => T, toError: (fault: Fault) => Error): T {
  try {
    return convert();
  } catch (error) {
    if (error instanceof Fault) throw toError(error);
    if (error instanceof SyntaxError) throw toError(new Fault("must be JSON"));
    if (error instanceof RangeError) throw toError(new Fault("is nested too deeply"));
    throw error;
  }
}

export function expectObject(value: unknown): Entries {
  if (isObject(value)) return value;
  throw new Fault("must be an object", value);
}

export function mapItems(items: unknown, convert: (item: unknown) => unknown): unknown[] {
  if (!Array.isArray(items)) throw new Fault("must be an array", items);
  const converted: unknown[] = [];
  try {
    for (const item of items) converted.push(convert(item));
  } catch (error) {
    throw at(converted.length, error);
  }
  return converted;
}

export function mapValues(entries: unknown, convert: (item: unknown, key: string) => unknown): Entries {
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

/** A copy that holds nothing but JSON values. */
export function plain(value: unknown): Json {
  if (value === null || typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value === "bigint" || Number.isFinite(value)) return value as Json;
  if (value instanceof WholeFloat) return value.value;
  if (value instanceof Uint8Array) return toBase64(value);
  if (Array.isArray(value)) return mapItems(value, plain) as Json;
  if (isObject(value)) return mapValues(value, plain) as Json;
  throw new Fault("must be a JSON value", value);
}

/** Defers a definition to its first use, so that types and namespaces may refer to each other. */
export function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}
