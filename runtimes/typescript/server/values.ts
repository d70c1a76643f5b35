// The general path between JSON and the values of handlers. It finds the exact fault of any value.

import { asServer, type Shape, Violation } from "../shape.js";
import type { Checker } from "./checker.js";
import { Fault } from "./faults.js";
import { checked } from "./pruning.js";
import type { Schema } from "./schemas.js";

/** A violation's path and value are left out, because only the contract knows what is secret. */
export function asFault(error: unknown): unknown {
  return error instanceof Violation ? new Fault("type", `has a value that ${error.rule}`) : error;
}

/** The value for JSON that has been checked. */
export function decoded(shape: Shape, json: unknown): unknown {
  try {
    return asServer(() => shape.decode(json));
  } catch (error) {
    throw asFault(error);
  }
}

/** An answer's unchecked JSON, with every member, and with files and streams in it as they are. */
export function encoded(shape: Shape, value: unknown): unknown {
  try {
    return shape.encode(value, "serve");
  } catch (error) {
    throw asFault(error);
  }
}

export function readValue(checker: Checker, schema: Schema, shape: Shape, json: unknown): unknown {
  return decoded(shape, checked(checker, schema, json));
}

export function writeValue(
  checker: Checker,
  schema: Schema,
  shape: Shape,
  value: unknown,
): unknown {
  return checked(checker, schema, encoded(shape, value));
}
