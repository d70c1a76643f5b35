// The records in which generated code describes how a route is called.

import type { Shape } from "./shape.js";

/** A field that is sent outside a JSON body. */
export interface Parameter {
  /** The field's key in the struct's JSON. */
  key: string;
  /** Its name in the path, the query, the headers or the form. */
  name: string;
  /** A `file` is a form field that contains bytes. */
  place: "path" | "query" | "header" | "form" | "file";
  /** What separates a list's items. Without it, the parameter is repeated. */
  join?: string;
  /** True if its text is a number or a boolean, not the content of a string. */
  isLiteral?: boolean;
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
  body?: "json" | "field" | "bytes" | "stream" | "form" | "multipart";
  /** The `Content-Type` of a JSON body, if it is not `application/json`. */
  mediaType?: string;
  /** The JSON key of the field that is the whole body. */
  key?: string;
}

/** The responses with the route's own error. An untagged union knows its members' statuses. */
interface Failure {
  codec: Shape;
  statuses: number[];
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
  /** The `Accept` header, if it is not `application/json`. */
  accept?: string;
  idempotent?: boolean;
  /** The status of a success, if it is not from 200 to 299. */
  status?: number;
  request?: Message;
  response?: Message;
  failure?: Failure;
}
