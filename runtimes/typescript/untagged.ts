// The codec of an untagged union, which decodes a value as the member that fits it best.

import { Codec } from "./codec.js";
import { bestDecoder } from "./ranking.js";
import {
  at,
  Chosen,
  countOtherKeys,
  expectObject,
  type Shape,
  unknownTag,
  Violation,
} from "./shape.js";
import { encodePayload, type Member, UNION_KEYS, unionValue } from "./unions.js";

export function untagged<T>(describe: () => Member[]): Codec<T> {
  return new Codec(() => {
    const members = describe();
    const byName = new Map(members.map((member) => [member.name, member]));
    const rule = `must fit one of ${[...byName.keys()].join(", ")}`;
    const decodeMember = (member: Member, json: unknown, trial: boolean): unknown => {
      if (json === null && (member.optional || !member.shape)) return { tag: member.name };
      return member.shape && unionValue(member, member.shape.decode(json, trial), shape);
    };
    const decodeBest = bestDecoder(() => members, decodeMember);
    const shape: Shape = {
      variants: members,
      decode(json, trial) {
        if (json instanceof Chosen) {
          return decodeMember(members[json.index] as Member, json.json, false);
        }
        const fit = decodeBest(json, trial);
        if (fit) return fit.value;
        const isSecret = members.some((member) => member.shape?.isSecret?.());
        throw new Violation(rule, isSecret ? undefined : json);
      },
      decodeError(json, status, statuses) {
        // A status that no member names is one that the route has for the members without any.
        const named = members.some((member) => member.status === status) ? status : undefined;
        const allowed = members.filter((member, index) =>
          statuses ? statuses[index]?.includes(status) : member.status === named,
        );
        const typed = json === undefined ? [] : allowed.filter((member) => member.shape);
        const fallback = allowed.find((member) => !member.shape);
        const fit = bestDecoder(() => typed, decodeMember)(json);
        return fit?.value ?? (fallback && { tag: fallback.name });
      },
      encode(found, purpose) {
        const entries = expectObject(found);
        const { tag, value } = entries;
        const member = byName.get(tag as string);
        if (!member) throw at("tag", unknownTag(tag, byName.keys()));
        const json = encodePayload(member, value, purpose) ?? null;
        countOtherKeys(entries, UNION_KEYS);
        return purpose === "compare" ? [member.name, json] : json;
      },
    };
    return shape;
  });
}
