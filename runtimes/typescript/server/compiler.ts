// What the two halves of the fast path share. They compile a function for each struct, union, list
// and map when it is first used. Such a function takes only plainly valid values, and gives up on
// any other. Its caller then takes the general path for that value, so no fault is worded here.
//
// Source text has only numbers, names made up here, and string literals from `quoted`. Every other
// thing from the spec is passed in as a value.

import type { Field as FieldShape } from "../fields.js";
import { coreOf, type Shape } from "../shape.js";
import { Struct } from "../structs.js";
import { codePoints, regexOf } from "./rules.js";
import type { Field, Member, Schema } from "./schemas.js";

/** A schema, and the shape that converts its values. */
export type Pair = [schema: Schema, shape: Shape];

/** A function that is compiled when it is first called, so that types may contain each other. */
export interface Unit {
  run(...args: unknown[]): unknown;
}

let isAllowed: boolean | undefined;

/** False where code generation is forbidden. Only the general path is used there. */
export function canCompile(): boolean {
  try {
    isAllowed ??= new Function("return true")() === true;
  } catch {
    isAllowed = false;
  }
  return isAllowed;
}

export function quoted(text: string): string {
  return JSON.stringify(text);
}

/** The values that one function uses. */
export class Constants {
  readonly #values: unknown[] = [];

  /** The variable that has this value. */
  name(value: unknown): string {
    return `c${this.#values.push(value) - 1}`;
  }

  compile(parameters: string, body: string): Unit["run"] {
    const names = this.#values.map((_, at) => `const c${at} = values[${at}];`).join("");
    const source = `"use strict"; ${names} return function (${parameters}) {\n${body}\n};`;
    return new Function("values", source)(this.#values);
  }
}

/** Gives the body of a function. `tagKey` is set for a struct whose keys are beside a tag. */
export type Printer = (own: Constants, pair: Pair, tagKey: string | undefined) => string;

/** The functions of one direction. */
export class Units {
  readonly #known = new WeakMap<Schema, Map<string | undefined, Unit>>();

  constructor(
    readonly parameters: string,
    readonly print: Printer,
  ) {}

  of([{ core }, shape]: Pair, tagKey?: string): Unit {
    const known = this.#known.get(core) ?? new Map<string | undefined, Unit>();
    const unit: Unit = known.get(tagKey) ?? {
      run: (...args) => {
        const own = new Constants();
        unit.run = own.compile(this.parameters, this.print(own, [core, coreOf(shape)], tagKey));
        return unit.run(...args);
      },
    };
    this.#known.set(core, known.set(tagKey, unit));
    return unit;
  }
}

/** A field in JSON and in code. */
export interface Property {
  field: Field;
  name: string;
  inCode: FieldShape;
}

/** A struct's fields and its tag among subtypes, unless it needs the general path. */
export function outlineOf([schema, shape]: Pair): [Property[], string | undefined] | undefined {
  if (!(shape instanceof Struct) || schema.extras.length > 0) return undefined;
  const [fields, tag] = shape.outline();
  const properties: Property[] = [];
  for (const [name, inCode] of fields) {
    const field = schema.fields.get(inCode.key);
    if (!field) return undefined;
    properties.push({ field, name, inCode });
  }
  return properties.length === schema.fields.size ? [properties, tag] : undefined;
}

/** The members of a union, or the subtypes, that every caller has, with their tags in code. */
export function variantsOf([schema, shape]: Pair): [Member, string, Pair | undefined][] {
  return (shape.variants ?? []).flatMap(({ tag, name, shape: own }) => {
    const member = schema.members.get(tag);
    const isPlain = member && member.permission === undefined && !member.schema === !own;
    return isPlain ? [[member, name, member.schema && own && [member.schema, own]]] : [];
  });
}

/** True if a value has a function of its own, which checks all its constraints. */
export function hasUnit({ kind, core, constraints, is_stream }: Schema): boolean {
  if (kind === "list") return !is_stream && !constraints?.unique;
  return ["map", "record", "tagged", "family"].includes(core.kind) && !constraints;
}

/** The conditions that `value` is within the bounds that are given. */
export function within(value: string, least: unknown, most: unknown): string[] {
  const bounds = [`${value} >= ${Number(least)}`, `${value} <= ${Number(most)}`];
  return bounds.filter((_, at) => [least, most][at] !== undefined);
}

/**
 * The condition that the variable `x` is a valid scalar which is the same in code and in JSON, or
 * `undefined` if the type has none.
 */
export function scalarTest(own: Constants, [schema, shape]: Pair): string | undefined {
  const { core, constraints: rules } = schema;
  if (rules?.above !== undefined || rules?.below !== undefined || rules?.multiple_of)
    return undefined;
  if (core.kind === "boolean") return 'typeof x === "boolean"';
  if (core.kind === "const" && !rules) return `x === ${own.name(core.constant)}`;
  if (core.kind === "float") {
    return ["Number.isFinite(x)", ...within("x", rules?.min_float, rules?.max_float)].join(" && ");
  }
  if (core.kind === "integer" && !core.as_string && !rules) {
    // A bound that `Number` rounds is beyond every safe integer, before and after.
    return ["Number.isSafeInteger(x)", ...within("x", core.min, core.max)].join(" && ");
  }
  if (core.kind === "enum" && !core.has_integers && !rules && !coreOf(shape).variants) {
    const shown = [...core.members.values()].filter((it) => it.permission === undefined);
    return `${own.name(new Set(shown.map((it) => it.tag)))}.has(x)`;
  }
  if (core.kind !== "string") return undefined;
  const tests = ['typeof x === "string"'];
  const { min_length: least, max_length: most, regex } = rules ?? {};
  // A character is one or two units, so most strings need no counting.
  const count = `${own.name(codePoints)}(x)`;
  if (least) tests.push(`(x.length >= ${2 * least - 1} || ${count} >= ${Number(least)})`);
  if (most !== undefined)
    tests.push(`(x.length <= ${Number(most)} || ${count} <= ${Number(most)})`);
  if (rules && regex !== undefined) tests.push(`${own.name(regexOf(rules))}.test(x)`);
  return tests.join(" && ");
}

/** The condition that `v` is not an ordinary object. */
export const NO_OBJECT = 'typeof v !== "object" || v === null || v.constructor !== Object';

/** The condition that the caller has a field's permission. */
export function isShown({ permission }: Field): string {
  return permission === undefined ? "true" : `checker.permissions.has(${quoted(permission)})`;
}
