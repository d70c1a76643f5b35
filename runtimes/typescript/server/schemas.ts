// The contract's schemas, linked to each other. stonec leaves out keys that have their default.

import { type Entries, narrow, parse } from "../json.js";
import type { Filter, Kind } from "../narrowing.js";
import type { Int64 } from "../primitives.js";
import type { Rules } from "./rules.js";

/** Who has a member, and in which direction. */
export interface Audience {
  permission?: string;
  read_only?: boolean;
  write_only?: boolean;
}

export interface Field extends Audience {
  key: string;
  schema: Schema;
  required?: boolean;
  is_clearable?: boolean;
  /** The JSON of its value if a `deep` style leaves it out. */
  empty?: string;
}

/** A `json.Extra` map. */
export interface Extra extends Audience {
  schema: Schema;
  /** Without this, it takes the keys that no other map does. */
  keys?: Schema;
  is_secret?: boolean;
}

/** A union's tag, an enum's value, a choice's member or a subtype. */
export interface Member extends Audience {
  tag: string;
  index: number;
  schema?: Schema;
  is_flat?: boolean;
  narrowing?: Filter;
}

type Scalar = "any" | "boolean" | "bytes" | "const" | "file" | "float" | "integer" | "string";
type Time = "date" | "date_time" | "never" | "timestamp";
type Container = "enum" | "family" | "list" | "map" | "record" | "ref" | "tagged" | "untagged";

/** The rules for one value. `kind` says which of the other properties are set. */
export class Schema {
  kind: Scalar | Time | Container | "void" = "any";
  name = "";
  nullable = false;
  is_secret = false;
  is_literal = false;
  /** True if it has, at any depth, a member that is read-only, write-only or omitted. */
  has_hidden = false;
  /** True if it has, at any depth, a choice or an untagged union. */
  has_untagged = false;
  constraints: Rules | undefined = undefined;
  min: Int64 = 0;
  max: Int64 = 0;
  as_string = false;
  format = "";
  constant: unknown = undefined;
  is_stream = false;
  /** The struct's or the union's own schema, if this one only adds to it, and otherwise itself. */
  core: Schema = this;
  key: Schema = this;
  item: Schema = this;
  fields: ReadonlyMap<string, Field> = NONE;
  extras: Extra[] = [];
  closed = false;
  tag_key = "";
  members: ReadonlyMap<string, Member> = NONE;
  has_integers = false;
  has_other = false;
}

const NONE: ReadonlyMap<string, never> = /* @__PURE__ */ new Map<string, never>();

interface Narrowing {
  kinds?: Kind[];
  values?: string[];
  markers?: { key: string; json: string }[];
}

function filterOf({ kinds = [], values, markers = [] }: Narrowing): Filter {
  return {
    kinds,
    values: values && new Set(values.map(parse)),
    markers: new Map(markers.map(({ key, json }) => [key, parse(json)])),
  };
}

export function loadSchemas(records: Entries[]): Schema[] {
  const schemas = records.map(() => new Schema());
  const users = new Map(schemas.map((it): [Schema, Schema[]] => [it, []]));
  for (const [position, schema] of schemas.entries()) {
    const used = (at: unknown): Schema => {
      const inner = schemas[at as number] as Schema;
      users.get(inner)?.push(schema);
      return inner;
    };
    const linked = (parts: unknown): Entries[] =>
      (parts as Entries[]).map((part, index) => {
        for (const key of ["schema", "keys"]) if (key in part) part[key] = used(part[key]);
        if (part.narrowing) part.narrowing = filterOf(part.narrowing);
        return Object.assign(part, { index });
      });
    const own = schema as unknown as Entries;
    for (const [name, value] of Object.entries(records[position] ?? {})) {
      if (name === "to") schema.core = used(value);
      else if (name === "key" || name === "item") schema[name] = used(value);
      else if (name === "min" || name === "max") schema[name] = narrow(BigInt(value as string));
      else if (name === "json") schema.constant = parse(value as string);
      else if (name === "fields") own[name] = new Map(linked(value).map((it) => [it.key, it]));
      else if (name === "members") own[name] = new Map(linked(value).map((it) => [it.tag, it]));
      else own[name] = name === "extras" ? linked(value) : value;
    }
  }
  // A set's loop also visits what is added during it.
  const reached = new Set(schemas.filter((it) => it.kind === "untagged"));
  for (const schema of reached) {
    schema.has_untagged = true;
    for (const user of users.get(schema) ?? []) reached.add(user);
  }
  return schemas;
}
