// Builds a request's URL, headers and body from a route's argument.

import type { Settings } from "./client.js";
import { zlib } from "./codings.js";
import { mayIntercept } from "./dispatcher.js";
import type { Endpoint, Message } from "./endpoint.js";
import { type Entries, get, set, stringify } from "./json.js";
import { Parts } from "./parameters.js";
import { at, coreOf, Violation, within } from "./shape.js";
import { isStream } from "./streams.js";
import { expectUnicode, toUtf8 } from "./text.js";

/** An upload's content. A stream or an iterable can be read only once, so it is not retried. */
export type Content =
  string | Uint8Array | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

export interface PreparedRequest {
  method: string;
  url: URL;
  /** These do not yet include the credentials or the caller's extra headers. */
  headers: Headers;
  body: Content | undefined;
}

function expectContent(content: unknown): Content {
  if (typeof content === "string") return toUtf8(content);
  if (content instanceof Uint8Array || content instanceof Blob || isStream(content)) return content;
  throw new Violation("must be a string, bytes, a Blob or a stream", content);
}

function bodyOf(
  { body, key, mediaType = "application/json" }: Message,
  parts: Parts,
  json: unknown,
  content: Content | undefined,
): [type?: string, body?: Content] {
  const value = key === undefined ? json : get(json as Entries, key);
  switch (body) {
    case "json":
    case "field":
      return value === undefined ? [] : [mediaType, stringify(value)];
    case "bytes":
      return value instanceof Uint8Array ? ["application/octet-stream", value] : [];
    case "stream":
      return ["application/octet-stream", within("content", () => expectContent(content))];
    case "form":
      return ["application/x-www-form-urlencoded", parts.form.join("&")];
    case "multipart":
      return parts.multipart();
    default:
      return [];
  }
}

/** Adds the argument's parameters to `parts`, and returns the JSON of the rest of it. */
function splitArgument({ codec, parameters = [] }: Message, arg: unknown, parts: Parts): unknown {
  if (!codec) return undefined;
  const json = codec.encode(arg, "send") as Entries;
  const struct = coreOf(codec);
  for (const parameter of parameters) {
    const { key, place } = parameter;
    // A read-only field has been left out, but the path needs it.
    if (place === "path" && get(json, key) === undefined) {
      set(json, key, struct.encodeField?.(arg, key));
    }
    // Only JSON has a `null`.
    const value = get(json, key) ?? undefined;
    try {
      if (value !== undefined) parts.add(parameter, value);
      else if (place === "path") throw new Violation("is missing");
    } catch (error) {
      throw at(struct.fieldName?.(key) ?? key, error);
    }
  }
  // Keys are removed only now, because two parameters may share one.
  for (const { key } of parameters) delete json[key];
  return json;
}

function resolve(base: string | undefined, path: string): URL {
  if (base === undefined) throw at("baseUrl", new Violation("must be given to the Client"));
  try {
    const url = new URL(expectUnicode(base).replace(/\/+$/, "") + path, globalThis.location?.href);
    if (/^https?:$/.test(url.protocol) && !url.username && !url.password && !/[?#]/.test(base)) {
      return url;
    }
  } catch {
    // Reported below, without the URL, which may contain a password.
  }
  throw at("baseUrl", new Violation("must be an http or https URL without a query or credentials"));
}

/** If `fetch` decodes a body that ends early, only JSON would show it. Raw bytes would not. */
function codingFor(response: Message | undefined, settings: Settings): string {
  const isUnchecked = response?.body === "bytes" && !(zlib() && mayIntercept(settings));
  return isUnchecked || response?.body === "stream" ? "identity" : "gzip";
}

export function prepare(
  endpoint: Endpoint,
  settings: Settings,
  arg: unknown,
  content?: Content,
): PreparedRequest {
  const { method, request = {}, response, accept = "application/json" } = endpoint;
  const parts = new Parts(endpoint.path, request.body === "multipart");
  const { headers } = parts;
  headers.set("accept", accept);
  headers.set("accept-encoding", codingFor(response, settings));
  const json = splitArgument(request, arg, parts);
  if (request.header) headers.set(request.header, stringify(json));
  const [type, body] = bodyOf(request, parts, json, content);
  if (type && (request.body === "multipart" || !headers.has("content-type"))) {
    headers.set("content-type", type);
  }
  const query = parts.query.length > 0 ? `?${parts.query.join("&")}` : "";
  const url = resolve(settings.baseUrl ?? endpoint.baseUrl, parts.path + query);
  return { method, url, headers, body };
}
