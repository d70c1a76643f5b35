// A whole call: attempts, and the waits between them.

import { Attempt } from "./attempt.js";
import type { Settings } from "./client.js";
import type { Endpoint } from "./endpoint.js";
import { ApiError, TransportError, ValidationError } from "./errors.js";
import { authorization, type Content, isStream, type Prepared, prepare, setHeader } from "./request.js";
import { collect, Download, readFailure, readResult } from "./response.js";
import { attempt as convert } from "./shape.js";

const LONGEST_BACKOFF_MS = 30_000;
/** A server that asks for more gets no retry: the caller has the error, and can decide. */
const LONGEST_RETRY_AFTER_MS = 300_000;
const MOST_ERROR_BYTES = 1 << 20;

function checked<T>(endpoint: Endpoint, make: () => T): T {
  return convert(make, (fault) => new ValidationError(fault, { route: endpoint.name }));
}

async function headersFor(endpoint: Endpoint, settings: Settings, request: Prepared): Promise<Headers> {
  const credentials = await authorization(endpoint, settings);
  return checked(endpoint, () => {
    const headers = new Headers(request.headers);
    if (credentials !== undefined) setHeader(headers, "Authorization", credentials);
    for (const [name, value] of settings.headers) setHeader(headers, name, value);
    return headers;
  });
}

function mayRepeat(endpoint: Endpoint, attempt: Attempt, error: unknown): boolean {
  if (error instanceof TransportError) {
    // A refused connection has carried nothing.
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

async function succeed(endpoint: Endpoint, attempt: Attempt, response: Response): Promise<unknown> {
  if (endpoint.response?.body !== "stream") {
    return readResult(endpoint, response, await collect(attempt.stream()));
  }
  const result = readResult(endpoint, response, new Uint8Array());
  return new Download(result, attempt.stream(), response.headers);
}

export async function call(endpoint: Endpoint, settings: Settings, arg: unknown, content?: Content): Promise<unknown> {
  const request = checked(endpoint, () => prepare(endpoint, settings, arg, content));
  const maxRetries = isStream(request.body) ? 0 : settings.maxRetries;
  for (let retries = 0; ; retries++) {
    const headers = await headersFor(endpoint, settings, request);
    const attempt = new Attempt(endpoint.name, settings);
    let failure: unknown;
    let waitMs: number | undefined;
    try {
      const response = await attempt.send(endpoint.method, { ...request, headers }, endpoint.status);
      if (response.ok || response.status === endpoint.status) return await succeed(endpoint, attempt, response);
      [failure, waitMs] = readFailure(endpoint, response, await collect(attempt.stream(), MOST_ERROR_BYTES));
    } catch (error) {
      failure = error;
    }
    attempt.close();
    const backoffMs = Math.min(settings.backoffMs * 2 ** retries, LONGEST_BACKOFF_MS);
    waitMs ??= backoffMs * (0.75 + Math.random() / 2);
    if (!(retries < maxRetries && waitMs <= LONGEST_RETRY_AFTER_MS && mayRepeat(endpoint, attempt, failure))) {
      throw failure;
    }
    await sleep(waitMs, settings.signal);
  }
}
