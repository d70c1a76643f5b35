// Pages that a field of the argument asks for: by a cursor, a key, an offset or a number.

import { call } from "./call.js";
import { DecodeError } from "./errors.js";
import { type Entries, narrow } from "./json.js";
import type { Int64 } from "./primitives.js";
import type { Pager } from "./routes.js";
import { Violation } from "./shape.js";

/**
 * The fields that link one page to the next, by their names in code. A key such as `cursorIn` lists
 * the fields that lead to the field `cursor`, outermost first.
 */
export interface Paging {
  /** Without it, the pages go by a cursor. */
  kind?: "after" | "offset" | "number" | "link";
  /** True if the result is itself the list of items. */
  isList?: boolean;
  items?: string;
  itemsIn?: string[];
  /** The result's cursor or URL, or the last item's key. */
  cursor?: string;
  cursorIn?: string[];
  more?: string;
  moreIn?: string[];
  /** True if `more` defaults to false. */
  endsByDefault?: boolean;
  /** The total of items, or the number of the last page. */
  bound?: string;
  boundIn?: string[];
  param?: string;
  /** The offset or the number of the page that a call without `param` gets. */
  first?: number;
}

/** A field of a decoded value, or `undefined` if it is unset. A default is not enumerable. */
export function fieldOf(value: unknown, name?: string, parents: string[] = []): unknown {
  if (name === undefined) return undefined;
  const step = (from: unknown, key: string): unknown =>
    Object.prototype.propertyIsEnumerable.call(from ?? {}, key) ? (from as Entries)[key] : null;
  return step(parents.reduce(step, value), name) ?? undefined;
}

export function itemsOf({ isList, items, itemsIn }: Paging, page: unknown): unknown[] {
  return ((isList ? page : fieldOf(page, items, itemsIn)) ?? []) as unknown[];
}

/** The next cursor or key, or `undefined` after the last page. */
function nextCursor(paging: Paging, page: unknown): unknown {
  const { kind, cursor, cursorIn, more, moreIn, endsByDefault } = paging;
  if (!(fieldOf(page, more, moreIn) ?? !endsByDefault)) return undefined;
  const items = itemsOf(paging, page);
  const found = fieldOf(kind === "after" ? items.at(-1) : page, cursor, cursorIn) ?? "";
  if (found !== "") return found;
  const lacksKey = kind === "after" && items.length > 0;
  return lacksKey ? new Violation(`must have \`${cursor}\` in its last item`) : undefined;
}

/** The offset or the number after `current`, or `undefined` after the last page. */
function nextCount(paging: Paging, page: unknown, current: Int64): Int64 | undefined {
  const { length } = itemsOf(paging, page);
  const bound = fieldOf(page, paging.bound, paging.boundIn) as Int64 | undefined;
  if (paging.kind === "offset") {
    const next = BigInt(current) + BigInt(length);
    return length === 0 || (bound !== undefined && next >= bound) ? undefined : narrow(next);
  }
  const isLast = bound === undefined ? length === 0 : current >= bound;
  return isLast ? undefined : narrow(BigInt(current) + 1n);
}

/**
 * Returns a function that takes what leads to each later page. It throws if that is a `Violation`,
 * or was given before, because a server that goes round in a cycle would be called forever.
 */
export function guard(route: string, noun: string): (next: unknown) => void {
  const seen = new Set<string>();
  return (next) => {
    if (next instanceof Violation) throw new DecodeError(next, { route });
    if (seen.has(`${next}`)) {
      throw new DecodeError(new Violation(`repeats an earlier page's ${noun}`), { route });
    }
    seen.add(`${next}`);
  };
}

export function byParam(paging: Paging): Pager {
  const { kind, param = "", first = 0 } = paging;
  const isCounted = kind === "offset" || kind === "number";
  return {
    items: (page) => itemsOf(paging, page),
    async *pages(endpoint, settings, given) {
      const check = guard(endpoint.name, kind === "after" ? "key" : "cursor");
      for (let arg = given as Entries; ; ) {
        const [page] = await call(endpoint, settings, arg);
        // This comes first, because the caller may change the page.
        const next = isCounted
          ? nextCount(paging, page, (arg[param] ?? first) as Int64)
          : nextCursor(paging, page);
        yield page;
        if (next === undefined) return;
        if (!isCounted) check(next);
        arg = { ...arg, [param]: next };
      }
    },
  };
}
