// Writes the values that are sent in a path, a query, a header, a cookie or a form.

import type { BodyFormat, Parameter } from "./endpoint.js";
import { setHeader } from "./headers.js";
import { isObject, toBase64, WholeFloat } from "./json.js";
import { mapItems, Violation } from "./shape.js";
import { escaped, expectUnicode, trimBlanks } from "./text.js";

/** The fewest digits that identify a number, without an exponent. */
function decimal(value: number): string {
  const [mantissa = "", exponent] = String(Math.abs(value)).split("e");
  if (exponent === undefined) return String(value);
  const [digits, power] = [mantissa.replace(".", ""), Number(exponent)];
  const text = power < 0 ? `0.${"0".repeat(-power - 1)}${digits}` : digits.padEnd(power + 1, "0");
  return value < 0 ? `-${text}` : text;
}

export function textOf(json: unknown): string {
  if (json instanceof Uint8Array) return toBase64(json);
  if (json instanceof WholeFloat) return decimal(json.value);
  if (typeof json === "number") return decimal(json);
  // The only objects here are void tags.
  return expectUnicode(String(isObject(json) ? Object.values(json)[0] : json));
}

/** Converts each item of a list, or a value that is not one. */
export function each<T>(json: unknown, convert: (item: unknown) => T): T[] {
  return Array.isArray(json) ? mapItems(json, convert) : [convert(json)];
}

/** The percent-encoded values that a parameter's name is sent with. */
function urlValues({ join }: Parameter, json: unknown): string[] {
  const texts = each(json, (item) => {
    const text = textOf(item);
    // A comma in an item is escaped and a separating one is not. Other separators always are.
    if (join !== undefined && join !== "," && text.includes(join)) {
      throw new Violation(`must not contain ${JSON.stringify(join)}, which separates the items`);
    }
    return escaped(text);
  });
  if (join === undefined) return texts;
  if (Array.isArray(json) && texts.length === 1 && texts[0] === "") {
    throw new Violation("must not be one empty item, which would be read as an empty list");
  }
  return [texts.join(join === "," ? join : escaped(join))];
}

export function headerValue(json: unknown): string {
  const texts = each(json, (item) => {
    const text = textOf(item);
    if (text !== trimBlanks(text)) {
      throw new Violation("must not start or end with a space or a tab, because it is a header");
    }
    if (Array.isArray(json) && (text === "" || /[",]/.test(text.replace(/"[^"]*"/g, "")))) {
      throw new Violation("must not be empty, leave a quote open or have a comma outside quotes");
    }
    return text;
  });
  return texts.join(",");
}

/** Collects the parts of a request as its parameters are added. */
export class Parts {
  readonly headers = new Headers();
  readonly query: string[] = [];
  /** The pairs of a URL-encoded form. */
  readonly form: string[] = [];
  readonly cookies: string[] = [];
  /** The parts of a multipart form, as its format made them. */
  readonly multipart: unknown[] = [];
  readonly #format: BodyFormat | undefined;

  constructor(
    public path: string,
    format: BodyFormat | undefined,
  ) {
    this.#format = format;
  }

  add(parameter: Parameter, json: unknown): void {
    for (const single of parameter.encoding?.(parameter, json) ?? [[parameter, json ?? ""]]) {
      this.#add(...single);
    }
  }

  #add(parameter: Parameter, json: unknown): void {
    const { name, place } = parameter;
    if (place === "header") {
      setHeader(this.headers, name, headerValue(json));
    } else if (place === "path") {
      this.#fillPath(name, urlValues(parameter, json)[0] ?? "");
    } else if (place === "cookie") {
      for (const value of urlValues(parameter, json)) this.cookies.push(`${name}=${value}`);
    } else if (place === "query" || !this.#format?.toParts) {
      const pairs = place === "query" ? this.query : this.form;
      for (const value of urlValues(parameter, json))
        pairs.push(`${escaped(expectUnicode(name))}=${value}`);
    } else {
      for (const part of this.#format.toParts(parameter, json)) this.multipart.push(part);
    }
  }

  #fillPath(name: string, value: string): void {
    this.path = this.path.replaceAll(`{${name}}`, value);
    if (value === "" || /\/(\.|%2e){1,2}(\/|$)/i.test(this.path)) {
      throw new Violation('must not be "", "." or "..", which would change the path', value);
    }
  }
}
