// Checks a result or an error, and lays it out as a status, headers and a body.

import { disposition } from "../bodies.js";
import { HttpFile } from "../files.js";
import { type Entries, get, isObject, printJson, stringify } from "../json.js";
import { headerValue } from "../parameters.js";
import type { Content } from "../request.js";
import { coreOf } from "../shape.js";
import { without } from "../structs.js";
import { toUtf8 } from "../text.js";
import { checkHeader } from "./api.js";
import { isOfType } from "./bodies.js";
import type { Call } from "./call.js";
import { OTHER } from "./checker.js";
import type { Lines } from "./connection.js";
import type { Layout } from "./contract.js";
import { Fault } from "./faults.js";
import { tagOf } from "./pruning.js";
import type { Schema } from "./schemas.js";
import { type Chunks, fileChunks, freeLater, itemChunks } from "./streams.js";
import { writeValue } from "./values.js";

export const BODILESS = [204, 205, 304];
const JSON_TYPE = "application/json";

export interface Reply {
  status: number;
  lines: Lines;
  body: Uint8Array | Chunks | undefined;
  /** For a body in chunks, the status as the handler has chosen it by now. */
  latestStatus?: () => number;
}

export function resultReply(call: Call, answer: unknown): Reply {
  const { route, shapes, fastWriter } = call.binding;
  const [first] = route.results;
  if (call.binding.hasStreams) freeLater(call.connection, answer);
  if (first.stream && first.key === undefined) return laidOut(call, first, call.status, answer);
  const checker = call.checker("response");
  const body = fastWriter?.(checker, answer);
  if (body) {
    const status = statusOf(first, call.status);
    if (BODILESS.includes(status)) return { status, lines: [], body: undefined };
    return { status, lines: ["content-type", first.media_type ?? JSON_TYPE], body };
  }
  const { result, content } =
    first.body === "stream" ? Object(answer) : { result: answer, content: undefined };
  const data = route.result ? writeValue(checker, route.result, shapes.result, result) : null;
  const layout = layoutFor(route.results, route.result && tagOf(route.result, data));
  return laidOut(call, layout, call.status, data, content);
}

/** `preferredStatus` is used if the spec allows it for this error. */
export function errorReply(call: Call, error: unknown, preferredStatus?: number): Reply {
  const [{ route, shapes }, checker] = [call.binding, call.checker("response")];
  const schema = route.error;
  if (!schema) throw new Fault("type", "cannot be sent, because the route has no error");
  let data = writeValue(checker, schema, shapes.error, error);
  let tag = tagOf(schema, data);
  if (schema.core.kind === "untagged") {
    // Its JSON does not name the member, but its value in code does, unless it is a choice.
    tag = coreOf(shapes.error).variants?.find((it) => it.name === Object(error).tag)?.tag;
    const member = schema.core.members.get(tag ?? "");
    if (member && checker.isOmitted(member)) {
      throw new Fault("omitted", "is a member that the caller may not see");
    }
  }
  const layout = layoutFor(route.errors ?? [], tag);
  // The status of an omitted tag would say which one it is.
  let status = tag === OTHER ? undefined : call.status;
  if (preferredStatus) status = hasStatus(layout, preferredStatus) ? preferredStatus : undefined;
  const keys = layout.envelope;
  if (keys) data = { [keys.summary]: summaryOf(schema, data), [keys.error]: data };
  return laidOut(call, layout, status, data);
}

function layoutFor(layouts: Layout[], tag: string | undefined): Layout {
  const layout = layouts.find(({ tags }) => !tags || (tag !== undefined && tags.includes(tag)));
  if (layout) return layout;
  throw new Fault("unknown_tag", "has a tag that no status stands for");
}

function hasStatus({ statuses = [] }: Layout, status: number): boolean {
  return (
    Number.isInteger(status) && statuses.some(([first, last]) => first <= status && status <= last)
  );
}

function statusOf(layout: Layout, chosen: number | undefined): number {
  if (chosen === undefined || hasStatus(layout, chosen)) return chosen ?? layout.status;
  throw new Fault("status", `cannot have the status ${chosen}`);
}

function summaryOf(error: Schema, whole: unknown): string {
  let [summary, data] = ["", whole];
  for (let schema: Schema | undefined = error; schema; ) {
    const tag = tagOf(schema, data);
    if (tag === undefined) break;
    summary += `${tag}/`;
    schema = schema.core.members.get(tag)?.schema;
    data = (isObject(data) ? get(data, tag) : undefined) ?? null;
  }
  return summary;
}

/** `content` is that of a download. */
function laidOut(
  call: Call,
  layout: Layout,
  status: number | undefined,
  whole: unknown,
  content?: unknown,
): Reply {
  const reply: Reply = { status: statusOf(layout, status), lines: [], body: undefined };
  const { by_status, header, headers = [], key } = layout;
  let data = whole;
  if (by_status) {
    const [entries, { tag_key, is_nested }] = [data as Entries, by_status];
    data = is_nested
      ? (get(entries, entries[tag_key] as string) ?? null)
      : without(entries, tag_key);
  }
  if (header) setDefault(reply, header, stringify(data));
  for (const { key, name, text } of data === null ? [] : headers) {
    const value = get(data as Entries, key) ?? null;
    data = without(data as Entries, key);
    if (name === undefined || value === null) continue;
    const line = text ?? headerValue(value);
    if (/[^\t -~]/.test(line))
      throw new Fault("format", "is a header, so it must be printable ASCII", key);
    reply.lines.push(name.toLowerCase(), line);
  }
  if (key !== undefined && data !== null) data = get(data as Entries, key) ?? null;
  const hasNoValue = data === null && key !== undefined;
  if (!BODILESS.includes(reply.status) && layout.body !== "none" && !hasNoValue) {
    addBody(reply, call, layout, layout.body === "stream" ? content : data);
  }
  if (reply.body && !(reply.body instanceof Uint8Array)) {
    const chosen = call.status;
    call.connection.onClose(reply.body.close);
    reply.latestStatus = () =>
      call.status === chosen ? reply.status : statusOf(layout, call.status);
  }
  return reply;
}

function addBody(reply: Reply, call: Call, layout: Layout, value: unknown): void {
  const kind = layout.body;
  let mediaType = layout.media_type;
  if (kind === "json" || kind === "null") {
    reply.body = toUtf8(printJson(value));
    mediaType ??= JSON_TYPE;
  } else if (layout.stream) {
    reply.body = itemChunks(call, layout.stream, kind === "events", value);
    reply.lines.push("cache-control", "no-cache");
  } else if (value === null && kind !== "stream") {
    return;
  } else if (kind === "text" || kind === "bytes") {
    reply.body = kind === "text" ? toUtf8(value as string) : (value as Uint8Array);
  } else {
    const file = value instanceof HttpFile ? value : new HttpFile(value as Content);
    if (kind === "file") mediaType = describeFile(reply, layout, file);
    reply.body = fileChunks(file);
    if (file.size !== undefined && !has(reply, "content-length")) {
      reply.lines.push("content-length", String(file.size));
    }
  }
  setDefault(reply, "content-type", mediaType ?? "application/octet-stream");
}

/** Adds the file's name, and returns its media type. */
function describeFile(
  reply: Reply,
  layout: Layout,
  { name, mediaType }: HttpFile,
): string | undefined {
  if (mediaType && layout.file_type && !isOfType(mediaType, layout.file_type)) {
    throw new Fault("media_type", `must be a file of the type \`${layout.file_type}\``);
  }
  if (name) setDefault(reply, "content-disposition", disposition(name));
  return mediaType ?? layout.media_type;
}

export function has({ lines }: Reply, name: string): boolean {
  return lines.some((it, at) => at % 2 === 0 && it === name);
}

/** Adds a header, unless a field of the answer has given it. */
function setDefault(reply: Reply, name: string, value: string): void {
  const own = checkHeader(name, value);
  if (!has(reply, own)) reply.lines.push(own, value);
}
