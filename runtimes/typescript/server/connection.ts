// One request and its response, whatever carries them, and noticing that the caller has left or stalls.

import { concat } from "../streams.js";
import { Failure, type Limits } from "./api.js";

/** The names of headers, in lower case, each followed by its value. */
export type Lines = string[];

/** What `until` gives when the time is up. */
export const LATE = Symbol("late");
export const EMPTY: Uint8Array = /* @__PURE__ */ new Uint8Array();

/** A timer with a longer delay would fire at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** Each chunk has a cost of its own, so a body of tiny ones is joined whenever it has this many. */
const MOST_CHUNKS = 1024;

/** Ends a call, so that no handler takes half an upload for a whole. */
export class CallerLeft extends Error {
  override name = "AbortError";

  constructor() {
    super("the caller has left");
  }
}

export function tooLarge(limit: number): Failure {
  return new Failure(413, `the body is larger than ${limit} bytes`, { rule: "size" });
}

/** Lets timers and other connections have their turn. */
export function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}

let idStart: string | undefined;
let idCount = 0;

function nextId(): string {
  // Some platforms give no random numbers until a request has come.
  idStart ??= crypto.randomUUID().slice(-12);
  return `${idStart}-${++idCount}`;
}

export abstract class Connection {
  readonly id = nextId();
  hasStarted = false;
  /** Why the body could not be read. It is the answer even if a handler catches it. */
  failure: Error | undefined = undefined;
  /** They free what the call has used. */
  cleanups: (() => Promise<unknown>)[] | undefined = undefined;
  readonly path: string;
  readonly query: string;
  #controller: AbortController | undefined;
  #waiting: Set<(reason: unknown) => void> | undefined;
  #peeked = EMPTY;
  #size = 0;
  #hasEnded = false;
  #length: number | undefined;

  /** `target` is the path and the query, as they were sent. */
  constructor(
    readonly request: unknown,
    readonly method: string,
    target: string,
    readonly limits: Limits,
  ) {
    const mark = target.indexOf("?");
    this.path = mark < 0 ? target : target.slice(0, mark);
    this.query = mark < 0 ? "" : target.slice(mark + 1);
  }

  /** The value of each header that has this name, which is in lower case. */
  abstract lines(name: string): readonly string[];
  /** Sends a whole response. */
  abstract send(status: number, lines: Lines, body: Uint8Array | undefined): void;
  /** Starts a response whose body follows in chunks. */
  abstract start(status: number, lines: Lines): void;
  /** Gives a promise if the caller must read some of what was written before more may follow. */
  abstract write(chunk: Uint8Array): Promise<void> | undefined;
  abstract end(): void;
  /** Breaks the connection, which alone tells the caller that a body is not whole. */
  abstract abort(): void;
  /** The next part of the body, which may be empty, or `undefined` at its end. */
  protected abstract read(): Uint8Array | undefined | Promise<Uint8Array | undefined>;
  /** From now on, calls `leave` if the caller leaves, or at once if they have. */
  protected abstract watch(): void;

  #watched(): AbortController {
    if (!this.#controller) {
      this.#controller = new AbortController();
      this.watch();
    }
    return this.#controller;
  }

  /** It is made only on demand, because most calls never need one. */
  get signal(): AbortSignal {
    return this.#watched().signal;
  }

  /** Cancels the handler, and whatever waits for the caller. */
  leave(): void {
    const reason = new CallerLeft();
    this.#watched().abort(reason);
    for (const reject of this.#waiting ?? []) reject(reason);
  }

  /** Waits for `step`, but for at most `ms`. Throws if the caller leaves. */
  until<T>(step: Promise<T>, ms: number): Promise<T | typeof LATE> {
    this.#waiting ??= new Set();
    const waiting = this.#waiting;
    return new Promise((resolve, reject) => {
      const finish =
        <V>(settle: (value: V) => void) =>
        (value: V): void => {
          clearTimeout(timer);
          waiting.delete(fail);
          settle(value);
        };
      const [succeed, fail] = [finish(resolve), finish(reject)];
      const timer = setTimeout(succeed, Math.min(ms, LONGEST_TIMER_MS), LATE);
      waiting.add(fail);
      step.then(succeed, fail);
      if (this.#controller?.signal.aborted) fail(this.signal.reason);
    });
  }

  /** The body's length, or -1 if it was not announced. */
  get length(): number {
    if (this.#length === undefined) {
      const line = this.lines("content-length")[0] ?? "";
      this.#length = /^\d+$/.test(line) ? Number(line) : -1;
    }
    return this.#length;
  }

  protected get received(): number {
    return this.#size;
  }

  /** Refuses a body that is announced as too large, before any of it is read. */
  expectAtMost(limit: number): void {
    if (this.length > limit) throw tooLarge(limit);
  }

  /** The next part of a body that may have `limit` bytes. It is empty at the end. */
  async chunk(limit: number): Promise<Uint8Array> {
    let chunk = this.#peeked;
    this.#peeked = EMPTY;
    try {
      while (chunk.length === 0 && !this.#hasEnded && !this.failure) {
        const step = this.read();
        const next = step instanceof Promise ? await this.until(step, this.limits.idleMs) : step;
        if (next === LATE) {
          const options = { rule: "timeout", headers: { Connection: "close" } };
          throw new Failure(408, "the body took too long", options);
        }
        chunk = this.#count(next);
      }
      if (this.#size > limit) throw tooLarge(limit);
    } catch (error) {
      this.failure ??= error as Error;
    }
    if (this.failure) throw this.failure;
    return chunk;
  }

  #count(chunk: Uint8Array | undefined): Uint8Array {
    this.#size += chunk?.length ?? 0;
    this.#hasEnded = chunk === undefined;
    return chunk ?? EMPTY;
  }

  async isEmpty(limit: number): Promise<boolean> {
    this.#peeked = await this.chunk(limit);
    return this.#peeked.length === 0;
  }

  /** The whole body, if it can be had without waiting. */
  protected readAll(): Uint8Array | undefined {
    return undefined;
  }

  wholeBody(): Uint8Array | Promise<Uint8Array> {
    this.expectAtMost(this.limits.bodyBytes);
    const body = this.#size === 0 && !this.#hasEnded ? this.readAll() : undefined;
    if (!body) return this.#collect();
    this.#size = body.length;
    this.#hasEnded = true;
    return body;
  }

  async #collect(): Promise<Uint8Array> {
    const chunks = new Collector();
    for (let chunk: Uint8Array; ; chunks.add(chunk)) {
      chunk = await this.chunk(this.limits.bodyBytes);
      if (chunk.length === 0) return chunks.whole();
    }
  }

  onClose(cleanup: () => Promise<unknown>): void {
    this.cleanups ??= [];
    this.cleanups.push(cleanup);
  }

  /** Ends the call. What is left of the body can no longer be read. */
  close(): void {
    if (!this.#hasEnded) this.failure ??= OVER;
  }
}

const OVER = /* @__PURE__ */ new TypeError("the call is over, so its body cannot be read");

/** Joins chunks in little more memory than they need. */
export class Collector {
  readonly #joined: Uint8Array[] = [];
  readonly #chunks: Uint8Array[] = [];
  size = 0;

  add(chunk: Uint8Array): void {
    this.size += chunk.length;
    if (this.#chunks.push(chunk) === MOST_CHUNKS) this.#joined.push(concat(this.#chunks.splice(0)));
  }

  whole(): Uint8Array {
    const all = [...this.#joined, ...this.#chunks];
    return all.length === 1 ? (all[0] as Uint8Array) : concat(all);
  }
}
