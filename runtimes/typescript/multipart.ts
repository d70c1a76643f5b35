// Writes a multipart form. `FormData` would change its line breaks, and cannot hold a stream.

import type { BodyFormat, Parameter } from "./endpoint.js";
import type { HttpFile } from "./files.js";
import { each, textOf } from "./parameters.js";
import type { Content } from "./request.js";
import { type Chunks, chunksOf, concat, isStream, sizeOf } from "./streams.js";
import { escaped, toUtf8 } from "./text.js";

interface Part {
  head: string;
  content: Exclude<Content, string>;
  size?: number | undefined;
}

function quoted(name: string): string {
  return `"${name.replace(/["\r\n]/g, escaped)}"`;
}

function partOf({ name, place, hasFiles, mediaType }: Parameter, item: unknown): Part {
  // `instanceof` would keep the class in the bundles of forms that have only `Bytes`.
  const file = hasFiles && isStream(item) ? (item as HttpFile) : undefined;
  const isBytes = place === "file" && item instanceof Uint8Array;
  const isFile = file || isBytes;
  // In a choice, the media type is that of the file, and not of the text in its place.
  const declared = hasFiles && !file ? undefined : mediaType;
  const type = file?.mediaType ?? declared ?? (isFile && "application/octet-stream");
  const head = [
    `Content-Disposition: form-data; name=${quoted(name)}`,
    isFile ? `; filename=${quoted(file?.name ?? name)}` : "",
    type ? `\r\nContent-Type: ${type}` : "",
  ].join("");
  if (file) return { head, content: file.content(), size: file.size };
  const content = isBytes ? item : toUtf8(textOf(item));
  return { head, content, size: content.length };
}

async function* chain(pieces: unknown[]): Chunks {
  for (const piece of pieces) yield* chunksOf(piece);
}

export const multipartBody: BodyFormat = {
  toParts: (parameter, json) => each(json, (item) => partOf(parameter, item)),
  write(_value, _message, { multipart }) {
    const parts = multipart as Part[];
    const random = crypto.getRandomValues(new Uint8Array(16));
    const boundary = Array.from(random, (byte) => byte.toString(16).padStart(2, "0")).join("");
    const type = `multipart/form-data; boundary=${boundary}`;
    const pieces = parts.flatMap(({ head, content }) => [
      toUtf8(`--${boundary}\r\n${head}\r\n\r\n`),
      content,
      toUtf8("\r\n"),
    ]);
    pieces.push(toUtf8(`--${boundary}--\r\n`));
    if (pieces.every((it) => it instanceof Uint8Array))
      return [type, concat(pieces as Uint8Array[])];
    // A Blob refers to its parts without reading them, and can be sent again.
    if (!pieces.some(isStream)) return [type, new Blob(pieces as BlobPart[])];
    const streamed = parts.map(({ content, size }) =>
      isStream(content) ? (size ?? Number.NaN) : 0,
    );
    const size = [...streamed, ...pieces.map(sizeOf)].reduce((sum, it) => sum + it);
    return [type, chain(pieces), Number.isNaN(size) ? undefined : size];
  },
};
