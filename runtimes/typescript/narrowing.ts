// Narrows the members of a choice by a value's kind and by the constants that it has.

import { type Entries, get, isObject, narrow, WholeFloat } from "./json.js";

/** JSON has all but the last two. */
export type Kind = "null" | "boolean" | "number" | "string" | "array" | "object" | "date" | "bytes";

/** The values for which a member is worth trying. */
export interface Filter {
  kinds: Kind[];
  /** All its values, if it is a constant or a closed enum. */
  values: Set<unknown> | undefined;
  /** Its constants by key. An object rules it out by having anything else there, except `null`. */
  markers: Map<string, unknown>;
}

export function kindOf(value: unknown): string {
  if (value === null) return "null";
  if (typeof value === "bigint") return "number";
  if (typeof value !== "object") return typeof value;
  if (Array.isArray(value)) return "array";
  if (value instanceof WholeFloat) return "number";
  if (value instanceof Date) return "date";
  return value instanceof Uint8Array ? "bytes" : "object";
}

/** A value in the form that constants are kept in, so that `1n` is the constant `1`. */
export function asConstant(value: unknown): unknown {
  return typeof value === "bigint" ? narrow(value) : value;
}

function constantAt(object: Entries, key: string): unknown {
  return asConstant(get(object, key)) ?? undefined;
}

export function admits({ kinds, values, markers }: Filter, kind: string, value: unknown): boolean {
  if (!kinds.includes(kind as Kind) || values?.has(asConstant(value)) === false) return false;
  for (const [key, constant] of markers) {
    if ((constantAt(value as Entries, key) ?? constant) !== constant) return false;
  }
  return true;
}

/** Finds the members of a choice that a value may belong to, either in JSON or in code. */
export class Narrower<M> {
  readonly #filters: [member: M, filter: Filter][];
  /** The key that tells all the objects apart, if there is one. */
  readonly key: string | undefined;
  readonly #byConstant = new Map<unknown, [member: M, filter: Filter]>();

  constructor(filters: [member: M, filter: Filter][], key: string | undefined) {
    this.#filters = filters;
    if (key === undefined) return;
    const objects = filters.filter(([, filter]) => filter.kinds.includes("object"));
    for (const it of objects) this.#byConstant.set(it[1].markers.get(key), it);
    // In code, the members may have different names for the key.
    this.#byConstant.delete(undefined);
    if (this.#byConstant.size === objects.length) this.key = key;
  }

  /** The values that `key` has in the members. */
  get constants(): Iterable<unknown> {
    return this.#byConstant.keys();
  }

  /** What `value` has under `key`, unless that is nothing or `null`. */
  constantOf(value: unknown): unknown {
    return this.key !== undefined && isObject(value) ? constantAt(value, this.key) : undefined;
  }

  candidates(value: unknown): M[] {
    const [kind, constant] = [kindOf(value), this.constantOf(value)];
    const left: M[] = [];
    for (const it of constant === undefined ? this.#filters : [this.#byConstant.get(constant)]) {
      if (it && admits(it[1], kind, value)) left.push(it[0]);
    }
    return left;
  }
}
