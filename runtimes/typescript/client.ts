// The client, which keeps the options that its calls share.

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

/** The options of a {@link Client}. */
export interface ClientOptions extends CommonOptions {
  /** The base URL of every route. It is required unless the package was generated with one. */
  baseUrl?: string | undefined;
  /** A bearer token, or a function that is called to get one before each attempt. */
  token?: string | (() => string | Promise<string>) | undefined;
  /** An app's key and secret, for routes that use HTTP Basic authentication. */
  app?: { key: string; secret: string } | undefined;
  /** Replaces the global `fetch`. */
  fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
  /** In Node, an undici dispatcher to use instead of the global one, such as a `ProxyAgent`. */
  dispatcher?: Dispatcher | undefined;
}

/** What Node's `fetch` sends its requests through. */
export interface Dispatcher {
  dispatch(options: never, handler: never): unknown;
}

/** The first argument of every route. It keeps no connection, and never prints credentials. */
export class Client {
  readonly #options: ClientOptions;

  constructor(options: ClientOptions = {}) {
    this.#options = { ...options };
  }

  /** @internal */
  settings(call: CallOptions = {}): Settings {
    const own = this.#options;
    return {
      ...own,
      signal: call.signal,
      headers: [...Object.entries(own.headers ?? {}), ...Object.entries(call.headers ?? {})],
      timeoutMs: call.timeoutMs ?? own.timeoutMs,
      maxRetries: call.maxRetries ?? own.maxRetries ?? 3,
      backoffMs: call.backoffMs ?? own.backoffMs ?? 500,
    };
  }
}

/** A client's options, overridden by those of one call. */
export interface Settings extends Omit<ClientOptions, "headers"> {
  signal: AbortSignal | undefined;
  headers: [name: string, value: string][];
  maxRetries: number;
  backoffMs: number;
}
