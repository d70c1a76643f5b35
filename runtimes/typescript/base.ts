// What the clients of all APIs share. A package's `Client` adds the options of its own API.

import type { Endpoint } from "./endpoint.js";
import type { Login } from "./login.js";
import type { BaseOptions, CallOptions, Credentials, Settings } from "./options.js";

/** What an API adds to its client. Each part is a function, so that other APIs lack its code. */
export interface Api {
  /** Reads credentials from the environment. */
  readEnvironment?(): Credentials;
  /** Replaces `plainLogin`. */
  login?(endpoint: Endpoint, settings: Settings): Promise<Login>;
  /** Sets the headers that stand for settings. */
  setHeaders?(headers: Headers, settings: Settings): void;
}

type Stored = BaseOptions & Pick<Settings, "credentials" | "newerThanToken">;

/** The entries of both objects. Those of `second` come last, and win unless they are undefined. */
function merged<T extends object>(first: T | undefined, second: T | undefined): T {
  const changes = Object.entries(second ?? {}).filter(([, value]) => value !== undefined);
  const kept = Object.entries(first ?? {}).filter(([key]) => !changes.some(([it]) => it === key));
  return Object.fromEntries([...kept, ...changes]) as T;
}

/** The first argument of every route. It keeps no connection, and never prints credentials. */
export class BaseClient<Options extends BaseOptions = BaseOptions> {
  readonly #api: Api;
  readonly #options: Stored;
  readonly #environment: Credentials | undefined;

  /** @internal */
  constructor(api: Api, options: Options, environment = api.readEnvironment?.()) {
    this.#api = api;
    this.#options = { ...options };
    this.#environment = environment;
  }

  /**
   * A client with these options in place of this one's. `headers` and `credentials` are added to
   * this one's. The two share their connections and their OAuth tokens.
   */
  with(options: Options): BaseClient<Options> {
    const [own, given]: [Stored, Stored] = [this.#options, options];
    const all = {
      ...merged(own, given),
      headers: merged(own.headers, given.headers),
      credentials: merged(own.credentials, given.credentials),
      newerThanToken:
        given.token === undefined ? merged(own.newerThanToken, given.credentials) : {},
    };
    // A subclass's own constructor may take other arguments.
    return Reflect.construct(BaseClient, [this.#api, all, this.#environment], this.constructor);
  }

  /** @internal */
  settings(call: CallOptions = {}): Settings {
    const own = this.#options;
    return {
      ...own,
      api: this.#api,
      environment: this.#environment,
      signal: call.signal,
      headers: [...Object.entries(own.headers ?? {}), ...Object.entries(call.headers ?? {})],
      timeoutMs: call.timeoutMs ?? own.timeoutMs,
      timeouts: { client: own.timeoutMs, call: call.timeoutMs },
      maxRetries: call.maxRetries ?? own.maxRetries ?? 3,
      backoffMs: call.backoffMs ?? own.backoffMs ?? 500,
    };
  }
}
