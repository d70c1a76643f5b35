// The records in which generated code describes how a route is called.

import type { call } from "./call.js";
import type { Settings } from "./options.js";
import type { Parts } from "./parameters.js";
import type { Content } from "./request.js";
import type { Shape } from "./shape.js";

/** A field that is sent outside a JSON body. */
export interface Parameter {
  /** The field's key in the struct's JSON. */
  key: string;
  /** Its name in the path, the query, the headers, the cookies or the form. */
  name: string;
  /** A `file` is a form field that contains bytes. */
  place: "path" | "query" | "header" | "cookie" | "form" | "file";
  /** What separates a list's items. Without it, the parameter is repeated. */
  join?: string;
  /** True if its text is a number or a boolean, not the content of a string. */
  isLiteral?: boolean;
  /** For a choice, finds the JSON that a header's text means for the field `key` of `codec`. */
  isChoice?(text: string, key: string, codec: Shape): unknown;
  encoding?: Encoding;
  /** True if `null` is sent, and not left out. */
  isClearable?: boolean;
  /** True if the value or its items may be files. */
  hasFiles?: boolean;
  /** The `Content-Type` of its part in a multipart form, unless a file has its own. */
  mediaType?: string;
}

/** Turns a value of any depth into parameters with single values. */
export type Encoding = (parameter: Parameter, json: unknown) => [Parameter, unknown][];

/** A request's body. `size` is the length of a stream, if that is known. */
export type Body = [type?: string, body?: Content, size?: number | undefined];

/** A kind of body whose code is only in the bundles that need it. */
export interface BodyFormat {
  /** True if a successful response's body is given to `read` as a stream. */
  isStreamed?: boolean;
  /** For a multipart form, the parts that one parameter becomes. */
  toParts?(parameter: Parameter, json: unknown): unknown[];
  write(value: unknown, message: Message, parts: Parts): Body;
  read?(content: Uint8Array | ReadableStream<Uint8Array>, headers: Headers): unknown;
  /** Makes the whole call, for a response whose body may take several requests. */
  call?: typeof call;
}

/** How the events or the lines of a stream become its items. */
export interface ItemStream {
  item: Shape;
  /** The data that must end the stream. It is no item. */
  end?: string;
  /** True if an event's data is the content of a string, and not JSON. */
  isText?: boolean;
  /** Set if an event's name is a tag, which the item's JSON has under this key. */
  tagKey?: string;
  /** An event's data is ignored, `spread` beside the tag, or under the tag's name as JSON or text. */
  events?: { name: string; data: "void" | "spread" | "nested" | "text" }[];
}

/** The layout of a request, or of a successful response. */
export interface Message {
  /** Encodes and decodes the whole value. A `Void` value has none. */
  codec?: Shape;
  parameters?: Parameter[];
  /** The header that carries the whole value as JSON. */
  header?: string;
  /**
   * `json` is the value without its parameters. `field` and `bytes` are the one field `key`, as
   * JSON or raw. `stream` is an upload or a download, which is not part of the value.
   */
  body?: "json" | "field" | "bytes" | "stream" | "form" | BodyFormat;
  /** The `Content-Type` of the body, if it is not the usual one for its kind. */
  mediaType?: string;
  /** Only for a body of events or JSON lines. */
  stream?: ItemStream;
  /** The JSON key of the field that is the whole body. Without it, that is the whole value. */
  key?: string;
}

/** The layout of the responses whose statuses name one tag of a union. */
export interface Variant extends Message {
  first: number;
  last: number;
  /** The union's JSON, from that of the tag's value. */
  inUnion(json: unknown): unknown;
}

/** The responses with the route's own error. An untagged union knows its members' statuses. */
export interface Failure {
  codec: Shape;
  statuses?: number[];
  /** These replace `statuses`. The narrowest comes first. */
  cases?: Variant[];
  /** The statuses of each member of an untagged union, if some member has a range. */
  members?: number[][];
  /** True if the response is an HTTP error after all, because `codec` does not know its tag. */
  knownOnly?(status: number, value: unknown, codec: Shape): boolean;
  /** What the body is, if not JSON. */
  body?: "bytes" | BodyFormat;
  /** True if the error is under the key `error` of an envelope. */
  wrapped?: boolean;
}

/** Everything that is needed to make a call. The other languages' runtimes call it `Route`. */
export interface Endpoint {
  name: string;
  method: string;
  baseUrl?: string;
  /** The path, with `{name}` for each parameter. */
  path: string;
  /** The kinds of credentials that the route accepts. */
  credentials?: ("bearer" | "basic")[];
  /** The ways to call it with the spec's own schemes. Any one will do. */
  security?: { schemes: string[]; scopes?: string[] }[];
  /** True if a call is sent even if it meets none of `security`. */
  allowsAnonymous?: boolean;
  /** Sets the header in which every attempt of a call has the same key. */
  idempotencyKey?(headers: Headers): void;
  /** A call's timeout in milliseconds, if the route has one of its own. */
  timeout?(endpoint: Endpoint, settings: Settings, arg: unknown): number;
  /** The `Accept` header, if it is not `application/json`. */
  accept?: string;
  idempotent?: boolean;
  /** The status of a success, if it is not from 200 to 299. */
  status?: number;
  /** Further such statuses. */
  also?: number[];
  request?: Message;
  /** With `results`, this has only the codec of the whole union. */
  response?: Message;
  /** The narrowest comes first. */
  results?: Variant[];
  failure?: Failure;
}

export function variantFor(variants: Variant[] | undefined, status: number): Variant | undefined {
  return variants?.find(({ first, last }) => status >= first && status <= last);
}

export function isSuccess({ status: own, also, results }: Endpoint, status: number): boolean {
  const isListed = status === own || also?.includes(status) || variantFor(results, status);
  return (status >= 200 && status <= 299) || !!isListed;
}

export function formatOf({ body }: Message = {}): BodyFormat | undefined {
  return typeof body === "object" ? body : undefined;
}

/** The layouts that a successful response may have. */
export function successesOf({ response = {}, results = [] }: Endpoint): Message[] {
  return [response, ...results];
}

/** True if a result may be content that the caller reads as a stream. */
export function isDownload(endpoint: Endpoint): boolean {
  return successesOf(endpoint).some((it) => it.body === "stream" || formatOf(it)?.isStreamed);
}
