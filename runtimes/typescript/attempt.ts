// One attempt at a request, with its timeout, its redirects and its streams.

import type { Settings } from "./client.js";
import { TimeoutError, TransportError } from "./errors.js";
import { isStream, type PreparedRequest } from "./request.js";

const DEFAULT_TIMEOUT_MS = 100_000;
const MAX_TIMER_MS = 2 ** 31 - 1;
const MAX_REDIRECTS = 10;
/** A larger body is given to `fetch` in chunks, so that the timeout can see its progress. */
const LARGE_BYTES = 1 << 20;
const CHUNK_BYTES = 1 << 16;

/** Browsers hide redirects, and stream a request only over HTTP/2. */
function inBrowser(): boolean {
  return "origin" in globalThis;
}

/** A body's size in bytes: exact for bytes and a Blob, a lower bound for text, otherwise 0. */
function sizeOf(body: unknown): number {
  return body instanceof Blob
    ? body.size
    : body instanceof Uint8Array || typeof body === "string"
      ? body.length
      : 0;
}

/** Encodes a form as bytes, since a `fetch` from a package may not know the global `FormData`. */
async function multipart(form: FormData, headers: Headers): Promise<Uint8Array> {
  const whole = new Response(form);
  headers.set("content-type", whole.headers.get("content-type") ?? "");
  return new Uint8Array(await whole.arrayBuffer());
}

/** The chunks of any content. Streams use a reader, since not every browser can iterate one. */
export async function* chunksOf(source: unknown): AsyncGenerator<Uint8Array, void, undefined> {
  const stream = source instanceof Blob ? source.stream() : source;
  if (stream instanceof Uint8Array) {
    for (let at = 0; at < stream.length; at += CHUNK_BYTES) {
      yield stream.subarray(at, at + CHUNK_BYTES);
    }
  } else if (stream instanceof ReadableStream) {
    const reader = stream.getReader();
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
    } finally {
      reader.cancel().catch(() => {});
    }
  } else if (stream) {
    yield* stream as AsyncIterable<Uint8Array>;
  }
}

/** Like `chunksOf`, but splits large chunks: a Blob in memory yields all its bytes at once. */
async function* smallChunksOf(source: unknown): AsyncGenerator<Uint8Array, void, undefined> {
  for await (const chunk of chunksOf(source)) {
    yield* chunk instanceof Uint8Array ? chunksOf(chunk) : [chunk];
  }
}

function streamOf(
  next: () => Promise<IteratorResult<Uint8Array>>,
  cancel: () => void,
): ReadableStream<Uint8Array> {
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const { done, value } = await next();
    if (done) controller.close();
    else controller.enqueue(value);
  };
  return new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
}

/** Sends one request and streams its response. It fails if either stalls for too long. */
export class Attempt {
  readonly #route: string;
  readonly #settings: Settings;
  readonly #controller = new AbortController();
  readonly #cancel = (): void => this.#controller.abort(this.#settings.signal?.reason);
  #timeoutMs: number;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #response: Response | undefined;
  /** True if a redirect was followed, which means that the server has received the call. */
  wasRedirected = false;

  constructor(route: string, settings: Settings) {
    this.#route = route;
    this.#settings = settings;
    this.#timeoutMs = settings.timeoutMs ?? DEFAULT_TIMEOUT_MS;
    settings.signal?.throwIfAborted();
    settings.signal?.addEventListener("abort", this.#cancel);
  }

  /** Releases the connection, if it is still in use, and stops listening to the signal. */
  close(): void {
    clearTimeout(this.#timer);
    this.#settings.signal?.removeEventListener("abort", this.#cancel);
    this.#controller.abort();
  }

  #restartTimer(): void {
    clearTimeout(this.#timer);
    if (this.#timeoutMs > MAX_TIMER_MS) return;
    this.#timer = setTimeout(() => {
      const context = { route: this.#route, response: this.#response };
      this.#controller.abort(new TimeoutError(`no progress in ${this.#timeoutMs} ms`, context));
    }, this.#timeoutMs);
  }

  /** Waits for the network, with the timeout, and turns its failures into `TransportError`s. */
  async #waitFor<T>(step: () => Promise<T>): Promise<T> {
    const { signal } = this.#controller;
    this.#restartTimer();
    try {
      return await step();
    } catch (cause) {
      signal.throwIfAborted();
      const inner = cause instanceof Error && cause.cause instanceof Error ? cause.cause : cause;
      const message = `the connection failed: ${inner instanceof Error ? inner.message : inner}`;
      // Node's `fetch` has time limits of its own.
      const isTimeout = /^UND_ERR_\w+_TIMEOUT$/.test(
        String((inner as { code?: unknown } | undefined)?.code),
      );
      const Failure = isTimeout ? TimeoutError : TransportError;
      throw new Failure(message, { route: this.#route, response: this.#response, cause });
    } finally {
      clearTimeout(this.#timer);
    }
  }

  #upload(body: unknown): ReadableStream<Uint8Array> {
    const chunks = smallChunksOf(body);
    const cancel = (): void => void chunks.return().catch(() => {});
    this.#controller.signal.addEventListener("abort", cancel);
    return streamOf(async () => {
      const next = await chunks.next();
      // A source that was cut short must not look like a whole upload.
      this.#controller.signal.throwIfAborted();
      if (!this.#response) this.#restartTimer();
      return next;
    }, cancel);
  }

  /** Sends the request. Redirects are followed only within the origin, so no header leaves it. */
  async send(
    method: string,
    { url, headers, body }: PreparedRequest,
    success?: number,
  ): Promise<Response> {
    const { fetch = globalThis.fetch, headers: own, timeoutMs } = this.#settings;
    const { signal } = this.#controller;
    if (body instanceof FormData) body = await multipart(body, headers);
    const init = { method, headers, body: body ?? null, signal, redirect: "manual" };
    const isLarge = sizeOf(body) > LARGE_BYTES;
    if (inBrowser()) {
      // A browser drops `Authorization` on the way to another origin, but no other header.
      init.redirect = own.length > 0 ? "error" : "follow";
      if (isLarge && timeoutMs === undefined) this.#timeoutMs = Number.POSITIVE_INFINITY;
    }
    const isChunked = isStream(body) || (isLarge && !inBrowser());
    if (isChunked) {
      if (typeof body === "string") body = new TextEncoder().encode(body);
      if (isLarge) headers.set("content-length", String(sizeOf(body)));
      // With any other `redirect` or `window`, `fetch` keeps a copy of what it has sent. That
      // costs no memory only if the body is bytes already.
      Object.assign(init, {
        duplex: "half",
        redirect: body instanceof Uint8Array ? "manual" : "error",
        window: null,
      });
    }
    for (let target = url, redirects = 0; ; redirects++) {
      if (isChunked && init.body !== null) init.body = this.#upload(body);
      const response = await this.#waitFor(() => fetch(target.href, init as RequestInit));
      const { status } = response;
      const location = response.headers.get("location");
      const isFollowed =
        status !== success &&
        ([307, 308].includes(status) ||
          status === 303 ||
          ([301, 302].includes(status) && (init.method === "GET" || init.method === "HEAD")));
      const next = isFollowed && location !== null ? parseUrl(location, target) : undefined;
      if (next?.origin !== url.origin || redirects === MAX_REDIRECTS) {
        this.#response = response;
        return response;
      }
      response.body?.cancel().catch(() => {});
      target = next;
      this.wasRedirected = true;
      if (status === 303 && method !== "HEAD") {
        Object.assign(init, { method: "GET", body: null });
        headers.delete("content-type");
        headers.delete("content-length");
      }
    }
  }

  /** The response's body. The timeout runs only while the caller is waiting for a chunk. */
  stream(): ReadableStream<Uint8Array> {
    const chunks = chunksOf(this.#response?.body);
    const next = async (): Promise<IteratorResult<Uint8Array>> => {
      let isOpen = false;
      try {
        const result = await this.#waitFor(() => chunks.next());
        isOpen = !result.done;
        return result;
      } finally {
        if (!isOpen) this.close();
      }
    };
    return streamOf(next, () => this.close());
  }
}

function parseUrl(text: string, base: URL): URL | undefined {
  try {
    return new URL(text, base);
  } catch {
    return undefined;
  }
}
