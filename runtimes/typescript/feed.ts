// The connections of one stream: the first, and each one that resumes it.

import type { Attempt } from "./attempt.js";
import { backoffFor, call, MAX_RETRY_AFTER_MS } from "./call.js";
import type { Endpoint } from "./endpoint.js";
import { DecodeError, type Head, TransportError } from "./errors.js";
import type { Position } from "./framing.js";
import type { Mask } from "./login.js";
import type { Settings } from "./options.js";
import { readAhead } from "./readahead.js";
import { type PreparedRequest, prepare } from "./request.js";
import { Violation } from "./shape.js";
import { onAbort, sleep } from "./signals.js";
import { type Chunks, isStream } from "./streams.js";
import { trimBlanks } from "./text.js";

const LAST_ID = "last-event-id";

/** A successful response whose body is still arriving. */
export interface Connection {
  response: Head;
  chunks: Chunks;
  mask: Mask;
}

export class Feed {
  readonly position: Position = { id: "" };
  /** True once the caller has closed it, or it has ended. */
  isClosed = false;
  readonly #endpoint: Endpoint;
  readonly #arg: unknown;
  /** The media type that a response must have, if that is checked. */
  readonly #mediaType: string | undefined;
  readonly #controller = new AbortController();
  readonly #stopListening: () => void;
  #settings: Settings;
  /** It is made once, so that a resumed request has the same body and idempotency key. */
  #request: PreparedRequest | undefined;
  #attempt: Attempt | undefined;
  /** The id that it last resumed from, and how often it has done so. */
  #resumed = { id: "", count: 0 };

  constructor(endpoint: Endpoint, settings: Settings, arg: unknown, mediaType: string | undefined) {
    const { signal } = settings;
    signal?.throwIfAborted();
    this.#endpoint = endpoint;
    this.#settings = { ...settings, signal: this.#controller.signal };
    this.#arg = arg;
    this.#mediaType = mediaType;
    this.#stopListening = onAbort(signal, () => this.#controller.abort(signal?.reason));
  }

  /** Throws if it was closed or cancelled. */
  expectOpen(): void {
    this.#controller.signal.throwIfAborted();
  }

  close(): void {
    this.isClosed = true;
    this.#stopListening();
    this.#controller.abort();
    this.#attempt?.close();
  }

  /** Sends the request, with the usual retries. `accept` may throw, and so fail that attempt. */
  async connect<T>(accept: (connection: Connection) => T): Promise<T> {
    const request: typeof prepare = (...given) => {
      this.#request ??= prepare(...given);
      this.#request.headers.set("accept-encoding", "identity");
      return this.#request;
    };
    const [result] = await call(
      this.#endpoint,
      this.#settings,
      this.#arg,
      undefined,
      request,
      async (_, attempt, response, mask) => accept(this.#open(attempt, response, mask)),
    );
    return result as T;
  }

  #open(attempt: Attempt, response: Head, mask: Mask): Connection {
    const { status, headers } = response;
    const { name: route } = this.#endpoint;
    const type = trimBlanks(headers.get("content-type")?.split(";")[0] ?? "").toLowerCase();
    const fail = (rule: string, header: string): never => {
      const violation = new Violation(rule, headers.get(header) ?? undefined);
      throw new DecodeError(violation, { route, response, body: "" });
    };
    if (status === 204) {
      attempt.skipDecoding();
    } else if (!attempt.isDecodable) {
      fail("must be sent in a supported content coding", "content-encoding");
    } else if (this.#mediaType !== undefined && type !== this.#mediaType) {
      fail(`must be sent as ${this.#mediaType}`, "content-type");
    }
    this.#attempt = attempt;
    return { response, chunks: readAhead(attempt.stream()), mask };
  }

  /** Waits and connects again after `failure`, or throws that if the stream may not resume. */
  async resume(failure: unknown): Promise<Connection> {
    this.#attempt?.close();
    const [{ id, retryMs }, request, settings] = [this.position, this.#request, this.#settings];
    if (id !== this.#resumed.id) this.#resumed = { id, count: 0 };
    const count = this.#resumed.count++;
    const waitMs = retryMs ?? backoffFor(settings, count);
    const isSafe = this.#endpoint.idempotent && request && !isStream(request.body);
    const hasId = /^[\t -~]+$/.test(id) && id === trimBlanks(id);
    const isAllowed = count < settings.maxRetries && waitMs <= MAX_RETRY_AFTER_MS;
    if (!(failure instanceof TransportError && isSafe && hasId && isAllowed)) throw failure;
    await sleep(waitMs, settings.signal);
    this.expectOpen();
    // The caller may have given the id to start from, which is now out of date.
    const headers = settings.headers.filter(([name]) => name.toLowerCase() !== LAST_ID);
    this.#settings = { ...settings, headers };
    request.headers.set(LAST_ID, id);
    return this.connect((connection) => connection);
  }
}
