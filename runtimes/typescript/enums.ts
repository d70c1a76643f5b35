// Enums and constants, whose values are the same in code and in JSON.

import { Codec } from "./codec.js";
import { asConstant } from "./narrowing.js";
import { type Shape, unknownTag } from "./shape.js";

/** The shape of a constant or a closed enum. An open enum is any string, or any integer. */
export function oneOf(values: unknown[]): Shape {
  const known = new Set(values);
  const expect = (found: unknown): unknown => {
    const value = asConstant(found);
    if (known.has(value)) return value;
    throw unknownTag(found, known);
  };
  return { decode: expect, encode: expect };
}

/** A codec that also has the values of an enum's members. */
export class EnumCodec<T, Members> extends Codec<T> {
  /** The value of each member that this version of the package knows, by its name in the spec. */
  readonly members: Readonly<Members>;

  /** @internal */
  constructor(define: () => Shape, members: Members) {
    super(define);
    this.members = Object.freeze(members);
  }
}

export function enumeration<T, Members>(
  define: () => Shape,
  members: Members,
): EnumCodec<T, Members> {
  return new EnumCodec(define, members);
}
