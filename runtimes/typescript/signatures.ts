// Makes and checks the signatures of webhooks, with Web Crypto.

import { toBase64 } from "./json.js";
import { at, Violation, within } from "./shape.js";
import { concat } from "./streams.js";
import { headerText, toUtf8, trimBlanks } from "./text.js";

/** How a webhook is signed. Each kind is an HMAC with SHA-256. */
export interface Signature {
  kind: "standard" | "stripe" | "hmac";
  header: string;
  /** The text before an `hmac` signature. */
  prefix?: string;
  /** The other two headers of a `standard` signature. */
  idHeader?: string;
  timestampHeader?: string;
  /** How many seconds its timestamp may be from now, if it has one. */
  tolerance?: number;
}

/** What is signed beside the body. Each kind uses only those that it has. */
export interface Stamp {
  id: string;
  timestamp: string;
}

function keyOf({ kind }: Signature, secret: unknown): Uint8Array {
  if (typeof secret !== "string" || secret === "") throw new Violation("is missing");
  if (kind !== "standard") return toUtf8(secret);
  const text = secret.replace(/^whsec_/, "");
  const isWhole = text.endsWith("=") ? text.length % 4 === 0 : text.length % 4 !== 1;
  if (!isWhole || !/^[A-Za-z\d+/]+={0,2}$/.test(text)) {
    throw new Violation("must be base64, after an optional whsec_");
  }
  return Uint8Array.from(atob(text), (unit) => unit.charCodeAt(0));
}

/** The right signature, in base64 for `standard` and otherwise in hex. */
async function digestOf(
  { kind }: Signature,
  key: Uint8Array,
  { id, timestamp }: Stamp,
  body: Uint8Array,
): Promise<string> {
  const start = { standard: `${id}.${timestamp}.`, stripe: `${timestamp}.`, hmac: "" }[kind];
  const [algorithm, data] = [{ name: "HMAC", hash: "SHA-256" }, concat([toUtf8(start), body])];
  const { subtle } = crypto;
  const imported = await subtle.importKey("raw", key as BufferSource, algorithm, false, ["sign"]);
  const digest = new Uint8Array(await subtle.sign("HMAC", imported, data as BufferSource));
  if (kind === "standard") return toBase64(digest);
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Compares in a time that does not depend on where the two differ. */
function isSame(given: string, right: string): boolean {
  let difference = given.length ^ right.length;
  for (let at = 0; at < right.length; at++) {
    difference |= given.charCodeAt(at) ^ right.charCodeAt(at);
  }
  return difference === 0;
}

/** What follows `start` in each of the entries that begin with it. */
function after(start: string, entries: string[]): string[] {
  return entries.filter((it) => it.startsWith(start)).map((it) => it.slice(start.length));
}

/** The stamp that a request has, and the signatures in `text`, which is its signature's header. */
function claimsOf(signature: Signature, text: string, headers: Headers): [Stamp, string[]] {
  const { kind, prefix = "", idHeader = "", timestampHeader = "" } = signature;
  if (kind === "standard") {
    const [id = "", timestamp = ""] = [idHeader, timestampHeader].map((it) =>
      headerText(headers, it),
    );
    return [{ id, timestamp }, after("v1,", text.split(" "))];
  }
  const entries = kind === "stripe" ? text.split(",").map(trimBlanks) : [text];
  const digests = after(kind === "stripe" ? "v1=" : prefix, entries);
  const [timestamp = ""] = after("t=", entries);
  return [{ id: "", timestamp }, digests.map((it) => it.toLowerCase())];
}

/**
 * Says what is wrong with a request's signature, or gives `undefined` if it is right. It throws a
 * `Violation` if the request has the signature's header, and the secret gives no key.
 */
export async function faultOf(
  signature: Signature,
  secret: unknown,
  headers: Headers,
  body: Uint8Array,
): Promise<string | undefined> {
  const { header, idHeader, tolerance } = signature;
  const text = headerText(headers, header);
  if (text === undefined) return `the header ${header} is missing`;
  const key = within("secret", () => keyOf(signature, secret));
  const [stamp, digests] = claimsOf(signature, text, headers);
  if (idHeader !== undefined && stamp.id === "") return `the header ${idHeader} is missing`;
  if (tolerance !== undefined) {
    if (!/^\d+$/.test(stamp.timestamp)) return "the timestamp is missing or is not whole seconds";
    if (Math.abs(Math.floor(Date.now() / 1000) - Number(stamp.timestamp)) > tolerance) {
      return `the timestamp is more than ${tolerance} seconds from now`;
    }
  }
  const right = await digestOf(signature, key, stamp, body);
  if (digests.some((it) => isSame(it, right))) return undefined;
  return `the header ${header} has no signature that fits the body and the secret`;
}

/** The headers that sign a body. It throws a `Violation` for a secret or an id that will not do. */
export async function headersThatSign(
  signature: Signature,
  secret: unknown,
  stamp: Stamp,
  body: Uint8Array,
): Promise<Record<string, string>> {
  const { kind, header, prefix = "", idHeader = "", timestampHeader = "" } = signature;
  const { id, timestamp } = stamp;
  if (typeof id !== "string" || !/^[\t -~]+$/.test(id) || id !== trimBlanks(id)) {
    throw at("id", new Violation("must be text that a header can hold"));
  }
  const key = within("secret", () => keyOf(signature, secret));
  const digest = await digestOf(signature, key, stamp, body);
  if (kind === "hmac") return { [header]: prefix + digest };
  if (kind === "stripe") return { [header]: `t=${timestamp},v1=${digest}` };
  return { [idHeader]: id, [timestampHeader]: timestamp, [header]: `v1,${digest}` };
}
