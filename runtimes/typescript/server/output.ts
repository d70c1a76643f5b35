// The buffer that the fast path writes JSON into, as UTF-8.

import { WholeFloat } from "../json.js";

const START_BYTES = 1 << 14;
/** A buffer that has grown beyond this is not kept for the next answer. */
const KEPT_BYTES = 1 << 20;
/** Small answers share one allocation of this size, which is far cheaper than one each. */
const SLAB_BYTES = 1 << 13;
/** From this length, the engine's own functions are faster than a loop. */
const LONG_STRING = 200;
const [QUOTE, MINUS, POINT, ZERO, BACKSLASH] = [34, 45, 46, 48, 92];

export const encoder = /* @__PURE__ */ new TextEncoder();

export class Output {
  bytes = new Uint8Array(START_BYTES);
  view = new DataView(this.bytes.buffer);
  at = 0;
  #slab = new ArrayBuffer(SLAB_BYTES);
  #slabUsed = 0;

  /** Makes room for `count` more bytes, and returns where they start. */
  reserve(count: number): number {
    if (this.at + count > this.bytes.length) this.#resize(2 * (this.at + count));
    return this.at;
  }

  #resize(size: number): void {
    const bytes = new Uint8Array(size);
    bytes.set(this.bytes.subarray(0, this.at));
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }

  byte(code: number): void {
    const at = this.reserve(1);
    this.bytes[at] = code;
    this.at = at + 1;
  }

  /** Writes text that is JSON already. */
  json(text: string): void {
    const at = this.reserve(3 * text.length);
    this.at += encoder.encodeInto(text, this.bytes.subarray(at)).written;
  }

  #ascii(text: string): void {
    let at = this.reserve(text.length);
    for (let index = 0; index < text.length; index++) this.bytes[at++] = text.charCodeAt(index);
    this.at = at;
  }

  string(text: string): void {
    if (text.length >= LONG_STRING || !this.#unescaped(text)) this.json(JSON.stringify(text));
  }

  /** Writes nothing, and returns false, if the text needs an escape or has a surrogate. */
  #unescaped(text: string): boolean {
    let at = this.reserve(3 * text.length + 2);
    const { bytes } = this;
    bytes[at++] = QUOTE;
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      if (unit < 0x80) {
        if (unit < 0x20 || unit === QUOTE || unit === BACKSLASH) return false;
        bytes[at++] = unit;
        continue;
      }
      if (unit >= 0xd800 && unit < 0xe000) return false;
      if (unit >= 0x800) bytes[at++] = 0xe0 | (unit >> 12);
      bytes[at++] = unit >= 0x800 ? 0x80 | ((unit >> 6) & 0x3f) : 0xc0 | (unit >> 6);
      bytes[at++] = 0x80 | (unit & 0x3f);
    }
    bytes[at] = QUOTE;
    this.at = at + 1;
    return true;
  }

  integer(value: number): void {
    if (value < 0 || value > 0x7fffffff) {
      this.#ascii(String(value));
      return;
    }
    let end = this.reserve(10) + 1;
    for (let power = 10; power <= value; power *= 10) end++;
    for (let at = end - 1, rest = value | 0; at >= this.at; at--, rest = (rest / 10) | 0) {
      this.bytes[at] = ZERO + (rest % 10);
    }
    this.at = end;
  }

  float(value: number): void {
    const size = Math.abs(value);
    const thousandths = Math.round(size * 1000);
    // A decimal of at most 15 digits that reads back as the value is its shortest form.
    if (size === 0 || thousandths > 0x7fffffff || thousandths / 1000 !== size) {
      this.#ascii(String(Number.isInteger(value) ? new WholeFloat(value) : value));
      return;
    }
    if (value < 0) this.byte(MINUS);
    this.integer(((thousandths | 0) / 1000) | 0);
    this.byte(POINT);
    let rest = (thousandths | 0) % 1000;
    do {
      this.byte(ZERO + ((rest / 100) | 0));
      rest = (rest % 100) * 10;
    } while (rest > 0);
  }

  /** A copy of what has been written. */
  copy(): Uint8Array {
    const size = this.at;
    if (size > SLAB_BYTES / 2) return this.bytes.slice(0, size);
    if (this.#slabUsed + size > SLAB_BYTES) {
      this.#slab = new ArrayBuffer(SLAB_BYTES);
      this.#slabUsed = 0;
    }
    const copy = new Uint8Array(this.#slab, this.#slabUsed, size);
    copy.set(this.bytes.subarray(0, size));
    this.#slabUsed += size;
    return copy;
  }

  clear(): void {
    this.at = 0;
    if (this.bytes.length > KEPT_BYTES) this.#resize(START_BYTES);
  }
}
