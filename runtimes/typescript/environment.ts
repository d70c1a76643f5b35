// Reads credentials from environment variables, where the platform has any.

import type { Credential } from "./login.js";
import type { OAuth } from "./oauth.js";
import type { Credentials } from "./options.js";
import { type Scheme, variablesOf } from "./security.js";

function variable(name: string): string | undefined {
  try {
    const { process } = globalThis as { process?: { env?: Record<string, string | undefined> } };
    return process?.env?.[name] || undefined;
  } catch {
    // Deno throws unless the program may read the variable.
    return undefined;
  }
}

/** `OAuthClass` is passed in, so that the bundles of an API that does not need it lack it. */
export function readEnvironment(schemes: Scheme[], OAuthClass?: typeof OAuth): Credentials {
  const read = (scheme: Scheme): Credential | undefined => {
    const values = variablesOf(scheme).map(variable);
    if (scheme.kind === "oauth2") {
      const [clientId, clientSecret, refreshToken, accessToken] = values;
      return OAuthClass && new OAuthClass({ clientId, clientSecret, refreshToken, accessToken });
    }
    if (scheme.kind !== "basic") return values[0];
    const [username, password] = values;
    return username && password ? { username, password } : undefined;
  };
  return Object.fromEntries(schemes.map((scheme) => [scheme.setting, read(scheme)]));
}
