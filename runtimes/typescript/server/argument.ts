// Puts a route's argument together from a request, and checks it.

import { type Entries, get, isObject, printJson, set } from "../json.js";
import { trimBlanks } from "../text.js";
import type { Body } from "./bodies.js";
import type { Call } from "./call.js";
import type { Checker } from "./checker.js";
import type { Connection } from "./connection.js";
import type { RequestLayout } from "./contract.js";
import { Fault, isOverflow, refusal, under } from "./faults.js";
import { parseJson, tooDeep, withinDepth } from "./json_text.js";
import { cookies, Escaped, Given, jsonOf, pairs, rejectUnknown } from "./parameters.js";
import { checked } from "./pruning.js";
import { decoded } from "./values.js";

/** What the handler gets after its context. Throws a `Failure`. */
export async function readArguments(
  call: Call,
  body: Body,
  inPath: readonly string[],
): Promise<unknown[]> {
  const { connection, binding } = call;
  const { request } = binding.route;
  try {
    const { body: kind, key, parameters, header } = request;
    // The commonest request needs no putting together, so its depth is checked as it is read.
    if (
      kind === "json" &&
      key === undefined &&
      !parameters &&
      !header &&
      !connection.query &&
      !inPath[0]
    ) {
      // Node parses a body just after its head, so one that is small has usually come after this.
      await undefined;
      const loading = body.load();
      if (loading) await loading;
      const json = jsonIn(request, body) ?? (request.null_is_empty ? {} : null);
      return typed(call, call.checker("request"), json, undefined, connection.limits.depth);
    }
    const given = headParameters(call, inPath);
    const found = assembled(call, given, await fromBody(request, body, given, connection));
    return kind === "stream" ? [...found, await body.file()] : found;
  } catch (error) {
    throw error instanceof Fault ? error.refusal() : isOverflow(error) ? tooDeep() : error;
  }
}

/** `kept` are read-only fields that the path names. `depth` is set unless that has been checked. */
function typed(
  call: Call,
  checker: Checker,
  json: unknown,
  kept?: Entries,
  depth?: number,
): unknown[] {
  const { route, fastReader, shapes } = call.binding;
  if (!route.request.schema) return [];
  call.json = json;
  const fast = kept ? undefined : fastReader?.(checker, json, depth);
  if (fast !== undefined) return [fast];
  if (depth !== undefined) withinDepth(json, depth);
  const valid = checked(checker, route.request.schema, json);
  return [decoded(shapes.arg, kept ? { ...(valid as Entries), ...kept } : valid)];
}

function assembled(call: Call, given: Given, inBody: unknown): unknown[] {
  const { connection, binding } = call;
  const { header, null_is_empty, parameters = [], ignored = [] } = binding.route.request;
  const [checker, { depth }] = [call.checker("request"), connection.limits];
  let json = inBody;
  if (header) {
    const [text, other] = headerTexts(connection, header);
    if (text === undefined || other !== undefined) {
      throw refusal("syntax", `the argument must be in one \`${header}\` header`);
    }
    json = withinDepth(parseJson(text, `\`${header}\``), depth);
  }
  json ??= null_is_empty ? {} : null;
  const shown = parameters.filter((it) => !checker.isOmitted(it));
  rejectUnknown(given, [...shown, ...ignored]);
  if (!isObject(json)) return typed(call, checker, json);
  const outside: Entries = {};
  let kept: Entries | undefined;
  for (const parameter of shown) {
    const [value, { key, place, read_only }] = [
      jsonOf(parameter, given, checker, depth),
      parameter,
    ];
    if (!read_only && Object.hasOwn(json, key)) {
      throw new Fault("unknown_field", `must be in the ${place}, not in the body`, key);
    }
    if (value === undefined) continue;
    // A path may name one field twice.
    if (Object.hasOwn(outside, key) && printJson(get(outside, key)) !== printJson(value)) {
      throw new Fault("repeated", "has two values in the path", key);
    }
    set(outside, key, value);
    try {
      if (read_only) kept = { ...kept, [key]: checked(checker, parameter.schema, value) };
    } catch (error) {
      throw under(key, error);
    }
  }
  return typed(call, checker, { ...json, ...outside }, kept);
}

function headerTexts(connection: Connection, name: string): string[] {
  const lines = connection.lines(name.toLowerCase());
  if (lines.some((line) => /[^\t -~]/.test(line))) {
    throw refusal("syntax", `the header \`${name}\` must be ASCII`);
  }
  return lines.map(trimBlanks);
}

/** The parameters in the query, the path and the headers. Unknown headers are left out. */
function headParameters({ binding, connection }: Call, inPath: readonly string[]): Given {
  const given = new Given();
  for (const [at, name] of binding.pathNames.entries()) {
    given.add("path", name, new Escaped(inPath[at] ?? ""));
  }
  for (const pair of connection.query ? pairs(connection.query) : []) given.add("query", ...pair);
  for (const { place, name, is_unread } of binding.route.request.parameters ?? []) {
    if (place === "header" && !is_unread) {
      for (const text of headerTexts(connection, name)) given.add(place, name, text);
    } else if (place === "cookie") {
      const texts = cookies(connection.lines("cookie"), name);
      for (const text of texts) given.add(place, name, new Escaped(text));
    }
  }
  return given;
}

function jsonIn({ media_type, is_optional }: RequestLayout, body: Body): unknown {
  const json = body.json(media_type);
  if (json !== undefined || is_optional) return json;
  throw refusal("syntax", "the body is empty, but must be JSON");
}

/** The part of the argument that the body has. A form's fields are added to `given`. */
async function fromBody(
  request: RequestLayout,
  body: Body,
  given: Given,
  { limits }: Connection,
): Promise<unknown> {
  const { body: kind, media_type, key, parameters = [], ignored = [] } = request;
  let value: unknown;
  if (kind === "stream") {
    body.demandType(media_type);
  } else if (kind === "multipart") {
    for (const pair of await body.parts([...parameters, ...ignored])) given.add("form", ...pair);
  } else if (kind === "text" || kind === "bytes" || kind === "file") {
    if (!request.is_optional || !(await body.isEmpty())) value = await rawValue(request, body);
  } else {
    await body.load();
    if (kind === "json") value = withinDepth(jsonIn(request, body), limits.depth);
    for (const pair of kind === "form" ? body.form(media_type) : []) given.add("form", ...pair);
    // Dropbox's own clients send `null` where there is no argument.
    if (kind === "none" && !["", "null"].includes(body.text().trim())) {
      throw refusal("syntax", "this route takes no body");
    }
  }
  if (key === undefined) return value;
  return value === undefined ? {} : { [key]: value };
}

async function rawValue({ body: kind, media_type }: RequestLayout, body: Body): Promise<unknown> {
  if (kind !== "text") body.demandType(media_type);
  if (kind === "file") return body.file();
  await body.load();
  return kind === "text" ? body.text(media_type) : body.bytes();
}
