// Turns a response into a result, a download or an error.

import { chunksOf } from "./attempt.js";
import type { Endpoint, Message, Parameter } from "./endpoint.js";
import { type ApiError, DecodeError, type ErrorContext, HttpError, RouteError } from "./errors.js";
import { type Entries, get, isObject, parse, printJson, set } from "./json.js";
import { catchViolation, expectObject, Violation } from "./shape.js";

/** A route's result and its content. Read the content once, in any way here, or cancel `body`. */
export class Download<R> implements AsyncIterable<Uint8Array> {
  /** @internal */
  constructor(result: R, body: ReadableStream<Uint8Array>, headers: Headers) {
    this.result = result;
    this.body = body;
    this.headers = headers;
  }

  readonly result: R;
  /** The content, which arrives as it is read. */
  readonly body: ReadableStream<Uint8Array>;
  /** The headers of the response. */
  readonly headers: Headers;

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    return chunksOf(this.body);
  }

  /** All of the content, in memory. */
  bytes(): Promise<Uint8Array> {
    return collect(this.body);
  }

  /** All of the content, read as UTF-8. */
  async text(): Promise<string> {
    return new TextDecoder().decode(await this.bytes());
  }

  /** All of the content, with the response's content type. */
  async blob(): Promise<Blob> {
    const type = this.headers.get("content-type") ?? "";
    return new Blob([(await this.bytes()) as BlobPart], { type });
  }
}

/** Reads a stream into memory. It stops once it has `limit` bytes or more. */
export async function collect(
  stream: ReadableStream<Uint8Array>,
  limit = Number.POSITIVE_INFINITY,
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunksOf(stream)) {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= limit) break;
  }
  const bytes = new Uint8Array(size);
  for (const chunk of chunks.reverse()) {
    size -= chunk.length;
    bytes.set(chunk, size);
  }
  return bytes;
}

function fromHeader({ join, isLiteral }: Parameter, text: string): unknown {
  const item = (found: string): unknown => {
    try {
      return isLiteral ? parse(found) : found;
    } catch {
      return found;
    }
  };
  if (join === undefined) return item(text);
  return text === "" ? [] : text.split(join).map((part) => item(part.trim()));
}

/** `fetch` gives a header's bytes as Latin-1, and JSON is UTF-8. */
function jsonInHeader(headers: Headers, name: string): unknown {
  const text = headers.get(name);
  if (text === null) throw new Violation(`must be sent in the header ${name}`);
  return parse(new TextDecoder().decode(Uint8Array.from(text, (unit) => unit.charCodeAt(0))));
}

function jsonOf(
  message: Message,
  headers: Headers,
  bytes: Uint8Array,
  text: string | undefined,
): unknown {
  const { header, body, key, parameters = [] } = message;
  if (header) return jsonInHeader(headers, header);
  if (key === undefined && parameters.length === 0) return text === undefined ? null : parse(text);
  let entries: Entries = {};
  if (key === undefined) {
    if (text) entries = expectObject(parse(text));
  } else if (body === "bytes" || text) {
    set(entries, key, text ? parse(text) : bytes);
  }
  for (const parameter of parameters) {
    const found = headers.get(parameter.name);
    if (found === null) delete entries[parameter.key];
    else set(entries, parameter.key, fromHeader(parameter, found));
  }
  return entries;
}

export function decodeResult(endpoint: Endpoint, response: Response, bytes: Uint8Array): unknown {
  const message = endpoint.response;
  if (!message?.codec) return undefined;
  const { codec, body } = message;
  const text = body === "json" || body === "field" ? new TextDecoder().decode(bytes) : undefined;
  return catchViolation(
    () => codec.decode(jsonOf(message, response.headers, bytes, text)),
    (violation) => new DecodeError(violation, { route: endpoint.name, response, body: text ?? "" }),
  );
}

/** The endpoint that each route error came from. */
export const origins = /* @__PURE__ */ new WeakMap<object, Endpoint>();

function member(json: unknown, key: string): unknown {
  return isObject(json) ? get(json, key) : undefined;
}

function routeError(
  endpoint: Endpoint,
  json: unknown,
  context: ErrorContext,
): RouteError | undefined {
  if (!endpoint.failure?.statuses.includes(context.response?.status ?? 0)) return undefined;
  const { codec, wrapped } = endpoint.failure;
  try {
    const value = codec.decode(wrapped ? member(json, "error") : json);
    const forUser = wrapped ? member(json, "user_message") : undefined;
    const text = member(forUser, "text") ?? forUser;
    const message = printJson(codec.encode(value, "show")).slice(0, 500);
    const error = new RouteError(
      message,
      context,
      value,
      typeof text === "string" ? text : undefined,
    );
    origins.set(error, endpoint);
    return error;
  } catch {
    return undefined;
  }
}

function retryAfterMs(headers: Headers, json: unknown): number | undefined {
  const given = String(headers.get("retry-after") ?? member(member(json, "error"), "retry_after"));
  // `Date.parse` accepts even "-1", and reads the HTTP date format that has no zone as local time.
  const date = /^[a-z]{3}/i.test(given)
    ? Date.parse(given.replace(/:\d\d \d{4}$/, "$& GMT"))
    : Number.NaN;
  const wait = /^\d+(\.\d+)?$/.test(given) ? Number(given) * 1000 : date - Date.now();
  return Number.isNaN(wait) ? undefined : Math.max(wait, 0);
}

/** The error for an unsuccessful response, and how long the server asks the caller to wait. */
export function decodeFailure(
  endpoint: Endpoint,
  response: Response,
  bytes: Uint8Array,
): [error: ApiError, waitMs: number | undefined] {
  const body = new TextDecoder().decode(bytes);
  const context = { route: endpoint.name, response, body };
  let json: unknown;
  try {
    json = parse(body);
  } catch {
    // The body need not be JSON: proxies respond with HTML, and servers with plain text.
  }
  const wait = retryAfterMs(response.headers, json);
  const message = `HTTP ${response.status} ${body.slice(0, 200).replace(/\s+/g, " ")}`.trim();
  return [routeError(endpoint, json, context) ?? new HttpError(message, context, wait), wait];
}
