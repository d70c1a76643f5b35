// Reads the fields that are in the path, the query, the headers, the cookies or a form.

import { parse } from "../json.js";
import { headerItems, trimBlanks } from "../text.js";
import type { Checker } from "./checker.js";
import type { Name, Parameter, Place } from "./contract.js";
import { clipped, Fault, refusal, under } from "./faults.js";
import { parseJson, withinDepth } from "./json_text.js";
import { type Branch, insert, type Leaf, literal, type Tree, TreeReader } from "./text_trees.js";

const NOUNS: Record<Place, string> = {
  path: "path value",
  query: "query parameter",
  header: "header",
  cookie: "cookie",
  form: "form field",
};

/** Text that is still percent-encoded, because a list must be split first. A character is a byte. */
export class Escaped {
  constructor(readonly text: string) {}
}

export type Occurrence = Leaf | Escaped;
export type Pair = [name: string, value: Occurrence];

/** Each occurrence of a name in a request, by its place. */
export class Given extends Map<Place, Map<string, Occurrence[]>> {
  add(place: Place, name: string, value: Occurrence): void {
    const names = this.get(place) ?? new Map<string, Occurrence[]>();
    const values = names.get(name) ?? [];
    values.push(value);
    this.set(place, names.set(name, values));
  }
}

/** Decodes percent-encoded bytes as UTF-8. A `%` that starts no escape stands for itself. */
export function unescaped(text: string): string | undefined {
  if (!/[%\x80-\xff]/.test(text)) return text;
  const asEscape = (unit: string): string => `%${unit.charCodeAt(0).toString(16)}`;
  try {
    return decodeURIComponent(text.replace(/%(?![\da-fA-F]{2})|[\x80-\xff]/g, asEscape));
  } catch {
    return undefined;
  }
}

export function plain(value: Occurrence): Leaf {
  if (!(value instanceof Escaped)) return value;
  const text = unescaped(value.text);
  if (text === undefined) throw refusal("syntax", "a percent-encoded value is not UTF-8");
  return text;
}

/** The text before and after the first `mark`. The second is `undefined` if there is none. */
export function splitAt(text: string, mark: string): [string, string | undefined] {
  const at = text.indexOf(mark);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + mark.length)];
}

/** The names and the values of a query or of a URL-encoded form. */
export function pairs(text: string): [string, Escaped][] {
  const pieces = text.replaceAll("+", " ").split("&");
  return pieces.filter(Boolean).map((piece) => {
    const [name, value = ""] = splitAt(piece, "=");
    return [plain(new Escaped(name)) as string, new Escaped(value)];
  });
}

/** The value of each cookie that has this name. */
export function cookies(lines: readonly string[], wanted: string): string[] {
  const all = lines.flatMap((line) => line.split(";")).map((it) => splitAt(trimBlanks(it), "="));
  return all.flatMap(([name, value]) => (name === wanted ? (value ?? []) : []));
}

export function rejectUnknown(given: Given, known: readonly Name[]): void {
  for (const [place, names] of given) {
    const own = known.filter((it) => it.place === place);
    for (const name of names.keys()) {
      if (own.some((it) => it.name === name || hasBrackets(it, name))) continue;
      throw refusal("unknown_parameter", `there is no ${NOUNS[place]} \`${clipped(name)}\``);
    }
  }
}

function hasBrackets(parameter: Name, name: string): boolean {
  return parameter.encoding === "deep" && name.startsWith(`${parameter.name}[`);
}

/** A parameter's JSON, or `undefined`. Text that is not of its type stays a string. */
export function jsonOf(
  parameter: Parameter,
  given: Given,
  checker: Checker,
  depth: number,
): unknown {
  const texts = given.get(parameter.place)?.get(parameter.name) ?? [];
  let value: unknown;
  try {
    if (parameter.encoding === "deep") value = deepValue(parameter, given, texts, checker);
    else if (texts.length > 0) value = givenValue(parameter, texts, checker, depth);
  } catch (error) {
    throw under(parameter.key, error);
  }
  return value === undefined && parameter.absent ? parse(parameter.absent) : value;
}

function only<T>(texts: T[]): T {
  if (texts.length > 1) throw new Fault("repeated", "is given more than once");
  return texts[0] as T;
}

function givenValue(own: Parameter, texts: Occurrence[], checker: Checker, depth: number): unknown {
  if (own.encoding === "json") {
    const what = `the ${NOUNS[own.place]} \`${own.name}\``;
    return withinDepth(parseJson(String(plain(only(texts))), what), depth);
  }
  const itemsOf = (all: Occurrence[]): Leaf[] => all.flatMap((text) => split(own, text));
  if (own.is_choice || own.has_files) {
    const items = itemsOf(texts);
    const isOne = items.length === 1 && own.schema.kind !== "list";
    const tree = isOne ? only(items) : new Map(items.map((item, at) => [String(at), item]));
    return new TreeReader(checker).read(own.schema, tree, own.is_clearable);
  }
  // HTTP lets a header's list continue over several lines.
  const repeats = own.repeats || (own.join !== undefined && own.place === "header");
  const items = itemsOf(repeats ? texts : [only(texts)]);
  const values = own.is_literal ? items.map(literal) : items;
  return repeats || own.join !== undefined ? values : values[0];
}

/** A space, a tab or a pipe separates even when it is escaped, because a URL cannot have it. */
function split({ join, place }: Parameter, value: Occurrence): Leaf[] {
  if (join === "," && value instanceof Escaped && value.text) {
    return value.text.split(",").map((item) => plain(new Escaped(item)));
  }
  const text = plain(value);
  if (join === undefined || typeof text !== "string") return [text];
  if (place === "header") return headerItems(text);
  return text ? text.split(join) : [];
}

function deepValue(own: Parameter, given: Given, texts: Occurrence[], checker: Checker): unknown {
  const branch: Branch = new Map();
  for (const [name, values] of given.get(own.place) ?? []) {
    if (!hasBrackets(own, name)) continue;
    for (const value of values) insert(branch, name.slice(own.name.length), plain(value));
  }
  const trees: Tree[] = texts.map(plain);
  if (branch.size > 0) trees.push(branch);
  if (trees.length === 0) return undefined;
  return new TreeReader(checker).read(own.schema, only(trees), own.is_clearable);
}
