// The fast path for results: checks a value and writes its JSON in one pass.
// In compiled code, `v` is the value and `x` is a part of it. A function that has written all of `v`
// returns true.

import { printJson } from "../json.js";
import type { Shape } from "../shape.js";
import { isUnset } from "../structs.js";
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
import { encoder, Output } from "./output.js";
import type { Schema } from "./schemas.js";
import { encoded, writeValue } from "./values.js";

/** Gives `undefined` if the value is not valid. */
export type FastWriter = (checker: Checker, value: unknown) => Uint8Array | undefined;

const GIVE_UP = "return;";
const [COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [44, 91, 93, 123, 125];

/** One will do for all calls, because writing never waits. */
let output: Output | undefined;

const units = /* @__PURE__ */ new Units("v, out, checker", (own, pair, tagKey) => {
  const { kind } = pair[0];
  const start = `if (${kind === "list" ? "!Array.isArray(v)" : NO_OBJECT}) return;
    const start = out.at; let x, at, view;`;
  if (kind === "list") return start + list(own, pair);
  if (kind === "map") return start + map(own, pair);
  return start + (kind === "record" ? record(own, pair, tagKey) : tagged(own, pair));
});

export function fastWriter(schema: Schema, shape: Shape): FastWriter | undefined {
  if (!hasUnit(schema) || !canCompile()) return undefined;
  const unit = units.of([schema, shape]);
  return (checker, value) => {
    output ??= new Output();
    try {
      return unit.run(value, output, checker) ? output.copy() : undefined;
    } catch {
      return undefined;
    } finally {
      output.clear();
    }
  };
}

/** Statements that write fixed text, four bytes at a time. */
function text(json: string): string {
  const bytes = encoder.encode(json);
  const padded = new Uint8Array(4 * Math.ceil(bytes.length / 4));
  padded.set(bytes);
  const words = new DataView(padded.buffer);
  let code = `at = out.reserve(${padded.length}); view = out.view;`;
  for (let at = 0; at < padded.length; at += 4) {
    code += `view.setInt32(at + ${at}, ${words.getInt32(at, true)}, true);`;
  }
  return `${code} out.at = at + ${bytes.length};`;
}

/** Every item is written after a comma. The first comma then becomes the opening bracket. */
function closing(open: number, close: number): string {
  return `if (out.at === start) out.byte(${open}); else out.bytes[start] = ${open};
    out.byte(${close}); return true;`;
}

/** Statements that write `x`. They throw if it is not valid. */
function value(own: Constants, pair: Pair): string {
  const general = (given: unknown, checker: Checker): string =>
    printJson(writeValue(checker, ...pair, given));
  const slowly = `out.json(${own.name(general)}(x, checker));`;
  if (hasUnit(pair[0])) {
    return `at = out.at; if (!${own.name(units.of(pair))}.run(x, out, checker)) { out.at = at; ${slowly} }`;
  }
  const [test, { kind, constant }] = [scalarTest(own, pair), pair[0].core];
  if (!test) return slowly;
  let write =
    kind === "integer" ? "out.integer(x);" : kind === "float" ? "out.float(x);" : "out.string(x);";
  if (kind === "boolean") write = `if (x) { ${text("true")} } else { ${text("false")} }`;
  if (kind === "const") write = text(printJson(constant));
  return `if (${test}) { ${write} } else ${slowly}`;
}

function list(own: Constants, [schema, { item }]: Pair): string {
  if (!item) return GIVE_UP;
  const { min_items, max_items } = schema.constraints ?? {};
  return `if (!(${["true", ...within("v.length", min_items, max_items)].join(" && ")})) return;
    for (let index = 0; index < v.length; index++) {
      x = v[index]; out.byte(${COMMA}); ${value(own, [schema.item, item])}
    }
    ${closing(OPEN_LIST, CLOSE_LIST)}`;
}

function map(own: Constants, [schema, shape]: Pair): string {
  const isKey = schema.key.kind === "string" && scalarTest(own, [schema.key, shape]);
  if (!shape.item || !isKey) return GIVE_UP;
  return `for (const key of Object.keys(v)) {
      x = key;
      if (!(${isKey})) return;
      x = v[key];
      if (x === undefined) continue;
      out.byte(${COMMA}); out.string(key); ${text(":")} ${value(own, [schema.item, shape.item])}
    }
    ${closing(OPEN_OBJECT, CLOSE_OBJECT)}`;
}

/** Beside a tag, the fields go into an object that the union opens and closes. */
function record(own: Constants, pair: Pair, tagKey: string | undefined): string {
  const [properties] = outlineOf(pair) ?? [];
  if (!properties || properties.some((it) => it.field.key === tagKey)) return GIVE_UP;
  const end = tagKey === undefined ? closing(OPEN_OBJECT, CLOSE_OBJECT) : "return true;";
  return properties.map((it) => property(own, it)).join("\n") + end;
}

function property(own: Constants, { field, name, inCode }: Property): string {
  const { presence, shape, fill, isUntouched } = inCode;
  const absent = ["x === undefined"];
  if (presence === "optional") absent.push("x === null");
  if (presence === "defaulted") absent.push(`${own.name(isUnset)}(v, ${quoted(name)})`);
  if (isUntouched) absent.push(`${own.name(isUntouched)}(x)`);
  const isSent = field.write_only ? "false" : isShown(field);
  // A hidden field must be of its type all the same, as on the general path.
  const hidden = own.name((given: unknown) => encoded(shape, given));
  return `x = v[${quoted(name)}];
    ${presence === "always" ? `if (x === undefined) x = ${own.name(fill)}();` : ""}
    if (${absent.join(" || ")}) { ${field.required ? `if (${isSent}) return;` : ""} }
    else if (${isSent}) { ${text(`,${quoted(field.key)}:`)} ${value(own, [field.schema, shape])} }
    else ${hidden}(x);`;
}

function tagged(own: Constants, pair: Pair): string {
  const { kind, tag_key } = pair[0];
  const end = `out.byte(${CLOSE_OBJECT}); return true;`;
  const cases = variantsOf(pair).map(([{ tag, is_flat }, name, inner]) => {
    const start = `case ${quoted(name)}: ${text(`{${quoted(tag_key)}:${quoted(tag)}`)}`;
    if (!inner) return start + end;
    if (tag === tag_key) return "";
    const payload = `x = ${kind === "family" ? "v" : "v.value"}; if (x === undefined || x === null) return;`;
    if (kind !== "family" && !is_flat) {
      return `${start} ${payload} ${text(`,${quoted(tag)}:`)} ${value(own, inner)} ${end}`;
    }
    if (inner[0].core.kind !== "record" || inner[0].nullable || !hasUnit(inner[0])) return "";
    return `${start} ${payload} if (!${own.name(units.of(inner, tag_key))}.run(x, out, checker)) return; ${end}`;
  });
  return `switch (v.tag) { ${cases.join("\n")} }`;
}
