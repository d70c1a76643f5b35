// The errors that calls and codecs throw.

import type { Violation } from "./shape.js";
import { headerText } from "./text.js";

/** A response without its body. */
export interface Head {
  status: number;
  headers: Headers;
}

/** What is known about the call that failed. */
export interface ErrorContext {
  route?: string | undefined;
  response?: Head | undefined;
  body?: string | undefined;
  cause?: unknown;
}

/** The base class of every error that this package throws. */
export class ApiError extends Error {
  override name = "ApiError";
  /** The route that was called, as `namespace/name`. */
  declare readonly route: string | undefined;
  /** The HTTP status, if there was a response. */
  declare readonly status: number | undefined;
  /** The text of the response, if it was read. */
  declare readonly body: string | undefined;
  /** The server's ID for the request, to quote when asking for help. */
  declare readonly requestId: string | undefined;
  readonly #headers: Headers | undefined;

  constructor(message: string, { route, response, body, cause }: ErrorContext = {}) {
    super(route ? `${route}: ${message}` : message, cause === undefined ? {} : { cause });
    const headers = response?.headers;
    this.route = route;
    this.status = response?.status;
    this.body = body;
    this.requestId =
      headers &&
      (headerText(headers, "x-request-id") ?? headerText(headers, "x-dropbox-request-id"));
    this.#headers = headers;
  }

  /** The headers of the response, if there was one. */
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
    context: ErrorContext,
    /** What went wrong, as the spec describes it. */
    readonly error: unknown,
    /** A message for the end user, if the server sent one. */
    readonly userMessage?: string | undefined,
  ) {
    super(message, context);
  }
}

/** A response that is neither a success nor the route's own error. */
export class HttpError extends ApiError {
  override name = "HttpError";
  declare readonly status: number;
  declare readonly body: string;

  constructor(
    message: string,
    context: ErrorContext,
    /** How long the server asked the caller to wait, in milliseconds. */
    readonly retryAfterMs?: number | undefined,
  ) {
    super(message, context);
  }
}

/** The connection failed or broke, or compressed data was damaged. `cause` has the details. */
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
  /** The path in the JSON, such as `entries[41].size`. It is empty for the top level. */
  declare readonly path: string;

  constructor(violation: Violation, context?: ErrorContext) {
    super(violation.message, context);
    this.path = violation.path;
  }
}

/** A value that breaks a rule of the spec. Nothing was sent. */
export class ValidationError extends ApiError {
  override name = "ValidationError";
  /** The path in the value, such as `entries[2].path`. It is empty for the top level. */
  declare readonly path: string;
  /** The rule, such as `must be at most 100`. */
  declare readonly rule: string;
  /** The value that broke the rule, unless the spec redacts it. */
  declare readonly value: unknown;

  constructor(violation: Violation, context?: ErrorContext) {
    super(violation.message, context);
    this.path = violation.path;
    this.rule = violation.rule;
    this.value = violation.value;
  }
}
