// Reads a body ahead of its consumer. When a connection breaks, `fetch` drops the chunks that no one
// has read yet, so a slow consumer would otherwise lose values that had arrived whole.

import type { Chunks } from "./streams.js";

const MAX_BYTES = 1 << 16;
const MAX_CHUNKS = 1024;

/** The chunks of `body`, and then its error if it has one. Reading starts at once. */
export function readAhead(body: ReadableStream<Uint8Array>): Chunks {
  const reader = body.getReader();
  const reads: Promise<ReadableStreamReadResult<Uint8Array>>[] = [];
  let [size, isReading] = [0, false];
  const readMore = (): void => {
    if (isReading || size >= MAX_BYTES || reads.length >= MAX_CHUNKS) return;
    isReading = true;
    const read = reader.read();
    reads.push(read);
    read.then(
      ({ done, value }) => {
        if (done) return;
        size += value.length;
        isReading = false;
        readMore();
      },
      // The consumer gets the error when it comes to this read.
      () => {},
    );
  };
  async function* chunks(): Chunks {
    for (let next = await reads.shift(); next && !next.done; next = await reads.shift()) {
      size -= next.value.length;
      readMore();
      yield next.value;
    }
  }
  readMore();
  return chunks();
}
