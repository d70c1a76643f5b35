// Decides whether a redirect is followed, and with what request.

import { type Endpoint, isDownload, isSuccess } from "./endpoint.js";
import type { Head } from "./errors.js";
import type { Content } from "./request.js";
import { isStream } from "./streams.js";
import { headerText } from "./text.js";

/** Any other header may be a credential. */
const PUBLIC_HEADERS = ["accept", "accept-encoding", "last-event-id", "range", "user-agent"];

/** A call's first request, or one that a redirect led to. */
export interface Hop {
  method: string;
  url: URL;
  body: Content | undefined;
  /** True unless it is the call's first request. */
  isRedirect?: boolean;
  /** True once a redirect has turned the call into a GET or a HEAD. */
  isRewritten?: boolean;
  /** True once a redirect has led to another origin, even if a later one led back. */
  hasLeftOrigin?: boolean;
  /** True if no redirect is followed from it. */
  isLast?: boolean;
}

function locationOf({ headers }: Head, from: URL): URL | undefined {
  const location = headerText(headers, "location");
  if (!location) return undefined;
  try {
    const url = new URL(location, from);
    const isAllowed = url.protocol === "https:" || url.protocol === from.protocol;
    return isAllowed && !url.username && !url.password ? url : undefined;
  } catch {
    return undefined;
  }
}

/** The request that follows a response, if that is a redirect which may be followed. */
export function nextHop(endpoint: Endpoint, hop: Hop, response: Head): Hop | undefined {
  const { status } = response;
  if (hop.isLast || isSuccess(endpoint, status)) return undefined;
  const isMove = status === 301 || status === 302;
  const keepsCall = isMove ? /^(GET|HEAD)$/.test(hop.method) : status === 307 || status === 308;
  const next = { ...hop, isRedirect: true };
  if (keepsCall) {
    if (isStream(hop.body)) return undefined;
  } else if (status === 303 || (isMove && isDownload(endpoint))) {
    next.method = hop.method === "HEAD" ? "HEAD" : "GET";
    next.body = undefined;
    next.isRewritten = true;
  } else {
    return undefined;
  }
  const url = locationOf(response, hop.url);
  if (!url) return undefined;
  if (url.origin === hop.url.origin) return { ...next, url };
  return next.body === undefined ? { ...next, url, hasLeftOrigin: true } : undefined;
}

/** Those of the call's headers that are sent with this request. */
export function headersOf({ isRewritten, hasLeftOrigin }: Hop, all: Headers): Headers {
  const headers = new Headers();
  all.forEach((value, name) => {
    const isStale = isRewritten && /^content-(type|length|disposition)$/.test(name);
    if (hasLeftOrigin ? PUBLIC_HEADERS.includes(name) : !isStale) headers.set(name, value);
  });
  return headers;
}
