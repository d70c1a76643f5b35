// Where the files of a form wait until their call is over: in memory if they are small, and
// otherwise in one temporary file.

import { Collector, type Connection, tooLarge } from "./connection.js";

const IN_MEMORY_BYTES = 1 << 20;
const READ_BYTES = 1 << 16;

interface Handle {
  writeFile(content: Uint8Array): Promise<void>;
  read(
    to: Uint8Array,
    at: number,
    length: number,
    position: number,
  ): Promise<{ bytesRead: number }>;
  close(): Promise<void>;
}

interface FileSystem {
  open(path: string, flags: string, mode: number): Promise<Handle>;
  unlink(path: string): Promise<void>;
}

/** One of Node's modules, where there are any. An import would keep others from loading this file. */
function builtin<T>(name: string): T | undefined {
  const { process } = globalThis as { process?: { getBuiltinModule?(name: string): unknown } };
  return process?.getBuiltinModule?.(name) as T | undefined;
}

export class Spool {
  readonly #connection: Connection;
  readonly #fileSystem = builtin<FileSystem>("node:fs/promises");
  #handle: Handle | undefined;
  #inMemory = 0;
  #onDisk = 0;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** Keeps one file, and gives its content and its size. */
  async keep(
    chunks: AsyncIterable<Uint8Array>,
  ): Promise<[Uint8Array | AsyncIterable<Uint8Array>, number]> {
    const { bodyBytes, fileBytes } = this.#connection.limits;
    const fileSystem = this.#fileSystem;
    const limit = fileSystem ? fileBytes : Math.min(bodyBytes, fileBytes);
    const start = this.#onDisk;
    let held = new Collector();
    for await (const chunk of chunks) {
      held.add(chunk);
      if (this.#inMemory + this.#onDisk + held.size > limit) throw tooLarge(limit);
      if (fileSystem && held.size > 0 && this.#inMemory + held.size > IN_MEMORY_BYTES) {
        await this.#write(fileSystem, held.whole());
        held = new Collector();
      }
    }
    if (!fileSystem || this.#onDisk === start) {
      this.#inMemory += held.size;
      // A copy, because a part of a chunk would keep all of it in memory.
      return [new Uint8Array(held.whole()), held.size];
    }
    await this.#write(fileSystem, held.whole());
    return [this.#read(start, this.#onDisk), this.#onDisk - start];
  }

  async #write(fileSystem: FileSystem, content: Uint8Array): Promise<void> {
    if (!this.#handle) {
      const folder = builtin<{ tmpdir(): string }>("node:os")?.tmpdir();
      const path = `${folder}/form-${crypto.randomUUID()}`;
      const handle = await fileSystem.open(path, "wx+", 0o600);
      this.#handle = handle;
      this.#connection.onClose(() => handle.close());
      // Without a name, it is gone once it is closed, even if the process is killed.
      await fileSystem.unlink(path);
    }
    await this.#handle.writeFile(content);
    this.#onDisk += content.length;
  }

  async *#read(start: number, end: number): AsyncGenerator<Uint8Array, void, undefined> {
    for (let at = start; at < end; ) {
      const chunk = new Uint8Array(Math.min(READ_BYTES, end - at));
      const found = await this.#handle?.read(chunk, 0, chunk.length, at);
      if (!found?.bytesRead) throw new Error("a form's temporary file has lost its end");
      at += found.bytesRead;
      yield chunk.subarray(0, found.bytesRead);
    }
  }
}
