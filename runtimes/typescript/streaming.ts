// Makes a call whose result is a stream, and turns its events or lines into items.

import type { BodyFormat, Endpoint, ItemStream } from "./endpoint.js";
import { DecodeError, type Head, TransportError } from "./errors.js";
import { type Connection, Feed } from "./feed.js";
import { eventParser, type Frame, lineParser, type Parser, type Position } from "./framing.js";
import { Stream } from "./items.js";
import { parse } from "./json.js";
import { maskError } from "./login.js";
import { decodeResult } from "./response.js";
import { asResponse, catchViolation, expectObject, once, Violation } from "./shape.js";

const DEFAULT_MAX_EVENT_BYTES = 1 << 24;
/** What a frame is decoded as if it has the data that ends the stream. */
const END = /* @__PURE__ */ Symbol();

/** Closes the connection of a stream that was dropped unread. Not every runtime can tell. */
const dropped = /* @__PURE__ */ once(() =>
  "FinalizationRegistry" in globalThis
    ? new FinalizationRegistry((feed: Feed) => feed.close())
    : undefined,
);

/** Returns the function that gives a frame's item, or `END`. It throws what a shape throws. */
function decoderFor({ item, end, isText, tagKey, events }: ItemStream): (frame: Frame) => unknown {
  const kinds = new Map(events?.map(({ name, data }) => [name, data]));
  const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  const textOf = (data: Uint8Array): string | undefined => {
    try {
      return decoder.decode(data);
    } catch {
      return undefined;
    }
  };
  const jsonOf = (name: string, text: string | undefined): unknown => {
    const kind = kinds.get(name) ?? "void";
    if (tagKey !== undefined && kind === "void") return { [tagKey]: name };
    if (text === undefined) throw new Violation("must be UTF-8");
    const json = isText || kind === "text" ? text : parse(text);
    if (tagKey === undefined) return json;
    return { ...(kind === "spread" ? expectObject(json) : { [name]: json }), [tagKey]: name };
  };
  return ({ name, data }) => {
    const text = textOf(data);
    if (text !== undefined && text === end) return END;
    return asResponse(() => item.decode(jsonOf(name, text)));
  };
}

/** The items of the connection `first`, and of those that resume it. */
async function* itemsOf(
  { name: route, response: message }: Endpoint,
  feed: Feed,
  newParser: () => Parser,
  first: Connection,
): AsyncGenerator<unknown, void, undefined> {
  const layout = message?.stream as ItemStream;
  const decode = decoderFor(layout);
  try {
    for (let connection = first; connection.response.status !== 204; ) {
      const [{ response, chunks, mask }, parser] = [connection, newParser()];
      const errorFor = (violation: Violation, data?: Uint8Array): Error =>
        new DecodeError(violation, { route, response, body: new TextDecoder().decode(data) });
      try {
        for (let isOver = false; !isOver; ) {
          const { done, value } = await chunks.next();
          isOver = done === true;
          for (const frame of done ? parser.finish() : parser.read(value)) {
            feed.expectOpen();
            const item = catchViolation(
              () => decode(frame),
              (violation) => errorFor(violation, frame.data),
            );
            if (item === END) return;
            yield item;
          }
        }
        if (layout.end === undefined) return;
        throw new TransportError(`the stream stopped before ${layout.end}`, { route, response });
      } catch (error) {
        feed.expectOpen();
        const failure = error instanceof Violation ? errorFor(error) : error;
        connection = await feed.resume(maskError(failure, mask));
      }
    }
  } catch (error) {
    if (!feed.isClosed) throw error;
  } finally {
    feed.close();
  }
}

/** The result that has `stream` as its body, beside the response's headers. */
function resultWith(endpoint: Endpoint, response: Head, stream: Stream<unknown>): unknown {
  const message = { ...endpoint.response, body: { write: (): [] => [], read: () => stream } };
  return decodeResult(endpoint, message, response, new Uint8Array());
}

/** Nothing that `feed` holds may refer to `items`, or a dropped stream would never be noticed. */
function streamOf(feed: Feed, items: AsyncGenerator<unknown, void, undefined>): Stream<unknown> {
  dropped()?.register(items, feed);
  return Stream.from({ items, close: () => feed.close() });
}

function streamBody(
  parserFor: (limit: number, position: Position) => Parser,
  mediaType?: string,
): BodyFormat {
  return {
    write: () => [],
    async call(endpoint, settings, arg) {
      const { maxEventBytes = DEFAULT_MAX_EVENT_BYTES } = settings;
      const feed = new Feed(endpoint, settings, arg, mediaType);
      const newParser = (): Parser => parserFor(maxEventBytes, feed.position);
      try {
        return await feed.connect((first): [unknown, Head] => {
          const stream = streamOf(feed, itemsOf(endpoint, feed, newParser, first));
          return [resultWith(endpoint, first.response, stream), first.response];
        });
      } catch (error) {
        feed.close();
        throw error;
      }
    },
  };
}

export const eventsBody: BodyFormat = /* @__PURE__ */ streamBody(eventParser, "text/event-stream");

export const linesBody: BodyFormat = /* @__PURE__ */ streamBody(lineParser);
