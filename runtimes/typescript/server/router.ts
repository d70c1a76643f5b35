// Finds the route that a request means.

import { get, isObject, printJson } from "../json.js";
import { Failure } from "./api.js";
import type { Binding } from "./binding.js";
import { type Body, essence, FORM, MULTIPART } from "./bodies.js";
import type { Connection } from "./connection.js";
import type { Route } from "./contract.js";
import { refusal } from "./faults.js";
import { type Pair, pairs, plain } from "./parameters.js";

/** The routes of one path by their method. Those that share a URL are in one list. */
type Methods = Map<string, [Binding, ...Binding[]]>;

/** For each piece of a path between slashes, the texts that its parameters stand between. */
type Pattern = string[][];

export interface Found {
  bindings: [Binding, ...Binding[]];
  /** The path's values, still escaped. */
  values: readonly string[];
  base: string;
}

const NO_VALUES: readonly string[] = [];

function patternOf({ segments }: Route): Pattern {
  // No path has a line break, so one can stand for each parameter.
  const pieces = segments.map((it) => it.text ?? "\n").join("");
  return pieces.split("/").map((piece) => piece.split("\n"));
}

/**
 * The values in one piece. Each is as long as can be, so each text is placed as late as can be. A
 * regex would take polynomial time for that.
 */
function valuesIn(piece: string, texts: string[]): string[] | undefined {
  const [first = "", last = ""] = [texts[0], texts.at(-1)];
  if (texts.length === 1) return piece === first ? [] : undefined;
  if (!piece.startsWith(first) || !piece.endsWith(last)) return undefined;
  const values: string[] = [];
  let end = piece.length - last.length;
  for (let index = texts.length - 2; index > 0; index--) {
    const text = texts[index] as string;
    const at = piece.lastIndexOf(text, end - 1 - text.length);
    if (at <= first.length) return undefined;
    values.unshift(piece.slice(at + text.length, end));
    end = at;
  }
  return end > first.length ? [piece.slice(first.length, end), ...values] : undefined;
}

function match(pattern: Pattern, pieces: string[]): string[] | undefined {
  if (pattern.length !== pieces.length) return undefined;
  const values: string[] = [];
  for (const [index, texts] of pattern.entries()) {
    const found = valuesIn(pieces[index] as string, texts);
    if (!found) return undefined;
    values.push(...found);
  }
  return values;
}

export class Router {
  readonly #bases: string[];
  readonly #fixed = new Map<string, Methods>();
  readonly #patterns = new Map<string, [Pattern, Methods]>();

  constructor(bases: string[], bindings: Binding[]) {
    this.#bases = [...bases, ""];
    for (const binding of bindings) {
      const { route, pathNames } = binding;
      const pattern = patternOf(route);
      const key = pattern.map((texts) => texts.join("\n")).join("/");
      const methods: Methods = this.#fixed.get(key) ?? this.#patterns.get(key)?.[1] ?? new Map();
      if (pathNames.length === 0) this.#fixed.set(key, methods);
      else this.#patterns.set(key, [pattern, methods]);
      const shared = methods.get(route.method);
      methods.set(route.method, shared ? [...shared, binding] : [binding]);
    }
  }

  find(method: string, whole: string): Found {
    const allowed: string[] = [];
    for (const base of this.#bases) {
      if (base && !whole.startsWith(`${base}/`)) continue;
      const path = whole.slice(base.length);
      const fixed = this.#fixed.get(path);
      const bindings = fixed?.get(method);
      if (bindings) return { bindings, values: NO_VALUES, base };
      allowed.push(...(fixed?.keys() ?? []));
      const pieces = path.split("/");
      for (const [pattern, methods] of this.#patterns.values()) {
        const values = match(pattern, pieces);
        if (!values) continue;
        const bindings = methods.get(method);
        if (bindings) return { bindings, values, base };
        allowed.push(...methods.keys());
      }
    }
    if (allowed.length === 0) {
      throw new Failure(404, "there is no route at this path", { rule: "route" });
    }
    const methods = [...new Set(allowed)].sort().join(", ");
    const options = { rule: "method", headers: { Allow: methods } };
    throw new Failure(405, `the methods for this path are ${methods}`, options);
  }
}

/** Of the routes that share a URL, the one that the request's constants mean. */
export async function choose(
  bindings: Binding[],
  connection: Connection,
  body: Body,
): Promise<Binding> {
  const selectorsOf = ({ route }: Binding): NonNullable<Route["selectors"]> =>
    route.selectors ?? [];
  const places = new Set(bindings.flatMap(selectorsOf).map((it) => it.place));
  const kind = essence(body.contentType);
  let form: Pair[] = [];
  let outermost: unknown;
  if (kind === FORM && places.has("form")) {
    await body.load();
    form = body.form();
  } else if (kind === MULTIPART && places.has("form")) {
    form = await body.parts(bindings.flatMap((it) => it.route.request.parameters ?? []));
  } else if ((kind === "application/json" || kind.endsWith("+json")) && places.has("body")) {
    await body.load();
    try {
      outermost = body.json();
    } catch {
      // The chosen route reports a body that is not JSON.
    }
  }
  const query = pairs(connection.query);
  const textAt = (place: string, name: string): unknown => {
    if (place === "body") {
      const value = isObject(outermost) ? get(outermost, name) : undefined;
      return typeof value === "object" ? undefined : printJson(value);
    }
    const found = (place === "query" ? query : form).find((it) => it[0] === name);
    return found && plain(found[1]);
  };
  const [best] = bindings
    .filter((binding) => selectorsOf(binding).every((it) => textAt(it.place, it.name) === it.text))
    .sort((a, b) => selectorsOf(b).length - selectorsOf(a).length);
  if (best) return best;
  const detail =
    "several routes have this method and path, and the request has the constants of none";
  throw refusal("selector", detail);
}
