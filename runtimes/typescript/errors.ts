// Everything that a call or a conversion throws.

import type { Fault } from "./shape.js";

/** What is known of the call that failed. */
export interface Circumstances {
  route?: string | undefined;
  response?: Response | undefined;
  body?: string | undefined;
  cause?: unknown;
}

/** The parent of every error that this package throws. */
export class ApiError extends Error {
  override name = "ApiError";
  /** The route that was called, as `namespace/name`. */
  readonly route: string | undefined;
  /** The HTTP status, if a response came. */
  readonly status: number | undefined;
  /** The text of the response, if it was read. */
  readonly body: string | undefined;
  /** The server's name for the request, to quote when asking for help. */
  readonly requestId: string | undefined;
  readonly #headers: Headers | undefined;

  constructor(message: string, { route, response, body, cause }: Circumstances = {}) {
    super(route ? `${route}: ${message}` : message, cause === undefined ? {} : { cause });
    const headers = response?.headers;
    this.route = route;
    this.status = response?.status;
    this.body = body;
    this.requestId = headers?.get("x-request-id") ?? headers?.get("x-dropbox-request-id") ?? undefined;
    this.#headers = headers;
  }

  /** The headers of the response, if one came. */
  get headers(): Headers | undefined {
    return this.#headers;
  }
}

/** The error that a route declares. The route's `isError` gives `error` its type. */
export class RouteError extends ApiError {
  override name = "RouteError";
  declare readonly status: number;
  declare readonly body: string;

  constructor(
    message: string,
    circumstances: Circumstances,
    /** What went wrong, as the spec describes it. */
    readonly error: unknown,
    /** A text for the end user, if the server sent one. */
    readonly userMessage?: string | undefined,
  ) {
    super(message, circumstances);
  }
}

/** A status that is neither a success nor the route's own error. */
export class HttpError extends ApiError {
  override name = "HttpError";
  declare readonly status: number;
  declare readonly body: string;

  constructor(
    message: string,
    circumstances: Circumstances,
    /** How long the server asked to be left alone, in milliseconds. */
    readonly retryAfterMs?: number | undefined,
  ) {
    super(message, circumstances);
  }
}

/** The connection failed or broke. `cause` holds what `fetch` threw. */
export class TransportError extends ApiError {
  override name = "TransportError";
}

/** The server made no progress for `timeoutMs`. */
export class TimeoutError extends TransportError {
  override name = "TimeoutError";
}

/** JSON that does not fit its type. */
export class DecodeError extends ApiError {
  override name = "DecodeError";
  /** Where in the JSON, such as `entries[41].size`. Empty for the whole of it. */
  readonly path: string;

  constructor(fault: Fault, circumstances?: Circumstances) {
    super(fault.message, circumstances);
    this.path = fault.path;
  }
}

/** A value that breaks a rule of the spec. Nothing was sent. */
export class ValidationError extends ApiError {
  override name = "ValidationError";
  /** Where in the value, such as `entries[2].path`. Empty for the whole of it. */
  readonly path: string;
  /** The rule, such as `must be at most 100`. */
  readonly rule: string;
  /** What broke the rule, unless the spec redacts it. */
  readonly value: unknown;

  constructor(fault: Fault, circumstances?: Circumstances) {
    super(fault.message, circumstances);
    this.path = fault.path;
    this.rule = fault.rule;
    this.value = fault.value;
  }
}
