// Writes values of any depth as parameters: with brackets, or as JSON text.

import type { Encoding, Parameter } from "./endpoint.js";
import { isObject, printJson } from "./json.js";
import { mapItems, Violation, within } from "./shape.js";

export const jsonEncoding: Encoding = (parameter, json) => [
  [{ mediaType: "application/json", ...parameter }, printJson(json)],
];

/** Each single value is a parameter of its own, such as `items[0][price]=5`. */
export const deepEncoding: Encoding = (parameter, json) => {
  const inner = (key: string | number, item: unknown): [Parameter, unknown][] =>
    deepEncoding({ ...parameter, name: `${parameter.name}[${key}]` }, item);
  if (Array.isArray(json)) {
    let index = 0;
    return mapItems(json, (item) => {
      const pairs = inner(index++, item);
      if (pairs.length > 0) return pairs;
      throw new Violation("must not be empty, because it would be left out of its list");
    }).flat();
  }
  if (!isObject(json)) return [[parameter, json ?? ""]];
  return Object.entries(json).flatMap(([key, item]) =>
    within(key, () => {
      if (/^[^[\]]+$/.test(key)) return inner(key, item);
      throw new Violation("must have a key that is not empty and has no bracket");
    }),
  );
};
