// The fast path for arguments: checks parsed JSON and makes its value in one pass.
// In compiled code, `v` is the JSON, `x` is a part of it, and `depth` is how deep it may be.

import { set, WholeFloat } from "../json.js";
import type { Shape } from "../shape.js";
import type { Checker } from "./checker.js";
import {
  type Constants,
  canCompile,
  hasUnit,
  isShown,
  NO_OBJECT,
  outlineOf,
  type Pair,
  type Property,
  quoted,
  scalarTest,
  Units,
  variantsOf,
  within,
} from "./compiler.js";
import { withinDepth } from "./json_text.js";
import type { Schema } from "./schemas.js";
import { decoded, readValue } from "./values.js";

/** Gives `undefined` if the JSON is not valid. Without `depth`, any depth will do. */
export type FastReader = (checker: Checker, json: unknown, depth?: number) => unknown;

const ANY_DEPTH = 1 << 29;
const GIVE_UP = "return;";

const units = /* @__PURE__ */ new Units("v, depth, checker", (own, pair, tagKey) => {
  const { kind } = pair[0];
  const start = `if (--depth < 0 || ${kind === "list" ? "!Array.isArray(v)" : NO_OBJECT}) return; let x;`;
  if (kind === "list") return start + list(own, pair);
  if (kind === "map") return start + map(own, pair);
  return start + (kind === "record" ? record(own, pair, tagKey) : tagged(own, pair));
});

export function fastReader(schema: Schema, shape: Shape): FastReader | undefined {
  if (!hasUnit(schema) || !canCompile()) return undefined;
  const unit = units.of([schema, shape]);
  return (checker, json, depth = ANY_DEPTH) => {
    try {
      return unit.run(json, depth, checker);
    } catch {
      return undefined;
    }
  };
}

/** An expression for the value of `x`. It throws if that is not valid. */
function value(own: Constants, pair: Pair): string {
  const general = (json: unknown, depth: number, checker: Checker): unknown =>
    readValue(checker, ...pair, withinDepth(json, depth));
  const slowly = `${own.name(general)}(x, depth, checker)`;
  if (hasUnit(pair[0])) return `(${own.name(units.of(pair))}.run(x, depth, checker) ?? ${slowly})`;
  const test = scalarTest(own, pair);
  if (test && pair[0].kind === "float") {
    // A whole float such as `1.0` is as plain as any other.
    return `(x instanceof ${own.name(WholeFloat)} && (x = x.value), ${test} ? x : ${slowly})`;
  }
  return test ? `(${test} ? x : ${slowly})` : slowly;
}

function list(own: Constants, [schema, { item }]: Pair): string {
  if (!item) return GIVE_UP;
  const { min_items, max_items } = schema.constraints ?? {};
  // The JSON is copied, because the general path may yet need it as it is.
  return `if (!(${["true", ...within("v.length", min_items, max_items)].join(" && ")})) return;
    const items = v.slice();
    for (let at = 0; at < v.length; at++) { x = v[at]; items[at] = ${value(own, [schema.item, item])}; }
    return items;`;
}

function map(own: Constants, [schema, shape]: Pair): string {
  const isKey = schema.key.kind === "string" && scalarTest(own, [schema.key, shape]);
  if (!shape.item || !isKey) return GIVE_UP;
  return `const entries = {};
    for (const key of Object.keys(v)) {
      x = key;
      if (!(${isKey})) return;
      x = v[key];
      ${own.name(set)}(entries, key, ${value(own, [schema.item, shape.item])});
    }
    return entries;`;
}

function record(own: Constants, pair: Pair, tagKey: string | undefined): string {
  const [properties, tag] = outlineOf(pair) ?? [];
  // The general path keeps a value's secrets from being logged.
  if (!properties || properties.some((it) => it.inCode.shape.isSecret?.())) return GIVE_UP;
  const cases = tagKey === undefined ? [] : [`case ${quoted(tagKey)}: break;`];
  const [declared, literal, rest]: [string[], string[], string[]] = [[], [], []];
  if (tag !== undefined) literal.push(`tag: ${quoted(tag)}`);
  let converted = "";
  for (const [at, property] of properties.entries()) {
    const { field, name, inCode } = property;
    const [variable, key] = [`f${at}`, quoted(name)];
    const isRequired = inCode.presence === "required" && field.permission === undefined;
    if (field.read_only && inCode.presence === "defaulted") return GIVE_UP;
    declared.push(`let ${variable};`);
    if (!field.read_only) cases.push(`case ${quoted(field.key)}: ${variable} = v[key]; break;`);
    converted += `x = ${variable};\n${conversion(own, property, variable)}\n`;
    // Properties are added in the order of the fields, as on the general path.
    if (isRequired && !field.read_only && rest.length === 0) literal.push(`${key}: ${variable}`);
    else rest.push(`if (${variable} !== undefined) value[${key}] = ${variable};`);
  }
  return `${declared.join(" ")}
    for (const key in v) switch (key) { ${cases.join("\n")} default: return; }
    ${converted}
    const value = { ${literal.join(", ")} };
    ${rest.join("\n")}
    return value;`;
}

/** Sets `variable` to the value of the field whose JSON is `x`, or to `undefined` if it is unset. */
function conversion(own: Constants, { field, inCode }: Property, variable: string): string {
  const { presence, shape, defaultJson } = inCode;
  const fill = inCode.fill ?? (presence === "defaulted" && (() => decoded(shape, defaultJson)));
  const demand = field.required && !field.read_only ? `if (${isShown(field)}) return;` : "";
  const filling = fill ? `${variable} = ${own.name(fill)}();` : "";
  const onNull = field.schema.nullable ? `${variable} = undefined;` : GIVE_UP;
  return `if (x === undefined) { ${demand} ${filling} }
    else if (!${isShown(field)}) return;
    ${presence === "optional" ? `else if (x === null) ${onNull}` : ""}
    else ${variable} = ${value(own, [field.schema, shape])};`;
}

function tagged(own: Constants, pair: Pair): string {
  const { kind, tag_key } = pair[0];
  const cases = variantsOf(pair).map(([{ tag, is_flat }, name, inner]) => {
    const [start, inCode] = [`case ${quoted(tag)}:`, `tag: ${quoted(name)}`];
    if (!inner) return `${start} return Object.keys(v).length === 1 ? { ${inCode} } : undefined;`;
    if (inner[1].isSecret?.() || tag in {} || tag === tag_key) return "";
    if (kind !== "family" && !is_flat) {
      return `${start} x = v[${quoted(tag)}];
        if (x === undefined || x === null || Object.keys(v).length !== 2) return;
        return { ${inCode}, value: ${value(own, inner)} };`;
    }
    if (inner[0].core.kind !== "record" || inner[0].nullable || !hasUnit(inner[0])) return "";
    const fields = `${own.name(units.of(inner, tag_key))}.run(v, depth + 1, checker)`;
    return `${start} x = ${fields}; return ${kind === "family" ? "x" : `x && { ${inCode}, value: x }`};`;
  });
  return `switch (v[${quoted(tag_key)}]) { ${cases.join("\n")} }`;
}
