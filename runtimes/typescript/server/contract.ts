// The contract's routes and schemes. stonec leaves out keys that have their default.

import { type Entries, type Json, parse } from "../json.js";
import { plain } from "../shape.js";
import { loadSchemas, type Schema } from "./schemas.js";

export type Place = "path" | "query" | "header" | "cookie" | "form";

/** Where a request has the credentials of one scheme. */
export interface Scheme {
  name: string;
  place: Place;
  parameter: string;
  prefix: string;
  takes_login?: boolean;
  is_optional?: boolean;
  /** Its part of `WWW-Authenticate`. */
  challenge?: string;
}

/** A name in the path, the query, the headers, the cookies or the form. */
export interface Name {
  place: Place;
  name: string;
  encoding?: "deep" | "json";
  is_bytes?: boolean;
  has_files?: boolean;
}

/** A field that is sent outside the JSON body. */
export interface Parameter extends Name {
  key: string;
  schema: Schema;
  permission?: string;
  join?: string;
  repeats?: boolean;
  is_literal?: boolean;
  is_choice?: boolean;
  is_clearable?: boolean;
  read_only?: boolean;
  is_unread?: boolean;
  /** The JSON of its value if it is left out. */
  absent?: string;
}

type SharedBody = "none" | "json" | "text" | "bytes" | "file" | "stream";

/** Where the parts of an argument are. */
export interface RequestLayout {
  body: SharedBody | "ignored" | "form" | "multipart";
  schema?: Schema;
  header?: string;
  key?: string;
  is_optional?: boolean;
  media_type?: string;
  null_is_empty?: boolean;
  parameters?: Parameter[];
  ignored?: Name[];
}

/** A body of events or of JSON lines. */
export interface ItemStream {
  item: Schema;
  end?: string;
  is_text?: boolean;
  tag_key?: string;
  events?: { name: string; data: string }[];
}

/** How a result or an error is sent. */
export interface Layout {
  status: number;
  body: SharedBody | "null" | "events" | "lines";
  statuses?: [first: number, last: number][];
  tags?: string[];
  by_status?: { tag_key: string; is_nested?: boolean };
  envelope?: { error: string; summary: string };
  header?: string;
  /** The fields that are headers. `text` is sent in place of a field's value. */
  headers?: { key: string; name?: string; text?: string }[];
  key?: string;
  media_type?: string;
  file_type?: string;
  stream?: ItemStream;
}

export interface Route {
  id: string;
  method: string;
  template: string;
  segments: { text?: string; parameter?: string }[];
  attributes?: { [name: string]: Json };
  request: RequestLayout;
  results: [Layout, ...Layout[]];
  errors?: Layout[];
  result?: Schema;
  error?: Schema;
  /** The constants that tell it from the other routes on its URL. */
  selectors?: { place: "query" | "form" | "body"; name: string; text: string }[];
  /** Any one will do. `schemes` are positions in the contract's. */
  security?: { schemes: number[]; scopes?: string[] }[];
  allows_anonymous?: boolean;
  needs?: string;
  /** The protocol's own body of a 401. */
  challenge?: string;
}

export interface Contract {
  request_id_header: string;
  base_paths?: string[];
  fails_in_text?: boolean;
  permissions?: string[];
  schemes?: Scheme[];
  routes?: Route[];
}

export function loadContract(text: string): Contract {
  // An attribute may be an integer of 64 bits.
  const data = plain(parse(text)) as Entries;
  const schemas = loadSchemas((data.schemas ?? []) as Entries[]);
  const link = (record: object | undefined, key: string): void => {
    const own = (record ?? {}) as Entries;
    if (key in own) own[key] = schemas[own[key] as number];
  };
  const contract = data as unknown as Contract;
  for (const route of contract.routes ?? []) {
    link(route, "result");
    link(route, "error");
    for (const it of [route.request, ...(route.request.parameters ?? [])]) link(it, "schema");
    for (const layout of [...route.results, ...(route.errors ?? [])]) link(layout.stream, "item");
  }
  return contract;
}
