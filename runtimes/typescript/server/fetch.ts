// The server as a function from a `Request` to a `Response`.

import type { App, Limits } from "./api.js";
import { Application, applications, type Options } from "./app.js";
import type { Description } from "./binding.js";
import { CallerLeft, Connection, type Lines, pause } from "./connection.js";

/** How far a stream may be ahead of its reader. */
const AHEAD_BYTES = 1 << 14;
/** What proxies log for a caller who has left. Nobody receives it. */
const LEFT_STATUS = 499;

function responseOf(status: number, lines: Lines, body: unknown): Response {
  const headers = new Headers();
  for (let at = 0; at < lines.length; at += 2) {
    headers.append(lines[at] as string, lines[at + 1] as string);
  }
  return new Response((body ?? null) as BodyInit | null, { status, headers });
}

class FetchConnection extends Connection {
  readonly #request: Request;
  readonly #respond: (response: Response) => void;
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  #stream: ReadableStreamDefaultController<Uint8Array> | undefined;
  #onPull: (() => void) | undefined;
  #isOver = false;

  constructor(request: Request, respond: (response: Response) => void, limits: Limits) {
    super(request, request.method, request.url.replace(/^[^/]*\/\/[^/?#]*|#.*/g, ""), limits);
    this.#request = request;
    this.#respond = respond;
  }

  lines(name: string): readonly string[] {
    const line = this.#request.headers.get(name);
    return line === null ? [] : [line];
  }

  protected async read(): Promise<Uint8Array | undefined> {
    this.#reader ??= this.#request.body?.getReader();
    const next = await this.#reader?.read().catch(() => {
      throw new CallerLeft();
    });
    if (next?.done && this.received < this.length) throw new CallerLeft();
    return next?.value;
  }

  protected watch(): void {
    const { signal } = this.#request;
    if (signal.aborted) this.leave();
    else signal.addEventListener("abort", () => this.#isOver || this.leave(), { once: true });
  }

  send(status: number, lines: Lines, body: Uint8Array | undefined): void {
    this.#respond(responseOf(status, lines, body));
  }

  start(status: number, lines: Lines): void {
    const source: UnderlyingDefaultSource<Uint8Array> = {
      start: (controller) => {
        this.#stream = controller;
      },
      pull: () => this.#onPull?.(),
      cancel: () => this.leave(),
    };
    const strategy = new ByteLengthQueuingStrategy({ highWaterMark: AHEAD_BYTES });
    this.#respond(responseOf(status, lines, new ReadableStream(source, strategy)));
  }

  write(chunk: Uint8Array): Promise<void> | undefined {
    this.#stream?.enqueue(chunk);
    if ((this.#stream?.desiredSize ?? 0) > 0) return undefined;
    return new Promise((resolve) => {
      this.#onPull = resolve;
    });
  }

  end(): void {
    this.#stream?.close();
  }

  abort(): void {
    this.#respond(new Response(null, { status: LEFT_STATUS }));
    // Hono's server for Node takes a stream that fails as soon as it is read for a whole body.
    void pause()
      .then(pause)
      .then(() => this.#stream?.error(new Error(`the response to ${this.id} was cut short`)));
  }

  override close(): void {
    super.close();
    this.#isOver = true;
  }
}

export function createApp(description: Description, options: Options): App {
  const application = new Application(description, options);
  const app: App = (request) =>
    new Promise((respond) => {
      void application.serve(new FetchConnection(request, respond, application.limits));
    });
  applications.set(app, application);
  return app;
}
