// What handlers, verifiers and hooks work with.

import type { HttpFile } from "../files.js";
import { Stream } from "../items.js";
import type { Json } from "../json.js";
import type { Content } from "../request.js";

/** The server. Call it, mount it in a framework, or give it to `toNodeListener`. */
export type App = (request: Request) => Promise<Response>;

/** What a function returns that may be `async`. */
export type Answer<T> = T | Promise<T>;

/** Whose credentials a verifier has accepted. */
export interface Caller<Identity = unknown> {
  /** Whatever handlers need to know, such as a user's record. */
  readonly identity: Identity;
  readonly scopes?: readonly string[] | undefined;
  /** The caller has the members that are `Omitted` for these. */
  readonly permissions?: readonly string[] | undefined;
}

export type Verdict<Identity> = Answer<Caller<Identity> | undefined | null>;

/** A route, as the spec declares it. */
export interface RouteInfo {
  /** As in `files/copy:2`. */
  readonly id: string;
  readonly method: string;
  /** The path with the names of its parameters, as in `/pets/{id}`. */
  readonly template: string;
  readonly attributes: { readonly [name: string]: Json };
}

/** One call. `Who` is its caller, and `Declared` is its route's error. */
export interface Context<Who = Caller | undefined, Declared = never> {
  readonly route: RouteInfo;
  /** It is `undefined` if the call has no credentials, and its route allows that. */
  readonly caller: Who;
  /** The id that the response has in a header, and that the server's log lines have. */
  readonly requestId: string;
  /** Aborts if the caller leaves, or if the response is cut short. */
  readonly signal: AbortSignal;
  /** The `Request`, or Node's `IncomingMessage`. Do not read its body. */
  readonly request: unknown;
  /** Set this to choose among the statuses that the spec gives the result or the error. */
  status: number | undefined;
  /** A header of the request, such as `Last-Event-ID`. Several lines are joined. */
  header(name: string): string | undefined;
  /** Adds a header to the response, such as `Link` or `Set-Cookie`. */
  addHeader(name: string, value: string): void;
  /** The route's own error, for you to throw. */
  readonly error: (error: Declared) => DeclaredError;
}

/** A route's own error, as `context.error` makes it. */
export class DeclaredError extends Error {
  override name = "DeclaredError";

  constructor(readonly error: unknown) {
    super("the route's own error");
  }
}

/** Throws unless a response's header would arrive unchanged. Returns its name in lower case. */
export function checkHeader(name: string, value: string): string {
  if (
    !/^[!#-'*+\-.0-9A-Z^-z|~]+$/.test(name) ||
    /^(content-length|transfer-encoding)$/i.test(name)
  ) {
    throw new TypeError(`a response cannot be given the header ${JSON.stringify(name)}`);
  }
  if (typeof value !== "string" || /[^\t -~]|^[\t ]|[\t ]$/.test(value)) {
    throw new TypeError(`the header ${name} must be printable ASCII, without spaces around it`);
  }
  return name.toLowerCase();
}

interface FailureOptions {
  headers?: Readonly<Record<string, string>> | undefined;
  rule?: string | undefined;
  path?: string | undefined;
  cause?: unknown;
}

/** An answer that is neither the route's result nor its error. A handler may throw one too. */
export class Failure extends Error {
  override name = "Failure";
  readonly status: number;
  /** What the caller is told. */
  readonly detail: string;
  /** A word for what is wrong, such as `max_length`. */
  readonly rule: string | undefined;
  /** Where the value is in the argument, as in `$.rows[0].name`. */
  readonly path: string | undefined;
  readonly headers: Readonly<Record<string, string>>;

  constructor(status: number, detail = "", { headers, rule, path, cause }: FailureOptions = {}) {
    super(`${status} ${detail}`, cause === undefined ? {} : { cause });
    if (!(Number.isInteger(status) && status >= 400 && status <= 599)) {
      throw new RangeError(`a failure's status must be from 400 to 599, not ${status}`);
    }
    this.status = status;
    this.detail = detail;
    this.rule = rule;
    this.path = path;
    const lines = Object.entries(headers ?? {}).map((it) => [checkHeader(...it), it[1]]);
    this.headers = Object.freeze(Object.fromEntries(lines));
  }
}

/** How much a caller may send. */
export interface Limits {
  /** Of a body that is held in memory: JSON, text, `Bytes`, or a form without its files. */
  bodyBytes: number;
  /** Of an upload, a file, or all the files of a form. */
  fileBytes: number;
  /** How deeply JSON's arrays and objects nest. */
  depth: number;
  formParts: number;
  /** How long a caller may pause in sending a body, or in reading a stream or a file. */
  idleMs: number;
}

/** Runs around a handler. `next` reads the argument, runs the handler and checks its result. */
export type Middleware<Identity = unknown> = (
  context: Context<Caller<Identity> | undefined>,
  next: () => Promise<void>,
) => Promise<void>;

/** Turns a failure into the API's own shape. With `undefined`, it keeps the usual one. */
export type FailureHook<Identity = unknown> = (
  failure: Failure,
  context: Context<Caller<Identity> | undefined, unknown> | undefined,
) => Answer<Response | DeclaredError | undefined>;

export interface Settings<Identity = unknown> {
  limits?: { [Name in keyof Limits]?: Limits[Name] | undefined } | undefined;
  /** Each runs around the next, and the last around the handler. */
  middleware?: readonly Middleware<Identity>[] | undefined;
  onFailure?: FailureHook<Identity> | undefined;
  /** Gets the cause of each 500. By default it is `console`. */
  logger?: { error(message: string, cause: unknown): unknown } | undefined;
}

/** What the handler of a download returns. */
export type Download<T> = { content: Content | HttpFile } & (undefined extends T
  ? { result?: T }
  : { result: T });

/** An item of a stream of events, with the id that a caller resumes from. */
export class StreamEvent<T> {
  // This keeps an object with the same properties from passing for one.
  declare private readonly brand: never;

  constructor(
    readonly item: T,
    readonly id: string,
  ) {}
}

/** What a stream is made from, such as an array or a generator of either kind. */
export type Items<T> = Iterable<T | StreamEvent<T>> | AsyncIterable<T | StreamEvent<T>>;

/** What each result of `streamed` was made from, which still has the events' ids. */
export const sources = /* @__PURE__ */ new WeakMap<object, Items<unknown>>();

/** A stream for a field of a result. Its items are made only as they are sent. */
export function streamed<T>(items: Items<T>): Stream<T> {
  async function* withoutIds(): AsyncGenerator<T, void, undefined> {
    for await (const item of items) yield item instanceof StreamEvent ? item.item : item;
  }
  const own = withoutIds();
  const stream = Stream.from({ items: own, close: () => void own.return().catch(() => {}) });
  sources.set(stream, items);
  return stream;
}
