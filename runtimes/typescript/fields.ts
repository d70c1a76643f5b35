// The kinds of field that a struct has: when each is written, and what its absence means.

import { equalJson } from "./codec.js";
import { nullable } from "./primitives.js";
import { plain, type Shape, Violation, wrap } from "./shape.js";

export interface Field {
  /**
   * In an `optional` field, `null` means no value. An `exact` one leaves `null` to its shape. An
   * `always` field is written even if a value lacks it. An `extra` field is a map of the keys that
   * no other field has.
   */
  presence: "required" | "optional" | "exact" | "always" | "defaulted" | "extra";
  key: string;
  shape: Shape;
  /** The default, as JSON. */
  defaultJson?: unknown;
  /** Makes the value that stands for an absent key. */
  fill?(): unknown;
  /** True for a value from `fill` that nobody has changed, which is not written. */
  isUntouched?(item: unknown): boolean;
  /** The keys that an `extra` field takes, if not all. */
  keys?: Shape | undefined;
  isReadOnly?: boolean;
  isWriteOnly?: boolean;
  isOmitted?: boolean;
}

export function required(key: string, shape: Shape): Field {
  return { presence: "required", key, shape };
}

export function optional(key: string, shape: Shape): Field {
  return { presence: "optional", key, shape };
}

export function defaulted(key: string, shape: Shape, defaultJson: unknown): Field {
  return { presence: "defaulted", key, shape, defaultJson };
}

/** A field whose default is a list or a map. Each value gets a copy, which it may change in place. */
export function collection(key: string, shape: Shape, defaultJson: unknown): Field {
  const copies = new WeakSet<object>();
  // A choice gives the same value for the same JSON object, so that is copied too.
  const copy = (): object => shape.decode(plain(defaultJson)) as object;
  const compared = (item: unknown): unknown => plain(shape.encode(item, "compare"));
  return {
    ...defaulted(key, shape, defaultJson),
    fill() {
      const item = copy();
      copies.add(item);
      return item;
    },
    isUntouched: (item) =>
      copies.has(item as object) && equalJson(compared(item), compared(copy())),
  };
}

/** A field of the type `json.Const`. */
export function constant(key: string, shape: Shape, value: unknown): Field {
  return { presence: "always", key, shape, fill: () => value };
}

/** `json.WriteNull`: no value is `null`, both in code and in JSON. */
export function writeNull(key: string, shape: Shape): Field {
  return constant(key, nullable(shape), null);
}

/** `json.Clearable`: `null` differs from an absent key. */
export function clearable(key: string, shape: Shape): Field {
  return { presence: "exact", key, shape: nullable(shape) };
}

/** `json.NotNull`. The shape alone may accept `null`, as that of `json.Any` does. */
export function notNull(key: string, inner: Shape): Field {
  const expect = (value: unknown): unknown => {
    if (value === null) throw new Violation("must not be null");
    return value;
  };
  const shape = wrap(
    inner,
    (json, trial) => inner.decode(expect(json), trial),
    (value, purpose) => inner.encode(expect(value), purpose),
  );
  return { presence: "exact", key, shape };
}

export function extra(shape: Shape, keys?: Shape): Field {
  return { presence: "extra", key: "", shape, keys };
}

/** Marks a field that is no part of a request. */
export function readOnly(field: Field): Field {
  return { ...field, isReadOnly: true };
}

/** Marks a field that is no part of a response. */
export function writeOnly(field: Field): Field {
  return { ...field, isWriteOnly: true };
}

/** Marks a field that a server shows only to callers with its permission. */
export function omitted(field: Field): Field {
  return { ...field, isOmitted: true };
}
