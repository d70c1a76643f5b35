// Makes a whole call: the first attempt, the retries, and the waits between them.

import { Attempt, type Progress } from "./attempt.js";
import { type Endpoint, formatOf, isSuccess, variantFor } from "./endpoint.js";
import { ApiError, DecodeError, type Head, TransportError, ValidationError } from "./errors.js";
import { decodeFailure, MAX_ERROR_BYTES } from "./failure.js";
import { afterHook, finishHeaders, headersFor } from "./headers.js";
import { type Login, type Mask, maskError, maskFor, plainLogin } from "./login.js";
import type { Settings } from "./options.js";
import { type Content, type PreparedRequest, prepare } from "./request.js";
import { Download, decodeResult } from "./response.js";
import { catchViolation, Violation } from "./shape.js";
import { sleep } from "./signals.js";
import { collect, isStream } from "./streams.js";

const MAX_BACKOFF_MS = 30_000;
/** If a server asks for a longer wait, there is no retry: the caller gets the error instead. */
export const MAX_RETRY_AFTER_MS = 300_000;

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

function isSpent({ start, wasBodyRead }: Progress): boolean | undefined {
  return isStream(start.body) && wasBodyRead;
}

function mayRetry(endpoint: Endpoint, progress: Progress, error: unknown): boolean | undefined {
  if (isSpent(progress)) return false;
  if (error instanceof TransportError) {
    const cause = (error.cause as { cause?: SystemError | null } | undefined)?.cause ?? {};
    return endpoint.idempotent || (neverConnected(cause) && !progress.wasRedirected);
  }
  const status = (error instanceof ApiError && error.status) || 0;
  return status === 429 || (status >= 500 && endpoint.idempotent);
}

/** The wait after `retries` earlier ones, if the server asks for none. */
export function backoffFor({ backoffMs }: Settings, retries: number): number {
  return Math.min(backoffMs * 2 ** retries, MAX_BACKOFF_MS) * (0.75 + Math.random() / 2);
}

/** Makes a result from a successful response. `mask` hides the attempt's secrets in a text. */
type Reader = (
  endpoint: Endpoint,
  attempt: Attempt,
  response: Head,
  mask: Mask,
) => Promise<unknown>;

export async function resultOf(
  endpoint: Endpoint,
  attempt: Attempt,
  response: Head,
): Promise<unknown> {
  const { status, headers } = response;
  const message = endpoint.results ? variantFor(endpoint.results, status) : endpoint.response;
  const isIgnored = !message?.codec && message?.body !== "stream";
  // A body that no one reads must not fail a call that was carried out.
  if (isIgnored) attempt.skipDecoding();
  let body = attempt.stream();
  if (!attempt.isDecodable) {
    // An empty body needs no decoding.
    if ((await collect(body, 1)).length > 0) {
      const coding = headers.get("content-encoding");
      const violation = new Violation("must be sent in a supported content coding", coding);
      throw new DecodeError(violation, { route: endpoint.name, response, body: "" });
    }
    body = new Blob([]).stream();
  }
  if (message?.body === "stream") {
    return new Download(decodeResult(endpoint, message, response, new Uint8Array()), body, headers);
  }
  const isEmpty =
    status === 204 || endpoint.method === "HEAD" || headers.get("content-length") === "0";
  const isStreamed = formatOf(message)?.isStreamed && !isEmpty;
  return decodeResult(endpoint, message, response, isStreamed ? body : await collect(body));
}

/** The headers and the credentials of the next attempt. */
async function nextHeaders(
  endpoint: Endpoint,
  settings: Settings,
  request: PreparedRequest,
): Promise<[Headers, Login]> {
  try {
    const login = await (settings.api.login ?? plainLogin)(endpoint, settings);
    let headers = headersFor(settings, request, login);
    if (settings.onRequest) headers = await afterHook(endpoint, settings, request, login, headers);
    finishHeaders(endpoint, request, headers);
    return [headers, login];
  } catch (error) {
    throw error instanceof Violation ? new ValidationError(error, { route: endpoint.name }) : error;
  }
}

/**
 * Returns the route's result, and the head of the response that it came in. Streams and paging by
 * link have their own ways to make the request and to read the response.
 */
export async function call(
  endpoint: Endpoint,
  settings: Settings,
  arg: unknown,
  content?: Content,
  makeRequest = prepare,
  read: Reader = resultOf,
): Promise<[result: unknown, response: Head]> {
  const { name: route, method, path } = endpoint;
  const { onResponse, logger, signal } = settings;
  const request = catchViolation(
    () => makeRequest(endpoint, settings, arg, content),
    (violation) => new ValidationError(violation, { route }),
  );
  const timeoutMs = endpoint.timeout?.(endpoint, settings, arg) ?? settings.timeoutMs;
  const progress: Progress = { start: request };
  for (let retries = 0, wasRefused = false; ; ) {
    const [headers, login] = await nextHeaders(endpoint, settings, request);
    const mask = maskFor(login, settings);
    const attempt = new Attempt(endpoint, { ...settings, timeoutMs }, progress);
    const started = performance.now();
    let outcome: unknown;
    let failure: unknown;
    let waitMs: number | undefined;
    let isInHook = false;
    try {
      const response = await attempt.send(headers, login);
      const { status } = response;
      outcome = status;
      isInHook = true;
      await onResponse?.({ route, status, headers: response.headers });
      isInHook = false;
      if (isSuccess(endpoint, status))
        return [await read(endpoint, attempt, response, mask), response];
      const bytes = await collect(attempt.stream(), MAX_ERROR_BYTES);
      const isReadable = attempt.isDecodable || bytes.length === 0;
      [failure, waitMs] = decodeFailure(endpoint, response, bytes, isReadable, mask);
    } catch (error) {
      failure = error;
      const kind = error instanceof Error ? error.name : "failure";
      outcome = outcome ? `${outcome} ${kind}` : kind;
    } finally {
      logger?.debug(
        `${route} ${method} ${path} ${outcome} in ${Math.round(performance.now() - started)} ms`,
      );
    }
    attempt.close();
    if (isInHook) throw failure;
    if (failure instanceof ApiError) maskError(failure, mask);
    if (outcome === 401 && login.refuse && !wasRefused) {
      wasRefused = true;
      login.refuse();
      if (!isSpent(progress)) continue;
    }
    waitMs ??= backoffFor(settings, retries);
    const isAllowed = retries++ < settings.maxRetries && waitMs <= MAX_RETRY_AFTER_MS;
    if (!isAllowed || !mayRetry(endpoint, progress, failure)) throw failure;
    await sleep(waitMs, signal);
  }
}
