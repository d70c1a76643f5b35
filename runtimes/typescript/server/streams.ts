// The bodies that are sent piece by piece: events, JSON lines and files.

import { HttpFile } from "../files.js";
import { type Entries, get, isObject, printJson } from "../json.js";
import { isStream, smallChunksOf } from "../streams.js";
import { without } from "../structs.js";
import { toUtf8 } from "../text.js";
import { type Items, StreamEvent, sources } from "./api.js";
import type { Call } from "./call.js";
import { CallerLeft, type Connection, EMPTY, LATE, type Lines, pause } from "./connection.js";
import type { ItemStream } from "./contract.js";
import { Fault } from "./faults.js";
import { checked, tagOf } from "./pruning.js";
import { encoded } from "./values.js";

/** A generator's first lines run only when it is read, so the headers wait for its first item. */
const FIRST_ITEM_MS = 1000;
const HEARTBEAT_MS = 15_000;
/** How long a source that never waits may keep all other work from running. */
const TURN_MS = 10;

export interface Chunks {
  /** Gives `undefined` after the last chunk. A chunk may be empty. */
  next(): Promise<Uint8Array | undefined>;
  /** Stops reading the source. */
  close(): Promise<unknown>;
  /** What a quiet stream sends, so that proxies keep it open. */
  heartbeat?: Uint8Array | undefined;
}

export function itemChunks(
  call: Call,
  stream: ItemStream,
  isEvents: boolean,
  given: unknown,
): Chunks {
  const items = (sources.get(given as object) ?? given) as Items<unknown>;
  if (typeof items !== "object" || items === null) throw new Fault("type", "must be iterable");
  const source =
    Symbol.asyncIterator in items ? items[Symbol.asyncIterator]() : items[Symbol.iterator]();
  const framed = (text: string, name?: string, id?: string): Uint8Array =>
    toUtf8(isEvents ? eventText(text, name, id) : `${text}\n`);
  let hasEnded = false;
  return {
    heartbeat: isEvents ? toUtf8(":\n\n") : undefined,
    close: async () => hasEnded || source.return?.(),
    async next() {
      if (hasEnded) return undefined;
      const { done, value } = await source.next();
      hasEnded = done === true;
      if (hasEnded) return stream.end === undefined ? undefined : framed(stream.end);
      const [item, id] = value instanceof StreamEvent ? [value.item, value.id] : [value, undefined];
      const [checker, data] = [call.checker("response"), encoded(call.binding.shapes.item, item)];
      const member = stream.item.core.members.get(tagOf(stream.item, data) ?? "");
      if (member && checker.isOmitted(member)) return EMPTY;
      const [text, name] = split(stream, checked(checker, stream.item, data));
      if (text === stream.end) throw new Fault("format", "would be read as the end of the stream");
      return framed(text, name, id);
    },
  };
}

/** An item's data, and its name as an event. */
function split({ tag_key, is_text, events }: ItemStream, data: unknown): [string, string?] {
  if (tag_key === undefined) return [is_text && typeof data === "string" ? data : printJson(data)];
  const name = (data as Entries)[tag_key] as string;
  const rest = without(data as Entries, tag_key);
  const [kind, value] = [events?.find((it) => it.name === name)?.data, get(rest, name)];
  if (kind === "text" && typeof value === "string") return [value, name];
  // An event without data would never be delivered, so a void one has `null`.
  return [printJson(kind === "spread" ? rest : (value ?? null)), name];
}

function eventText(data: string, name: string | undefined, id: string | undefined): string {
  if (data.includes("\r")) {
    throw new Fault("format", "cannot be an event's text, because it has a carriage return");
  }
  if (/[\0\r\n]/.test(id ?? "")) throw new Fault("format", "has an id that is not one line");
  const head =
    (id === undefined ? "" : `id: ${id}\n`) + (name === undefined ? "" : `event: ${name}\n`);
  return `${head}data: ${data.replaceAll("\n", "\ndata: ")}\n\n`;
}

/** The content of a file. If its size is given, the content must have that. */
export function fileChunks(file: HttpFile): Chunks {
  const source = smallChunksOf(file.content());
  return {
    close: () => source.return(),
    async next() {
      const { done, value } = await source.next();
      if (done || value instanceof Uint8Array) return done ? undefined : value;
      throw new Fault("type", "must have content whose chunks are bytes");
    },
  };
}

/** What is used of a stream of Node's or of the web's, if it is one. */
interface Resource {
  on?(event: string, listener: () => void): unknown;
  destroy?(): unknown;
  locked?: boolean;
  cancel?(): unknown;
  close?(): unknown;
}

/** Frees the streams of an answer when its call is over, even if they were never read. */
export function freeLater(connection: Connection, answer: unknown): void {
  for (const part of isObject(answer) ? [answer, ...Object.values(answer)] : [answer]) {
    const source = part instanceof HttpFile ? part.source() : (sources.get(part as object) ?? part);
    if (!isStream(source)) continue;
    const own = source as Resource;
    // Its reader gets the error. Without a listener, one that came earlier would end the process.
    own.on?.("error", () => {});
    connection.onClose(async () => {
      if (own.destroy) return own.destroy();
      return own.cancel ? own.locked || own.cancel() : own.close?.();
    });
  }
}

/**
 * `head` is asked for late, because a generator may choose the status and add headers. If the chunks
 * fail before the response has started, it can still be an error.
 */
export async function sendChunks(
  connection: Connection,
  head: () => [status: number, lines: Lines],
  chunks: Chunks,
): Promise<void> {
  const { signal, limits } = connection;
  const write = async (chunk: Uint8Array): Promise<void> => {
    signal.throwIfAborted();
    if (!connection.hasStarted) connection.start(...head());
    connection.hasStarted = true;
    const full = chunk.length > 0 && connection.write(chunk);
    if (full && (await connection.until(full, limits.idleMs)) === LATE) throw new CallerLeft();
  };
  const began = Date.now();
  for (let turn = began, sent = began; ; ) {
    const next = chunks.next();
    let chunk: Uint8Array | undefined | typeof LATE;
    do {
      const due = connection.hasStarted ? sent + HEARTBEAT_MS : began + FIRST_ITEM_MS;
      chunk = await connection.until(next, Math.max(due - Date.now(), 0));
      // Items that are left out for this caller count as silence.
      const isQuiet = chunk === LATE || (chunk?.length === 0 && Date.now() >= due);
      if (chunk === undefined || (!isQuiet && (chunk as Uint8Array).length === 0)) break;
      const filler = (connection.hasStarted && chunks.heartbeat) || EMPTY;
      await write(isQuiet ? filler : (chunk as Uint8Array));
      sent = Date.now();
    } while (chunk === LATE);
    if (chunk === undefined) break;
    if (Date.now() - turn >= TURN_MS) {
      await pause();
      turn = Date.now();
    }
  }
  // A stream that was made from an upload is not whole unless the upload was.
  if (connection.failure) throw connection.failure;
  await write(EMPTY);
  connection.end();
}
