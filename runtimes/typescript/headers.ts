// Checks a request's headers, and adds the credentials and the caller's own.

import type { Settings } from "./client.js";
import type { Endpoint } from "./endpoint.js";
import { toBase64 } from "./json.js";
import type { PreparedRequest } from "./request.js";
import { at, Violation, within } from "./shape.js";
import { isStream, sizeOf } from "./streams.js";
import { toUtf8 } from "./text.js";

/** These describe a connection, which `fetch` manages. */
const CONNECTION_HEADERS = [
  "connection",
  "expect",
  "keep-alive",
  "proxy-connection",
  "te",
  "trailer",
  "transfer-encoding",
  "upgrade",
];

/** Checks and sets a header. An error leaves the value out, because it may be a credential. */
export function setHeader(headers: Headers, name: string, value: string): void {
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) {
    throw at(name, new Violation("must be a valid header name"));
  }
  if (!/^[\t -~]*$/.test(value)) {
    throw at(name, new Violation("must be ASCII without line breaks, because it is a header"));
  }
  if (!CONNECTION_HEADERS.includes(name.toLowerCase())) headers.set(name, value);
}

/** The bearer token for one attempt, if the route takes one. */
export async function tokenFor(
  endpoint: Endpoint,
  { token }: Settings,
): Promise<string | undefined> {
  if (token === undefined || !endpoint.credentials?.includes("bearer")) return undefined;
  return `${typeof token === "function" ? await token() : token}`;
}

/** `fetch` writes `Host` and `Content-Length`, so a caller's values must agree with its own. */
function settleOwnedHeaders(headers: Headers, { url, body }: PreparedRequest): void {
  const host = headers.get("host")?.toLowerCase() ?? url.host;
  const port = url.port || (url.protocol === "https:" ? 443 : 80);
  if (host !== url.host && host !== `${url.hostname}:${port}`) {
    throw at("Host", new Violation("must be the host and port of the base URL"));
  }
  headers.delete("host");

  const length = headers.get("content-length");
  if (length === null) return;
  const size = isStream(body) ? Number(length) : sizeOf(body);
  if (!/^\d{1,15}$/.test(length) || Number(length) !== size) {
    throw at("Content-Length", new Violation("must be the length of the body", length));
  }
  if (!isStream(body)) headers.delete("content-length");
}

/** All the headers of a request. A token is preferred to app credentials. */
export function headersFor(
  endpoint: Endpoint,
  { app, headers: extra }: Settings,
  request: PreparedRequest,
  token: string | undefined,
): Headers {
  const headers = new Headers(request.headers);
  if (token !== undefined) {
    setHeader(headers, "Authorization", `Bearer ${token}`);
  } else if (app && endpoint.credentials?.includes("basic")) {
    const login = within("app", () => toUtf8(`${app.key}:${app.secret}`));
    headers.set("authorization", `Basic ${toBase64(login)}`);
  }
  for (const [name, value] of extra) setHeader(headers, name, value);
  // Only this value has the form's boundary.
  if (endpoint.request?.body === "multipart") {
    headers.set("content-type", request.headers.get("content-type") ?? "");
  }
  settleOwnedHeaders(headers, request);
  return headers;
}
