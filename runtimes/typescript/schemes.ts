// Chooses and writes the credentials of the schemes that a spec declares.

import type { Endpoint } from "./endpoint.js";
import {
  type Basic,
  basicToken,
  type Credential,
  type Login,
  MIN_SECRET_LENGTH,
  provide,
  type QueryKeys,
} from "./login.js";
import type { Provided, Settings } from "./options.js";
import { isOAuth, protocolLogin, type Scheme, variablesOf } from "./security.js";
import { at, Violation, within } from "./shape.js";
import { escaped, expectUnicode, trimBlanks } from "./text.js";

/** What the caller gave for a scheme, in its own setting or in a plain one. */
function givenFor({ kind, setting }: Scheme, settings: Settings): Credential | undefined {
  const { credentials, token, app } = settings;
  const basic = app && { username: app.key, password: app.secret };
  const plain = kind === "basic" ? basic : kind === "api_key" ? undefined : token;
  return credentials?.[setting] ?? plain;
}

function headerOf({ place, parameter }: Scheme): string | undefined {
  if (place === "query") return undefined;
  return place === "header" ? parameter.toLowerCase() : "cookie";
}

function hasOwnHeader(scheme: Scheme, { headers }: Settings): boolean {
  return headers.some(([name]) => name.toLowerCase() === headerOf(scheme));
}

function ifUsable(scheme: Scheme, found: Credential | undefined): Credential | undefined {
  return isOAuth(found) && !found.hasTokens(scheme) ? undefined : found;
}

function missing(ways: Scheme[][]): Violation {
  const describe = (scheme: Scheme): string => {
    const [first, second, third, fourth] = variablesOf(scheme);
    const needs = "with accessToken, or with clientId and clientSecret or refreshToken";
    const setting = `credentials.${scheme.setting}${scheme.kind === "oauth2" ? ` ${needs}` : ""}`;
    if (first === undefined) return setting;
    if (third === undefined) return `${setting} (or set ${first}${second ? ` and ${second}` : ""})`;
    return `${setting} (or set ${fourth}, or ${first} and ${second} or ${third})`;
  };
  const settings = ways.map((way) => way.map(describe).join(" and ")).join(", or ");
  return at("credentials", new Violation(`are missing: give the Client ${settings}`)) as Violation;
}

function queryKeys(keys: [name: string, value: string, secret: string][]): QueryKeys {
  const withPairs = (url: URL, change: (pairs: string[]) => string[]): URL => {
    const copy = new URL(url);
    copy.search = change(url.search ? url.search.slice(1).split("&") : []).join("&");
    return copy;
  };
  const repeatsKey = (pair: string): boolean =>
    // A `+` stands for a space or for itself, as the server pleases.
    [...new URLSearchParams(`${pair}&${pair.replaceAll("+", "%2B")}`)].some(([name, value]) =>
      keys.some(([own, whole, secret]) =>
        secret.length >= MIN_SECRET_LENGTH
          ? value.includes(secret) || value.includes(escaped(secret))
          : name === own && value === whole,
      ),
    );
  return {
    add: (url, isHidden) =>
      withPairs(url, (pairs) => [
        ...pairs,
        ...keys.map(([name, value]) => `${escaped(name)}=${isHidden ? "***" : escaped(value)}`),
      ]),
    remove: (url) => withPairs(url, (pairs) => pairs.filter((pair) => !repeatsKey(pair))),
  };
}

/** The texts to hide, of which the first is sent. No error here has the value. */
function secretsOf({ kind, place, prefix = "" }: Scheme, value: unknown): [string, ...string[]] {
  if (kind === "basic") {
    const { username, password } = Object(value) as Partial<Basic>;
    if (typeof username !== "string" || typeof password !== "string") {
      throw new Violation("must have a username and a password");
    }
    if (username.includes(":")) throw new Violation("must not have a colon in its username");
    // An API that wants no password takes its key as the name.
    return [basicToken(username, password), password || username];
  }
  if (typeof value !== "string") throw new Violation("must be a string");
  if (place === "query") return [expectUnicode(value), escaped(value)];
  const text = prefix + value;
  const allowed = place === "cookie" ? /^[!#-+\--:<-[\]-~]*$/ : /^[\t -~]*$/;
  if (allowed.test(text) && text === trimBlanks(text)) return [value];
  throw new Violation(`must be text that a ${place} can hold`);
}

/** The login for a route of an API that declares `schemes`. */
export async function schemeLogin(
  schemes: Scheme[],
  endpoint: Endpoint,
  settings: Settings,
): Promise<Login> {
  const { security } = endpoint;
  if (!security) return protocolLogin(schemes, endpoint, settings);
  const ways = security.map((it) =>
    it.schemes.flatMap((name) => schemes.filter((scheme) => scheme.name === name)),
  );
  const given = (it: Scheme): Credential | undefined => ifUsable(it, givenFor(it, settings));
  const found = (it: Scheme): Credential | undefined =>
    ifUsable(it, givenFor(it, settings) ?? settings.environment?.[it.setting]);
  const firstMet = (source: typeof given): Scheme[] | undefined =>
    ways.find((way) => way.every((it) => source(it) !== undefined || hasOwnHeader(it, settings)));
  const chosen = firstMet(given) ?? firstMet(found);
  // The caller's own HTTP client may add the credentials.
  if (!chosen && !endpoint.allowsAnonymous && !settings.fetch && !settings.dispatcher) {
    throw missing(ways);
  }

  const secretHeaders = ways.flat().flatMap((it) => headerOf(it) ?? []);
  const login: Login = { headers: [], secrets: [], secretHeaders };
  const keys: Parameters<typeof queryKeys>[0] = [];
  for (const scheme of chosen ?? []) {
    const { place, parameter, prefix = "", setting } = scheme;
    const credential = found(scheme);
    if (credential === undefined || (place === "header" && hasOwnHeader(scheme, settings)))
      continue;
    let value: unknown;
    if (isOAuth(credential)) {
      const { scopes } = security[ways.indexOf(chosen ?? [])] ?? {};
      value = await credential.token(scheme, scopes ?? [], endpoint, settings, login);
    } else {
      value = await provide(credential as Provided<unknown>);
    }
    const secrets = within("credentials", () => within(setting, () => secretsOf(scheme, value)));
    const text = prefix + secrets[0];
    login.secrets.push(...secrets);
    if (place === "query") keys.push([parameter, text, secrets[0]]);
    else if (place === "cookie") login.headers.push(["cookie", `${parameter}=${text}`]);
    else login.headers.push([parameter, text]);
  }
  if (keys.length > 0) login.query = queryKeys(keys);
  return login;
}
