// Finds a request's credentials, and has the user's verifiers judge them.

import { fromUtf8, trimBlanks } from "../text.js";
import { type Caller, Failure, type Verdict } from "./api.js";
import type { Connection } from "./connection.js";
import type { Route, Scheme } from "./contract.js";
import { cookies, pairs, splitAt, unescaped } from "./parameters.js";

/** A scheme with its verifier, which only an optional scheme may lack. */
export interface Guard {
  scheme: Scheme;
  verify: ((...parts: string[]) => Verdict<unknown>) | undefined;
}

/** Those of one request. Each scheme's verifier runs at most once. */
export class Credentials {
  readonly #guards: readonly Guard[];
  readonly #connection: Connection;
  readonly #verdicts = new Map<Guard, Caller | undefined>();

  constructor(guards: readonly Guard[], connection: Connection) {
    this.#guards = guards;
    this.#connection = connection;
  }

  /** The caller by the first requirement that is met. Throws the route's 401 or 403. */
  async callerOf(route: Route): Promise<Caller | undefined> {
    let isRefused = false;
    let lacking: string | undefined;
    for (const { schemes, scopes = [] } of route.security ?? []) {
      const guards = schemes.map((at) => this.#guards[at] as Guard);
      const given = guards.map((guard) => [guard, this.#secrets(guard)] as const);
      if (given.some(([, secrets]) => secrets.length === 0)) continue;
      const callers: Caller[] = [];
      for (const [guard, secrets] of given) {
        if (!this.#verdicts.has(guard)) this.#verdicts.set(guard, await verdictOn(guard, secrets));
        const verdict = this.#verdicts.get(guard);
        if (verdict) callers.push(verdict);
      }
      if (callers.length < given.length) {
        isRefused = true;
        continue;
      }
      const caller = together(callers);
      const missing = scopes.find((scope) => !caller.scopes?.includes(scope));
      if (missing === undefined) return caller;
      lacking ??= missing;
    }
    if (lacking !== undefined) {
      throw new Failure(403, `this route needs the scope \`${lacking}\``, { rule: "scope" });
    }
    if (isRefused || !route.allows_anonymous) throw this.#unauthorized(route, isRefused);
    return undefined;
  }

  /** Keeps a caller whom no route on the URL would admit from having the body read. */
  async admitToAny(routes: Route[]): Promise<void> {
    let highest: Failure | undefined;
    for (const route of routes) {
      try {
        await this.callerOf(route);
        return;
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        if (!highest || error.status > highest.status) highest = error;
      }
    }
    throw highest;
  }

  #unauthorized({ security = [], needs }: Route, isRefused: boolean): Failure {
    const schemes = security.flatMap((it) => it.schemes).map((at) => this.#guards[at]?.scheme);
    const challenge = [...new Set(schemes.map((it) => it?.challenge))].filter(Boolean).join(", ");
    const detail = isRefused ? "the credentials are not valid" : `this route needs ${needs}`;
    const headers = challenge ? { "WWW-Authenticate": challenge } : undefined;
    return new Failure(401, detail, { rule: "credentials", headers });
  }

  /** What follows the scheme's prefix, each time that the request has it. `undefined` is not UTF-8. */
  #secrets({ scheme: { place, parameter, prefix }, verify }: Guard): (string | undefined)[] {
    if (!verify) return [];
    const connection = this.#connection;
    let texts: (string | undefined)[];
    if (place === "header") {
      texts = connection.lines(parameter.toLowerCase()).map((it) => textOf(trimBlanks(it)));
    } else if (place === "cookie") {
      texts = cookies(connection.lines("cookie"), parameter).map(textOf);
    } else {
      const own = pairs(connection.query).filter(([name]) => name === parameter);
      texts = own.map(([, value]) => unescaped(value.text));
    }
    const size = prefix.length;
    const hasPrefix = (text: string): boolean =>
      text.length > size && text.slice(0, size).toLowerCase() === prefix.toLowerCase();
    return texts.filter((it) => it === undefined || hasPrefix(it)).map((it) => it?.slice(size));
  }
}

/** Reads as UTF-8 the text whose characters are bytes. */
function textOf(bytes: string): string | undefined {
  if (!/[\x80-\xff]/.test(bytes)) return bytes;
  return fromUtf8(
    Uint8Array.from(bytes, (unit) => unit.charCodeAt(0)),
    true,
  );
}

/** Gives `undefined` for credentials that are malformed, or that come several times and differ. */
function partsOf(scheme: Scheme, secrets: (string | undefined)[]): string[] | undefined {
  const [secret] = secrets;
  if (secret === undefined || secrets.some((it) => it !== secret)) return undefined;
  if (!scheme.takes_login) return [secret];
  if (secret.length % 4 !== 0 || !/^[+/0-9A-Za-z]*={0,2}$/.test(secret)) return undefined;
  const [name, password] = splitAt(textOf(atob(secret)) ?? "", ":");
  return password === undefined ? undefined : [name, password];
}

async function verdictOn(
  guard: Guard,
  secrets: (string | undefined)[],
): Promise<Caller | undefined> {
  const parts = partsOf(guard.scheme, secrets);
  const verdict = parts && (await guard.verify?.(...parts));
  if (verdict === undefined || verdict === null) return undefined;
  // `"unread".includes("read")` is true, so one string would grant more than it says.
  const areLists = [verdict.scopes, verdict.permissions].every((it) => Array.isArray(it ?? []));
  if (typeof verdict === "object" && "identity" in verdict && areLists) return verdict;
  throw new TypeError(
    "a verifier must return undefined, or an identity with arrays of scopes and permissions",
  );
}

/** The first one's identity, with the scopes and the permissions of all. */
function together(callers: Caller[]): Caller {
  const first = callers[0] as Caller;
  if (callers.length === 1) return first;
  return {
    identity: first.identity,
    scopes: callers.flatMap((it) => it.scopes ?? []),
    permissions: callers.flatMap((it) => it.permissions ?? []),
  };
}
