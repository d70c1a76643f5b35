// Joins a route of the contract to its handler, and to the shapes of its types.

import type { Entries } from "../json.js";
import { nothing } from "../primitives.js";
import type { Shape } from "../shape.js";
import type { RouteInfo } from "./api.js";
import type { Route } from "./contract.js";
import { type FastReader, fastReader } from "./fast_reader.js";
import { type FastWriter, fastWriter } from "./fast_writer.js";

/** What stonec says about a route in TypeScript's terms. A shape is left out for `Void`. */
export interface Method {
  id: string;
  namespace: string;
  name: string;
  arg?: Shape;
  result?: Shape;
  error?: Shape;
  /** That of each item, if the result has a stream. */
  item?: Shape;
}

/** What stonec says about a server. */
export interface Description {
  /** The JSON text of the routes and the rules. */
  contract: string;
  /** The name of each scheme's verifier. */
  verifiers: string[];
  methods(): Method[];
}

/** A user's function, bound to its object. One that every object inherits does not count. */
export function functionAt<F>(owner: unknown, name: string): F | undefined {
  const found = (owner as Entries | undefined)?.[name];
  const isOwn = typeof found === "function" && found !== ({} as Entries)[name];
  return isOwn ? found.bind(owner) : undefined;
}

export class Binding {
  readonly info: RouteInfo;
  readonly pathNames: string[];
  readonly handler: (...args: unknown[]) => unknown;
  readonly shapes: Record<"arg" | "result" | "error" | "item", Shape>;
  /** True if a result may have a stream or a file. */
  readonly hasStreams: boolean;
  readonly fastReader: FastReader | undefined;
  /** Only a result whose JSON is the whole response has one. */
  readonly fastWriter: FastWriter | undefined;

  /** `known` are the permissions that the package was generated for. */
  constructor(
    readonly route: Route,
    { namespace, name, arg = nothing, result = nothing, error = nothing, item = nothing }: Method,
    handlers: Entries | undefined,
    readonly known: readonly string[],
  ) {
    const { id, method, template, attributes = {}, request, results } = route;
    const handler = functionAt<Binding["handler"]>(handlers?.[namespace], name);
    if (!handler)
      throw new TypeError(`the route \`${id}\` needs the handler \`${namespace}.${name}\``);
    this.handler = handler;
    this.info = Object.freeze({ id, method, template, attributes });
    this.pathNames = route.segments.flatMap((it) => it.parameter ?? []);
    this.shapes = { arg, result, error, item };
    this.hasStreams = results.some((it) => it.stream || ["file", "stream"].includes(it.body));
    this.fastReader = request.schema && fastReader(request.schema, arg);
    const [{ body, tags, header, headers, key }] = results;
    const isWhole = body === "json" && !tags && !header && !headers && key === undefined;
    this.fastWriter = route.result && isWhole ? fastWriter(route.result, result) : undefined;
  }
}
