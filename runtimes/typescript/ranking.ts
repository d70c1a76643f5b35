// Finds the member of an untagged union or a choice that fits a value best.

import { isObject } from "./json.js";
import { tally, Violation } from "./shape.js";

/** A value converted as one member. */
export interface Fit<M> {
  member: M;
  value: unknown;
  /** How many of the value's own keys the member does not know. */
  unknown: number;
  /** How many keys it does not know at any depth. */
  dropped: number;
}

export type Search<M> = (input: unknown) => Fit<M> | undefined;

/**
 * The results of each search so far, within the outermost call of `choose`. Without them, nested
 * unions would take exponential time.
 */
let cache: Map<object, Map<unknown, unknown>> | undefined;

export function isBetter<M>(fit: Fit<M>, other: Fit<M>): boolean {
  return (fit.unknown - other.unknown || fit.dropped - other.dropped) < 0;
}

/** Tries each member. One does not fit if `convert` throws a violation or returns `undefined`. */
export function bestFit<M>(
  members: M[],
  input: unknown,
  convert: (member: M) => unknown,
): Fit<M> | undefined {
  let best: Fit<M> | undefined;
  for (const member of members) {
    tally.unknown = tally.dropped = 0;
    let value: unknown;
    try {
      value = convert(member);
    } catch (error) {
      if (!(error instanceof Violation)) throw error;
    }
    if (value === undefined) continue;
    const unknown = isObject(input) ? tally.unknown : 0;
    const fit = { member, value, unknown, dropped: tally.dropped };
    if (fit.dropped === 0) return fit;
    if (!best || isBetter(fit, best)) best = fit;
  }
  return best;
}

/** Makes a search run once for each input, within the outermost call of `choose`. */
export function cached<M>(search: Search<M>): Search<M> {
  return (input) => {
    const known = cache?.get(search);
    if (known?.has(input)) return known.get(input) as Fit<M> | undefined;
    const fit = search(input);
    // Equal scalars must not share one result, which the caller may change.
    if (!fit || (typeof input === "object" && input !== null)) {
      cache?.set(search, (cache.get(search) ?? new Map()).set(input, fit));
    }
    return fit;
  };
}

/** Runs the searches for one value, and counts only the keys that the chosen member drops. */
export function choose<M>(find: () => Fit<M> | undefined): Fit<M> | undefined {
  const [outer, { dropped }] = [cache, tally];
  cache ??= new Map();
  tally.isOn = true;
  try {
    const fit = find();
    tally.unknown = fit?.unknown ?? 0;
    tally.dropped = dropped + (fit?.dropped ?? 0);
    return fit;
  } finally {
    cache = outer;
    tally.isOn = outer !== undefined;
  }
}

/**
 * Decodes JSON as the best of `members`, or returns `undefined`. It prefers one whose constraints
 * are met. Failing that, and outside a trial, it takes one whose types fit, so that one odd value
 * does not fail the whole response.
 */
export function bestDecoder<M>(
  members: (json: unknown) => M[],
  decode: (member: M, json: unknown, trial: boolean) => unknown,
): (json: unknown, trial?: boolean) => Fit<M> | undefined {
  const search = (trial: boolean): Search<M> =>
    cached((json) => bestFit(members(json), json, (member) => decode(member, json, trial)));
  const [checked, lenient] = [search(true), search(false)];
  return (json, trial) => choose(() => checked(json) ?? (trial ? undefined : lenient(json)));
}
