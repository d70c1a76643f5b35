// Pages that each give the URL of the next, in a field or in the header `Link`.

import { call, resultOf } from "./call.js";
import { plainLogin, type QueryKeys } from "./login.js";
import type { Settings } from "./options.js";
import { fieldOf, guard, itemsOf, type Paging } from "./paging.js";
import { prepare } from "./request.js";
import type { Pager } from "./routes.js";
import { Violation } from "./shape.js";
import { headerText } from "./text.js";

/** The target of the first link to the next page, by RFC 8288. */
function nextInHeader(header: string): string | Violation | undefined {
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const found = pattern.exec(header);
    if (found) at = pattern.lastIndex;
    return found;
  };
  const parameter =
    /[ \t]*;[ \t]*([^ \t;,="]*)(?:[ \t]*=[ \t]*(?:"((?:[^"\\]|\\.)*)"|([^;,"]*)))?/sy;
  while (!take(/[ \t,]*$/y)) {
    const target = take(/[ \t,]*<([^>]*)>/y)?.[1];
    const values = new Map<string, string>();
    for (let found = take(parameter); found; found = take(parameter)) {
      const [name = "", value] = [found[1]?.toLowerCase(), found[2]?.replace(/\\(.)/gs, "$1")];
      if (!values.has(name)) values.set(name, value ?? found[3] ?? "");
    }
    if (target === undefined || !take(/[ \t]*(?:,|$)/y)) {
      return new Violation("must have a Link header that can be read");
    }
    const isNext = /(?:^|[ \t])next(?:$|[ \t])/i.test(values.get("rel") ?? "");
    if (isNext && !values.has("anchor")) return target;
  }
  return undefined;
}

/** The URL that `target` means on the page `from`. No message has it, because it may hold a key. */
function resolve(target: string, from: URL | string, home: URL): URL | Violation {
  let url: URL;
  try {
    // `URL` would drop some of these characters, and take a backslash for a slash.
    const unfit = /[^\w.~:/?#[\]@!$&'()*+,;=%-]+|%(?![\da-f]{2})/gi;
    url = new URL(target.replace(unfit, encodeURIComponent), from);
  } catch {
    return new Violation("must link to its next page with a valid URL");
  }
  url.hash = "";
  if (url.protocol !== home.protocol || url.host !== home.host) {
    return new Violation("must not link to a next page on another origin");
  }
  const hasLogin = url.username || url.password;
  return hasLogin ? new Violation("must not link to a URL with a user or a password") : url;
}

/** Makes each key take the place of the parameters that have its name. */
function replacing(keys: QueryKeys): QueryKeys {
  const add: QueryKeys["add"] = (url, isHidden) => {
    const copy = new URL(url);
    copy.search = "";
    const own = keys.add(copy, true).searchParams;
    const isKept = (pair: string): boolean =>
      [...new URLSearchParams(pair)].every(([name]) => !own.has(name));
    copy.search = `?${url.search.slice(1).split("&").filter(isKept).join("&")}`;
    return keys.add(copy, isHidden);
  };
  return { ...keys, add };
}

/** The settings for a URL from the server, which may repeat a key that it was sent. */
function forLinks(settings: Settings): Settings {
  const { login = plainLogin } = settings.api;
  const api: Settings["api"] = {
    ...settings.api,
    async login(...given) {
      const found = await login(...given);
      return found.query ? { ...found, query: replacing(found.query) } : found;
    },
  };
  return { ...settings, api };
}

export function byLink(paging: Paging): Pager {
  const { cursor, cursorIn } = paging;
  return {
    items: (page) => itemsOf(paging, page),
    async *pages(endpoint, settings, arg) {
      const check = guard(endpoint.name, "URL");
      /** The URLs of the first page and of the next, and the one that the last page came from. */
      const urls: { home?: URL; next?: URL; from?: URL | string } = {};
      const request: typeof prepare = (...given) => {
        const own = prepare(...given);
        if (!urls.home) check(own.url);
        urls.home ??= own.url;
        return { ...own, url: urls.next ?? own.url };
      };
      const read: typeof resultOf = (_, attempt, response) => {
        const { redirected, url } = response as Partial<Response>;
        urls.from = (redirected && url) || attempt.url;
        return resultOf(endpoint, attempt, response);
      };
      for (;;) {
        const used = urls.next ? forLinks(settings) : settings;
        const [page, { headers }] = await call(endpoint, used, arg, undefined, request, read);
        const target =
          cursor === undefined
            ? nextInHeader(headerText(headers, "link") ?? "")
            : (fieldOf(page, cursor, cursorIn) as string | undefined);
        yield page;
        if (!target) return;
        const { home, from } = urls as Required<typeof urls>;
        const next = target instanceof Violation ? target : resolve(target, from, home);
        check(next);
        urls.next = next as URL;
      }
    },
  };
}
