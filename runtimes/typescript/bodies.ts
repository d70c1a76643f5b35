// Bodies of text, and those that are one file.

import type { BodyFormat } from "./endpoint.js";
import { HttpFile } from "./files.js";
import { Violation } from "./shape.js";
import { escaped, fromUtf8, headerText, toUtf8, trimBlanks } from "./text.js";

/** The first value of a parameter in a header such as `attachment; filename="a.txt"`. */
export function parameterOf(header: string | undefined, name: string): string | undefined {
  const parameters = /;\s*([^\s;=]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/gs;
  for (const [, key, quoted, bare] of (header ?? "").matchAll(parameters)) {
    if (key?.toLowerCase() === name)
      return quoted?.replace(/\\(.)/gs, "$1") ?? trimBlanks(bare ?? "");
  }
  return undefined;
}

/** `TextDecoder` reads Windows-1252 under this name. */
export function fromLatin1(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192) {
    text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  }
  return text;
}

export const textBody: BodyFormat = {
  write: (value, { mediaType = "text/plain" }) =>
    typeof value === "string" ? [mediaType, toUtf8(value)] : [],
  read(bytes, headers) {
    const isLatin1 =
      parameterOf(headerText(headers, "content-type"), "charset")?.toLowerCase() === "iso-8859-1";
    const text = isLatin1 ? fromLatin1(bytes as Uint8Array) : fromUtf8(bytes as Uint8Array, true);
    if (text === undefined) throw new Violation("must be text in UTF-8");
    return text;
  },
};

/** The text of a parameter such as `filename*`, by RFC 8187. */
function extendedValue(value = ""): string | undefined {
  const [, charset, text = ""] = /^(utf-8|iso-8859-1)'[^']*'(.*)$/is.exec(value) ?? [];
  if (charset === undefined) return undefined;
  if (charset.toLowerCase() !== "utf-8") {
    return text.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number(`0x${hex}`)));
  }
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}

/** The file's name in a `Content-Disposition` header. */
export function nameIn(header: string | undefined): string | undefined {
  const extended = extendedValue(parameterOf(header, "filename*"));
  return safeName(extended ?? parameterOf(header, "filename"));
}

/** A received file's name, without anything by which its sender could choose a folder. */
export function safeName(given: string | undefined): string | undefined {
  const name = given?.split(/[/\\]/).pop();
  return name === undefined || /^\.\.?$|\p{Cc}/u.test(name) ? undefined : name;
}

/** A browser may hide `Content-Encoding`, and the length would then be that of compressed data. */
function lengthOf(headers: Headers): number | undefined {
  const length = headers.get("content-length") ?? "";
  const isExact = !headers.has("content-encoding") && !("origin" in globalThis);
  return isExact && /^\d{1,15}$/.test(length) ? Number(length) : undefined;
}

/** The `Content-Disposition` header of a file. */
export function disposition(name: string): string {
  const isPlain = /^[ -~]*$/.test(name) && !/["\\%]/.test(name);
  return `attachment; ${isPlain ? `filename="${name}"` : `filename*=UTF-8''${escaped(name)}`}`;
}

export const fileBody: BodyFormat = {
  isStreamed: true,
  write(file, { mediaType = "application/octet-stream" }, { headers }) {
    if (!(file instanceof HttpFile)) return [];
    const { name } = file;
    if (name !== undefined && !headers.has("content-disposition")) {
      headers.set("content-disposition", disposition(name));
    }
    return [file.mediaType ?? mediaType, file.content(), file.size];
  },
  read: (content, headers) =>
    new HttpFile(content, {
      name: nameIn(headerText(headers, "content-disposition")),
      mediaType: headerText(headers, "content-type"),
      size: lengthOf(headers),
    }),
};
