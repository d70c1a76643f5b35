// The handlers that a package comes with: those that answer as `stonec mock` does, and with 501.

import { type Entries, get, isObject, parse } from "../json.js";
import { asResponse, Chosen, coreOf, once, type Shape } from "../shape.js";
import { Failure, StreamEvent, streamed } from "./api.js";
import type { Description } from "./binding.js";
import { chunksOf } from "./bodies.js";
import type { Call } from "./call.js";
import { clipped } from "./faults.js";
import { unescaped } from "./parameters.js";
import { decoded } from "./values.js";

const DOWNLOAD = "Sample content from stonec mock.\n";

type Table = Record<string, { json: string; tag?: string }>;

interface RouteSamples {
  json?: string;
  last_page?: { key: string; above?: number; json: string };
  /** Positions in the audience's `tables`. */
  examples: number;
  errors?: number;
  lists_items?: boolean;
}

interface Audience {
  routes: Record<string, RouteSamples>;
  tables: Table[];
}

/** The same function for every route. */
function everywhere<Handlers>(
  description: Description,
  handler: (call: Call) => unknown,
): Handlers {
  const namespaces = new Map<string, Entries>();
  for (const { namespace, name } of description.methods()) {
    namespaces.set(namespace, Object.assign(namespaces.get(namespace) ?? {}, { [name]: handler }));
  }
  return Object.fromEntries(namespaces) as Handlers;
}

export function unimplemented<Handlers>(description: Description): Handlers {
  return everywhere(description, () => {
    throw new Failure(501, "this route is not implemented", { rule: "not_implemented" });
  });
}

export function samples<Handlers>(description: Description, text: string): Handlers {
  const audiences = once((): { all: Audience; public?: Audience } => JSON.parse(text));
  return everywhere(description, async (call) => {
    // Like any handler, it answers only once it has all of an upload.
    const { body } = call.binding.route.request;
    if (body === "stream" || body === "file") for await (const _ of chunksOf(call.connection));
    const isPublic = call.checker("response").permissions.size === 0;
    return answer(call, (isPublic && audiences().public) || audiences().all);
  });
}

function answer(call: Call, { routes, tables }: Audience): unknown {
  const own = routes[call.route.id] as RouteSamples;
  const [example, error] = [call.header("Mock-Example"), call.header("Mock-Error")];
  if (error !== undefined) {
    if (example !== undefined || own.errors === undefined) {
      throw new Failure(400, "`Mock-Error` needs a route with an error, and no example");
    }
    const { json, tag } = pick(tables[own.errors], error);
    throw call.error(typedError(call, parse(json), tag));
  }
  if (example === undefined) return typedResult(call, usual(own, call.json), DOWNLOAD);
  const valueAt = (label: string): unknown => parse(pick(tables[own.examples], label).json);
  const json = own.lists_items
    ? example.split(",").map((it) => valueAt(it.trim()))
    : valueAt(example);
  return typedResult(call, json, DOWNLOAD);
}

function pick(table: Table = {}, label: string): Table[string] {
  const found = get(table, label) ?? get(table, unescaped(label) ?? label);
  if (found) return found as Table[string];
  throw new Failure(400, `there is no example or tag \`${clipped(label)}\``);
}

function usual({ json, last_page: last }: RouteSamples, arg: unknown): unknown {
  const asked = (last && isObject(arg) ? get(arg, last.key) : undefined) ?? null;
  if (last && asked !== null && (last.above === undefined || Number(asked) > last.above)) {
    return parse(last.json);
  }
  if (json !== undefined) return parse(json);
  throw new Failure(501, "no valid result was found; give its type an example");
}

/** Decodes an answer as a client would. */
export function typed(shape: Shape, json: unknown): unknown {
  return asResponse(() => decoded(shape, json));
}

/** `tag` names the member of an untagged union. */
export function typedError({ binding }: Call, json: unknown, tag: string | undefined): unknown {
  const [shape, schema] = [binding.shapes.error, binding.route.error?.core];
  const isUntagged = schema?.kind === "untagged" && coreOf(shape).variants && tag !== undefined;
  const member = isUntagged ? schema.members.get(tag) : undefined;
  return typed(shape, member ? new Chosen(member.index, json) : json);
}

/** What a handler returns for this JSON. Events are numbered from 1. */
export function typedResult(call: Call, json: unknown, content: unknown): unknown {
  const { shapes, route } = call.binding;
  const [{ stream, key, body }] = route.results;
  if (!stream) {
    const result = typed(shapes.result, json);
    return body === "stream" ? { result, content } : result;
  }
  const lastId = call.header("Last-Event-ID") ?? "";
  const items = (key === undefined ? json : get(json as Entries, key)) as unknown[];
  const events = items.map((it, at) => new StreamEvent(typed(shapes.item, it), String(at + 1)));
  const rest = streamed(events.slice(/^\d{1,19}$/.test(lastId) ? Number(lastId) : 0));
  return key === undefined ? rest : typed(shapes.result, { ...(json as Entries), [key]: rest });
}
