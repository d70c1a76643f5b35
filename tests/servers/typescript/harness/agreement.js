// agreement.js SEED SPEC_DIR [ARGUMENT]...: checks that the fast path takes no value that the general
// path refuses, and gives the same for those that it takes. Prints how often each happened.
// It also compares the server's parser of JSON with the client's.

import assert from "node:assert/strict";
import { build } from "./package.js";

const CASES = 6000;
const [seed, ...spec] = process.argv.slice(2);
const load = build(spec);
const { $Description } = await load("contract.js");
const { parse, printJson, WholeFloat, isObject } = await load("runtime/json.js");
const inServer = (name) => load(`runtime/server/${name}.js`);
const { loadContract } = await inServer("contract");
const { Checker } = await inServer("checker");
const { parseJson, withinDepth } = await inServer("json_text");
const { fastReader } = await inServer("fast_reader");
const { fastWriter } = await inServer("fast_writer");
const { readValue, writeValue } = await inServer("values");

let state = Number(seed);
function random() {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return state / 2 ** 32;
}
const pick = (items) => items[Math.floor(random() * items.length)];

const SCALARS = [
  ...[null, true, false, 0, 1, 2, 9, 10, -1, -2, 1000, 1001, 2 ** 31, 2 ** 32, 2 ** 53 - 1],
  ...[2n ** 63n, 2n ** 64n, 0.25, -0.001, 0.1 + 0.2, 1e-7, 2147483.647, 2147483.648, 12.05],
  ...[0, -0, 3, 1e21, 1e39].map((it) => new WholeFloat(it)),
  ...[
    "",
    "a",
    "ab",
    "abcdef",
    "é€",
    "😀😀😀",
    "😀".repeat(6),
    '"\\\n',
    "x".repeat(201),
    "/a",
    "x-a",
  ],
  ...["1", "1.50", "aGk=", "2024-02-29", "2024-01-01T00:00:00Z", "ABC-0001", "a@b", "other"],
];
const KEYS = ["a", "ab", "x-a", "0", "__proto__", "constructor", ".tagged", "é"];
const PIECES = [
  "",
  "0",
  ".0",
  "e1",
  "E-2",
  "-",
  "+",
  ".",
  '"',
  "\\",
  " 1.0",
  "1.0,",
  "00000000000000000",
];
const anything = () => (random() < 0.8 ? pick(SCALARS) : pick([[], {}, [[[1]]], { a: null }]));

/** JSON that mostly fits. */
function jsonFor(checker, schema, depth) {
  const { core } = schema;
  if (random() < 0.02 || depth < -3) return anything();
  if (schema.nullable && random() < 0.15) return null;
  const inner = (it) => jsonFor(checker, it, depth - 1);
  const some = (make) => Array.from({ length: depth > 0 ? random() * 3 : 0 }, make);
  if (core.kind === "list") return some(() => inner(core.item));
  if (core.kind === "map") return Object.fromEntries(some(() => [pick(KEYS), inner(core.item)]));
  if (core.kind === "record") {
    const share = depth > 0 ? Math.min(0.5, 4 / core.fields.size) : 0;
    const fields = [...core.fields.values()].filter(
      (it) => random() < (it.required ? 0.97 : share),
    );
    const others = random() < 0.03 + core.extras.length / 2 ? [[pick(KEYS), anything()]] : [];
    return Object.fromEntries([...fields.map((it) => [it.key, inner(it.schema)]), ...others]);
  }
  const member = pick([...core.members.values()]);
  if (!member) {
    const fitting = [core.constant ?? 0, ...SCALARS].filter((it) => checker.fits(schema, it));
    return pick(fitting) ?? anything();
  }
  if (core.kind === "enum") return core.has_integers ? parse(member.tag) : member.tag;
  const value = member.schema ? inner(member.schema) : null;
  if (core.kind === "untagged") return value;
  if (random() < 0.1) return member.tag;
  const isFlat = member.is_flat || core.kind === "family" || !member.schema;
  return {
    [core.tag_key]: member.tag,
    ...(isFlat ? isObject(value) && value : { [member.tag]: value }),
  };
}

/** Changes one part of a value in place, as a faulty handler might. */
function damage(value) {
  if (!Array.isArray(value) && !isObject(value)) return;
  const key = pick(Object.keys(value));
  if (key === undefined || key === "__proto__") return;
  if (random() < 0.5) damage(value[key]);
  else value[key] = pick([undefined, Number.NaN, 2 ** 53, 1n, new Date(0), anything(), anything()]);
}

function parsedBy(parser, text) {
  try {
    return parser(text);
  } catch {
    return undefined;
  }
}

function attempt(convert) {
  try {
    return { value: convert() };
  } catch (error) {
    if (error.rule === undefined) throw error;
    return undefined;
  }
}

const { routes, permissions = [] } = loadContract($Description.contract);
const methods = new Map($Description.methods().map((it) => [it.id, it]));
const pairs = routes
  .flatMap(({ id, request, result, error }) => [
    [request.schema, methods.get(id).arg],
    [result, methods.get(id).result],
    [error, methods.get(id).error],
  ])
  .filter(([schema, shape]) => schema && fastReader(schema, shape));
const counts = { read: 0, unread: 0, written: 0, unwritten: 0 };

for (let number = 0; number < CASES; number++) {
  const [schema, shape] = pick(pairs);
  const own = new Set(permissions.filter(() => random() < 0.6));
  const [request, response] = [() => new Checker(own, true), () => new Checker(own, false)];
  const text = printJson(jsonFor(request(), schema, 3));
  const [where, depth] = [`${schema.core.name} ${[...own]} ${text}`, pick([2, 3, 100, 100, 100])];

  assert.deepEqual(parseJson(text, "it"), parse(text), where);
  const [at, piece] = [Math.floor(random() * text.length), pick(PIECES)];
  const changed = text.slice(0, at) + piece + text.slice(at + pick([0, 1]));
  // Only the server refuses a number beyond any float, or half of a surrogate pair.
  if (!/\d[eE]\+?\d{3}|\\ud/.test(changed)) {
    assert.deepEqual(parsedBy(parseJson, changed), parsedBy(parse, changed), changed);
  }

  const read = attempt(() => readValue(request(), schema, shape, withinDepth(parse(text), depth)));
  const fast = fastReader(schema, shape)(request(), parse(text), depth);
  if (fast !== undefined) assert.deepEqual({ value: fast }, read, where);
  counts[fast === undefined ? "unread" : "read"]++;

  // The client's decoder is lenient, so this value may break constraints.
  const value = (attempt(() => shape.decode(parse(text))) ?? read)?.value;
  if (random() < 0.3) damage(value);
  const written = attempt(() => parse(printJson(writeValue(response(), schema, shape, value))));
  const bytes = fastWriter(schema, shape)(response(), value);
  if (bytes) assert.deepEqual({ value: parse(new TextDecoder().decode(bytes)) }, written, where);
  counts[bytes ? "written" : "unwritten"]++;
}
console.log(JSON.stringify(counts));
