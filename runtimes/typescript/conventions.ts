// What a protocol adds to a whole API: settings that are sent in headers, and typed rejections.

import { HttpError } from "./errors.js";
import { setHeader } from "./headers.js";
import { define, type Entries, parse, stringify } from "./json.js";
import type { Settings } from "./options.js";
import { asResponse, type Shape, within } from "./shape.js";

/** A setting of the client, and its header. With a codec, the header has the setting's JSON. */
type HeaderSetting = [name: string, header: string, codec?: Shape];

export function setHeaders(all: HeaderSetting[], headers: Headers, settings: Settings): void {
  for (const [name, header, codec] of all) {
    const value: unknown = Reflect.get(settings, name) ?? undefined;
    if (value === undefined) continue;
    const text = codec ? within(name, () => stringify(codec.encode(value, "send"))) : `${value}`;
    setHeader(headers, header, text);
  }
}

/** An `HttpError` whose body has a value of the spec. */
export type Rejection<T> = HttpError & { readonly error: T };

/**
 * True if `error` has this status, and wraps a value that `codec` decodes. That becomes its `error`.
 * Decoding waits until here, so that only the programs that ask have the codec in their bundles.
 */
export function isRejection(error: unknown, status: number, codec: Shape): boolean {
  if (!(error instanceof HttpError) || error.status !== status) return false;
  try {
    const json = (parse(error.body) as Entries).error;
    const value = asResponse(() => codec.decode(json));
    define(error, "error", value);
    return true;
  } catch {
    return false;
  }
}
