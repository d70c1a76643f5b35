// The shape of a choice, whose value is that of one member, with nothing around it.

import { type Entries, isObject, type Json, parse } from "./json.js";
import { type Filter, type Kind, Narrower } from "./narrowing.js";
import { bestDecoder, bestFit, cached, choose, isBetter, type Search } from "./ranking.js";
import {
  at,
  Chosen,
  countUnknown,
  isChecked,
  type Purpose,
  plain,
  type Shape,
  unknownTag,
  Violation,
} from "./shape.js";

/**
 * A member of an open choice that this version of the package does not know. It lacks the constants
 * `Key` of the known members, so that testing one of those narrows the choice.
 */
export type Unknown<Key extends string = never> = {
  /** The JSON that was received. Encoding writes it back unchanged. */
  $unknown: Json;
} & { [Name in Key]?: undefined };

/** A member of a choice in an argument, which needs the constants `Key` to be told from the rest. */
export type With<T, Key extends keyof T> = T & { [Name in Key]-?: NonNullable<T[Name]> };

interface Member {
  /** Its type, as the spec writes it. */
  name: string;
  shape: Shape;
  /** The kinds of JSON that it can have. */
  kinds?: Kind[];
  /** The JSON text of each of its values, if it is a constant or a closed enum. */
  values?: string[];
  /** The keys that can have only one value, each with the JSON text of that. */
  markers?: { key: string; json: string }[];
  /** The kind of its values in code, if that is not their kind in JSON. */
  codeKind?: Kind;
  /** The names in code of the `markers`, if they differ from the keys. */
  codeNames?: string[];
  /** The names in code of the constants that are written even if a value lacks them. */
  constants?: string[];
}

interface ChoiceOptions {
  /** The JSON key under which each member that is an object has a different constant. */
  discriminator?: string;
  open?: boolean;
}

function filterOf(member: Member, kind?: Kind, names?: string[]): [Member, Filter] {
  const { kinds = [], values, markers = [] } = member;
  return [
    member,
    {
      kinds: kind ? [kind] : kinds,
      values: values && new Set(values.map(parse)),
      markers: new Map(markers.map(({ key, json }, index) => [names?.[index] ?? key, parse(json)])),
    },
  ];
}

function nameInCode(members: Member[], key: string | undefined): string | undefined {
  const member = members.find(({ markers }) => markers);
  return member?.codeNames?.[member.markers?.findIndex((it) => it.key === key) ?? -1] ?? key;
}

function isUnknown(value: unknown): value is Unknown {
  if (!isObject(value) || !Object.hasOwn(value, "$unknown")) return false;
  return Object.keys(value).every((key) => key === "$unknown" || value[key] === undefined);
}

/** The choices that the current question about secrets has reached. A choice can contain itself. */
let asked: Set<Member[]> | undefined;

function hasSecret(members: Member[]): boolean {
  if (asked?.has(members)) return false;
  const outer = asked;
  asked = (outer ?? new Set()).add(members);
  try {
    return members.some(({ shape }) => shape.isSecret?.());
  } finally {
    asked = outer;
  }
}

function misfit(members: Member[], narrower: Narrower<Member>, value: unknown): unknown {
  const [constant, known] = [narrower.constantOf(value), [...narrower.constants]];
  if (constant !== undefined && !known.includes(constant)) {
    return at(narrower.key ?? "", unknownTag(constant, known));
  }
  const names = members.slice(0, 12).map(({ name }) => name);
  const rule = `must fit one of ${names.join(", ")}${members[12] ? ", …" : ""}`;
  // An object or an array may have a redacted field somewhere inside.
  const isHidden = (typeof value === "object" && value !== null) || hasSecret(members);
  return new Violation(rule, isHidden ? undefined : value);
}

/**
 * Encodes a value that several members may have, or returns `undefined` if it fits none. Whatever
 * the purpose, the member is the one that would be sent, so that a log hides what that one hides.
 */
function bestEncoder(
  candidates: (value: unknown) => Member[],
): (value: unknown, purpose: Purpose) => unknown {
  const search = (purpose: Purpose): Search<Member> =>
    cached((value) => bestFit(candidates(value), value, (it) => it.shape.encode(value, purpose)));
  const [send, store, unchecked] = [search("send"), search("store"), search("compare")];
  return (value, purpose) =>
    choose(() => {
      const valid = (purpose === "send" ? send : store)(value);
      // A broken constraint must be reported. It is no reason to take a member that drops the key.
      const other = valid?.dropped === 0 ? undefined : unchecked(value);
      const fit = other && (!valid || isBetter(other, valid)) ? other : valid;
      if (!fit || (fit === valid && isChecked(purpose))) return fit;
      return { ...fit, value: fit.member.shape.encode(value, purpose) };
    })?.value;
}

export function choice(members: Member[], { discriminator, open }: ChoiceOptions = {}): Shape {
  const inJson = new Narrower(
    members.map((it) => filterOf(it)),
    discriminator,
  );
  const inCode = new Narrower(
    members.map((it) => filterOf(it, it.codeKind, it.codeNames)),
    nameInCode(members, discriminator),
  );
  const decodeBest = bestDecoder(
    (json) => inJson.candidates(json),
    (member, json, trial) => member.shape.decode(json, trial),
  );
  // Members that differ in JSON may be alike in code, as a date and a time are.
  const origins = new WeakMap<object, Member>();
  const encodeBest = bestEncoder((value) => {
    const origin = origins.get(value as object);
    const lacksConstant = ({ constants }: Member): boolean | undefined =>
      constants?.some((name) => (value as Entries)[name] === undefined);
    const rank = (member: Member): number =>
      member === origin ? 0 : lacksConstant(member) ? 2 : 1;
    return inCode.candidates(value).sort((a, b) => rank(a) - rank(b));
  });
  return {
    isSecret: () => hasSecret(members),
    decode(given, trial) {
      const isChosen = given instanceof Chosen;
      const json = isChosen ? given.json : given;
      const left = isChosen ? members.slice(given.index, given.index + 1) : inJson.candidates(json);
      if (left.length === 0 && open && json !== null) {
        if (isObject(json)) countUnknown(Object.keys(json).length);
        return { $unknown: plain(json) };
      }
      const fit = left.length > 1 ? decodeBest(json, trial) : undefined;
      const member = left.length > 1 ? fit?.member : left[0];
      if (!member) throw misfit(members, inJson, json);
      const value = fit ? fit.value : member.shape.decode(json, trial);
      if (typeof value !== "object" || value === null) return value;
      // A map whose only key is `$unknown` would otherwise be written as that key's value.
      if (open && isUnknown(value) && !isChosen) return { $unknown: plain(json) };
      if (inCode.candidates(value).length > 1) origins.set(value, member);
      return value;
    },
    encode(value, purpose) {
      if (open && isUnknown(value)) {
        if (value.$unknown === null) throw at("$unknown", new Violation("must not be null"));
        return plain(value.$unknown);
      }
      const left = inCode.candidates(value);
      const json =
        left.length > 1 ? encodeBest(value, purpose) : left[0]?.shape.encode(value, purpose);
      if (json === undefined) throw misfit(members, inCode, value);
      return json;
    },
  };
}
