// Turns a route's description into a function, with iterators over its pages if it has any.

import type { BaseClient as Client } from "./base.js";
import { call } from "./call.js";
import { type Endpoint, formatOf } from "./endpoint.js";
import { DecodeError, type RouteError } from "./errors.js";
import { origins } from "./failure.js";
import { type Entries, printJson } from "./json.js";
import type { CallOptions, Settings } from "./options.js";
import type { Content } from "./request.js";
import { once, Violation } from "./shape.js";

/** A route's result, with the status and the headers of the response that it came in. */
export interface WithResponse<Result> {
  result: Result;
  status: number;
  headers: Headers;
}

/** A route: a function of a client, the route's own arguments, and options. */
export interface Route<Args extends unknown[], Result, Failure> {
  (client: Client, ...args: [...Args, options?: CallOptions | undefined]): Promise<Result>;
  /** Makes the same call, and also gives the status and the headers of the response. */
  withResponse(
    client: Client,
    ...args: [...Args, options?: CallOptions | undefined]
  ): Promise<WithResponse<Result>>;
  /** True if `error` is this route's own error. If so, `error.error` has its type. */
  isError(error: unknown): error is RouteError & { readonly error: Failure };
}

/** A route that returns one page of several. */
export interface PagedRoute<Args extends unknown[], Result, Failure>
  extends Route<Args, Result, Failure> {
  /** Iterates over the pages. Each is requested only when the previous one has been used. */
  pages(
    client: Client,
    ...args: [...Args, options?: CallOptions | undefined]
  ): AsyncGenerator<Result, void, undefined>;
}

/** A paged route whose pages each contain one list. */
export interface ListRoute<Args extends unknown[], Result, Failure, Item>
  extends PagedRoute<Args, Result, Failure> {
  /** Iterates over the items of all pages. */
  items(
    client: Client,
    ...args: [...Args, options?: CallOptions | undefined]
  ): AsyncGenerator<Item, void, undefined>;
}

/** `arg` is `none` if the function has no argument, and `empty` if it defaults to `{}`. */
type Description = Endpoint & { arg?: "none" | "empty" };

/** Splits what a route's function was called with into its argument, content and options. */
function split(
  { arg, request }: Description,
  args: unknown[],
): [unknown, Content | undefined, CallOptions | undefined] {
  const rest = [...args];
  const value = arg === "none" ? undefined : rest.shift();
  const content = request?.body === "stream" ? rest.shift() : undefined;
  return [arg === "empty" ? (value ?? {}) : value, content as Content, rest[0] as CallOptions];
}

export function route<Args extends unknown[], Result, Failure>(
  describe: () => Description,
): Route<Args, Result, Failure> {
  const endpoint = once(describe);
  const withResponse = async (
    client: Client,
    ...args: unknown[]
  ): Promise<WithResponse<Result>> => {
    const [arg, content, options] = split(endpoint(), args);
    const makeCall = formatOf(endpoint().response)?.call ?? call;
    const [result, { status, headers }] = await makeCall(
      endpoint(),
      client.settings(options),
      arg,
      content,
    );
    return { result: result as Result, status, headers };
  };
  const run = async (client: Client, ...args: unknown[]): Promise<Result> =>
    (await withResponse(client, ...args)).result;
  const isError = (error: unknown): error is RouteError & { readonly error: Failure } =>
    origins.get(error as object)?.name === endpoint().name;
  return Object.assign(run, { withResponse, isError });
}

/** Paging of any other kind than `Paging`. Its code is only in the bundles that need it. */
export interface Pager {
  pages(endpoint: Endpoint, settings: Settings, arg: unknown): AsyncGenerator<unknown, void>;
  items(page: unknown): unknown[];
}

/** The result's own fields that link one page to the next by a cursor, by their names in code. */
interface Paging {
  pages?: undefined;
  items?: string;
  cursor: string;
  more?: string;
  /** True if `more` defaults to false. It goes unused, since a decoded page has its defaults. */
  endsByDefault?: boolean;
  /** The route that returns later pages from the cursor alone. By default it is the same route. */
  next?: (client: Client, arg: never, options?: CallOptions) => Promise<unknown>;
  param: string;
}

export function paged<Args extends unknown[], Result, Failure, Item>(
  describe: () => Description & { paging: Paging | Pager },
): ListRoute<Args, Result, Failure, Item> {
  const endpoint = once(describe);
  const first = route<unknown[], Result, Failure>(endpoint);
  async function* pages(
    client: Client,
    ...args: unknown[]
  ): AsyncGenerator<Result, void, undefined> {
    const { name, paging } = endpoint();
    const [arg, , options] = split(endpoint(), args);
    if (paging.pages) {
      const all = paging.pages(endpoint(), client.settings(options), arg);
      return yield* all as AsyncGenerator<Result, void, undefined>;
    }
    let page: Result = await first(client, ...args);
    for (const seen = new Set<string>(); ; ) {
      const cursor = (page as Entries)[paging.cursor] ?? "";
      const more = paging.more && (page as Entries)[paging.more];
      yield page;
      if (cursor === "" || more === false) return;
      // Without this, a server that repeats a cursor would be called forever.
      const text = printJson(cursor instanceof Date ? +cursor : cursor);
      if (seen.has(text)) {
        throw new DecodeError(new Violation("repeats an earlier page's cursor"), { route: name });
      }
      seen.add(text);
      const param = { [paging.param]: cursor };
      page = paging.next
        ? ((await paging.next(client, param as never, options)) as Result)
        : await first(client, { ...(arg as Entries), ...param }, options);
    }
  }
  async function* items(client: Client, ...args: unknown[]): AsyncGenerator<Item, void, undefined> {
    const { items: own = "" } = endpoint().paging;
    for await (const page of pages(client, ...args)) {
      yield* (typeof own === "string" ? ((page as Entries)[own] ?? []) : own(page)) as Item[];
    }
  }
  return Object.assign(first, { pages, items });
}
