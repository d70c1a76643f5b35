// How a route travels, as generated code describes it.

import type { Shape } from "./shape.js";

/** A field that travels outside a JSON body. */
export interface Parameter {
  /** The field in code. */
  field: string;
  /** Its key in the struct's JSON. */
  key: string;
  /** Its name where it travels. */
  name: string;
  place: "path" | "query" | "header" | "form";
  /** What stands between a list's items. Without it, the name is repeated. */
  join?: string;
  /** Its text is a number or a boolean. */
  literal?: boolean;
}

/** A request, or a response that is a success. */
export interface Message {
  shape: Shape;
  parameters?: Parameter[];
  /** The header that holds the whole value as JSON. */
  header?: string;
  /** `json` holds what the parameters leave. `stream` is content beside the value. */
  body?: "json" | "bytes" | "stream" | "form" | "multipart";
  /** The key of the field that is the whole body. */
  key?: string;
}

export interface Endpoint {
  name: string;
  method: string;
  baseUrl?: string;
  /** With `{name}` for each parameter. */
  path: string;
  auth: ("bearer" | "basic")[];
  request?: Message;
  response?: Message;
  /** The status of a success, where that is not from 200 to 299. */
  status?: number;
  /** A wrapped error stands under `error`, beside `error_summary`. */
  error?: { shape: Shape; statuses: number[]; wrapped?: boolean };
  idempotent?: boolean;
}
