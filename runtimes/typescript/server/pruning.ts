// Removes from checked JSON what one caller and one direction do not have.

import { type Entries, isObject, printJson, set } from "../json.js";
import { Chosen, mapValues } from "../shape.js";
import { type Checker, candidates, Memo, OTHER } from "./checker.js";
import { Fault } from "./faults.js";
import type { Member, Schema } from "./schemas.js";

/**
 * Checks a value, and returns it without its hidden members. It is not changed in place. In a
 * request, each choice and untagged union becomes a `Chosen`, because the client's lenient decoder
 * might take it for a member that is not valid for this caller.
 */
export function checked(checker: Checker, schema: Schema, value: unknown): unknown {
  checker.check(schema, value);
  return needsPruning(checker, schema) ? new Pruner(checker).prune(schema, value) : value;
}

function needsPruning(checker: Checker, schema: Schema): boolean {
  return schema.has_hidden || (schema.has_untagged && checker.isRequest);
}

/** The tag of a checked value, if it is of a tagged union or an enum. */
export function tagOf({ core }: Schema, value: unknown): string | undefined {
  if (value === null || (core.kind !== "tagged" && core.kind !== "enum")) return undefined;
  return String(isObject(value) ? value[core.tag_key] : value);
}

class Pruner {
  readonly #checker: Checker;
  readonly #chosen = new Memo<unknown>();

  constructor(checker: Checker) {
    this.#checker = checker;
  }

  prune({ core }: Schema, value: unknown): unknown {
    if (value === null || core.is_stream || !needsPruning(this.#checker, core)) return value;
    switch (core.kind) {
      case "list":
        return (value as unknown[]).map((item) => this.prune(core.item, item));
      case "map":
        return mapValues(value, (item) => this.prune(core.item, item));
      case "record":
        return this.#record(core, value as Entries);
      case "untagged":
        return this.#chosen.of(core, value, () => this.#untagged(core, value));
      default:
        return this.#tagged(core, value);
    }
  }

  #record(schema: Schema, value: Entries, tagKey?: string): Entries {
    const [checker, kept] = [this.#checker, {}];
    for (const [key, item] of Object.entries(value)) {
      const field = schema.fields.get(key);
      const owners = key === tagKey ? [] : field ? [field] : checker.extrasFor(schema, key);
      if (!owners.every((it) => checker.isSent(it))) continue;
      // Several maps decode this one value, so it cannot name the member of one of their choices.
      const isShared = owners.length > 1 && checker.isRequest;
      const pruned = owners[0] ? this.prune(owners[0].schema, item) : item;
      set(kept, key, isShared ? unchosen(pruned) : pruned);
    }
    return kept;
  }

  #tagged(schema: Schema, value: unknown): unknown {
    const tag = String(isObject(value) ? value[schema.tag_key] : value);
    const member = schema.members.get(tag);
    if (member && this.#checker.isOmitted(member)) {
      if (!schema.has_other) throw omitted(schema);
      return schema.kind === "tagged" ? { [schema.tag_key]: OTHER } : OTHER;
    }
    if (!member?.schema || !isObject(value)) return value;
    if (member.is_flat || schema.kind === "family") {
      return this.#record(member.schema.core, value, schema.tag_key);
    }
    if (!Object.hasOwn(value, tag)) return value;
    return { ...value, [tag]: this.prune(member.schema, value[tag]) };
  }

  #untagged(schema: Schema, value: unknown): unknown {
    const [checker, left] = [this.#checker, candidates(schema, value)];
    const fits = (it: Member): boolean => left.length === 1 || checker.fits(it.schema, value);
    const pruned = (it: Member): unknown => (it.schema ? this.prune(it.schema, value) : value);
    if (checker.isRequest) {
      // A float would round an integer that only a `bigint` can hold.
      const isExact = (it: Member): boolean =>
        typeof value !== "bigint" || it.schema?.kind !== "float";
      const member = (left.find((it) => isExact(it) && fits(it)) ?? left.find(fits)) as Member;
      return new Chosen(member.index, pruned(member));
    }
    // JSON does not say which member a result was made from, so all that fit must agree.
    const fitting = left.filter(fits);
    if (fitting.some((it) => checker.isOmitted(it))) throw omitted(schema);
    const [first, ...others] = fitting.map(pruned);
    if (others.some((it) => it !== first && printJson(it) !== printJson(first))) {
      throw new Fault("omitted", `has a value that fits several members of \`${schema.name}\``);
    }
    return first;
  }
}

function unchosen(value: unknown): unknown {
  if (value instanceof Chosen) return unchosen(value.json);
  if (Array.isArray(value)) return value.map(unchosen);
  return isObject(value) ? mapValues(value, unchosen) : value;
}

function omitted(schema: Schema): Fault {
  return new Fault("omitted", `has a member of \`${schema.name}\` that the caller may not see`);
}
