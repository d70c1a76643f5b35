// Sends a request to an OAuth 2 token endpoint, and reads its response.

import { Attempt } from "./attempt.js";
import { ApiError, type ErrorContext, type Head, TransportError } from "./errors.js";
import { type Entries, isObject } from "./json.js";
import { basicToken, maskError, maskFor } from "./login.js";
import type { Settings } from "./options.js";
import { at, Violation } from "./shape.js";
import { collect } from "./streams.js";
import { escaped, expectUnicode, fromUtf8 } from "./text.js";

const MAX_RESPONSE_BYTES = 1 << 20;

/** A request for a token failed. It never has the response's body, which may repeat a secret. */
export class OAuthError extends ApiError {
  override name = "OAuthError";

  constructor(
    message: string,
    context: ErrorContext,
    /** The server's `error`, such as `invalid_grant`. */
    readonly code?: string | undefined,
  ) {
    super(message, context);
  }
}

/** What a token endpoint sent. */
export interface Tokens {
  accessToken: string;
  refreshToken: string | undefined;
  /** How long the access token lasts, in seconds. */
  expiresIn: number | undefined;
  /** The scopes that were granted, if the server named them. */
  scopes: string[] | undefined;
}

/** Who asks for tokens, and where. */
export interface TokenClient {
  url: URL;
  clientId: string;
  clientSecret: string | undefined;
  settings: Settings;
}

/** One of a scheme's URLs, which errors call `name`. A path is on the origin of `base`. */
export function schemeUrl(name: string, text: string | undefined, base: string | undefined): URL {
  const isPath = text?.startsWith("/");
  if (isPath && base === undefined)
    throw at("baseUrl", new Violation("must be given to the Client"));
  try {
    const origin = isPath ? new URL(base ?? "", globalThis.location?.href).origin : "";
    const url = new URL(origin + text);
    if (/^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  } catch {
    // Reported below, without the URL, which may contain a password.
  }
  throw at(name, new Violation("must be an http or https URL without credentials"));
}

/** The pairs of a query or a form. */
export function encodePairs(pairs: Record<string, string>): string {
  const encode = ([name, value]: [string, string]): string =>
    `${escaped(name)}=${escaped(expectUnicode(value))}`;
  return Object.entries(pairs).map(encode).join("&");
}

function entriesOf(bytes: Uint8Array): Entries {
  try {
    const json: unknown = JSON.parse(fromUtf8(bytes) ?? "");
    return isObject(json) && bytes.length < MAX_RESPONSE_BYTES ? json : {};
  } catch {
    return {};
  }
}

function tokensOf(entries: Entries): Tokens | undefined {
  const { access_token: token, token_type: type, refresh_token: refresh, scope } = entries;
  const isBearer = /^bearer$/i.test(String(type ?? "bearer"));
  if (!isBearer || typeof token !== "string" || !/^[!-~]([ -~]*[!-~])?$/.test(token)) {
    return undefined;
  }
  // Some servers send the number in a string.
  const life = entries.expires_in;
  const seconds = typeof life === "string" && /^\d+(\.\d+)?$/.test(life) ? Number(life) : life;
  return {
    accessToken: token,
    refreshToken: typeof refresh === "string" && refresh ? refresh : undefined,
    expiresIn: typeof seconds === "number" ? Math.max(seconds, 0) : undefined,
    scopes: typeof scope === "string" ? scope.split(" ").filter(Boolean) : undefined,
  };
}

/** Makes one attempt, and follows no redirect. Only `signal` cancels it. */
export async function requestTokens(
  { url, clientId, clientSecret, settings }: TokenClient,
  form: Record<string, string>,
  signal?: AbortSignal,
): Promise<Tokens> {
  const headers = new Headers({
    accept: "application/json",
    "accept-encoding": "gzip",
    "content-type": "application/x-www-form-urlencoded",
  });
  const secrets = [form.refresh_token ?? "", form.code ?? "", form.code_verifier ?? ""];
  if (clientSecret) {
    const id = escaped(expectUnicode(clientId));
    const token = basicToken(id, escaped(expectUnicode(clientSecret)));
    headers.set("authorization", `Basic ${token}`);
    secrets.push(clientSecret, escaped(clientSecret), token);
  }
  const body = encodePairs(clientSecret ? form : { ...form, client_id: clientId });
  const own = { ...settings, signal, headers: [], timeoutMs: settings.timeouts.client };
  const mask = maskFor({ headers: [], secrets }, own);
  const start = { method: "POST", url, body, isLast: true };
  const attempt = new Attempt({ name: "", method: "POST", path: "" }, own, { start });
  let response: Head | undefined;
  let entries: Entries;
  try {
    response = await attempt.send(headers);
    entries = entriesOf(await collect(attempt.stream(), MAX_RESPONSE_BYTES));
  } catch (cause) {
    if (!(cause instanceof TransportError)) throw cause;
    const message = `the request for a token failed: ${cause.message}`;
    throw maskError(new OAuthError(message, { response, cause }), mask);
  } finally {
    attempt.close();
  }
  const isSuccess = response.status >= 200 && response.status <= 299;
  const tokens = isSuccess ? tokensOf(entries) : undefined;
  if (tokens) return tokens;
  const { error } = entries;
  const code = typeof error === "string" && /^[ -~]{1,100}$/.test(error) ? mask(error) : undefined;
  const problem = code ?? (isSuccess ? "without a bearer token" : "");
  const message = `the request for a token failed: HTTP ${response.status} ${problem}`.trim();
  throw new OAuthError(message, { response }, code);
}
