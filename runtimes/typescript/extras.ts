// Turns the rarer entries of a route's record into what a call needs. Generated code calls these,
// so that a bundle has only those that its routes use.

import { DEFAULT_TIMEOUT_MS } from "./attempt.js";
import type { Endpoint, Failure, Message, Parameter, Variant } from "./endpoint.js";
import { get, isObject } from "./json.js";
import { asLiteral } from "./response.js";
import { coreOf, Violation } from "./shape.js";
import { headerItems } from "./text.js";

/** The responses whose status names one tag of a union. */
interface Case {
  first: number;
  last: number;
  /** The key of the tag in the union's JSON. */
  tagKey: string;
  tag: string;
  /** True if that JSON has the value under the tag's name, and not beside the tag. */
  nested?: boolean;
  message?: Message;
}

export function byStatus(cases: Case[]): Variant[] {
  return cases.map(({ first, last, tagKey, tag, nested, message }) => ({
    ...message,
    first,
    last,
    inUnion(json) {
      if (json === null) return { [tagKey]: tag };
      if (nested) return { [tagKey]: tag, [tag]: json };
      if (isObject(json)) return { ...json, [tagKey]: tag };
      throw new Violation("must be an object", json);
    },
  }));
}

/** The numbers from `first` to `last`. */
export function through(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** Sets a header to a random UUID. Browsers have `crypto.randomUUID` only on secure pages. */
export function randomKey(header: string): NonNullable<Endpoint["idempotencyKey"]> {
  return (headers) => {
    const random = crypto.getRandomValues(new Uint8Array(36));
    const digit = (mark: string, at: number): string =>
      (mark === "x" ? (random[at] ?? 0) & 15 : ((random[at] ?? 0) & 3) | 8).toString(16);
    headers.set(header, "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx".replace(/[xy]/g, digit));
  };
}

/** A route may be silent for `seconds`, plus the number under `key` in its argument, or `unset`. */
interface Timeout {
  seconds: number;
  key?: string;
  unset?: number;
}

export function atLeast({ seconds, key, unset = 0 }: Timeout): NonNullable<Endpoint["timeout"]> {
  return ({ request }, { timeouts }, arg) => {
    const struct = request?.codec && coreOf(request.codec);
    const more = key !== undefined && isObject(arg) ? struct?.encodeField?.(arg, key) : undefined;
    const own = (seconds + Math.max(Number(more ?? unset), 0)) * 1000;
    return timeouts.call ?? Math.max(own, timeouts.client ?? DEFAULT_TIMEOUT_MS);
  };
}

function isUnknown(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(isUnknown);
  return isObject(value) && get(value, "$unknown") !== undefined;
}

/** With these statuses, a value that an open type does not know is no error of the route. */
export function unknownWith(statuses: number[]): NonNullable<Failure["knownOnly"]> {
  return (status, value, codec) => {
    if (!statuses.includes(status)) return false;
    const { members } = codec as { members?: object };
    if (members) return !Object.values(members).includes(value);
    const isOther = isObject(value) && /^other_*$/.test(`${value.tag}`) && "raw" in value;
    return isOther || isUnknown(value);
  };
}

/** Reads a header whose field is a choice, as the first of its possible meanings that fits. */
export const firstFit: NonNullable<Parameter["isChoice"]> = (text, key, codec) => {
  const shape = coreOf(codec).fieldShape?.(key);
  const [literal, items] = [asLiteral(text), headerItems(text)];
  const lists = [items.map(asLiteral), items];
  const meanings = [
    ...(literal === text ? [] : [literal]),
    ...(items.length > 1 ? [...lists, text] : [text, ...lists]),
  ];
  const fits = (json: unknown, trial: boolean): boolean => {
    try {
      return !isUnknown(shape?.decode(json, trial));
    } catch {
      return false;
    }
  };
  return meanings.find((it) => fits(it, true)) ?? meanings.find((it) => fits(it, false)) ?? text;
};
