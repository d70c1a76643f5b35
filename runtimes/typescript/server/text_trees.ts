// Reads text as a value of a schema: names such as `items[0][price]`, and choices.

import type { HttpFile } from "../files.js";
import { type Entries, parse, set } from "../json.js";
import { type Checker, Memo } from "./checker.js";
import { Fault } from "./faults.js";
import { finiteScalar } from "./json_text.js";
import type { Schema } from "./schemas.js";

export type Leaf = string | Uint8Array | HttpFile;
/** A list's keys are its indexes. */
export type Branch = Map<string, Tree>;
export type Tree = Leaf | Branch;

const MOST_BRACKETS = 32;

/** The number or the boolean that the text is, or else the text. */
export function literal(text: Leaf): unknown {
  if (text === "true" || text === "false") return text === "true";
  if (typeof text !== "string") return text;
  const isNumber = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/.test(text);
  return isNumber && Number.isFinite(Number(text)) ? finiteScalar(text) : text;
}

/** Adds the text whose name ends in `brackets`. Empty brackets add an item to a list. */
export function insert(root: Branch, brackets: string, text: Leaf): void {
  const keys = brackets.slice(1, -1).split("][", MOST_BRACKETS + 1);
  if (
    !brackets.endsWith("]") ||
    keys.length > MOST_BRACKETS ||
    keys.some((it) => /[[\]]/.test(it))
  ) {
    throw new Fault("syntax", "has a name with too many or unbalanced brackets");
  }
  const last = keys.pop();
  let branch = root;
  for (const given of keys) {
    const key = given || String(branch.size);
    const inner = branch.get(key) ?? new Map();
    if (!(inner instanceof Map)) {
      throw new Fault("repeated", "has both a value and brackets after one name");
    }
    branch.set(key, inner);
    branch = inner;
  }
  const key = last || String(branch.size);
  if (branch.has(key)) throw new Fault("repeated", "has two values for one name");
  branch.set(key, text);
}

/** The items, if the keys are all the indexes of a list. */
function itemsOf(branch: Branch): Tree[] | undefined {
  const items = Array.from({ length: branch.size }, (_, index) => branch.get(String(index)));
  return items.includes(undefined) ? undefined : (items as Tree[]);
}

function objectOf(branch: Branch, read: (inner: Tree, key: string) => unknown): Entries {
  const value: Entries = {};
  for (const [key, inner] of branch) set(value, key, read(inner, key));
  return value;
}

function untyped(tree: Tree): unknown {
  if (!(tree instanceof Map)) return tree;
  return itemsOf(tree)?.map(untyped) ?? objectOf(tree, untyped);
}

function lateness({ kind }: Schema): number {
  return kind === "any" ? 2 : kind === "string" || kind === "map" ? 1 : 0;
}

/** What does not fit its schema stays text, which the checker then reports. */
export class TreeReader {
  readonly #checker: Checker;
  readonly #chosen = new Memo<unknown>();

  constructor(checker: Checker) {
    this.#checker = checker;
  }

  read({ core, nullable }: Schema, tree: Tree, isClearable = false): unknown {
    if (tree === "" && (isClearable || (nullable && !this.#fitsEmpty(core)))) return null;
    if (core.kind === "untagged")
      return this.#chosen.of(core, tree, () => this.#choice(core, tree));
    if (!(tree instanceof Map)) return core.is_literal ? literal(tree) : tree;
    if (core.kind === "list") {
      return itemsOf(tree)?.map((item) => this.read(core.item, item)) ?? untyped(tree);
    }
    if (core.kind === "map") return objectOf(tree, (inner) => this.read(core.item, inner));
    if (core.kind === "record") return this.#record(core, tree);
    return core.tag_key ? this.#tagged(core, tree) : untyped(tree);
  }

  #fitsEmpty(schema: Schema): boolean {
    return this.#checker.fits(schema, "");
  }

  #tagged(schema: Schema, tree: Branch): unknown {
    const tag = tree.get(schema.tag_key);
    const member = typeof tag === "string" ? schema.members.get(tag) : undefined;
    const own = member?.schema;
    if (!own) return untyped(tree);
    if (member.is_flat || schema.kind === "family") return this.#record(own.core, tree);
    return objectOf(tree, (inner, key) => (key === tag ? this.read(own, inner) : untyped(inner)));
  }

  #record(schema: Schema, tree: Branch): Entries {
    const value = objectOf(tree, (inner, key) => {
      const field = schema.fields.get(key);
      const owner = field ?? this.#checker.extrasFor(schema, key)[0];
      return owner ? this.read(owner.schema, inner, field?.is_clearable) : untyped(inner);
    });
    for (const [key, field] of schema.fields) {
      if (field.empty && !tree.has(key) && this.#checker.isSent(field)) {
        set(value, key, parse(field.empty));
      }
    }
    return value;
  }

  /**
   * The first member that fits. Any text fits a string, so that is tried last, and a single text is
   * a list only if it fits nothing else.
   */
  #choice(schema: Schema, tree: Tree): unknown {
    const checker = this.#checker;
    const shown = [...schema.members.values()].filter((it) => !checker.isOmitted(it));
    const schemas = shown
      .flatMap((it) => it.schema ?? [])
      .sort((a, b) => lateness(a) - lateness(b));
    for (const inner of schemas) {
      const value = this.read(inner, tree);
      if (checker.fits(inner, value)) return value;
    }
    for (const inner of tree instanceof Map ? [] : schemas) {
      if (inner.kind !== "list" || inner.item.core.kind === "untagged") continue;
      const value = [this.read(inner.item, tree)];
      if (checker.fits(inner, value)) return value;
    }
    return untyped(tree);
  }
}
