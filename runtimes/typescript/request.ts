// Builds a request's URL, headers and body from a route's argument.

import { zlib } from "./codings.js";
import { mayIntercept } from "./dispatcher.js";
import {
  type Body,
  type Endpoint,
  formatOf,
  isDownload,
  type Message,
  successesOf,
} from "./endpoint.js";
import { type Entries, get, set, stringify } from "./json.js";
import type { Settings } from "./options.js";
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
  /** The argument's cookies, each as `name=value`. */
  cookies: string[];
  body: Content | undefined;
  /** The length of a body that is a stream, if it is known. */
  size: number | undefined;
}

function expectContent(content: unknown): Content {
  if (typeof content === "string") return toUtf8(content);
  if (content instanceof Uint8Array || content instanceof Blob || isStream(content)) return content;
  throw new Violation("must be a string, bytes, a Blob or a stream", content);
}

function bodyOf(message: Message, parts: Parts, json: unknown, content: Content | undefined): Body {
  const { body, key, mediaType } = message;
  const value = key === undefined ? json : get(json as Entries, key);
  switch (body) {
    case "json":
    case "field":
      return value === undefined ? [] : [mediaType ?? "application/json", stringify(value)];
    case "bytes":
      return value instanceof Uint8Array ? [mediaType ?? "application/octet-stream", value] : [];
    case "stream":
      return ["application/octet-stream", within("content", () => expectContent(content))];
    case "form":
      return ["application/x-www-form-urlencoded", parts.form.join("&")];
    default:
      return body?.write(value, message, parts) ?? [];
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
    const found = get(json, key);
    const value = parameter.isClearable ? found : (found ?? undefined);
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
function codingFor(endpoint: Endpoint, settings: Settings): string {
  const isRaw = successesOf(endpoint).some((it) => it.body === "bytes" || formatOf(it));
  const isUnchecked = isRaw && !(zlib() && mayIntercept(settings));
  return isUnchecked || isDownload(endpoint) ? "identity" : "gzip";
}

export function prepare(
  endpoint: Endpoint,
  settings: Settings,
  arg: unknown,
  content?: Content,
): PreparedRequest {
  const { method, request = {}, accept = "application/json" } = endpoint;
  const parts = new Parts(endpoint.path, formatOf(request));
  const { headers, cookies } = parts;
  headers.set("accept", accept);
  headers.set("accept-encoding", codingFor(endpoint, settings));
  endpoint.idempotencyKey?.(headers);
  const json = splitArgument(request, arg, parts);
  if (request.header) headers.set(request.header, stringify(json));
  const [type, body, size] = bodyOf(request, parts, json, content);
  if (type && (formatOf(request)?.toParts || !headers.has("content-type"))) {
    headers.set("content-type", type);
  }
  if (endpoint.credentials || endpoint.security) settings.api.setHeaders?.(headers, settings);
  const query = parts.query.length > 0 ? `?${parts.query.join("&")}` : "";
  const url = resolve(settings.baseUrl ?? endpoint.baseUrl, parts.path + query);
  return { method, url, headers, cookies, body, size };
}
