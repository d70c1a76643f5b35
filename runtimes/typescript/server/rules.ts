// The constraints on a value, beyond its type. Each applies to values of its own JSON kind.

import { HttpFile } from "../files.js";
import { isObject, WholeFloat } from "../json.js";
import type { Int64 } from "../primitives.js";
import { boundOf, comparable, isMultiple } from "../rules.js";
import { plain } from "../shape.js";
import { clipped, Fault } from "./faults.js";

export interface Rules {
  min_float?: number;
  max_float?: number;
  above?: string;
  below?: string;
  multiple_of?: string[];
  min_length?: number;
  max_length?: number;
  /** As the spec writes it. `regex` is the same for JavaScript, and is anchored. */
  pattern?: string;
  regex?: string;
  compiled?: RegExp;
  min_items?: number;
  max_items?: number;
  unique?: boolean;
  min_entries?: number;
  max_entries?: number;
}

export function regexOf(rules: Rules): RegExp {
  rules.compiled ??= new RegExp(rules.regex ?? "", "u");
  return rules.compiled;
}

export function codePoints(text: string): number {
  let count = 0;
  for (let at = 0; at < text.length; count++) at += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1;
  return count;
}

export function checkRules(rules: Rules, value: unknown): void {
  if (typeof value === "string") {
    checkSize(codePoints(value), rules.min_length, rules.max_length, "length", "character");
    if (rules.regex !== undefined && !regexOf(rules).test(value)) {
      throw new Fault("pattern", `must match the pattern \`${clipped(rules.pattern ?? "")}\``);
    }
  } else if (Array.isArray(value)) {
    checkSize(value.length, rules.min_items, rules.max_items, "items", "item");
    if (rules.unique && new Set(value.map(identityOf)).size < value.length) {
      throw new Fault("unique", "must not repeat an item");
    }
  } else if (typeof value === "number" || typeof value === "bigint") {
    checkNumber(rules, value);
  } else if (value instanceof WholeFloat) {
    checkNumber(rules, value.value);
  } else if (isObject(value)) {
    checkSize(Object.keys(value).length, rules.min_entries, rules.max_entries, "entries", "key");
  }
}

function identityOf(item: unknown): unknown {
  return item instanceof HttpFile ? item : comparable(plain(item));
}

function checkNumber(rules: Rules, number: Int64): void {
  checkRange(number, rules.min_float, rules.max_float);
  if (rules.above !== undefined && number <= boundOf(rules.above)) {
    throw new Fault("above", `must be above ${rules.above}`);
  }
  if (rules.below !== undefined && number >= boundOf(rules.below)) {
    throw new Fault("below", `must be below ${rules.below}`);
  }
  for (const step of rules.multiple_of ?? []) {
    if (!isMultiple(number, step)) throw new Fault("multiple_of", `must be a multiple of ${step}`);
  }
}

export function checkRange(number: Int64, least?: Int64, most?: Int64): void {
  if (least !== undefined && number < least) {
    throw new Fault("min_value", `must be at least ${least}`);
  }
  if (most !== undefined && number > most) throw new Fault("max_value", `must be at most ${most}`);
}

function checkSize(size: number, least = 0, most = size, rule: string, unit: string): void {
  if (size >= least && size <= most) return;
  const [side, words, bound] = size < least ? ["min", "least", least] : ["max", "most", most];
  const units = bound === 1 ? unit : `${unit}s`;
  throw new Fault(`${side}_${rule}`, `must have at ${words} ${bound} ${units}`);
}
