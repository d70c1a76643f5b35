// The public face of a type: the constant that shares its name.

import { DecodeError, ValidationError } from "./errors.js";
import { get, isObject, type Json, parse, stringify, write } from "./json.js";
import { attempt, Fault, once, type Purpose, plain, type Shape, wrap } from "./shape.js";

/** Converts, compares and prints the values of one type. */
export class Codec<T> {
  readonly #shape: () => Shape;

  /** @internal */
  constructor(define: () => Shape) {
    this.#shape = once(define);
  }

  /** Reads JSON text as a response is read. Throws a `DecodeError`. */
  parse(text: string): T {
    return decoding(() => this.read(parse(text)) as T);
  }

  /** Writes JSON text as a request is written. Throws a `ValidationError`. */
  stringify(value: T): string {
    return encoding(() => stringify(this.write(value, "send")));
  }

  /** As `parse`, for JSON that is already parsed. */
  fromJson(json: unknown): T {
    return decoding(() => this.read(json) as T);
  }

  /** As `stringify`, but gives the JSON as a value. */
  toJson(value: T): Json {
    return encoding(() => plain(this.write(value, "send")));
  }

  /** Whether both mean the same. An unset field equals its default. */
  equals(a: T, b: T): boolean {
    return encoding(() => same(plain(this.write(a, "compare")), plain(this.write(b, "compare"))));
  }

  /** JSON text for a log, with redacted members hidden and no constraint checked. */
  format(value: T): string {
    return encoding(() => write(this.write(value, "show")));
  }

  /** @internal */
  read(json: unknown, trial?: boolean): unknown {
    return this.#shape().read(json, trial);
  }

  /** @internal */
  write(value: unknown, purpose: Purpose): unknown {
    return this.#shape().write(value, purpose);
  }

  /** @internal */
  isSecret(): boolean | undefined {
    return this.#shape().isSecret?.();
  }

  /** @internal */
  fieldName(key: string): string | undefined {
    return this.#shape().fieldName?.(key);
  }
}

function decoding<T>(convert: () => T): T {
  return attempt(convert, (fault) => new DecodeError(fault));
}

function encoding<T>(convert: () => T): T {
  return attempt(convert, (fault) => new ValidationError(fault));
}

function same(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, index) => same(item, b[index]));
  }
  if (!isObject(a) || !isObject(b)) return a === b;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => same(a[key], get(b, key)));
}

/** `hint` is the alias's doc, which errors about the value itself repeat. */
export function alias<T>(define: () => Shape, hint?: string): Codec<T> {
  return new Codec(() => {
    const target = define();
    return wrap(
      target,
      (json, trial) => target.read(json, trial),
      (value, purpose) => {
        try {
          return target.write(value, purpose);
        } catch (error) {
          if (error instanceof Fault && error.steps.length === 0) error.hint ??= hint;
          throw error;
        }
      },
    );
  });
}
