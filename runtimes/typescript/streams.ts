// Converts between streams, iterables of chunks, and bytes in memory.

const CHUNK_BYTES = 1 << 16;

export type Chunks = AsyncGenerator<Uint8Array, void, undefined>;

/** True for content that can be read only once. */
export function isStream(
  body: unknown,
): body is ReadableStream<Uint8Array> | AsyncIterable<Uint8Array> {
  return body instanceof ReadableStream || Symbol.asyncIterator in Object(body);
}

/** A body's size in bytes, or 0 for a stream or no body. A body that is a string is ASCII. */
export function sizeOf(body: unknown): number {
  if (body instanceof Blob) return body.size;
  return body instanceof Uint8Array || typeof body === "string" ? body.length : 0;
}

/** The chunks of any content. Streams use a reader, since not every browser can iterate one. */
export async function* chunksOf(source: unknown): Chunks {
  const stream = source instanceof Blob ? source.stream() : source;
  if (stream instanceof Uint8Array) {
    for (let at = 0; at < stream.length; at += CHUNK_BYTES) {
      yield stream.subarray(at, at + CHUNK_BYTES);
    }
  } else if (stream instanceof ReadableStream) {
    const reader = stream.getReader();
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
    } finally {
      reader.cancel().catch(() => {});
    }
  } else if (stream) {
    yield* stream as AsyncIterable<Uint8Array>;
  }
}

/** Like `chunksOf`, but splits large chunks: a Blob in memory yields all its bytes at once. */
export async function* smallChunksOf(source: unknown): Chunks {
  for await (const chunk of chunksOf(source)) {
    yield* chunk instanceof Uint8Array ? chunksOf(chunk) : [chunk];
  }
}

/**
 * Fails unless there are exactly `length` bytes. The last chunk is held back until that is certain,
 * or a server would take the start of a longer source for a whole upload.
 */
export async function* withLength(chunks: Chunks, length: number): Chunks {
  let size = 0;
  let last: Uint8Array | undefined;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > length) break;
    if (size < length) yield chunk;
    else last ??= chunk;
  }
  if (size !== length) throw new Error(`the content does not have the declared ${length} bytes`);
  if (last) yield last;
}

/** A stream that calls `next` only when its reader asks for a chunk. */
export function streamOf(
  next: () => Promise<IteratorResult<Uint8Array>>,
  cancel: () => void,
): ReadableStream<Uint8Array> {
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const { done, value } = await next();
    if (done) controller.close();
    else controller.enqueue(value);
  };
  return new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
}

export function concat(chunks: Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}

/** Reads a stream into memory, up to `limit` bytes. */
export async function collect(
  stream: ReadableStream<Uint8Array>,
  limit = Infinity,
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let room = limit;
  for await (const chunk of chunksOf(stream)) {
    chunks.push(chunk.length > room ? chunk.subarray(0, room) : chunk);
    room -= chunk.length;
    if (room <= 0) break;
  }
  return concat(chunks);
}
