// Makes a whole call: the first attempt, the retries, and the waits between them.

import { Attempt, type Progress } from "./attempt.js";
import type { Settings } from "./client.js";
import type { Endpoint } from "./endpoint.js";
import { ApiError, DecodeError, type Head, TransportError, ValidationError } from "./errors.js";
import { decodeFailure } from "./failure.js";
import { headersFor, tokenFor } from "./headers.js";
import { type Content, prepare } from "./request.js";
import { Download, decodeResult } from "./response.js";
import { catchViolation, Violation } from "./shape.js";
import { sleep } from "./signals.js";
import { collect, isStream } from "./streams.js";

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

/** What Node gives as the cause of a failed `fetch`. `errors` has one for each address tried. */
interface SystemError {
  code?: unknown;
  syscall?: unknown;
  errors?: SystemError[];
}

function neverConnected({ code, syscall, errors }: SystemError = {}): boolean {
  if (Array.isArray(errors) && errors.length > 0) return errors.every(neverConnected);
  return (
    code === "ECONNREFUSED" ||
    code === "UND_ERR_CONNECT_TIMEOUT" ||
    syscall === "connect" ||
    syscall === "getaddrinfo"
  );
}

function mayRetry(endpoint: Endpoint, progress: Progress, error: unknown): boolean {
  if (isStream(progress.start.body) && progress.wasBodyRead) return false;
  if (error instanceof TransportError) {
    const cause = (error.cause as { cause?: SystemError | null } | undefined)?.cause ?? {};
    return endpoint.idempotent === true || (neverConnected(cause) && !progress.wasRedirected);
  }
  const status = (error instanceof ApiError && error.status) || 0;
  return status === 429 || (status >= 500 && endpoint.idempotent === true);
}

async function resultOf(endpoint: Endpoint, attempt: Attempt, response: Head): Promise<unknown> {
  const isIgnored = !endpoint.response?.codec && endpoint.response?.body !== "stream";
  // A body that no one reads must not fail a call that was carried out.
  if (isIgnored) attempt.skipDecoding();
  let body = attempt.stream();
  if (!attempt.isDecodable) {
    // An empty body needs no decoding.
    if ((await collect(body, 1)).length > 0) {
      const coding = response.headers.get("content-encoding");
      const violation = new Violation("must be sent in a supported content coding", coding);
      throw new DecodeError(violation, { route: endpoint.name, response, body: "" });
    }
    body = new Blob([]).stream();
  }
  if (endpoint.response?.body !== "stream") {
    return decodeResult(endpoint, response, await collect(body));
  }
  return new Download(decodeResult(endpoint, response, new Uint8Array()), body, response.headers);
}

export async function call(
  endpoint: Endpoint,
  settings: Settings,
  arg: unknown,
  content?: Content,
): Promise<unknown> {
  const request = checked(endpoint, () => prepare(endpoint, settings, arg, content));
  const progress: Progress = { start: request };
  for (let retries = 0; ; retries++) {
    const token = await tokenFor(endpoint, settings);
    const headers = checked(endpoint, () => headersFor(endpoint, settings, request, token));
    const attempt = new Attempt(endpoint, settings, progress);
    let failure: unknown;
    let waitMs: number | undefined;
    try {
      const response = await attempt.send(headers);
      const { status } = response;
      if ((status >= 200 && status <= 299) || status === endpoint.status) {
        return await resultOf(endpoint, attempt, response);
      }
      const bytes = await collect(attempt.stream(), MAX_ERROR_BYTES);
      const isReadable = attempt.isDecodable || bytes.length === 0;
      [failure, waitMs] = decodeFailure(endpoint, response, bytes, isReadable);
    } catch (error) {
      failure = error;
    }
    attempt.close();
    const backoffMs = Math.min(settings.backoffMs * 2 ** retries, MAX_BACKOFF_MS);
    waitMs ??= backoffMs * (0.75 + Math.random() / 2);
    const isAllowed = retries < settings.maxRetries && waitMs <= MAX_RETRY_AFTER_MS;
    if (!isAllowed || !mayRetry(endpoint, progress, failure)) throw failure;
    await sleep(waitMs, settings.signal);
  }
}
