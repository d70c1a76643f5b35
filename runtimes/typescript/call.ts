// Makes a whole call: the first attempt, the retries, and the waits between them.

import { Attempt } from "./attempt.js";
import type { Settings } from "./client.js";
import type { Endpoint } from "./endpoint.js";
import { ApiError, TransportError, ValidationError } from "./errors.js";
import {
  authorization,
  type Content,
  isStream,
  type PreparedRequest,
  prepare,
  setHeader,
} from "./request.js";
import { collect, Download, decodeFailure, decodeResult } from "./response.js";
import { catchViolation } from "./shape.js";

const MAX_BACKOFF_MS = 30_000;
/** If a server asks for a longer wait, there is no retry: the caller gets the error instead. */
const MAX_RETRY_AFTER_MS = 300_000;
const MAX_ERROR_BYTES = 1 << 20;

function checked<T>(endpoint: Endpoint, make: () => T): T {
  return catchViolation(
    make,
    (violation) => new ValidationError(violation, { route: endpoint.name }),
  );
}

async function headersFor(
  endpoint: Endpoint,
  settings: Settings,
  request: PreparedRequest,
): Promise<Headers> {
  const credentials = await authorization(endpoint, settings);
  return checked(endpoint, () => {
    const headers = new Headers(request.headers);
    if (credentials !== undefined) setHeader(headers, "Authorization", credentials);
    for (const [name, value] of settings.headers) setHeader(headers, name, value);
    return headers;
  });
}

function mayRetry(endpoint: Endpoint, attempt: Attempt, error: unknown): boolean {
  if (error instanceof TransportError) {
    // Nothing was sent over a connection that was refused.
    const code = (error.cause as { cause?: { code?: unknown } } | undefined)?.cause?.code;
    return endpoint.idempotent === true || (code === "ECONNREFUSED" && !attempt.wasRedirected);
  }
  const status = (error instanceof ApiError && error.status) || 0;
  return status === 429 || (status >= 500 && endpoint.idempotent === true);
}

function sleep(ms: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, signal?.aborted ? 0 : ms);
    signal?.addEventListener("abort", wake);
  });
}

async function resultOf(
  endpoint: Endpoint,
  attempt: Attempt,
  response: Response,
): Promise<unknown> {
  if (endpoint.response?.body !== "stream") {
    return decodeResult(endpoint, response, await collect(attempt.stream()));
  }
  const result = decodeResult(endpoint, response, new Uint8Array());
  return new Download(result, attempt.stream(), response.headers);
}

export async function call(
  endpoint: Endpoint,
  settings: Settings,
  arg: unknown,
  content?: Content,
): Promise<unknown> {
  const request = checked(endpoint, () => prepare(endpoint, settings, arg, content));
  const maxRetries = isStream(request.body) ? 0 : settings.maxRetries;
  for (let retries = 0; ; retries++) {
    const headers = await headersFor(endpoint, settings, request);
    const attempt = new Attempt(endpoint.name, settings);
    let failure: unknown;
    let waitMs: number | undefined;
    try {
      const response = await attempt.send(
        endpoint.method,
        { ...request, headers },
        endpoint.status,
      );
      if (response.ok || response.status === endpoint.status) {
        return await resultOf(endpoint, attempt, response);
      }
      [failure, waitMs] = decodeFailure(
        endpoint,
        response,
        await collect(attempt.stream(), MAX_ERROR_BYTES),
      );
    } catch (error) {
      failure = error;
    }
    attempt.close();
    const backoffMs = Math.min(settings.backoffMs * 2 ** retries, MAX_BACKOFF_MS);
    waitMs ??= backoffMs * (0.75 + Math.random() / 2);
    const isAllowed = retries < maxRetries && waitMs <= MAX_RETRY_AFTER_MS;
    if (!isAllowed || !mayRetry(endpoint, attempt, failure)) throw failure;
    await sleep(waitMs, settings.signal);
  }
}
