// One attempt at a call, with its timeout, its redirects and its streams.

import { areKnownToFetch, areSupported, codingsOf, decode } from "./codings.js";
import { Interceptor, mayIntercept } from "./dispatcher.js";
import type { Endpoint } from "./endpoint.js";
import { ApiError, type Head, TimeoutError, TransportError } from "./errors.js";
import type { Login } from "./login.js";
import type { Settings } from "./options.js";
import { type Hop, headersOf, nextHop } from "./redirects.js";
import { onAbort } from "./signals.js";
import {
  type Chunks,
  chunksOf,
  isStream,
  sizeOf,
  smallChunksOf,
  streamOf,
  withLength,
} from "./streams.js";

export const DEFAULT_TIMEOUT_MS = 100_000;
const MAX_TIMER_MS = 2 ** 31 - 1;
const MAX_REDIRECTS = 5;
/** A larger body is given to `fetch` in chunks, so that the timeout can see its progress. */
const LARGE_BYTES = 1 << 20;

/** Browsers hide redirects, and stream a request only over HTTP/2. */
function inBrowser(): boolean {
  return "origin" in globalThis;
}

/** What a call's attempts have done so far. */
export interface Progress {
  /** Where the next attempt starts: at the call itself, or after a 303 at its outcome. */
  start: Hop;
  /** True if a redirect was followed, which means that the server has received the call. */
  wasRedirected?: boolean;
  /** True once reading of the body has begun. */
  wasBodyRead?: boolean;
}

/** Sends one request and streams its response. It fails if either stalls for too long. */
export class Attempt {
  readonly #endpoint: Endpoint;
  readonly #settings: Settings;
  readonly #progress: Progress;
  readonly #controller = new AbortController();
  readonly #stopListening: () => void;
  #timeoutMs: number;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #head: Head | undefined;
  #body: Response["body"] = null;
  #interceptor: Interceptor | undefined;
  /** The content codings that `stream` must undo. */
  #codings: string[] = [];
  /** The URL of the last request that this sent. A browser follows redirects from it unseen. */
  declare url: URL;
  /** False if the response has a content coding that cannot be undone. */
  isDecodable = true;

  constructor(endpoint: Endpoint, settings: Settings, progress: Progress) {
    const { signal, timeoutMs = DEFAULT_TIMEOUT_MS } = settings;
    this.#endpoint = endpoint;
    this.#settings = settings;
    this.#progress = progress;
    this.#timeoutMs = timeoutMs;
    signal?.throwIfAborted();
    this.#stopListening = onAbort(signal, () => this.#controller.abort(signal?.reason));
  }

  /** Releases the connection, if it is still in use, and stops listening to the signal. */
  close(): void {
    clearTimeout(this.#timer);
    this.#stopListening();
    this.#controller.abort();
  }

  #restartTimer(): void {
    clearTimeout(this.#timer);
    if (this.#timeoutMs > MAX_TIMER_MS) return;
    this.#timer = setTimeout(() => {
      const context = { route: this.#endpoint.name, response: this.#head };
      this.#controller.abort(new TimeoutError(`no progress in ${this.#timeoutMs} ms`, context));
    }, this.#timeoutMs);
  }

  /** Throws the reason why the attempt was aborted, or else a `TransportError` for `cause`. */
  #fail(problem: string, cause: unknown): never {
    this.#controller.signal.throwIfAborted();
    const inner = cause instanceof Error && cause.cause instanceof Error ? cause.cause : cause;
    const message = `${problem}: ${inner instanceof Error ? inner.message : inner}`;
    // Node's `fetch` has time limits of its own.
    const code = String((inner as { code?: unknown } | undefined)?.code);
    const Failure = /^UND_ERR_\w+_TIMEOUT$/.test(code) ? TimeoutError : TransportError;
    throw new Failure(message, { route: this.#endpoint.name, response: this.#head, cause });
  }

  /** Waits for the network, with the timeout. */
  async #waitFor<T>(step: () => Promise<T>): Promise<T> {
    this.#restartTimer();
    try {
      return await step();
    } catch (cause) {
      return this.#fail("the connection failed", cause);
    } finally {
      clearTimeout(this.#timer);
    }
  }

  #upload(body: unknown, length: string | null): ReadableStream<Uint8Array> {
    const all = smallChunksOf(typeof body === "string" ? new TextEncoder().encode(body) : body);
    const chunks = length === null ? all : withLength(all, Number(length));
    const cancel = (): void => void chunks.return().catch(() => {});
    this.#controller.signal.addEventListener("abort", cancel);
    return streamOf(async () => {
      this.#progress.wasBodyRead = true;
      const next = await chunks.next();
      // A source that was cut short must not look like a whole upload.
      this.#controller.signal.throwIfAborted();
      if (!this.#head) this.#restartTimer();
      return next;
    }, cancel);
  }

  /** Sends one request. The second result is its true head, if the body is not yet decoded. */
  async #fetch(hop: Hop, headers: Headers, login?: Login): Promise<[Response, Head | undefined]> {
    const { method, body } = hop;
    // Only the call's own URL gets a key. A redirect names a whole URL.
    const url = (!hop.isRedirect && login?.query?.add(hop.url)) || hop.url;
    const { fetch, dispatcher, headers: extra, onRequest, timeoutMs } = this.#settings;
    const { signal } = this.#controller;
    const init = { method, headers, body: body ?? null, signal, redirect: "manual" };
    const isLarge = sizeOf(body) > LARGE_BYTES;
    if (inBrowser()) {
      // A browser drops `Authorization` on the way to another origin, but no other header.
      const hasKey = login?.query || login?.headers.some(([name]) => name !== "Authorization");
      init.redirect = extra.length > 0 || onRequest || hasKey || hop.isLast ? "error" : "follow";
      if (isLarge && timeoutMs === undefined) this.#timeoutMs = Infinity;
    }
    const isChunked = isStream(body) || (isLarge && !inBrowser());
    if (isChunked) {
      if (isLarge) headers.set("content-length", String(sizeOf(body)));
      // With any other `redirect` or `window`, `fetch` keeps a copy of what it has sent. That
      // matters only if the body is not in memory already.
      Object.assign(init, {
        body: this.#upload(body, headers.get("content-length")),
        duplex: "half",
        redirect: isStream(body) || body instanceof Blob ? "error" : "manual",
        window: null,
      });
    }
    const interceptor = new Interceptor(
      this.#settings,
      headers,
      isChunked,
      !!this.#endpoint.timeout,
    );
    this.#interceptor = interceptor;
    if (mayIntercept(this.#settings)) {
      // Unless the caller asked for a dispatcher, a copy of `init` must lack this one: a wrapper
      // of the global `fetch` may add its own, such as a proxy, which this must not replace.
      Object.defineProperty(init, "dispatcher", {
        value: interceptor,
        enumerable: !!dispatcher,
        writable: true,
        configurable: true,
      });
    }
    const send = fetch ?? globalThis.fetch;
    return [await this.#waitFor(() => send(url.href, init as RequestInit)), interceptor.head];
  }

  /** Sends the call, follows its redirects, and returns the head of the last response. */
  async send(headers: Headers, login?: Login): Promise<Head> {
    for (let hop = this.#progress.start, redirects = 0; ; redirects++) {
      const [response, undecoded] = await this.#fetch(hop, headersOf(hop, headers), login);
      const head = undecoded ?? response;
      const next = redirects < MAX_REDIRECTS ? nextHop(this.#endpoint, hop, head) : undefined;
      if (!next) {
        const codings = codingsOf(head.headers);
        this.isDecodable = undecoded
          ? areSupported(codings)
          : areKnownToFetch(codings, inBrowser());
        if (undecoded && this.isDecodable) this.#codings = codings;
        this.#body = response.body;
        this.#head = head;
        this.url = hop.url;
        return head;
      }
      response.body?.cancel().catch(() => {});
      if (next.hasLeftOrigin && login?.query) next.url = login.query.remove(next.url);
      hop = next;
      this.#progress.wasRedirected = true;
      if (head.status === 303) this.#progress.start = next;
    }
  }

  async *#receive(): Chunks {
    const chunks = chunksOf(this.#body);
    for (;;) {
      const next = await this.#waitFor(() => chunks.next());
      if (next.done) break;
      yield next.value;
    }
    if (this.#head && this.#interceptor?.wasCut?.(this.#head.headers)) {
      this.#fail("the connection failed", "it closed early");
    }
  }

  /** Makes `stream` give the body as it arrives, whatever its content coding. */
  skipDecoding(): void {
    this.#codings = [];
    this.isDecodable = true;
  }

  /** The response's decoded body. The timeout runs only while a chunk is being waited for. */
  stream(): ReadableStream<Uint8Array> {
    const chunks = decode(this.#receive(), this.#codings);
    const next = async (): Promise<IteratorResult<Uint8Array>> => {
      let isOpen = false;
      try {
        this.#controller.signal.throwIfAborted();
        const result = await chunks.next();
        isOpen = !result.done;
        return result;
      } catch (error) {
        if (error instanceof ApiError) throw error;
        return this.#fail("the compressed body is damaged", error);
      } finally {
        if (!isOpen) this.close();
      }
    };
    return streamOf(next, () => {
      this.close();
      chunks.return().catch(() => {});
    });
  }
}
