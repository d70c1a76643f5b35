// The context of one call, with what only the runtime may know of it.

import { type Caller, type Context, checkHeader, DeclaredError, type RouteInfo } from "./api.js";
import type { Binding } from "./binding.js";
import { Checker } from "./checker.js";
import type { Connection, Lines } from "./connection.js";

const NO_PERMISSIONS: ReadonlySet<string> = /* @__PURE__ */ new Set();

function declare(error: unknown): DeclaredError {
  return new DeclaredError(error);
}

export class Call implements Context<Caller | undefined, unknown> {
  readonly route: RouteInfo;
  caller: Caller | undefined = undefined;
  status: number | undefined = undefined;
  readonly error = declare;
  // These are private so that logging a context shows neither credentials nor redacted values.
  readonly #binding: Binding;
  readonly #connection: Connection;
  readonly #added: Lines = [];
  #permissions = NO_PERMISSIONS;
  #json: unknown;

  constructor(binding: Binding, connection: Connection) {
    this.route = binding.info;
    this.#binding = binding;
    this.#connection = connection;
  }

  get requestId(): string {
    return this.#connection.id;
  }

  get signal(): AbortSignal {
    return this.#connection.signal;
  }

  get request(): unknown {
    return this.#connection.request;
  }

  header(name: string): string | undefined {
    const lines = this.#connection.lines(name.toLowerCase());
    return lines.length > 0 ? lines.join(", ") : undefined;
  }

  addHeader(name: string, value: string): void {
    if (this.#connection.hasStarted) throw new TypeError("the headers have been sent already");
    this.#added.push(checkHeader(name, value), value);
  }

  get binding(): Binding {
    return this.#binding;
  }

  get connection(): Connection {
    return this.#connection;
  }

  /** The headers that the handler and middleware have added. */
  get added(): Lines {
    return this.#added;
  }

  /** The argument as it came. */
  get json(): unknown {
    return this.#json;
  }

  set json(json: unknown) {
    this.#json = json;
  }

  admit(caller: Caller | undefined): void {
    this.caller = caller;
    const own = this.#binding.known.filter((it) => caller?.permissions?.includes(it));
    if (own.length > 0) this.#permissions = new Set(own);
  }

  checker(direction: "request" | "response"): Checker {
    return new Checker(this.#permissions, direction === "request");
  }
}
