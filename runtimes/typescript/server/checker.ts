// The strict reader: checks JSON against a schema, for one caller and one direction.

import { type Entries, get, isObject } from "../json.js";
import { admits, kindOf } from "../narrowing.js";
import { concealed, Fault, under } from "./faults.js";
import { checkRules } from "./rules.js";
import { checkScalar, isInteger } from "./scalars.js";
import type { Audience, Extra, Member, Schema } from "./schemas.js";

export const OTHER = "other";

/** What was found for each pair of a schema and a value. Nested choices would repeat the work. */
export class Memo<T> {
  #known: Map<Schema, Map<unknown, T>> | undefined;

  of(schema: Schema, value: unknown, find: () => T): T {
    if (typeof value !== "object") return find();
    this.#known ??= new Map();
    const known = this.#known.get(schema) ?? new Map<unknown, T>();
    this.#known.set(schema, known);
    if (!known.has(value)) known.set(value, find());
    return known.get(value) as T;
  }
}

/**
 * In a request, what the caller has no permission for is unknown. In a response it is not checked,
 * because pruning removes it.
 */
export class Checker {
  #trials: Memo<boolean> | undefined;

  constructor(
    readonly permissions: ReadonlySet<string>,
    readonly isRequest: boolean,
  ) {}

  isOmitted({ permission }: Audience): boolean {
    return permission !== undefined && !this.permissions.has(permission);
  }

  isSent(member: Audience): boolean {
    return !(this.isRequest ? member.read_only : member.write_only) && !this.isOmitted(member);
  }

  check(schema: Schema, value: unknown): void {
    if (value === null && schema.nullable) return;
    try {
      const { core, constraints } = schema;
      if (core.kind === "record") this.#record(core, value);
      else if (core.kind === "list") this.#list(core, value);
      else if (core.kind === "map") this.#map(core, value);
      else if (core.kind === "enum") this.#enum(core, value);
      else if (core.kind === "tagged") this.#tagged(core, value);
      else if (core.kind === "family") this.#family(core, value);
      else if (core.kind === "untagged") this.#untagged(core, value);
      else checkScalar(core, value);
      if (constraints) checkRules(constraints, schema.as_string ? BigInt(value as string) : value);
    } catch (error) {
      throw schema.is_secret ? concealed(error) : error;
    }
  }

  /** No schema stands for a void member. */
  fits(schema: Schema | undefined, value: unknown): boolean {
    if (!schema) return value === null;
    this.#trials ??= new Memo();
    return this.#trials.of(schema, value, () => {
      try {
        this.check(schema, value);
        return true;
      } catch (error) {
        if (error instanceof Fault) return false;
        throw error;
      }
    });
  }

  #at(step: string | number, schema: Schema, value: unknown): void {
    try {
      this.check(schema, value);
    } catch (error) {
      throw under(step, error);
    }
  }

  #list(schema: Schema, value: unknown): void {
    // Its items are checked one by one, as they are sent.
    if (schema.is_stream) return;
    if (!Array.isArray(value)) throw new Fault("type", "must be an array");
    for (let index = 0; index < value.length; index++) this.#at(index, schema.item, value[index]);
  }

  #map(schema: Schema, value: unknown): void {
    for (const [key, item] of Object.entries(objectOf(value))) {
      try {
        this.check(schema.key, key);
      } catch (error) {
        throw error instanceof Fault
          ? new Fault(error.rule, `has a key that ${error.words}`)
          : error;
      }
      try {
        this.#at(key, schema.item, item);
      } catch (error) {
        throw schema.key.is_secret ? concealed(error) : error;
      }
    }
  }

  #record(schema: Schema, value: unknown, tagKey?: string): void {
    const entries = objectOf(value);
    for (const key of Object.keys(entries)) {
      if (key === tagKey) continue;
      const field = schema.fields.get(key);
      if (!field) this.#otherKey(schema, key, entries[key]);
      else if (this.isSent(field)) this.#at(key, field.schema, entries[key]);
      else if (this.isRequest && this.isOmitted(field)) throw unknownField(schema, key);
    }
    for (const field of schema.fields.values()) {
      if (field.required && !Object.hasOwn(entries, field.key) && this.isSent(field)) {
        throw new Fault("required", "is missing", field.key);
      }
    }
  }

  /** The maps that take a key which is no field's, whatever the caller's permissions. */
  extrasFor({ extras }: Schema, key: string): Extra[] {
    const claiming = extras.filter((it) => it.keys && this.fits(it.keys, key));
    return claiming.length > 0 ? claiming : extras.filter((it) => !it.keys);
  }

  #otherKey(schema: Schema, key: string, value: unknown): void {
    const extras = this.extrasFor(schema, key);
    const isUnknown = extras.length === 0 && (schema.closed || !key.startsWith(".tag"));
    if (isUnknown || (this.isRequest && extras.some((it) => this.isOmitted(it)))) {
      throw unknownField(schema, key);
    }
    for (const extra of extras) {
      try {
        if (this.isSent(extra)) this.#at(key, extra.schema, value);
      } catch (error) {
        throw extra.is_secret ? concealed(error) : error;
      }
    }
  }

  /** Gives `undefined` for a tag that a response has as `other`. */
  #member(schema: Schema, tag: string, at?: string): Member | undefined {
    const member = schema.members.get(tag);
    if (member && !this.isOmitted(member)) return member;
    if (!this.isRequest && (member || (schema.has_other && tag === OTHER))) return undefined;
    throw new Fault("unknown_tag", `must be a tag or a value of \`${schema.name}\``, at);
  }

  #family(schema: Schema, value: unknown): void {
    const member = this.#member(schema, tagIn(schema, value), schema.tag_key);
    if (member?.schema) this.#record(member.schema, value, schema.tag_key);
  }

  #enum(schema: Schema, value: unknown): void {
    if (schema.has_integers ? !isInteger(value) : typeof value !== "string") {
      throw new Fault("type", schema.has_integers ? "must be an integer" : "must be a string");
    }
    this.#member(schema, String(value));
  }

  #tagged(schema: Schema, value: unknown): void {
    const isBare = typeof value === "string";
    const tag = isBare ? value : tagIn(schema, value);
    const member = this.#member(schema, tag, isBare ? undefined : schema.tag_key);
    if (!member && schema.members.has(tag)) return;
    const inner = member?.schema;
    const entries = isBare ? [] : Object.entries(value as Entries);
    if (entries.length <= 1 && (!inner || inner.nullable)) return;
    if (isBare) throw new Fault("type", "must be an object, because its tag has a value");
    if (inner && member.is_flat) {
      this.#flat(inner, value, schema.tag_key);
      return;
    }
    if (inner && !inner.nullable && !Object.hasOwn(value as Entries, tag)) {
      throw new Fault("required", "is missing", tag);
    }
    for (const [key, item] of entries) {
      if (key === tag && inner) {
        this.#at(key, inner, item);
      } else if (key !== schema.tag_key && (key !== tag || item !== null)) {
        throw new Fault("unknown_field", "is not allowed beside this tag", key);
      }
    }
  }

  #flat(schema: Schema, value: unknown, tagKey: string): void {
    try {
      this.#record(schema.core, value, tagKey);
    } catch (error) {
      throw schema.is_secret ? concealed(error) : error;
    }
  }

  #untagged(schema: Schema, value: unknown): void {
    const left = candidates(schema, value);
    if (left.length === 1 && left[0]?.narrowing && left[0].schema) {
      this.check(left[0].schema, value);
      return;
    }
    // JSON does not say which member is meant, so a value must fit none that the caller lacks.
    const fits = (member: Member): boolean => this.fits(member.schema, value);
    const isBarred = this.isRequest && left.some((it) => this.isOmitted(it) && fits(it));
    if (isBarred || !left.some(fits)) {
      throw new Fault("no_member", `must fit a member of \`${schema.name}\``);
    }
  }
}

/** The members of an untagged union or a choice that are worth trying. */
export function candidates(schema: Schema, value: unknown): Member[] {
  const kind = value instanceof Uint8Array ? "string" : kindOf(value);
  const isWorthTrying = ({ narrowing }: Member): boolean =>
    !narrowing || admits(narrowing, kind, value);
  return [...schema.members.values()].filter(isWorthTrying);
}

function objectOf(value: unknown): Entries {
  if (isObject(value)) return value;
  throw new Fault("type", "must be an object");
}

function tagIn({ tag_key }: Schema, value: unknown): string {
  const tag = get(objectOf(value), tag_key);
  if (tag === undefined) throw new Fault("required", "is missing", tag_key);
  if (typeof tag !== "string") throw new Fault("type", "must be a string", tag_key);
  return tag;
}

function unknownField(schema: Schema, key: string): Fault {
  return new Fault("unknown_field", `is not a field of \`${schema.name}\``, key);
}
