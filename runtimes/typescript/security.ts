// The records of an API's security schemes, and the login that uses its protocol's own scheme.

import type { Endpoint } from "./endpoint.js";
import { type Credential, type Login, plainLogin } from "./login.js";
import type { OAuth } from "./oauth.js";
import type { Provided, Settings } from "./options.js";

/** A way to send credentials. The other languages' runtimes call it `SecurityScheme`. */
export interface Scheme {
  /** Its name in the spec. */
  name: string;
  /** Its name among the client's `credentials`. */
  setting: string;
  kind: "api_key" | "bearer" | "basic" | "oauth2";
  /** `prefix` and the secret are sent as the header, query parameter or cookie `parameter`. */
  place: "header" | "query" | "cookie";
  parameter: string;
  prefix?: string;
  /** The environment variable, or the start of the names of several. */
  env?: string;
  /** One that starts with `/` is on the origin of the base URL. */
  tokenUrl?: string;
  authorizeUrl?: string;
  /** The package's default base URL, for a scheme with `tokenUrl` or `authorizeUrl`. */
  baseUrl?: string;
  /** True for the protocol's own scheme, which serves the routes that declare none. */
  isToken?: boolean;
}

/** The names of a scheme's environment variables. */
export function variablesOf({ kind, env }: Scheme): string[] {
  if (env === undefined) return [];
  const oauth = ["_CLIENT_ID", "_CLIENT_SECRET", "_REFRESH_TOKEN", "_ACCESS_TOKEN"];
  const ends = kind === "oauth2" ? oauth : kind === "basic" ? ["_USERNAME", "_PASSWORD"] : [""];
  return ends.map((end) => env + end);
}

/** `instanceof` would keep the class in bundles that never make one. */
export function isOAuth(credential: Credential | undefined): credential is OAuth {
  return typeof (credential as Partial<OAuth> | undefined)?.hasTokens === "function";
}

/** Like `plainLogin`, where the protocol's own scheme stands in for a plain token and app's key. */
export async function protocolLogin(
  schemes: Scheme[],
  endpoint: Endpoint,
  settings: Settings,
): Promise<Login> {
  const scheme = schemes.find((it) => it.isToken);
  const own = scheme && settings.credentials?.[scheme.setting];
  const token = scheme && settings.newerThanToken?.[scheme.setting] ? undefined : settings.token;
  if (!scheme || !isOAuth(own)) {
    const found = token ?? (own as Provided<string> | null) ?? undefined;
    return plainLogin(endpoint, { ...settings, token: found });
  }
  return own.protocolLogin(scheme, endpoint, { ...settings, token });
}
