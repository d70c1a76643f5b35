// OAuth 2's code flow, with PKCE (RFC 7636).

import type { BaseClient } from "./base.js";
import { ValidationError } from "./errors.js";
import { toBase64 } from "./json.js";
import type { OAuth } from "./oauth.js";
import type { Settings } from "./options.js";
import { isOAuth, type Scheme } from "./security.js";
import { at, Violation } from "./shape.js";
import { toUtf8 } from "./text.js";
import { encodePairs, requestTokens, schemeUrl, type Tokens } from "./tokens.js";

/** What a user is asked to allow. */
export interface AuthorizeOptions {
  /** Where the server sends the user back to. Without it, some servers show the code instead. */
  redirectUri?: string | undefined;
  scopes?: readonly string[] | undefined;
}

/** A code flow that has begun. Keep `state` and `verifier` until the user comes back. */
export interface Authorization {
  /** Where to send the user. */
  url: string;
  /** The user must come back with this `state`. Compare the two yourself. */
  state: string;
  verifier: string;
}

/** What ends a code flow. */
export interface ExchangeOptions {
  /** The `code` that the user came back with. */
  code: string;
  verifier: string;
  /** The same as when the flow began. */
  redirectUri?: string | undefined;
  signal?: AbortSignal | undefined;
}

function base64Url(bytes: Uint8Array): string {
  return toBase64(bytes).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function randomText(): string {
  return base64Url(crypto.getRandomValues(new Uint8Array(32)));
}

/** Runs a step of the flow with the scheme whose setting is `name`, and its credentials. */
async function step<T>(
  schemes: Scheme[],
  client: BaseClient,
  name: string,
  run: (scheme: Scheme, oauth: OAuth, settings: Settings) => Promise<T>,
): Promise<T> {
  const settings = client.settings();
  const scheme = schemes.find((it) => it.setting === name && it.authorizeUrl);
  const oauth = settings.credentials?.[name] ?? settings.environment?.[name];
  try {
    if (!scheme) throw at("scheme", new Violation("must have a code flow", name));
    if (isOAuth(oauth) && oauth.clientId()) return await run(scheme, oauth, settings);
    const variable = scheme.env ? ` (or set ${scheme.env}_CLIENT_ID)` : "";
    throw at("credentials", at(name, new Violation(`must be an OAuth with a clientId${variable}`)));
  } catch (error) {
    throw error instanceof Violation ? new ValidationError(error) : error;
  }
}

export function authorize(
  schemes: Scheme[],
  client: BaseClient,
  name: string,
  { redirectUri, scopes = [] }: AuthorizeOptions,
): Promise<Authorization> {
  return step(schemes, client, name, async (scheme, oauth, { baseUrl = scheme.baseUrl }) => {
    const [state, verifier] = [randomText(), randomText()];
    const digest = await crypto.subtle.digest("SHA-256", toUtf8(verifier) as never);
    const query = encodePairs({
      response_type: "code",
      client_id: oauth.clientId() ?? "",
      ...(redirectUri ? { redirect_uri: redirectUri } : {}),
      ...(scopes.length > 0 ? { scope: scopes.join(" ") } : {}),
      state,
      code_challenge: base64Url(new Uint8Array(digest)),
      code_challenge_method: "S256",
    });
    const url = schemeUrl("authorizeUrl", scheme.authorizeUrl, baseUrl);
    url.search = url.search ? `${url.search}&${query}` : query;
    return { url: url.href, state, verifier };
  });
}

export function exchangeCode(
  schemes: Scheme[],
  client: BaseClient,
  name: string,
  { code, verifier, redirectUri, signal }: ExchangeOptions,
): Promise<Tokens> {
  const form = {
    grant_type: "authorization_code",
    code,
    ...(redirectUri ? { redirect_uri: redirectUri } : {}),
    code_verifier: verifier,
  };
  return step(schemes, client, name, (scheme, oauth, settings) =>
    requestTokens(oauth.tokenClient(scheme, settings), form, signal),
  );
}
