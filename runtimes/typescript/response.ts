// Turns a successful response into a result or a download.

import { type Endpoint, formatOf, type Message, type Parameter, type Variant } from "./endpoint.js";
import { DecodeError, type Head } from "./errors.js";
import { type Entries, parse, set } from "./json.js";
import { asResponse, catchViolation, expectObject, type Shape, Violation } from "./shape.js";
import { chunksOf, collect } from "./streams.js";
import { fromUtf8, headerItems, headerText } from "./text.js";

/** A route's result and its content. Read the content once, in any way here, or cancel `body`. */
export class Download<R> implements AsyncIterable<Uint8Array> {
  /** @internal */
  constructor(result: R, body: ReadableStream<Uint8Array>, headers: Headers) {
    this.result = result;
    this.body = body;
    this.headers = headers;
  }

  declare readonly result: R;
  /** The content, which arrives as it is read. */
  declare readonly body: ReadableStream<Uint8Array>;
  /** The headers of the response. */
  declare readonly headers: Headers;

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    return chunksOf(this.body);
  }

  /** All of the content, in memory. */
  bytes(): Promise<Uint8Array> {
    return collect(this.body);
  }

  /** All of the content, read as UTF-8. Throws a `DecodeError` if it is not UTF-8. */
  async text(): Promise<string> {
    const text = fromUtf8(await this.bytes());
    if (text === undefined) throw new DecodeError(new Violation("must be UTF-8"));
    return text;
  }

  /** All of the content, with the response's content type. */
  async blob(): Promise<Blob> {
    const type = this.headers.get("content-type") ?? "";
    return new Blob([(await this.bytes()) as BlobPart], { type });
  }
}

/** The number or the boolean that a header's text spells, or else that text. */
export function asLiteral(text: string): unknown {
  try {
    return /^[-\dtf]/.test(text) ? parse(text) : text;
  } catch {
    return text;
  }
}

function fromHeader(
  { key, join, isLiteral, isChoice }: Parameter,
  text: string,
  codec: Shape,
): unknown {
  if (isChoice) return isChoice(text, key, codec);
  const item = (found: string): unknown => (isLiteral ? asLiteral(found) : found);
  return join === undefined ? item(text) : headerItems(text).map(item);
}

/** The JSON of a body, or `undefined` if it is empty. */
function parseBody(bytes: Uint8Array): unknown {
  if (bytes.length === 0) return undefined;
  const text = fromUtf8(bytes);
  if (text === undefined) throw new Violation("must be JSON in UTF-8");
  return parse(text);
}

function isNullable(codec: Shape): boolean {
  try {
    return codec.decode(null) === null;
  } catch {
    return false;
  }
}

/** A response's body. It is a stream only for a file. */
type Received = Uint8Array | ReadableStream<Uint8Array>;

/** Puts the JSON of a message's value together from a response's headers and body. */
function jsonOf(message: Message, codec: Shape, headers: Headers, bytes: Received): unknown {
  const { header, body, key, parameters = [] } = message;
  if (header) {
    const text = headerText(headers, header);
    if (text === undefined) throw new Violation(`must be sent in the header ${header}`);
    return parse(text);
  }
  const isJson = body === "json" || body === "field";
  const isEmpty = (bytes as Uint8Array).length === 0;
  if ((isJson || (body && key === undefined)) && isEmpty && isNullable(codec)) return null;
  const raw = body === "bytes" ? bytes : formatOf(message)?.read?.(bytes, headers);
  const content = isJson ? parseBody(bytes as Uint8Array) : raw;
  if (key === undefined && parameters.length === 0) {
    if (isJson && content === undefined) throw new Violation("is missing: the body is empty");
    return content ?? null;
  }
  let entries: Entries = {};
  if (content !== undefined) {
    if (key === undefined) entries = expectObject(content);
    else set(entries, key, content);
  }
  for (const parameter of parameters) {
    const text = headerText(headers, parameter.name);
    if (text === undefined) delete entries[parameter.key];
    else set(entries, parameter.key, fromHeader(parameter, text, codec));
  }
  return entries;
}

/** Decodes a response that is laid out as `message`, as a value of `whole`. */
export function decodeMessage(
  whole: Shape,
  message: Message & Partial<Variant>,
  { headers }: Head,
  bytes: Received,
): unknown {
  return asResponse(() => {
    const json = message.codec ? jsonOf(message, message.codec, headers, bytes) : null;
    return whole.decode(message.inUnion?.(json) ?? json);
  });
}

/** `message` is missing if the result's statuses name its tags, and no tag has this one. */
export function decodeResult(
  endpoint: Endpoint,
  message: Message | undefined,
  response: Head,
  bytes: Received,
): unknown {
  const codec = endpoint.response?.codec;
  if (!codec) return undefined;
  return catchViolation(
    () => {
      if (message) return decodeMessage(codec, message, response, bytes);
      throw new Violation("must have the status of one of its tags", response.status);
    },
    (violation) => {
      const isText = bytes instanceof Uint8Array && message?.body !== "bytes";
      const body = isText ? new TextDecoder().decode(bytes) : "";
      return new DecodeError(violation, { route: endpoint.name, response, body });
    },
  );
}
