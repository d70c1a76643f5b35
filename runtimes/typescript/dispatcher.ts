// Keeps Node's `fetch` from changing a request or acting on a response. That `fetch` is undici's,
// which sends each request through a dispatcher. Any other `fetch` ignores the one defined here.

import { zlib } from "./codings.js";
import { watchEnd } from "./cutoff.js";
import type { Head } from "./errors.js";
import type { Dispatcher, Settings } from "./options.js";

/** `fetch` adds these to a request, or adds to their values. */
const ADDED_HEADERS = [
  "accept-encoding",
  "accept-language",
  "cache-control",
  "pragma",
  "sec-fetch-mode",
];

/** Names and values in turn, as `Buffer`s. */
type RawHeaders = { toString(encoding: "latin1"): string }[];

/** Receives a response. undici 8 replaced `onHeaders` with `onResponseStart`. */
export interface Handler {
  onComplete?(trailers: object): unknown;
  onHeaders?(status: number, raw: RawHeaders, ...rest: unknown[]): unknown;
  onResponseStart?(
    controller: { rawHeaders?: unknown },
    status: number,
    headers: Record<string, string | string[]>,
    ...rest: unknown[]
  ): unknown;
}

function globalDispatcher(version: number): (Dispatcher & { isMockActive?: boolean }) | undefined {
  return (globalThis as never)[Symbol.for(`undici.globalDispatcher.${version}`)];
}

/** A `fetch` from the caller may have a dispatcher of its own, which must not be replaced. */
export function mayIntercept({ fetch, dispatcher }: Settings): boolean {
  return dispatcher !== undefined || fetch === undefined;
}

/** The dispatcher of one request. It passes that on to the caller's or the global one. */
export class Interceptor {
  readonly #settings: Settings;
  readonly #sent: Headers;
  readonly #isChunked: boolean;
  /** True if the route has its own timeout, which may be longer than undici's five minutes. */
  readonly #mayBeSilent: boolean;
  /** The response's true status and headers, if `fetch` used this. Its body is then not decoded. */
  declare head: Head | undefined;
  /** True if the response, which has these headers, only seemed to end cleanly. */
  declare wasCut: ((headers: Headers) => boolean) | undefined;

  constructor(settings: Settings, sent: Headers, isChunked: boolean, mayBeSilent: boolean) {
    this.#settings = settings;
    this.#sent = sent;
    this.#isChunked = isChunked;
    this.#mayBeSilent = mayBeSilent;
  }

  /** `fetch` gives the body to undici's `MockAgent` in another form. */
  get isMockActive(): unknown {
    return ((this.#settings.dispatcher ?? globalDispatcher(1)) as { isMockActive?: boolean })
      ?.isMockActive;
  }

  dispatch(options: { headers: Record<string, string> }, handler: Handler): unknown {
    const headers = { ...options.headers };
    for (const name of ADDED_HEADERS) {
      const value = this.#sent.get(name);
      if (value === null) delete headers[name];
      else headers[name] = value;
    }
    if (zlib()) this.#watch(handler);
    this.wasCut = watchEnd(handler);
    const inner = this.#settings.dispatcher ?? globalDispatcher(handler.onHeaders ? 1 : 2);
    const limits = this.#mayBeSilent && { headersTimeout: 0, bodyTimeout: 0 };
    return inner?.dispatch({ ...options, ...limits, headers } as never, handler as never);
  }

  #watch(handler: Handler): void {
    const { onHeaders, onResponseStart } = handler;
    if (onHeaders) {
      handler.onHeaders = (status, raw, ...rest) => {
        const texts = raw.map((it) => it.toString("latin1"));
        const pairs = texts.flatMap((it, at) => (at % 2 ? [] : [[it, texts[at + 1] ?? ""]]));
        return onHeaders.call(handler, this.#record(status, pairs), shown(raw), ...rest);
      };
    } else if (onResponseStart) {
      handler.onResponseStart = (controller, status, headers, ...rest) => {
        const pairs = Object.entries(headers).flatMap(([name, values]) =>
          [values].flat().map((value) => [name, value]),
        );
        const { rawHeaders: raw } = controller;
        const { "content-encoding": _, ...others } = headers;
        if (raw) controller.rawHeaders = Array.isArray(raw) ? shown(raw) : others;
        const told = this.#record(status, pairs);
        return onResponseStart.call(handler, controller, told, others, ...rest);
      };
    }
  }

  /** Keeps the head of a response, and returns the status to give to `fetch`. */
  #record(status: number, pairs: string[][]): number {
    if (status < 200) return status;
    this.head = { status, headers: new Headers(pairs as [string, string][]) };
    // `fetch` fails on a 407, repeats a call after a 421, and fails if a stream is redirected.
    return status === 407 || status === 421 || (this.#isChunked && status >= 300) ? 400 : status;
  }
}

/** The headers without `Content-Encoding`, so that `fetch` leaves the body as it is. */
function shown(raw: RawHeaders): RawHeaders {
  const nameAt = (at: number): string | undefined => raw[at - (at % 2)]?.toString("latin1");
  return raw.filter((_, at) => nameAt(at)?.toLowerCase() !== "content-encoding");
}
