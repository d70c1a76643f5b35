// Turns an unsuccessful response into an error.

import type { Endpoint } from "./endpoint.js";
import { type ApiError, type ErrorContext, type Head, HttpError, RouteError } from "./errors.js";
import { get, isObject, parse, printJson } from "./json.js";
import { asResponse, coreOf } from "./shape.js";
import { fromUtf8 } from "./text.js";

/** The endpoint that each route error came from. */
export const origins = /* @__PURE__ */ new WeakMap<object, Endpoint>();

function member(json: unknown, key: string): unknown {
  return isObject(json) ? get(json, key) : undefined;
}

/** The result of a conversion, or `undefined` if its input does not fit or is nested too deeply. */
function unlessFailed<T>(convert: () => T): T | undefined {
  try {
    return convert();
  } catch {
    return undefined;
  }
}

function routeError(
  endpoint: Endpoint,
  json: unknown,
  context: ErrorContext,
): RouteError | undefined {
  const status = context.response?.status ?? 0;
  if (!endpoint.failure?.statuses.includes(status)) return undefined;
  const { codec, wrapped } = endpoint.failure;
  const { decodeError = (found: unknown) => codec.decode(found) } = coreOf(codec);
  const own = wrapped ? member(json, "error") : json;
  const value = unlessFailed(() => asResponse(() => decodeError(own, status)));
  if (value === undefined) return undefined;
  const forUser = wrapped ? member(json, "user_message") : undefined;
  const text = member(forUser, "text") ?? forUser;
  const shown = unlessFailed(() => printJson(codec.encode(value, "show")).slice(0, 500));
  const message = shown === undefined || shown === "null" ? `HTTP ${status}` : shown;
  const error = new RouteError(
    message,
    context,
    value,
    typeof text === "string" ? text : undefined,
  );
  origins.set(error, endpoint);
  return error;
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

/**
 * The error for an unsuccessful response, and how long the server asks the caller to wait.
 * `isReadable` is false if `bytes` are still in an unsupported content coding.
 */
export function decodeFailure(
  endpoint: Endpoint,
  response: Head,
  bytes: Uint8Array,
  isReadable: boolean,
): [error: ApiError, waitMs: number | undefined] {
  const text = isReadable ? fromUtf8(bytes) : undefined;
  const body = text ?? new TextDecoder().decode(bytes);
  const context = { route: endpoint.name, response, body };
  // The body need not be JSON: proxies respond with HTML, and servers with plain text.
  const json = text ? unlessFailed(() => parse(text)) : undefined;
  const wait = retryAfterMs(response.headers, json);
  const own = isReadable ? routeError(endpoint, json, context) : undefined;
  const message = `HTTP ${response.status} ${body.slice(0, 200).replace(/\s+/g, " ")}`.trim();
  return [own ?? new HttpError(message, context, wait), wait];
}
