// Hides redacted members from logs and error messages.

import { isObject, WholeFloat } from "./json.js";
import { mapValues, type Shape, Violation } from "./shape.js";

/** The part of a redacted string that stays visible. */
interface Redaction {
  /** A JavaScript regex to search the string for. */
  regex: string;
  /** The numbers of the groups of `regex` that are shown. */
  groups?: number[];
}

function visiblePart(value: unknown, redaction: Redaction | undefined): string | undefined {
  const match =
    redaction && typeof value === "string" && new RegExp(redaction.regex, "u").exec(value);
  return match
    ? (redaction.groups ?? []).map((group) => match[group] ?? "").join("***")
    : undefined;
}

function redacted(inner: Shape, hide: (json: unknown) => unknown): Shape {
  const withoutValueInErrors = (convert: () => unknown): unknown => {
    try {
      return convert();
    } catch (error) {
      if (error instanceof Violation) error.value = undefined;
      throw error;
    }
  };
  return {
    isSecret: () => true,
    inner: () => inner,
    decode: (json, trial) => withoutValueInErrors(() => inner.decode(json, trial)),
    encode(value, purpose) {
      const json = withoutValueInErrors(() => inner.encode(value, purpose));
      if (purpose !== "show" || json === null) return json;
      if (Array.isArray(json)) return json.map(hide);
      return isObject(json) ? mapValues(json, hide) : hide(json);
    },
  };
}

/** `RedactedBlot`: logs show asterisks instead of the value. */
export function blotted(inner: Shape, redaction?: Redaction): Shape {
  return redacted(inner, (json) => visiblePart(json, redaction) ?? "********");
}

/** `RedactedHash`: logs show the value's MD5 hash. */
export function hashed(inner: Shape, redaction?: Redaction): Shape {
  return redacted(inner, (json) => {
    const [text, visible] = [asPythonPrints(json), visiblePart(json, redaction)];
    if (text === undefined) return null;
    return visible === undefined ? md5(text) : `${md5(text)} (${visible})`;
  });
}

/** The text to hash. It is what Python prints, so that hashes match those in servers' logs. */
function asPythonPrints(json: unknown): string | undefined {
  if (typeof json === "boolean") return json ? "True" : "False";
  const number = json instanceof WholeFloat ? json.value : json;
  if (typeof number !== "number") return typeof json === "object" ? undefined : String(json);
  const isPlain = number === 0 || (Math.abs(number) >= 1e-4 && Math.abs(number) < 1e16);
  return isPlain ? String(json) : number.toExponential().replace(/([+-])(\d)$/, "$10$2");
}

const MD5_SHIFTS = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];

/** RFC 1321. Web Crypto has no MD5, and is asynchronous. */
function md5(text: string): string {
  const input = new TextEncoder().encode(text);
  const padded = new Uint8Array((Math.floor((input.length + 8) / 64) + 1) * 64);
  const blocks = new DataView(padded.buffer);
  padded.set(input);
  padded[input.length] = 0x80;
  blocks.setBigUint64(padded.length - 8, BigInt(input.length) * 8n, true);
  let state: [number, number, number, number] = [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476];
  for (let block = 0; block < padded.length; block += 64) {
    let [a, b, c, d] = state;
    for (let step = 0; step < 64; step++) {
      const round = step >> 4;
      const mixed = [(b & c) | (~b & d), (d & b) | (~d & c), b ^ c ^ d, c ^ (b | ~d)][round] ?? 0;
      const word = ([step, 5 * step + 1, 3 * step + 5, 7 * step][round] ?? 0) % 16;
      const constant = Math.floor(Math.abs(Math.sin(step + 1)) * 2 ** 32);
      const sum = (a + mixed + constant + blocks.getUint32(block + 4 * word, true)) | 0;
      const shift = MD5_SHIFTS[4 * round + (step % 4)] ?? 0;
      [a, b, c, d] = [d, (b + ((sum << shift) | (sum >>> (32 - shift)))) | 0, b, c];
    }
    state = [(state[0] + a) | 0, (state[1] + b) | 0, (state[2] + c) | 0, (state[3] + d) | 0];
  }
  const bytes = state.flatMap((word) => [0, 8, 16, 24].map((shift) => (word >>> shift) & 0xff));
  return bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");
}
