// Finds which of an API's webhooks a request is, once its signature is checked, and signs requests.

import type { Message } from "./endpoint.js";
import { ApiError, DecodeError, ValidationError } from "./errors.js";
import { bytesOf, headersOf, type WebhookBody, type WebhookHeaders } from "./incoming.js";
import { get, isObject, parse } from "./json.js";
import { decodeMessage } from "./response.js";
import { at, catchViolation, once, unknownTag, Violation } from "./shape.js";
import { faultOf, headersThatSign, type Signature } from "./signatures.js";
import { fromUtf8, headerText } from "./text.js";

export type { WebhookBody, WebhookHeaders };

/** A request whose signature is missing, wrong or too old. It may not be from the API. */
export class SignatureError extends ApiError {
  override name = "SignatureError";
}

/** The options of `signWebhook`. */
export interface SignOptions<Name extends string = string> {
  /** The webhook to sign for. It is needed if the API's webhooks differ in their signatures. */
  name?: Name | undefined;
  /** The message's id: a random one by default. */
  id?: string | undefined;
  /** When it is sent: now by default. */
  time?: Date | undefined;
}

/** The header `name` has this text, or the body's key `name` has the value that this is the JSON of. */
interface Selector {
  isHeader?: boolean;
  name: string;
  text: string;
}

interface Webhook {
  name: string;
  /** Without it, the webhook is not signed. */
  signature?: Signature;
  selectors?: Selector[];
  /** It is read as a response is. Its body is JSON, or there is none. */
  message?: Message;
}

/** A webhook, with what is worked out only once. */
interface Candidate extends Webhook {
  /** A text that webhooks share if they are signed alike. It is empty if they are not signed. */
  scheme: string;
  constants: (Selector & { value: unknown })[];
}

function candidateFor(webhook: Webhook): Candidate {
  const { signature, selectors = [] } = webhook;
  const constants = selectors.map((it) => ({
    ...it,
    value: it.isHeader ? it.text : parse(it.text),
  }));
  const own = signature && { ...signature, header: signature.header.toLowerCase() };
  return { ...webhook, scheme: own ? JSON.stringify(own) : "", constants };
}

/** The candidates whose constants the request all has, and that have the most. */
function bestOf(candidates: Candidate[], headers: Headers, json: unknown): Candidate[] {
  const entries = isObject(json) ? json : {};
  const fitting = candidates.filter(({ constants }) =>
    constants.every(
      ({ isHeader, name, value }) =>
        (isHeader ? headerText(headers, name) : get(entries, name)) === value,
    ),
  );
  const most = fitting.reduce((count, it) => Math.max(count, it.constants.length), 0);
  return fitting.filter((it) => it.constants.length === most);
}

/** The JSON of a body, or `undefined` if it is empty. */
function jsonOf(body: Uint8Array): unknown {
  return body.length === 0 ? undefined : parse(fromUtf8(body) ?? "");
}

/** Runs a step in which a `Violation` is the caller's mistake. */
async function asCaller<T>(step: () => Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    throw error instanceof Violation ? new ValidationError(error) : error;
  }
}

/** All the webhooks of an API. It does no work until it is used. */
export class Webhooks {
  readonly #all: () => Candidate[];

  constructor(describe: () => Webhook[]) {
    this.#all = once(() => describe().map(candidateFor));
  }

  #candidates(name: string | undefined): Candidate[] {
    const all = this.#all();
    const found = name === undefined ? all : all.filter((it) => it.name === name);
    if (found.length > 0) return found;
    const names = all.map((it) => it.name);
    throw at("name", unknownTag(name, names));
  }

  verify(
    body: WebhookBody,
    given: WebhookHeaders,
    secret: string,
    name?: string,
  ): Promise<unknown> {
    return asCaller(async () => {
      const [candidates, bytes, headers] = [
        this.#candidates(name),
        bytesOf(body),
        headersOf(given),
      ];
      const faults = new Map<string, string | undefined>();
      for (const { scheme, signature } of candidates) {
        if (faults.has(scheme)) continue;
        faults.set(scheme, signature && (await faultOf(signature, secret, headers, bytes)));
      }
      const expectOneRight = (schemes: string[]): void => {
        const found = schemes.map((it) => faults.get(it));
        if (found.length === 0 || found.includes(undefined)) return;
        throw new SignatureError([...new Set(found)].join("; "));
      };
      const decoding = <T>(step: () => T, route = name): T =>
        catchViolation(step, (violation) => {
          return new DecodeError(violation, { route, body: new TextDecoder().decode(bytes) });
        });

      expectOneRight([...faults.keys()]);
      const json = decoding(() => jsonOf(bytes));
      const found = decoding(() => {
        const best = bestOf(candidates, headers, json);
        if (best.length > 1) {
          const names = best.map((it) => it.name).join(", ");
          throw new Violation(`fits several webhooks, so give the name of one: ${names}`);
        }
        if (best[0] || name === undefined) return best[0];
        throw new Violation("must have the constants of this webhook");
      });
      if (!found) {
        expectOneRight([...faults.keys()].filter((scheme) => scheme !== ""));
        if (json !== undefined) return { tag: "unknown", body: bytes };
        throw new DecodeError(new Violation("must be JSON"), { body: "" });
      }
      expectOneRight([found.scheme]);
      const { name: tag, message } = found;
      const codec = message?.codec;
      if (!codec) return { tag };
      const head = { status: 200, headers };
      return { tag, value: decoding(() => decodeMessage(codec, message, head, bytes), tag) };
    });
  }

  sign(body: WebhookBody, secret: string, options: SignOptions): Promise<Record<string, string>> {
    return asCaller(async () => {
      const { name, id = randomId(), time = new Date() } = options;
      const [[first, ...others], bytes] = [this.#candidates(name), bytesOf(body)];
      if (others.some((it) => it.scheme !== first?.scheme)) {
        throw at(
          "name",
          new Violation("is needed, because the webhooks differ in their signatures"),
        );
      }
      const seconds = Math.floor(time.getTime?.() / 1000);
      if (!(seconds >= 0)) throw at("time", new Violation("must be a Date from 1970 on"));
      const stamp = { id, timestamp: `${seconds}` };
      return first?.signature ? headersThatSign(first.signature, secret, stamp, bytes) : {};
    });
  }
}

function randomId(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return `msg_${Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}
