// `http.Events` and `http.Lines`: their values, and their shape.

/// <reference lib="esnext.disposable" preserve="true" />

import { list } from "./primitives.js";
import { type Shape, Violation } from "./shape.js";

/** The items of a response, and the connection that they come from. */
interface Source<T> {
  items: AsyncGenerator<T, void, undefined>;
  close(): void;
}

/**
 * Values that arrive one by one. Read them once with `for await`, or call `close`. However the loop
 * ends, that frees the connection.
 */
export class Stream<T> implements AsyncIterable<T> {
  /** The items, if they are in memory. */
  readonly #list: T[];
  #source: Source<T> | undefined;
  #wasRead = false;

  /** A stream of values in memory, such as for a test. It can be read any number of times. */
  constructor(items: Iterable<T>) {
    this.#list = [...items];
  }

  /** @internal */
  static from<T>(source: Source<T>): Stream<T> {
    const stream = new Stream<T>([]);
    stream.#source = source;
    return stream;
  }

  /** This also keeps it from being taken for a JSON object. */
  get [Symbol.toStringTag](): string {
    return "Stream";
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    if (this.#wasRead) throw new TypeError("the stream has been read already");
    this.#wasRead = this.#source !== undefined;
    const items = this.#source?.items ?? inTurn(this.#list);
    return {
      next: () => items.next(),
      // The generator's own `return` would wait for a pending `next`, and do nothing before the first.
      return: () => {
        this.close();
        return items.return();
      },
      [Symbol.asyncIterator]() {
        return this;
      },
    };
  }

  /** Frees the connection. A loop over the stream then ends, without an error. */
  close(): void {
    this.#source?.close();
  }

  /** Closes the stream at the end of a block that declares it with `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** @internal */
  inMemory(): T[] | undefined {
    return this.#source ? undefined : this.#list;
  }
}

async function* inTurn<T>(items: T[]): AsyncGenerator<T, void, undefined> {
  yield* items;
}

/** In JSON, a stream is a list. No conversion reads from a connection. */
export function stream(item: Shape): Shape {
  const items = list(item);
  return {
    ...items,
    decode: (json, trial) =>
      json instanceof Stream ? json : new Stream(items.decode(json, trial) as unknown[]),
    encode(value, purpose) {
      if (!(value instanceof Stream)) throw new Violation("must be a Stream", value);
      if (purpose === "serve") return value;
      const found = value.inMemory();
      if (found) return items.encode(found, purpose);
      if (purpose === "show") return "<stream>";
      throw new Violation("must be a stream of values in memory, to be converted to JSON");
    },
  };
}
