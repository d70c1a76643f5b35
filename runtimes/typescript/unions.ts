// The codecs of unions whose JSON names the member: under a key, or as a plain string.

import { Codec } from "./codec.js";
import { type Entries, get, type Json } from "./json.js";
import {
  at,
  countOtherKeys,
  countUnknown,
  expectObject,
  type Purpose,
  plain,
  type Shape,
  tally,
  unknownTag,
  Violation,
} from "./shape.js";
import { hideSecrets, tagOf, without, withTag } from "./structs.js";

/** A tag that this version of the package does not know. */
export interface Other {
  tag: "other";
  /** The JSON that was received. Encoding writes it back unchanged. */
  raw?: Json | undefined;
}

/** The properties that a union's value may have. */
export const UNION_KEYS = /* @__PURE__ */ new Set(["tag", "value", "raw"]);

export interface Member {
  /** The tag in code. */
  name: string;
  /** The tag in JSON. */
  tag: string;
  shape?: Shape;
  /** True if the value is a struct whose keys are in the same object as the tag. */
  flat?: boolean;
  /** True if the tag may be sent without its value. */
  optional?: boolean;
  /** In an untagged error, its HTTP status, unless that is the default one. */
  status?: number;
}

type MemberOptions = Partial<Pick<Member, "tag" | "optional" | "status">>;

/** A member without a value. */
export function bare(name: string, options?: MemberOptions): Member {
  return { name, tag: name, ...options };
}

/** A member whose value is under a key named after its tag, or alone in an untagged union. */
export function nested(name: string, shape: Shape, options?: MemberOptions): Member {
  return { name, tag: name, shape, ...options };
}

/** A member whose value is a struct, with its keys in the same object as the tag. */
export function flat(name: string, shape: Shape, options?: MemberOptions): Member {
  return { name, tag: name, shape, flat: true, ...options };
}

interface UnionOptions {
  /** The key of the tag, or `null` if the tag is sent as a plain string. */
  key?: string | null;
  closed?: boolean;
}

export function unionValue(member: Member, payload: unknown, union: Shape): Entries {
  const isUnset = payload === null && (member.optional || !member.shape);
  const value = isUnset ? { tag: member.name } : { tag: member.name, value: payload };
  if (member.shape?.isSecret?.()) hideSecrets(value, union);
  return value;
}

/** The JSON of a member's value, or `undefined` if it has none. */
export function encodePayload(member: Member, payload: unknown, purpose: Purpose): unknown {
  if (!member.shape || (member.optional && (payload === null || payload === undefined))) {
    return undefined;
  }
  try {
    if (payload === undefined) throw new Violation("is missing");
    return member.shape.encode(payload, purpose);
  } catch (error) {
    throw at("value", error);
  }
}

function decodePayload(member: Member, rest: Entries, trial: boolean | undefined): unknown {
  const keys = Object.keys(rest);
  if (!member.shape || (member.optional && keys.length === 0)) return null;
  if (member.flat) return member.shape.decode(rest, trial);
  const unknownKey = keys.find((key) => key !== member.tag);
  if (unknownKey !== undefined) {
    throw at(unknownKey, new Violation(`is not allowed with the tag "${member.tag}"`));
  }
  try {
    const json = get(rest, member.tag);
    if (json === undefined) throw new Violation("is missing");
    const value = json === null && member.optional ? null : member.shape.decode(json, trial);
    countUnknown(0);
    return value;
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
      variants: members,
      decode(json, trial) {
        const isBare = typeof json === "string";
        if (key === null && !isBare) throw new Violation("must be a string", json);
        const tag = isBare ? json : tagOf(expectObject(json), key ?? "");
        const member = byTag.get(tag);
        if (tally.isOn && !isBare && !member?.shape) {
          countUnknown(Object.keys(json as Entries).length - (member ? 1 : 0));
        }
        if (!member) {
          if (!closed) return { tag: "other", raw: plain(json) };
          const violation = unknownTag(tag, byTag.keys());
          throw isBare ? violation : at(key ?? "", violation);
        }
        if (!member.shape || (isBare && member.optional)) return { tag: member.name };
        return unionValue(
          member,
          decodePayload(member, without(expectObject(json), key ?? ""), trial),
          shape,
        );
      },
      encode(found, purpose) {
        const entries = expectObject(found);
        const { tag, value, raw } = entries;
        const member = byName.get(tag as string);
        if (!member) {
          if (closed || tag !== "other") throw at("tag", unknownTag(tag, byName.keys()));
          countOtherKeys(entries, UNION_KEYS);
          return raw === undefined ? alone("other") : plain(raw);
        }
        const json = encodePayload(member, value, purpose);
        countOtherKeys(entries, UNION_KEYS);
        if (json === undefined || key === null) return alone(member.tag);
        return withTag(key, member.tag, member.flat ? json : { [member.tag]: json });
      },
    };
    return shape;
  });
}
