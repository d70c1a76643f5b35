// Checks a request's headers, and adds the credentials and the caller's own.

import { type Endpoint, formatOf } from "./endpoint.js";
import { isSecretHeader, type Login } from "./login.js";
import type { Settings } from "./options.js";
import type { PreparedRequest } from "./request.js";
import { at, Violation } from "./shape.js";
import { isStream, sizeOf } from "./streams.js";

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

/** `fetch` writes `Host` and `Content-Length`, so a caller's values must agree with its own. */
function settleOwnedHeaders(headers: Headers, { url, body, size: known }: PreparedRequest): void {
  const host = headers.get("host")?.toLowerCase() ?? url.host;
  const port = url.port || (url.protocol === "https:" ? 443 : 80);
  if (host !== url.host && host !== `${url.hostname}:${port}`) {
    throw at("Host", new Violation("must be the host and port of the base URL"));
  }
  headers.delete("host");

  const length = headers.get("content-length") ?? known?.toString();
  if (length === undefined) return;
  const size = isStream(body) ? (known ?? Number(length)) : sizeOf(body);
  if (!/^\d{1,15}$/.test(length) || Number(length) !== size) {
    throw at("Content-Length", new Violation("must be the length of the body", length));
  }
  if (isStream(body)) headers.set("content-length", length);
  else headers.delete("content-length");
}

/** The headers of one attempt, before the hook `onRequest` and `finishHeaders`. */
export function headersFor(
  { headers: extra }: Settings,
  request: PreparedRequest,
  login: Login,
): Headers {
  const headers = new Headers(request.headers);
  const cookies = [...request.cookies];
  for (const [name, value] of login.headers) {
    if (name === "cookie") cookies.push(value);
    else setHeader(headers, name, value);
  }
  for (const [name, value] of extra) setHeader(headers, name, value);
  if (cookies.length > 0) {
    headers.set("cookie", cookies.concat(headers.get("cookie") || []).join("; "));
  }
  return headers;
}

/** Lets the hook `onRequest` change the headers that are not credentials, and checks the result. */
export async function afterHook(
  { name: route }: Endpoint,
  { onRequest }: Settings,
  { method, url }: PreparedRequest,
  login: Login,
  all: Headers,
): Promise<Headers> {
  const [headers, result] = [new Headers(), new Headers()];
  all.forEach((value, name) => {
    (isSecretHeader(login, name) ? result : headers).set(name, value);
  });
  await onRequest?.({ route, method, url: (login.query?.add(url, true) ?? url).href, headers });
  headers.forEach((value, name) => {
    const hidden = name === "cookie" && result.get(name);
    setHeader(result, name, hidden ? `${hidden}; ${value}` : value);
  });
  return result;
}

/** Settles the headers that a caller is not free to choose. */
export function finishHeaders(
  endpoint: Endpoint,
  request: PreparedRequest,
  headers: Headers,
): void {
  // Only this value has the form's boundary.
  if (formatOf(endpoint.request)?.toParts) {
    headers.set("content-type", request.headers.get("content-type") ?? "");
  }
  settleOwnedHeaders(headers, request);
}
