// Unions in their three forms: tagged, as a plain string, and untagged.

import { Codec } from "./codec.js";
import { type Entries, get, type Json } from "./json.js";
import { at, expectObject, Fault, type Purpose, plain, type Shape } from "./shape.js";
import { beside, hideSecrets, readTag, unknownTag, without } from "./structs.js";

/** A tag that this version of the package does not know. */
export interface Other {
  tag: "other";
  /** The JSON that came, which is written back. */
  raw?: Json | undefined;
}

interface Member {
  /** The tag in code. */
  name: string;
  /** The tag on the wire. */
  tag: string;
  shape?: Shape;
  /** The value is a struct whose keys stand beside the tag. */
  flat?: boolean;
  /** The tag may come without its value. */
  optional?: boolean;
}

type MemberOptions = Partial<Pick<Member, "tag" | "optional">>;

export function bare(name: string, options?: MemberOptions): Member {
  return { name, tag: name, ...options };
}

export function nested(name: string, shape: Shape, options?: MemberOptions): Member {
  return { name, tag: name, shape, ...options };
}

export function flat(name: string, shape: Shape, options?: MemberOptions): Member {
  return { name, tag: name, shape, flat: true, ...options };
}

interface UnionOptions {
  /** The key of the tag, or `null` if the tag travels as a plain string. */
  key?: string | null;
  closed?: boolean;
}

function holding(member: Member, held: unknown, union: Shape): Entries {
  const isUnset = held === null && (member.optional || !member.shape);
  const value = isUnset ? { tag: member.name } : { tag: member.name, value: held };
  if (member.shape?.isSecret?.()) hideSecrets(value, union);
  return value;
}

/** What travels for a member's value, or `undefined` if it has none. */
function writeHeld(member: Member, held: unknown, purpose: Purpose): unknown {
  if (!member.shape || (member.optional && (held === null || held === undefined))) return undefined;
  try {
    if (held === undefined) throw new Fault("is missing");
    return member.shape.write(held, purpose);
  } catch (error) {
    throw at("value", error);
  }
}

function readHeld(member: Member, rest: Entries, trial: boolean | undefined): unknown {
  const keys = Object.keys(rest);
  if (!member.shape || (member.optional && keys.length === 0)) return null;
  if (member.flat) return member.shape.read(rest, trial);
  const stray = keys.find((key) => key !== member.tag);
  if (stray !== undefined) throw at(stray, new Fault(`cannot stand beside the tag "${member.tag}"`));
  try {
    const json = get(rest, member.tag);
    if (json === undefined) throw new Fault("is missing");
    return json === null && member.optional ? null : member.shape.read(json, trial);
  } catch (error) {
    throw at(member.tag, error);
  }
}

export function union<T>(describe: () => Member[], options: UnionOptions = {}): Codec<T> {
  return new Codec(() => {
    const { key = ".tag", closed } = options;
    const members = describe();
    const byName = new Map(members.map((member) => [member.name, member]));
    const byTag = new Map(members.map((member) => [member.tag, member]));
    const alone = (tag: string): unknown => (key === null ? tag : { [key]: tag });
    const shape: Shape = {
      read(json, trial) {
        const isBare = typeof json === "string";
        if (key === null && !isBare) throw new Fault("must be a string", json);
        const tag = isBare ? json : readTag(expectObject(json), key ?? "");
        const member = byTag.get(tag);
        if (!member) {
          if (!closed) return { tag: "other", raw: plain(json) };
          const fault = unknownTag(tag, byTag.keys());
          throw isBare ? fault : at(key ?? "", fault);
        }
        if (!member.shape || (isBare && member.optional)) return { tag: member.name };
        return holding(member, readHeld(member, without(expectObject(json), key ?? ""), trial), shape);
      },
      write(found, purpose) {
        const { tag, value, raw } = expectObject(found);
        const member = byName.get(tag as string);
        if (!member) {
          if (closed || tag !== "other") throw at("tag", unknownTag(tag, byName.keys()));
          return raw === undefined ? alone("other") : plain(raw);
        }
        const json = writeHeld(member, value, purpose);
        if (json === undefined || key === null) return alone(member.tag);
        return beside(key, member.tag, member.flat ? json : { [member.tag]: json });
      },
    };
    return shape;
  });
}

export function untagged<T>(describe: () => Member[]): Codec<T> {
  return new Codec(() => {
    const members = describe();
    const names = members.map((member) => member.name);
    const firstFit = (json: unknown, trial: boolean | undefined): Entries | undefined => {
      for (const member of members) {
        try {
          if (json === null && (member.optional || !member.shape)) return { tag: member.name };
          if (member.shape) return holding(member, member.shape.read(json, trial), shape);
        } catch (error) {
          if (!(error instanceof Fault)) throw error;
        }
      }
      return undefined;
    };
    // Verdicts are kept, or nested unions would take exponential time.
    const remembered = (json: unknown, memory: Verdicts, trial: boolean): unknown => {
      const verdicts = memory.get(shape) ?? new Map<unknown, unknown>();
      memory.set(shape, verdicts);
      if (typeof json !== "object" || json === null) return firstFit(json, trial);
      if (!verdicts.has(json)) verdicts.set(json, firstFit(json, trial));
      return verdicts.get(json);
    };
    const shape: Shape = {
      read(json, trial) {
        const outer = reading;
        reading ??= { checked: new Map(), lenient: new Map() };
        try {
          // A member whose constraints hold is preferred, but one odd value loses nothing.
          const value =
            remembered(json, reading.checked, true) ?? (trial ? undefined : remembered(json, reading.lenient, false));
          if (value !== undefined) return value;
          const isSecret = members.some((member) => member.shape?.isSecret?.());
          throw new Fault(`must fit one of ${names.join(", ")}`, isSecret ? undefined : json);
        } finally {
          reading = outer;
        }
      },
      write(found, purpose) {
        const { tag, value } = expectObject(found);
        const member = members.find(({ name }) => name === tag);
        if (!member) throw at("tag", unknownTag(tag, names));
        const json = writeHeld(member, value, purpose) ?? null;
        return purpose === "compare" ? [member.name, json] : json;
      },
    };
    return shape;
  });
}

type Verdicts = Map<Shape, Map<unknown, unknown>>;

/** The verdicts under the outermost untagged union that is being read. */
let reading: { checked: Verdicts; lenient: Verdicts } | undefined;
