/**
 * Runs a server under `node:http` or `node:https`.
 *
 * @module
 */

import type { App, Limits } from "./api.js";
import { applications } from "./app.js";
import { CallerLeft, Connection, EMPTY, type Lines } from "./connection.js";

/** What is used of Node's `IncomingMessage`, so that the package builds without Node's types. */
interface Incoming {
  readonly method?: string | undefined;
  readonly url?: string | undefined;
  readonly rawHeaders: string[];
  readonly complete: boolean;
  readonly destroyed: boolean;
  readonly readableLength: number;
  read(): Uint8Array | null;
  resume(): unknown;
  destroy(): unknown;
  on(event: string, listener: () => void): unknown;
  off(event: string, listener: () => void): unknown;
}

/** What is used of Node's `ServerResponse`. */
interface Outgoing {
  readonly destroyed: boolean;
  readonly writableEnded: boolean;
  writeHead(status: number, headers: string[]): unknown;
  getHeaderNames(): string[];
  appendHeader(name: string, value: string): unknown;
  flushHeaders(): void;
  write(chunk: Uint8Array): boolean;
  end(chunk?: Uint8Array): unknown;
  destroy(): unknown;
  once(event: string, listener: () => void): unknown;
}

const NO_LINES: readonly string[] = [];
/** How long the rest of a refused body is discarded, so that its sender can still read the answer. */
const DRAIN_MS = 10_000;

class NodeConnection extends Connection {
  readonly #incoming: Incoming;
  readonly #outgoing: Outgoing;
  /** Ends the wait for more of the body. */
  #wake: (() => void) | undefined;
  #onChange: (() => void) | undefined;

  constructor(incoming: Incoming, outgoing: Outgoing, limits: Limits) {
    const url = incoming.url ?? "";
    // A request through a proxy may name the whole URL.
    const target = url.startsWith("/") ? url : url.replace(/^https?:\/\/[^/?]*/i, "");
    super(incoming, incoming.method ?? "", target, limits);
    this.#incoming = incoming;
    this.#outgoing = outgoing;
  }

  lines(name: string): readonly string[] {
    const raw = this.#incoming.rawHeaders;
    let found: string[] | undefined;
    for (let at = 0; at < raw.length; at += 2) {
      const own = raw[at] as string;
      if (own.length !== name.length || own.toLowerCase() !== name) continue;
      if (found) found.push(raw[at + 1] as string);
      else found = [raw[at + 1] as string];
    }
    return found ?? NO_LINES;
  }

  protected override readAll(): Uint8Array | undefined {
    const { length } = this;
    if (length <= 0 || this.#incoming.readableLength !== length) return undefined;
    return this.#incoming.read() ?? undefined;
  }

  protected read(): Uint8Array | undefined | Promise<Uint8Array> {
    const incoming = this.#incoming;
    if (this.received === this.length) return undefined;
    const chunk = incoming.read();
    if (chunk) return chunk;
    if (incoming.complete && this.received >= this.length) return undefined;
    if (this.#outgoing.destroyed || (incoming.destroyed && !incoming.complete)) {
      throw new CallerLeft();
    }
    if (incoming.complete) throw new TypeError("something else has read the request's body");
    if (!this.#onChange) {
      this.#onChange = () => this.#wake?.();
      incoming.on("readable", this.#onChange);
      incoming.on("close", this.#onChange);
    }
    return new Promise((resolve) => {
      this.#wake = () => resolve(EMPTY);
    });
  }

  protected watch(): void {
    const onClose = (): void => {
      if (!this.#outgoing.writableEnded) this.leave();
    };
    if (this.#outgoing.destroyed) onClose();
    else this.#outgoing.once("close", onClose);
  }

  #writeHead(status: number, lines: Lines): void {
    const outgoing = this.#outgoing;
    // If other code has set a header, `writeHead` keeps only the last line of each name.
    const hasOthers = outgoing.getHeaderNames().length > 0;
    for (let at = 0; hasOthers && at < lines.length; at += 2) {
      outgoing.appendHeader(lines[at] as string, lines[at + 1] as string);
    }
    outgoing.writeHead(status, hasOthers ? [] : lines);
  }

  send(status: number, lines: Lines, body: Uint8Array | undefined): void {
    this.#writeHead(status, lines);
    this.#outgoing.end(body);
  }

  start(status: number, lines: Lines): void {
    this.#writeHead(status, lines);
    this.#outgoing.flushHeaders();
  }

  write(chunk: Uint8Array): Promise<void> | undefined {
    if (this.#outgoing.write(chunk)) return undefined;
    return new Promise((resolve) => this.#outgoing.once("drain", resolve));
  }

  end(): void {
    this.#outgoing.end();
  }

  abort(): void {
    this.#outgoing.destroy();
  }

  override close(): void {
    super.close();
    const incoming = this.#incoming;
    if (this.#onChange) incoming.off("readable", this.#onChange);
    incoming.resume();
    const hasMore =
      this.length < 0 ? this.lines("transfer-encoding").length > 0 : this.received < this.length;
    if (!hasMore || incoming.complete || incoming.destroyed) return;
    const timer = setTimeout(() => incoming.complete || incoming.destroy(), DRAIN_MS);
    (timer as { unref?(): void }).unref?.();
    incoming.on("close", () => clearTimeout(timer));
  }
}

/** The listener for `createServer`. It is faster than the app itself, as it makes no `Request`. */
export function toNodeListener(app: App): (request: Incoming, response: Outgoing) => void {
  const application = applications.get(app);
  if (!application)
    throw new TypeError("toNodeListener needs the result of this package's createApp");
  return (request, response) => {
    void application.serve(new NodeConnection(request, response, application.limits));
  };
}
