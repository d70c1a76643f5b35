// The options of clients and calls.

import type { Api } from "./base.js";
import type { Credential } from "./login.js";

/** Options that can be set for one call, or on a client for all its calls. */
export interface CommonOptions {
  /** Extra headers. They replace those of the same name. No credential goes to another origin. */
  headers?: Record<string, string> | undefined;
  /**
   * How long an attempt may go without progress, in milliseconds: 100,000 by default, and
   * `Infinity` for no limit. To bound a whole call, pass `signal: AbortSignal.timeout(ms)`.
   */
  timeoutMs?: number | undefined;
  /** How many attempts may follow the first: 3 by default. */
  maxRetries?: number | undefined;
  /** The delay before the first retry, in milliseconds: 500 by default. It then doubles. */
  backoffMs?: number | undefined;
}

/** The options of one call. They override those of the client. */
export interface CallOptions extends CommonOptions {
  /** Cancels the call, which then throws the signal's reason. */
  signal?: AbortSignal | undefined;
}

/** A value, or a function that is called to get one before each attempt. */
export type Provided<T> = T | (() => T | Promise<T>);

/** What the hook `onRequest` is given. */
export interface RequestEvent {
  /** The route's id, such as `files/copy:2`. */
  readonly route: string;
  readonly method: string;
  /** The URL, with `***` for a key. */
  readonly url: string;
  /** The headers without the credentials. The hook may change them. */
  readonly headers: Headers;
}

/** What the hook `onResponse` is given. */
export interface ResponseEvent {
  /** The route's id, such as `files/copy:2`. */
  readonly route: string;
  readonly status: number;
  readonly headers: Headers;
}

/** The options that the client of every API has. */
export interface BaseOptions extends CommonOptions {
  /** The base URL of every route. It is required unless the package was generated with one. */
  baseUrl?: string | undefined;
  /** A bearer token, or a function that is called to get one before each attempt. */
  token?: Provided<string> | undefined;
  /** An app's key and secret, for routes that use HTTP Basic authentication. */
  app?: { key: string; secret: string } | undefined;
  /** The most bytes that a stream may have in one event or line: 16,777,216 by default. */
  maxEventBytes?: number | undefined;
  /** Replaces the global `fetch`. */
  fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
  /** In Node, an undici dispatcher to use instead of the global one, such as a `ProxyAgent`. */
  dispatcher?: Dispatcher | undefined;
  /** Runs before each attempt, and is awaited. If it throws, so does the call. */
  onRequest?: ((request: RequestEvent) => unknown) | undefined;
  /** Runs after each attempt that had a response, and is awaited. If it throws, so does the call. */
  onResponse?: ((response: ResponseEvent) => unknown) | undefined;
  /** Gets one line for each attempt. `console` will do, and so will most loggers. */
  logger?: { debug(line: string): unknown } | undefined;
}

/** What Node's `fetch` sends its requests through. */
export interface Dispatcher {
  dispatch(options: never, handler: never): unknown;
}

/** Credentials by the name of their setting. */
export type Credentials = Record<string, Credential | undefined>;

/** A client's options, overridden by those of one call. */
export interface Settings extends Omit<BaseOptions, "headers"> {
  /** The credentials that a derived client was given after the plain token that it inherits. */
  newerThanToken?: Credentials;
  api: Api;
  credentials?: Credentials | undefined;
  /** The credentials that the environment had when the client was created. */
  environment: Credentials | undefined;
  signal: AbortSignal | undefined;
  headers: [name: string, value: string][];
  /** The two values that `timeoutMs` is chosen from. */
  timeouts: { client: number | undefined; call: number | undefined };
  maxRetries: number;
  backoffMs: number;
}
