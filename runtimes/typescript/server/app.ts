// Takes each request from its route to its response.

import type { Entries } from "../json.js";
import {
  type App,
  DeclaredError,
  Failure,
  type Limits,
  type Middleware,
  type Settings,
} from "./api.js";
import { readArguments } from "./argument.js";
import { Binding, type Description, functionAt, type Method } from "./binding.js";
import { Body } from "./bodies.js";
import { Call } from "./call.js";
import { CallerLeft, type Connection, type Lines, pause } from "./connection.js";
import { loadContract } from "./contract.js";
import { Credentials, type Guard } from "./credentials.js";
import { hookReply, usualReply } from "./failures.js";
import { Fault } from "./faults.js";
import { BODILESS, errorReply, type Reply, resultReply } from "./replies.js";
import { choose, type Found, Router } from "./router.js";
import { sendChunks } from "./streams.js";
import { nameSpan } from "./tracing.js";
import { asFault } from "./values.js";

export interface Options extends Settings {
  handlers?: Entries;
  verifiers?: Entries;
}

/** What each app runs on, so that an adapter can reach it without a `Request`. */
export const applications = /* @__PURE__ */ new WeakMap<App, Application>();

function limitsOf(given: Settings["limits"]): Limits {
  const limits = {
    bodyBytes: 2 ** 22,
    fileBytes: 2 ** 32,
    depth: 100,
    formParts: 1000,
    idleMs: 30_000,
  };
  for (const [name, value] of Object.entries(given ?? {})) {
    if (value === undefined) continue;
    if (!Object.hasOwn(limits, name)) throw new TypeError(`there is no limit \`${name}\``);
    if (typeof value !== "number" || !(value >= 0)) {
      throw new TypeError(`the limit \`${name}\` must be a number that is not negative`);
    }
    limits[name as keyof Limits] = value;
  }
  return limits;
}

export class Application {
  readonly limits: Limits;
  readonly router: Router;
  readonly guards: Guard[];
  readonly middleware: readonly Middleware[];
  readonly onFailure: Settings["onFailure"];
  readonly logger: Settings["logger"];
  readonly idHeader: string;
  readonly failsInText: boolean;

  constructor(description: Description, options: Options) {
    const contract = loadContract(description.contract);
    const { routes = [], schemes = [], permissions = [], base_paths = [] } = contract;
    this.guards = schemes.map((scheme, at) => {
      const name = description.verifiers[at] ?? "";
      const verify = functionAt<Guard["verify"]>(options.verifiers, name);
      const isLeftOut = scheme.is_optional && options.verifiers?.[name] === undefined;
      if (verify || isLeftOut) return { scheme, verify };
      throw new TypeError(`the scheme \`${scheme.name}\` needs the verifier \`${name}\``);
    });
    const methods = new Map(description.methods().map((it) => [it.id, it]));
    const bindings = routes.map(
      (route) => new Binding(route, methods.get(route.id) as Method, options.handlers, permissions),
    );
    this.router = new Router(base_paths, bindings);
    this.limits = limitsOf(options.limits);
    this.middleware = [...(options.middleware ?? [])];
    this.onFailure = options.onFailure;
    this.logger = options.logger;
    this.idHeader = contract.request_id_header.toLowerCase();
    this.failsInText = contract.fails_in_text ?? false;
  }

  /** It never rejects. */
  serve(connection: Connection): Promise<void> {
    return new Exchange(this, connection).run();
  }
}

class Exchange {
  readonly #app: Application;
  readonly #connection: Connection;
  readonly #body: Body;
  #call: Call | undefined;
  #reply: Reply | undefined;
  #hasRun = false;

  constructor(app: Application, connection: Connection) {
    this.#app = app;
    this.#connection = connection;
    this.#body = new Body(connection);
  }

  async run(): Promise<void> {
    const connection = this.#connection;
    try {
      const found = this.#app.router.find(connection.method, connection.path);
      let call = this.#enter(found.bindings[0], found);
      if (!this.#isOpen(found)) call = await this.#admit(call, found);
      await this.#step(call, found, 0);
      if (!this.#reply) throw new Error("middleware returned although the handler had no result");
      const sending = this.#send(this.#reply);
      if (sending) await sending;
    } catch (error) {
      await this.#fail(connection.failure ?? error).catch((last) => {
        this.#log(last);
        connection.abort();
      });
    }
    connection.close();
    for (const cleanup of connection.cleanups ?? []) cleanup().catch((it) => this.#logCleanup(it));
  }

  #enter(binding: Binding, { base }: Found): Call {
    nameSpan(base, binding.route.template);
    this.#call = new Call(binding, this.#connection);
    return this.#call;
  }

  /** True if there is neither a route to choose nor a credential to look for. */
  #isOpen({ bindings }: Found): boolean {
    const { allows_anonymous, security } = bindings[0].route;
    if (bindings.length > 1 || !allows_anonymous) return false;
    return !security?.some((it) => it.schemes.every((at) => this.#app.guards[at]?.verify));
  }

  /** Finds the route among those on its URL, and the caller. */
  async #admit(first: Call, found: Found): Promise<Call> {
    const credentials = new Credentials(this.#app.guards, this.#connection);
    let call = first;
    if (found.bindings.length > 1) {
      await credentials.admitToAny(found.bindings.map((it) => it.route));
      call = this.#enter(await choose(found.bindings, this.#connection, this.#body), found);
    }
    call.admit(await credentials.callerOf(call.binding.route));
    return call;
  }

  async #step(call: Call, found: Found, depth: number): Promise<void> {
    const middleware = this.#app.middleware[depth];
    if (middleware) {
      return middleware(call, () => {
        const step = this.#step(call, found, depth + 1);
        // If middleware does not await this, its failure must not end the process.
        step.catch(() => {});
        return step;
      });
    }
    if (this.#hasRun) throw new TypeError("middleware has called `next` twice");
    this.#hasRun = true;
    const args = await readArguments(call, this.#body, found.values);
    const result = await call.binding.handler(call, ...args);
    const reply = resultReply(call, result);
    if (this.#connection.failure) throw this.#connection.failure;
    this.#reply = reply;
  }

  #linesOf({ lines: own }: Reply): Lines {
    const added = this.#call?.added;
    const lines = added?.length ? [...own, ...added] : own;
    lines.push(this.#app.idHeader, this.#connection.id);
    return lines;
  }

  #send(reply: Reply): Promise<void> | undefined {
    const [connection, { status, body }] = [this.#connection, reply];
    const isHead = connection.method === "HEAD";
    if (body && !(body instanceof Uint8Array) && !isHead) {
      return sendChunks(
        connection,
        () => [reply.latestStatus?.() ?? status, this.#linesOf(reply)],
        body,
      );
    }
    const lines = this.#linesOf(reply);
    const sent =
      body instanceof Uint8Array && !isHead && !BODILESS.includes(status) ? body : undefined;
    if (!isHead && status !== 204 && status !== 304)
      lines.push("content-length", String(sent?.length ?? 0));
    connection.send(status, lines, sent);
    return undefined;
  }

  /** True for what a handler throws because its caller has left. */
  #isCancellation(error: unknown): boolean {
    if (error instanceof CallerLeft) return true;
    return error instanceof Error && error.name === "AbortError" && this.#connection.signal.aborted;
  }

  async #fail(error: unknown): Promise<void> {
    const connection = this.#connection;
    const hasLeft = this.#isCancellation(error);
    if (!hasLeft && !connection.hasStarted) return this.#send(await this.#replyTo(error));
    if (!hasLeft) {
      this.#log(error);
      // What has been written so far is still to be delivered.
      await pause();
    }
    connection.leave();
    connection.abort();
  }

  async #replyTo(thrown: unknown): Promise<Reply> {
    const [{ onFailure, failsInText }, call] = [this.#app, this.#call];
    let error = thrown;
    try {
      if (error instanceof DeclaredError && call) return errorReply(call, error.error);
    } catch (invalid) {
      error = invalid;
    }
    const failure = error instanceof Failure ? error : this.#unexpected(error);
    try {
      const reply = await hookReply(await onFailure?.(failure, call), failure, call);
      return reply ?? usualReply(failure, call, failsInText);
    } catch (inHook) {
      return usualReply(this.#unexpected(inHook), call, failsInText);
    }
  }

  /** Logs an error, and returns the 500 that says nothing of it. */
  #unexpected(error: unknown): Failure {
    this.#call?.added.splice(0);
    return new Failure(500, "", { rule: "internal", cause: this.#log(error) });
  }

  #logCleanup(error: unknown): void {
    if (!this.#isCancellation(error)) this.#log(error);
  }

  /** Returns the error as it was logged. */
  #log(error: unknown): unknown {
    const fault = asFault(error);
    const cause =
      fault instanceof Fault
        ? new TypeError(`the answer breaks the spec: ${fault.message}`)
        : error;
    const message = `${this.#call?.route.id ?? "a request"} failed (request ${this.#connection.id})`;
    try {
      (this.#app.logger ?? console).error(message, cause);
    } catch (inLogger) {
      console.error(message, cause, inLogger);
    }
    return cause;
  }
}
