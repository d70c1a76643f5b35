// Checks the spec's constraints: bounds on numbers, lengths and list sizes, and patterns.

import { WholeFloat } from "./json.js";
import { checkBounds, type Int64, integer } from "./primitives.js";
import { isChecked, once, type Shape, Violation, wrap } from "./shape.js";

/** The rules on one value. Each applies to one kind of value, and all bounds are inclusive. */
interface Constraints {
  minValue?: Int64;
  maxValue?: Int64;
  minFloat?: number;
  maxFloat?: number;
  /** In code points. */
  minLength?: number;
  maxLength?: number;
  minItems?: number;
  maxItems?: number;
  /** The pattern as the spec writes it, for error messages. */
  pattern?: string;
  /** The pattern as an anchored JavaScript regex. Without it, the pattern is left to the server. */
  regex?: string;
}

export function checkSize(size: number, min = 0, max = size, unit: string, shown: unknown): void {
  if (size < min) throw new Violation(`must have at least ${min} ${unit}`, shown);
  if (size > max) throw new Violation(`must have at most ${max} ${unit}`, shown);
}

/** Adds constraints to a shape. They are checked when sending, and in a trial. */
export function constrained(base: Shape, rules: Constraints): Shape {
  const { range } = base;
  // An integer's bounds replace those of its width, so that an error names the spec's own bound.
  const inner = range
    ? integer(rules.minValue ?? range[0], rules.maxValue ?? range[1], base)
    : base;
  const regex = once(() => new RegExp(rules.regex ?? "", "u"));
  const check = (value: unknown): void => {
    if (typeof value === "string") {
      if (rules.minLength !== undefined || rules.maxLength !== undefined) {
        let codePoints = 0;
        for (const _ of value) codePoints++;
        checkSize(codePoints, rules.minLength, rules.maxLength, "characters", value);
      }
      if (rules.regex && !regex().test(value)) {
        throw new Violation(`must match the pattern \`${rules.pattern}\``, value);
      }
    } else if (Array.isArray(value)) {
      checkSize(value.length, rules.minItems, rules.maxItems, "items", value.length);
    } else if (typeof value === "number") {
      checkBounds(value, rules.minFloat, rules.maxFloat);
    }
  };
  return wrap(
    inner,
    (json, trial) => {
      const value = inner.decode(json, trial);
      if (trial) check(value);
      return value;
    },
    (value, purpose) => {
      const json = inner.encode(value, purpose);
      if (isChecked(purpose)) check(json instanceof WholeFloat ? json.value : json);
      return json;
    },
  );
}
