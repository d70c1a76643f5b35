// `http.File`: its values, and their shape.

import { DecodeError } from "./errors.js";
import { type Entries, get } from "./json.js";
import { bytes, string } from "./primitives.js";
import type { Content } from "./request.js";
import { expectObject, type Shape, Violation, within } from "./shape.js";
import {
  type Chunks,
  chunksOf,
  collect,
  isStream,
  sizeOf,
  streamOf,
  withLength,
} from "./streams.js";
import { fromUtf8, toUtf8 } from "./text.js";

/** What is known about a file beside its content. */
export interface FileOptions {
  /** By default, that of a `File`, or of the file that a Node stream reads. */
  name?: string | undefined;
  /** By default, that of a `Blob` or a `File`. */
  mediaType?: string | undefined;
  /** The length of a stream in bytes, if you know it. It is then sent, and checked. */
  size?: number | undefined;
}

/** What an argument takes for an `http.File`. A stream can be read only once, so it is not retried. */
export type FileInput = HttpFile | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

/** The streams that have been read. A second reader of one might take it for an empty file. */
const spent = /* @__PURE__ */ new WeakSet<object>();
const SPENT = "has been read already";

/** The last part of the `path` of a stream from Node's `createReadStream`. */
function nameOnDisk(content: unknown): string | undefined {
  // Other streams have a `path` too, such as a URL's.
  const { path, bytesRead } = Object(content);
  if (typeof path !== "string" || typeof bytesRead !== "number") return undefined;
  return path.split(/[/\\]/).pop();
}

/**
 * A file to upload, or one that is being downloaded. Read a download once, pass it on as an upload,
 * or cancel its `stream()`, which frees the connection.
 */
export class HttpFile implements AsyncIterable<Uint8Array> {
  readonly #content: Content;
  /** In a download, this has no folders. */
  readonly name: string | undefined;
  readonly mediaType: string | undefined;
  /** The length in bytes, if it is known. */
  readonly size: number | undefined;

  constructor(content: Content | HttpFile, { name, mediaType, size }: FileOptions = {}) {
    const own: FileOptions & { type?: string } =
      content instanceof HttpFile || content instanceof Blob ? content : {};
    const source = content instanceof HttpFile ? content.#content : content;
    this.#content = source;
    this.name = (name ?? own.name ?? nameOnDisk(content)) || undefined;
    this.mediaType = (mediaType ?? own.mediaType ?? own.type) || undefined;
    const whole = typeof source === "string" ? new TextEncoder().encode(source) : source;
    this.size = isStream(whole) ? (size ?? own.size) : sizeOf(whole);
  }

  /** This also keeps it from being taken for a JSON object. */
  get [Symbol.toStringTag](): string {
    return "HttpFile";
  }

  #take(): unknown {
    const content = this.#content;
    if (typeof content === "string") return new TextEncoder().encode(content);
    if (isStream(content)) {
      if (spent.has(content)) throw new TypeError(`the file ${SPENT}`);
      spent.add(content);
    }
    return content;
  }

  /** The content, which arrives as it is read. */
  stream(): ReadableStream<Uint8Array> {
    const content = this.#take();
    if (content instanceof ReadableStream) return content;
    const chunks = chunksOf(content);
    return streamOf(
      () => chunks.next(),
      () => void chunks.return().catch(() => {}),
    );
  }

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    return chunksOf(this.#take());
  }

  /** All of the content, in memory. */
  async bytes(): Promise<Uint8Array> {
    return collect(this.stream());
  }

  /** All of the content, read as UTF-8. Throws a `DecodeError` if it is not UTF-8. */
  async text(): Promise<string> {
    const text = fromUtf8(await this.bytes());
    if (text === undefined) throw new DecodeError(new Violation("must be UTF-8"));
    return text;
  }

  /** All of the content, with its media type. */
  async blob(): Promise<Blob> {
    return new Blob([(await this.bytes()) as BlobPart], { type: this.mediaType ?? "" });
  }

  /**
   * The content as it was given, for a server to free.
   * @internal
   */
  source(): unknown {
    return this.#content;
  }

  /**
   * The content for a request. A stream is left untouched until the result is read.
   * @internal
   */
  content(): Exclude<Content, string> {
    const [content, { size }] = [this.#content, this];
    if (typeof content === "string") return toUtf8(content);
    if (content instanceof Uint8Array || content instanceof Blob) return content;
    if (!isStream(content)) throw new Violation("must have a string, bytes, a Blob or a stream");
    if (spent.has(content) || (content as ReadableStream).locked) throw new Violation(SPENT);
    if (size !== undefined && !(Number.isSafeInteger(size) && size >= 0)) {
      throw new Violation("must have a size that is a number of bytes", size);
    }
    const read = (): Chunks => chunksOf(this.#take());
    return { [Symbol.asyncIterator]: size === undefined ? read : () => withLength(read(), size) };
  }
}

function expectFile(value: unknown): HttpFile {
  if (value instanceof HttpFile) return value;
  if (value instanceof Blob || isStream(value)) return new HttpFile(value);
  throw new Violation("must be an HttpFile, a Blob or a stream", value);
}

/** A request has the file itself. Its JSON form, with the content in base64, is never sent. */
export const file: Shape = {
  decode(json) {
    if (json instanceof HttpFile) return json;
    const entries = expectObject(json);
    const [name, mediaType] = ["name", "media_type"].map((key) => {
      const found = get(entries, key) ?? undefined;
      return found === undefined ? found : (within(key, () => string().decode(found)) as string);
    });
    const content = within("content", () => bytes.decode(get(entries, "content")));
    return new HttpFile(content as Uint8Array, { name, mediaType });
  },
  encode(value, purpose) {
    const found = expectFile(value);
    if (purpose === "serve") return found;
    const { name, mediaType } = found;
    const json: Entries = {};
    if (purpose !== "show") {
      json.content = found.content();
      if (purpose === "send") {
        if (/^[\t -~]*$/.test(mediaType ?? "") && !/\p{Surrogate}/u.test(name ?? "")) return found;
        throw new Violation("must have a well-formed name, and a media type in ASCII on one line");
      }
      if (!(json.content instanceof Uint8Array)) {
        throw new Violation("must be a file of bytes or text, to be converted to JSON");
      }
    }
    if (name !== undefined) json.name = name;
    if (mediaType !== undefined) json.media_type = mediaType;
    return json;
  },
};
