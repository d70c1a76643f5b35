// The codecs of structs, with and without subtypes.

import { Codec } from "./codec.js";
import type { Field } from "./fields.js";
import { define, type Entries, get, set } from "./json.js";
import {
  at,
  countOtherKeys,
  countUnknown,
  expectObject,
  isChecked,
  isResponse,
  isServing,
  once,
  type Purpose,
  plain,
  type Shape,
  tally,
  unknownTag,
  Violation,
} from "./shape.js";

type Fields = Record<string, Field>;

interface StructOptions {
  /** Its tag among its parent's subtypes. */
  tag?: string;
  /** True if unknown keys rule it out as a member of an untagged union. */
  closed?: boolean;
}

/** A codec that also knows the defaults of the fields `K`. */
export class StructCodec<T, K extends keyof T = never> extends Codec<T> {
  readonly #fields: () => Fields;

  /** @internal */
  constructor(fields: () => Fields, options: StructOptions) {
    super(() => new Struct(fields(), options));
    this.#fields = fields;
  }

  /** The default value of each field that has one. */
  get defaults(): { [Name in K]-?: Exclude<T[Name], undefined> } {
    const fields = Object.entries(this.#fields()).filter(([, it]) => it.presence === "defaulted");
    return Object.fromEntries(
      fields.map(([name, it]) => [name, it.shape.decode(it.defaultJson)]),
    ) as never;
  }
}

export function struct<T, K extends keyof T = never>(
  fields: () => Fields,
  options: StructOptions = {},
): StructCodec<T, K> {
  return new StructCodec(fields, options);
}

/** Makes Node's `console.log` print a value with its redacted members hidden. */
export function hideSecrets(value: Entries, shape: Shape): void {
  Object.defineProperty(value, Symbol.for("nodejs.util.inspect.custom"), {
    value: () => plain(shape.encode(value, "show")),
  });
}

/** A property that returns the default, but is not enumerable or encoded until it is assigned. */
function unset(name: string, field: Field): PropertyDescriptor {
  return {
    configurable: true,
    get: () => field.shape.decode(field.defaultJson),
    set(this: object, value: unknown) {
      define(this, name, value);
    },
  };
}

export function isUnset(value: Entries, name: string): boolean {
  return Object.getOwnPropertyDescriptor(value, name)?.enumerable === false;
}

/** True if an `extra` field has constraints on its keys, and `key` meets them. */
function claims(field: Field, key: string): boolean {
  try {
    return field.keys?.decode(key, true) !== undefined;
  } catch {
    return false;
  }
}

/** The JSON of a field of `value`, or `undefined` if it is unset. */
function encodeNamed(value: Entries, name: string, field: Field, purpose: Purpose): unknown {
  const { presence } = field;
  const hasDefault = presence === "defaulted";
  let item = hasDefault && isUnset(value, name) ? undefined : value[name];
  // A value from a response has no write-only field, and only a request needs one.
  const isNeeded = !field.isWriteOnly || purpose === "send";
  if (item === undefined && hasDefault && purpose === "compare") {
    item = field.shape.decode(field.defaultJson);
  } else if (item === undefined && presence === "always") {
    item = field.fill?.();
  }
  try {
    if (item === undefined) {
      if (presence === "required" && isNeeded && isChecked(purpose)) {
        throw new Violation("is missing");
      }
      return undefined;
    }
    if (item === null && presence === "optional") return undefined;
    if (purpose !== "compare" && field.isUntouched?.(item)) return undefined;
    return field.shape.encode(item, purpose);
  } catch (error) {
    throw at(name, error);
  }
}

export class Struct implements Shape {
  readonly #named: [string, Field][];
  readonly #extras: [string, Field][];
  readonly #options: StructOptions;
  readonly #hasSecrets = once(() =>
    [...this.#named, ...this.#extras].some(([, field]) => field.shape.isSecret?.()),
  );
  /** The properties that a value may have. */
  readonly #names: Set<string>;
  readonly keys: Set<string>;

  constructor(fields: Fields, options: StructOptions) {
    const all = Object.entries(fields);
    this.#named = all.filter(([, field]) => field.presence !== "extra");
    this.#extras = all.filter(([, field]) => field.presence === "extra");
    this.#options = options;
    this.#names = new Set(
      Object.keys(fields).concat(options.tag === undefined ? [] : ["tag", "raw"]),
    );
    this.keys = new Set(this.#named.map(([, field]) => field.key));
  }

  /** Its fields by their names in code, apart from `extra` ones, and its tag among subtypes. */
  outline(): [fields: [string, Field][], tag: string | undefined] {
    return [this.#named, this.#options.tag];
  }

  fieldName(key: string): string | undefined {
    return this.#named.find(([, field]) => field.key === key)?.[0];
  }

  fieldShape(key: string): Shape | undefined {
    return this.#named.find(([, field]) => field.key === key)?.[1].shape;
  }

  /** True if `key` is that of a field, or belongs in a read-only `extra` field. */
  hasField(key: string): boolean {
    return this.keys.has(key) || this.#ownersOf(key).some(([, field]) => field.isReadOnly);
  }

  /** The `extra` fields that take a key which no other field has. */
  #ownersOf(key: string): [string, Field][] {
    const owners = this.#extras.filter(([, field]) => claims(field, key));
    return owners.length > 0 ? owners : this.#extras.filter(([, field]) => !field.keys);
  }

  encodeField(value: unknown, key: string): unknown {
    const found = this.#named.find(([, field]) => field.key === key);
    return found && encodeNamed(expectObject(value), ...found, "send");
  }

  decode(json: unknown, trial?: boolean): Entries {
    const entries = expectObject(json);
    const { tag, closed } = this.#options;
    const value: Entries = tag === undefined ? {} : { tag };
    for (const [name, field] of this.#named) {
      const isIgnored = field.isWriteOnly && isResponse;
      if (isIgnored && field.presence !== "defaulted") continue;
      const found = isIgnored ? undefined : get(entries, field.key);
      try {
        if (found === undefined) {
          const mayLack = isServing && (field.isReadOnly || field.isOmitted);
          if (field.presence === "required" && !mayLack) throw new Violation("is missing");
          if (field.fill) {
            value[name] = field.fill();
          } else if (field.presence === "defaulted") {
            // A handler's type promises the default, so a copy of its argument must have it too.
            const isPlain = isServing && !isResponse && !field.isReadOnly;
            if (isPlain) value[name] = field.shape.decode(field.defaultJson);
            else Object.defineProperty(value, name, unset(name, field));
          }
        } else if (found !== null || field.presence !== "optional") {
          value[name] = field.shape.decode(found, trial);
        }
      } catch (error) {
        throw at(field.key, error);
      }
    }
    if (this.#extras.length > 0 || (closed && trial) || tally.isOn) {
      this.#decodeOtherKeys(entries, value, trial);
    }
    if (this.#hasSecrets()) hideSecrets(value, this);
    return value;
  }

  #decodeOtherKeys(entries: Entries, value: Entries, trial: boolean | undefined): void {
    const taken = new Map<Field, Entries>();
    let unknown = 0;
    for (const key of Object.keys(entries).filter((key) => !this.keys.has(key))) {
      const owners = this.#ownersOf(key);
      if (owners.length === 0 && this.#options.closed && trial) {
        throw at(key, new Violation("is not a field"));
      }
      if (owners.length === 0) unknown++;
      for (const [, field] of owners) {
        const map = taken.get(field) ?? {};
        set(map, key, entries[key]);
        taken.set(field, map);
      }
    }
    for (const [name, field] of this.#extras) {
      if (!taken.has(field) || (field.isWriteOnly && isResponse)) continue;
      value[name] = field.shape.decode(taken.get(field), trial);
    }
    countUnknown(unknown);
  }

  encode(found: unknown, purpose: Purpose): Entries {
    const value = expectObject(found);
    const json: Entries = {};
    for (const [name, field] of this.#named) {
      if (field.isReadOnly && purpose === "send") continue;
      const item = encodeNamed(value, name, field, purpose);
      if (item !== undefined) set(json, field.key, item);
    }
    for (const [name, field] of this.#extras) {
      if (field.isReadOnly && purpose === "send") continue;
      try {
        const more = field.shape.encode(value[name] ?? {}, purpose) as Entries;
        for (const key of Object.keys(more)) {
          if (this.keys.has(key)) throw at(key, new Violation("is the key of a field"));
          set(json, key, more[key]);
        }
      } catch (error) {
        throw at(name, error);
      }
    }
    countOtherKeys(value, this.#names);
    return json;
  }
}

export function tagOf(entries: Entries, key: string): string {
  const tag = get(entries, key);
  if (typeof tag === "string") return tag;
  throw at(
    key,
    tag === undefined ? new Violation("is missing") : new Violation("must be a string", tag),
  );
}

export function without(entries: Entries, key: string): Entries {
  const { [key]: _, ...rest } = entries;
  return rest;
}

/** Puts a tag in front of a struct's keys. */
export function withTag(key: string, tag: string, json: unknown): Entries {
  if (Object.hasOwn(json as Entries, key)) throw at(key, new Violation("is the key of the tag"));
  return { [key]: tag, ...(json as Entries) };
}

interface Family {
  /** The JSON key of the tag. */
  key: string;
  /** Each subtype's tag in code, its tag in JSON, and its shape. */
  children: [name: string, tag: string, shape: Shape][];
  /** If subtypes may be added: the tag in code of an unknown one, and the fields that all share. */
  other?: [name: string, fields: Fields];
}

/** The codec of a struct with subtypes. */
export function family<T>(describe: () => Family): Codec<T> {
  return new Codec(() => {
    const { key, children, other } = describe();
    const byName = new Map(children.map((child) => [child[0], child]));
    const byTag = new Map(children.map(([, tag, shape]) => [tag, shape]));
    const base = other && new Struct(other[1], { tag: other[0] });
    return {
      variants: children.map(([name, tag, shape]) => ({ name, tag, shape })),
      decode(json, trial) {
        const entries = expectObject(json);
        const tag = tagOf(entries, key);
        const child = byTag.get(tag);
        if (child) return child.decode(without(entries, key), trial);
        if (!base) throw at(key, unknownTag(tag, byTag.keys()));
        const value = base.decode(without(entries, key), trial);
        // The tag is one more key that is not known.
        tally.unknown++;
        tally.dropped++;
        return Object.assign(value, { raw: plain(entries) });
      },
      encode(found, purpose) {
        const { tag, raw } = expectObject(found);
        const child = byName.get(tag as string);
        if (child) return withTag(key, child[1], child[2].encode(found, purpose));
        if (!base || tag !== other[0]) throw at("tag", unknownTag(tag, byName.keys()));
        const kept = Object.entries(expectObject(plain(raw))).filter(
          ([it]) => it === key || !(purpose === "send" ? base.hasField(it) : base.keys.has(it)),
        );
        const json = { ...Object.fromEntries(kept), ...base.encode(found, purpose) };
        tagOf(json, key);
        return json;
      },
    };
  });
}
