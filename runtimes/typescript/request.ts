// Builds a request's URL, headers and body from a route's argument.

import type { Settings } from "./client.js";
import type { Endpoint, Message, Parameter } from "./endpoint.js";
import { type Entries, get, isObject, stringify, toBase64 } from "./json.js";
import { at, Violation } from "./shape.js";

/** An upload's content. A stream or an iterable can be read only once, so it is never retried. */
export type Content =
  string | Uint8Array | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

export interface PreparedRequest {
  url: URL;
  /** These do not yet include the credentials or the caller's extra headers. */
  headers: Headers;
  body: Content | FormData | undefined;
}

/** Checks and sets a header. An error leaves the value out, because it may be a credential. */
export function setHeader(headers: Headers, name: string, value: string): void {
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) {
    throw at(name, new Violation("must be a valid header name"));
  }
  if (!/^[\t -~]*$/.test(value)) {
    throw at(name, new Violation("must be ASCII without line breaks, because it is a header"));
  }
  headers.set(name, value);
}

/** The `Authorization` header. A token is preferred to app credentials. */
export async function authorization(
  endpoint: Endpoint,
  { token, app }: Settings,
): Promise<string | undefined> {
  if (token !== undefined && endpoint.credentials?.includes("bearer")) {
    return `Bearer ${typeof token === "function" ? await token() : token}`;
  }
  if (app && endpoint.credentials?.includes("basic")) {
    return `Basic ${toBase64(new TextEncoder().encode(`${app.key}:${app.secret}`))}`;
  }
  return undefined;
}

function textOf(json: unknown): string {
  if (json instanceof Uint8Array) return toBase64(json);
  // The only objects here are void tags.
  return String(isObject(json) ? Object.values(json)[0] : json);
}

function escaped(text: string): string {
  try {
    return encodeURIComponent(text);
  } catch {
    throw new Violation("must be well-formed Unicode", text);
  }
}

/** The values that a parameter's name is sent with. */
function textsOf({ join }: Parameter, items: unknown[]): string[] {
  const texts = items.map(textOf);
  if (join === undefined) return texts;
  const split = texts.findIndex((text) => text.includes(join));
  if (split < 0) return [texts.join(join)];
  throw at(
    split,
    new Violation(`must not contain ${JSON.stringify(join)}, which separates the items`),
  );
}

/** Collects the parts of a request as its parameters are added. */
class Parts {
  readonly headers = new Headers();
  readonly query: string[] = [];
  readonly form: [name: string, value: string | Uint8Array][] = [];

  constructor(public path: string) {}

  add(parameter: Parameter, json: unknown): void {
    const { name, place } = parameter;
    const items: unknown[] = Array.isArray(json) ? json : [json];
    if (place === "form" || place === "file") {
      for (const it of items) this.form.push([name, it instanceof Uint8Array ? it : textOf(it)]);
      return;
    }
    for (const text of textsOf(parameter, items)) {
      if (place === "header") {
        setHeader(this.headers, name, text);
      } else if (place === "query") {
        this.query.push(`${escaped(name)}=${escaped(text)}`);
      } else if (/^\.{0,2}$/.test(text)) {
        throw new Violation('must not be "", "." or "..", which would change the path', text);
      } else {
        this.path = this.path.replace(`{${name}}`, escaped(text));
      }
    }
  }

  body(
    { body, key }: Message,
    json: unknown,
    content: Content | undefined,
  ): PreparedRequest["body"] {
    const typed = (type: string, value: Content | undefined): Content | undefined => {
      if (value !== undefined) this.headers.set("content-type", type);
      return value;
    };
    const value = key === undefined ? json : get(json as Entries, key);
    switch (body) {
      case "json":
      case "field":
        return typed("application/json", value === undefined ? value : stringify(value));
      case "bytes":
        return typed("application/octet-stream", value as Uint8Array | undefined);
      case "stream":
        return typed("application/octet-stream", expectContent(content));
      case "form":
        return typed(
          "application/x-www-form-urlencoded",
          String(new URLSearchParams(this.form as string[][])),
        );
      case "multipart": {
        const form = new FormData();
        for (const [name, item] of this.form) {
          if (typeof item === "string") form.append(name, item);
          else form.append(name, new Blob([item as BlobPart]), name);
        }
        return form;
      }
      default:
        return undefined;
    }
  }
}

export function isStream(
  body: unknown,
): body is ReadableStream<Uint8Array> | AsyncIterable<Uint8Array> {
  return body instanceof ReadableStream || Symbol.asyncIterator in Object(body);
}

function expectContent(content: unknown): Content {
  if (typeof content === "string") return new TextEncoder().encode(content);
  if (content instanceof Uint8Array || content instanceof Blob || isStream(content)) return content;
  throw at("content", new Violation("must be a string, bytes, a Blob or a stream", content));
}

function resolve(base: string | undefined, path: string): URL {
  if (base === undefined) throw at("baseUrl", new Violation("must be given to the Client"));
  try {
    const url = new URL(base.replace(/\/+$/, "") + path, globalThis.location?.href);
    if (/^https?:$/.test(url.protocol) && !url.username && !url.password && !/[?#]/.test(base)) {
      return url;
    }
  } catch {
    // Reported below, without the URL, which may contain a password.
  }
  throw at("baseUrl", new Violation("must be an http or https URL without a query or credentials"));
}

export function prepare(
  endpoint: Endpoint,
  settings: Settings,
  arg: unknown,
  content?: Content,
): PreparedRequest {
  const { request } = endpoint;
  const parts = new Parts(endpoint.path);
  let body: PreparedRequest["body"];
  if (request) {
    const json = request.codec?.encode(arg, "send");
    for (const parameter of request.parameters ?? []) {
      const value = get(json as Entries, parameter.key);
      try {
        if (value !== undefined) parts.add(parameter, value);
      } catch (error) {
        throw at(request.codec?.fieldName?.(parameter.key) ?? parameter.key, error);
      }
    }
    // Keys are removed only now, because two parameters may share one.
    for (const { key } of request.parameters ?? []) delete (json as Entries)[key];
    if (request.header) parts.headers.set(request.header, stringify(json));
    body = parts.body(request, json, content);
  }
  const query = parts.query.length > 0 ? `?${parts.query.join("&")}` : "";
  const url = resolve(settings.baseUrl ?? endpoint.baseUrl, parts.path + query);
  return { url, headers: parts.headers, body };
}
