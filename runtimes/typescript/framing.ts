// Splits a body into server-sent events or JSON lines, wherever its chunks begin and end.

import { Violation } from "./shape.js";

const [TAB, LF, CR, SPACE, COLON] = [9, 10, 13, 32, 58];

/** An event, or a line. `data` is valid only until the next frame is asked for. */
export interface Frame {
  name: string;
  data: Uint8Array;
}

/** Reads one response. Both methods throw a `Violation` as soon as a frame is too large. */
export interface Parser {
  /** The frames that this chunk completes. */
  read(chunk: Uint8Array): Iterable<Frame>;
  /** Those that a clean end of the body completes. */
  finish(): Iterable<Frame>;
}

/** What events have said about resuming. It outlasts a connection. */
export interface Position {
  id: string;
  retryMs?: number;
}

/** Bytes in one buffer, which grows up to a limit. A list of tiny chunks would take far more. */
class Bytes {
  #buffer = new Uint8Array();
  length = 0;

  constructor(
    readonly limit: number,
    readonly noun: string,
  ) {}

  expectRoom(size: number): void {
    if (this.length + size <= this.limit) return;
    throw new Violation(`must have no ${this.noun} of more than ${this.limit} bytes`);
  }

  add(bytes: Uint8Array): void {
    this.expectRoom(bytes.length);
    const length = this.length + bytes.length;
    if (length > this.#buffer.length) {
      const larger = new Uint8Array(Math.min(length * 2, this.limit));
      larger.set(this.#buffer);
      this.#buffer = larger;
    }
    this.#buffer.set(bytes, this.length);
    this.length = length;
  }

  /** Empties the buffer. The result is overwritten by the next `add`. */
  take(): Uint8Array {
    const bytes = this.#buffer.subarray(0, this.length);
    this.length = 0;
    return bytes;
  }
}

/** The index of the next line feed or `otherEnd`, or else the chunk's length. */
function endOfLine(chunk: Uint8Array, start: number, otherEnd: number): number {
  const { length } = chunk;
  for (let at = start; at < length; at++) {
    const byte = chunk[at];
    if (byte === LF || byte === otherEnd) return at;
  }
  return length;
}

class Lines {
  readonly #unfinished: Bytes;
  /** A byte that ends a line, as a line feed does. */
  readonly #otherEnd: number;
  #isFirst = true;
  #isAfterCr = false;

  constructor(limit: number, otherEnd = LF) {
    this.#unfinished = new Bytes(limit, "line");
    this.#otherEnd = otherEnd;
  }

  *read(chunk: Uint8Array): Generator<Uint8Array> {
    for (let start = 0; start < chunk.length; ) {
      if (this.#isAfterCr && chunk[start] === LF) start++;
      const end = endOfLine(chunk, start, this.#otherEnd);
      this.#isAfterCr = chunk[end] === CR;
      if (end === chunk.length) this.#unfinished.add(chunk.subarray(start));
      else yield this.complete(chunk.subarray(start, end));
      start = end + 1;
    }
  }

  /** The line whose last bytes are `rest`. */
  complete(rest: Uint8Array): Uint8Array {
    let line = rest;
    this.#unfinished.expectRoom(rest.length);
    if (this.#unfinished.length > 0) {
      this.#unfinished.add(rest);
      line = this.#unfinished.take();
    }
    const hasMark = this.#isFirst && line[0] === 0xef && line[1] === 0xbb && line[2] === 0xbf;
    this.#isFirst = false;
    return hasMark ? line.subarray(3) : line;
  }
}

function trimmed(line: Uint8Array): Uint8Array {
  const isBlank = (at: number): boolean =>
    line[at] === SPACE || line[at] === TAB || line[at] === CR;
  let [start, end] = [0, line.length];
  while (isBlank(start)) start++;
  while (end > start && isBlank(end - 1)) end--;
  return line.subarray(start, end);
}

export function lineParser(limit: number): Parser {
  const lines = new Lines(limit);
  function* framesOf(found: Iterable<Uint8Array>): Generator<Frame> {
    for (const line of found) {
      const data = trimmed(line);
      if (data.length > 0) yield { name: "", data };
    }
  }
  return {
    read: (chunk) => framesOf(lines.read(chunk)),
    finish: () => framesOf([lines.complete(new Uint8Array())]),
  };
}

/** The value in an event's line, if the line is the field `name`. */
function fieldValue(line: Uint8Array, name: string): Uint8Array | undefined {
  const end = name.length;
  for (let at = 0; at < end; at++) if (line[at] !== name.charCodeAt(at)) return undefined;
  if (line.length > end && line[end] !== COLON) return undefined;
  return line.subarray(line[end + 1] === SPACE ? end + 2 : end + 1);
}

/** Parses events as the HTML standard says, and keeps `position` up to date. */
export function eventParser(limit: number, position: Position): Parser {
  const [lines, data] = [new Lines(limit, CR), new Bytes(limit, "event")];
  const [decoder, lineFeed] = [new TextDecoder("utf-8", { ignoreBOM: true }), Uint8Array.of(LF)];
  let [name, id, hasData] = ["", position.id, false];
  const textOf = (line: Uint8Array, field: string): string | undefined => {
    const value = fieldValue(line, field);
    return value && decoder.decode(value);
  };
  const readField = (line: Uint8Array): void => {
    const more = fieldValue(line, "data");
    if (more) {
      if (hasData) data.add(lineFeed);
      data.add(more);
      hasData = true;
      return;
    }
    const [newId, retry] = [textOf(line, "id"), textOf(line, "retry")];
    name = textOf(line, "event") ?? name;
    if (newId !== undefined && !newId.includes("\0")) id = newId;
    if (retry !== undefined && /^\d+$/.test(retry)) position.retryMs = Number(retry);
  };
  return {
    *read(chunk) {
      for (const line of lines.read(chunk)) {
        if (line.length > 0) {
          readField(line);
          continue;
        }
        position.id = id;
        if (hasData) yield { name: name || "message", data: data.take() };
        name = "";
        hasData = false;
      }
    },
    finish: () => [],
  };
}
