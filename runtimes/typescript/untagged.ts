// The codec of an untagged union, which decodes a value as the member that fits it best.

import { Codec } from "./codec.js";
import { type Entries, isObject } from "./json.js";
import { at, expectObject, type Shape, tally, Violation } from "./shape.js";
import { unknownTag } from "./structs.js";
import { encodePayload, type Member, unionValue } from "./unions.js";

/** A value decoded as one member. */
interface Fit {
  value: Entries;
  /** How many of the value's own keys the member does not know. */
  unknown: number;
  /** How many keys it does not know at any depth. */
  dropped: number;
}

type Fits = Map<Shape, Map<unknown, Fit | undefined>>;

/**
 * The results so far, within the outermost untagged union that is being decoded. Without them,
 * nested unions would take exponential time.
 */
let cache: { checked: Fits; lenient: Fits } | undefined;

function tryMember(member: Member, json: unknown, trial: boolean, union: Shape): Fit | undefined {
  if (json === null && (member.optional || !member.shape)) {
    return { value: { tag: member.name }, unknown: 0, dropped: 0 };
  }
  if (!member.shape) return undefined;
  tally.unknown = tally.dropped = 0;
  try {
    const value = unionValue(member, member.shape.decode(json, trial), union);
    return { value, unknown: isObject(json) ? tally.unknown : 0, dropped: tally.dropped };
  } catch (error) {
    if (error instanceof Violation) return undefined;
    throw error;
  }
}

function bestFit(members: Member[], json: unknown, trial: boolean, union: Shape): Fit | undefined {
  let best: Fit | undefined;
  for (const member of members) {
    const fit = tryMember(member, json, trial, union);
    if (!fit) continue;
    if (fit.dropped === 0) return fit;
    if (!best || (fit.unknown - best.unknown || fit.dropped - best.dropped) < 0) best = fit;
  }
  return best;
}

/**
 * Prefers a member whose constraints are met. Failing that, and outside a trial, it takes one whose
 * types fit, so that one odd value does not fail the whole response.
 */
function choose(find: (trial: boolean) => Fit | undefined, trial?: boolean): Entries | undefined {
  const [outer, { dropped }] = [cache, tally];
  cache ??= { checked: new Map(), lenient: new Map() };
  tally.isOn = true;
  try {
    const fit = find(true) ?? (trial ? undefined : find(false));
    tally.unknown = fit?.unknown ?? 0;
    tally.dropped = dropped + (fit?.dropped ?? 0);
    return fit?.value;
  } finally {
    cache = outer;
    tally.isOn = outer !== undefined;
  }
}

export function untagged<T>(describe: () => Member[]): Codec<T> {
  return new Codec(() => {
    const members = describe();
    const byName = new Map(members.map((member) => [member.name, member]));
    const rule = `must fit one of ${[...byName.keys()].join(", ")}`;
    const cachedFit = (json: unknown, trial: boolean): Fit | undefined => {
      const fits = cache?.[trial ? "checked" : "lenient"];
      const known = fits?.get(shape) ?? new Map<unknown, Fit | undefined>();
      if (known.has(json)) return known.get(json);
      const fit = bestFit(members, json, trial, shape);
      // Equal scalars must not share one result, which the caller may change.
      if (!fit || (typeof json === "object" && json !== null)) {
        fits?.set(shape, known.set(json, fit));
      }
      return fit;
    };
    const shape: Shape = {
      decode(json, trial) {
        const value = choose((isChecked) => cachedFit(json, isChecked), trial);
        if (value) return value;
        const isSecret = members.some((member) => member.shape?.isSecret?.());
        throw new Violation(rule, isSecret ? undefined : json);
      },
      decodeError(json, status) {
        // A status that no member names is one that the route has for the members without any.
        const named = members.some((member) => member.status === status) ? status : undefined;
        const allowed = members.filter((member) => member.status === named);
        const typed = json === undefined ? [] : allowed.filter((member) => member.shape);
        const fallback = allowed.find((member) => !member.shape);
        const value = choose((trial) => bestFit(typed, json, trial, shape));
        return value ?? (fallback && { tag: fallback.name });
      },
      encode(found, purpose) {
        const { tag, value } = expectObject(found);
        const member = byName.get(tag as string);
        if (!member) throw at("tag", unknownTag(tag, byName.keys()));
        const json = encodePayload(member, value, purpose) ?? null;
        return purpose === "compare" ? [member.name, json] : json;
      },
    };
    return shape;
  });
}
