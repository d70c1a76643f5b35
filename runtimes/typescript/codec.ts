// A type's codec: the exported constant that has the same name as the type.

import { DecodeError, ValidationError } from "./errors.js";
import { get, isObject, type Json, parse, printJson, stringify } from "./json.js";
import { catchViolation, once, type Purpose, plain, type Shape, Violation, wrap } from "./shape.js";

/** Converts, compares and prints the values of one type. */
export class Codec<T> {
  readonly #shape: () => Shape;

  /** @internal */
  constructor(define: () => Shape) {
    this.#shape = once(define);
  }

  /** Decodes JSON text like a response, but with write-only fields. Throws a `DecodeError`. */
  parse(text: string): T {
    return decoding(() => this.decode(parse(text)) as T);
  }

  /** Encodes JSON text like a request, but with read-only fields. Throws a `ValidationError`. */
  stringify(value: T): string {
    return encoding(() => stringify(this.encode(value, "store")));
  }

  /** Like `parse`, for JSON that is already parsed. */
  fromJson(json: unknown): T {
    return decoding(() => this.decode(json) as T);
  }

  /** Like `stringify`, but returns a JSON value instead of text. */
  toJson(value: T): Json {
    return encoding(() => plain(this.encode(value, "store")));
  }

  /** True if the two values are equal. An unset field equals its default. */
  equals(a: T, b: T): boolean {
    return encoding(() =>
      equalJson(plain(this.encode(a, "compare")), plain(this.encode(b, "compare"))),
    );
  }

  /** JSON text for a log, with redacted members hidden and no constraint checked. */
  format(value: T): string {
    return encoding(() => printJson(this.encode(value, "show")));
  }

  /** @internal */
  decode(json: unknown, trial?: boolean): unknown {
    return this.#shape().decode(json, trial);
  }

  /** @internal */
  encode(value: unknown, purpose: Purpose): unknown {
    return this.#shape().encode(value, purpose);
  }

  /** @internal */
  isSecret(): boolean | undefined {
    return this.#shape().isSecret?.();
  }

  /** @internal */
  inner(): Shape {
    return this.#shape();
  }
}

function decoding<T>(convert: () => T): T {
  return catchViolation(convert, (violation) => new DecodeError(violation));
}

function encoding<T>(convert: () => T): T {
  return catchViolation(convert, (violation) => new ValidationError(violation));
}

export function equalJson(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, index) => equalJson(item, b[index]));
  }
  if (!isObject(a) || !isObject(b)) return a === b;
  const keys = Object.keys(a);
  return (
    keys.length === Object.keys(b).length && keys.every((key) => equalJson(a[key], get(b, key)))
  );
}

/** The codec of an alias. `hint` is its doc, which errors about the value itself quote. */
export function alias<T>(define: () => Shape, hint?: string): Codec<T> {
  return new Codec(() => {
    const target = define();
    return wrap(
      target,
      (json, trial) => target.decode(json, trial),
      (value, purpose) => {
        try {
          return target.encode(value, purpose);
        } catch (error) {
          if (error instanceof Violation && error.steps.length === 0) error.hint ??= hint;
          throw error;
        }
      },
    );
  });
}
