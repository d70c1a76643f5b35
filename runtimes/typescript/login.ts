// The credentials of one attempt, and how they are kept out of errors.

import type { Endpoint } from "./endpoint.js";
import { toBase64 } from "./json.js";
import type { OAuth } from "./oauth.js";
import type { Provided, Settings } from "./options.js";
import { within } from "./shape.js";
import { toUtf8 } from "./text.js";

/** The credentials of HTTP Basic authentication. */
export interface Basic {
  username: string;
  password: string;
}

/** What a client can be given for a scheme. */
export type Credential = Provided<string> | Provided<Basic> | OAuth;

/** Credentials that are sent in the query. */
export interface QueryKeys {
  /** A URL with the keys, or with `***` for each. */
  add(url: URL, isHidden?: boolean): URL;
  /** A URL without the parameters that repeat a key. */
  remove(url: URL): URL;
}

/** The credentials that one attempt sends. */
export interface Login {
  /** A `Cookie` here is added to the request's other cookies. */
  headers: [name: string, value: string][];
  query?: QueryKeys;
  /** The headers that may hold credentials, besides `Authorization`, in lower case. */
  secretHeaders?: string[];
  /** The texts that no message may repeat. */
  secrets: string[];
  /** Says that the server answered 401. It is set only if the next login may then differ. */
  refuse?: (() => void) | undefined;
}

export async function provide<T>(given: Provided<T>): Promise<T> {
  return typeof given === "function" ? await (given as () => T | Promise<T>)() : given;
}

/** What follows `Basic` in `Authorization`. */
export function basicToken(username: string, password: string): string {
  return toBase64(toUtf8(`${username}:${password}`));
}

/** The login for a route that takes what its protocol does. A token is preferred to an app's key. */
export async function plainLogin(
  { credentials }: Endpoint,
  { token, app }: Settings,
): Promise<Login> {
  if (token !== undefined && credentials?.includes("bearer")) {
    const secret = `${await provide(token)}`;
    return { headers: [["Authorization", `Bearer ${secret}`]], secrets: [secret] };
  }
  if (!app || !credentials?.includes("basic")) return { headers: [], secrets: [] };
  const secret = within("app", () => basicToken(app.key, app.secret));
  return { headers: [["Authorization", `Basic ${secret}`]], secrets: [secret, `${app.secret}`] };
}

export function isSecretHeader({ secretHeaders = [] }: Login, name: string): boolean {
  return ["authorization", ...secretHeaders].includes(name.toLowerCase());
}

export type Mask = (text: string) => string;

/** A shorter secret would turn up in ordinary words. */
export const MIN_SECRET_LENGTH = 6;

/** Puts `***` for each secret of a login, and for those that the caller gave as extra headers. */
export function maskFor(login: Login, { headers }: Settings): Mask {
  return (text) =>
    headers
      .flatMap(([name, value]) => (isSecretHeader(login, name) ? `${value}`.split(/[ ;]/) : []))
      .filter((word) => !/^bearer$/i.test(word))
      .concat(login.secrets)
      .filter((secret) => secret.length >= MIN_SECRET_LENGTH)
      .flatMap((secret) => [secret, JSON.stringify(secret).slice(1, -1)])
      .sort((a, b) => b.length - a.length)
      .reduce((shown, secret) => shown.replaceAll(secret, "***"), text);
}

/** Masks the messages of an error and of its causes. Some kinds of `fetch` put the URL there. */
export function maskError(error: unknown, mask: Mask, depth = 0): unknown {
  if (error instanceof Error && depth < 5) {
    for (const key of ["message", "stack"] as const) {
      const text = `${error[key]}`;
      if (mask(text) !== text) Reflect.defineProperty(error, key, { value: mask(text) });
    }
    maskError(error.cause, mask, depth + 1);
  }
  return error;
}
