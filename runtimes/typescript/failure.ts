// Turns an unsuccessful response into an error.

import { type Endpoint, variantFor } from "./endpoint.js";
import { type ApiError, type ErrorContext, type Head, HttpError, RouteError } from "./errors.js";
import { get, isObject, parse, printJson } from "./json.js";
import type { Mask } from "./login.js";
import { decodeMessage } from "./response.js";
import { asResponse, coreOf } from "./shape.js";
import { fromUtf8 } from "./text.js";

/** No more of a failure's body is read. */
export const MAX_ERROR_BYTES = 1 << 20;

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

/** The value of the route's own error, or `undefined` if the response is not that. */
function errorValue(
  { failure }: Endpoint,
  response: Head,
  json: unknown,
  bytes: Uint8Array,
): unknown {
  if (!failure) return undefined;
  const { status } = response;
  const { codec, statuses, cases, body, wrapped, members, knownOnly } = failure;
  const isListed = statuses?.includes(status);
  const message = variantFor(cases, status) ?? (isListed && body && { codec, body });
  if (message) {
    const isCut = message.body && bytes.length >= MAX_ERROR_BYTES;
    return isCut ? undefined : decodeMessage(codec, message, response, bytes);
  }
  if (!isListed) return undefined;
  const { decodeError = (found: unknown) => codec.decode(found) } = coreOf(codec);
  const value = asResponse(() =>
    decodeError(wrapped ? member(json, "error") : json, status, members),
  );
  return knownOnly?.(status, value, codec) ? undefined : value;
}

function routeError(
  endpoint: Endpoint,
  json: unknown,
  value: unknown,
  context: ErrorContext,
  mask: Mask,
): RouteError | undefined {
  if (value === undefined || !endpoint.failure) return undefined;
  const { codec, wrapped } = endpoint.failure;
  const forUser = wrapped ? member(json, "user_message") : undefined;
  const text = member(forUser, "text") ?? forUser;
  const shown = unlessFailed(() => mask(printJson(codec.encode(value, "show"))).slice(0, 500));
  const message =
    shown === undefined || shown === "null" ? `HTTP ${context.response?.status}` : shown;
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
  const date = /^[a-z]{3}/i.test(given) ? Date.parse(given.replace(/:\d\d \d{4}$/, "$& GMT")) : NaN;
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
  mask: Mask,
): [error: ApiError, waitMs: number | undefined] {
  const text = isReadable ? fromUtf8(bytes) : undefined;
  const body = text ?? new TextDecoder().decode(bytes);
  const context = { route: endpoint.name, response, body };
  // The body need not be JSON: proxies respond with HTML, and servers with plain text.
  const json = text ? unlessFailed(() => parse(text)) : undefined;
  const wait = retryAfterMs(response.headers, json);
  const value = isReadable
    ? unlessFailed(() => errorValue(endpoint, response, json, bytes))
    : undefined;
  const own = routeError(endpoint, json, value, context, mask);
  const message = `HTTP ${response.status} ${mask(body).slice(0, 200).replace(/\s+/g, " ")}`.trim();
  return [own ?? new HttpError(message, context, wait), wait];
}
