// A broken rule, and where the value is. No fault quotes a value, which may be redacted.

import { stringify } from "../json.js";
import { Failure } from "./api.js";

const SHOWN_CHARACTERS = 80;

export function clipped(text: string): string {
  if (text.length <= SHOWN_CHARACTERS) return text;
  return `${text.slice(0, SHOWN_CHARACTERS).replace(/\p{Surrogate}/u, "")}...`;
}

/** As this propagates, each container adds a step to its path. It is cheaper than an `Error`. */
export class Fault {
  /** The innermost comes first. */
  readonly steps: (string | number)[];

  /** `words` follow the path, as in "must be a string". */
  constructor(
    readonly rule: string,
    readonly words: string,
    at?: string,
  ) {
    this.steps = at === undefined ? [] : [at];
  }

  get path(): string {
    return `$${this.steps.map(stepText).reverse().join("")}`;
  }

  get message(): string {
    return `${this.path} ${this.words}`;
  }

  refusal(): Failure {
    return new Failure(400, this.message, { rule: this.rule, path: this.path });
  }
}

function stepText(step: string | number): string {
  if (typeof step === "number") return `[${step}]`;
  return /^[A-Za-z_][\w-]*$/.test(step) ? `.${clipped(step)}` : `[${stringify(clipped(step))}]`;
}

/** Adds a step to a fault's path, and returns the error to be thrown again. */
export function under(step: string | number, error: unknown): unknown {
  if (error instanceof Fault) error.steps.push(step);
  return error;
}

/** Ends a fault's path here, because the keys inside a secret may be secret too. */
export function concealed(error: unknown): unknown {
  if (error instanceof Fault) error.steps.length = 0;
  return error;
}

export function refusal(rule: string, detail: string): Failure {
  return new Failure(400, detail, { rule });
}

/** A stack overflow is an `InternalError` in Firefox's engine. */
export function isOverflow(error: unknown): boolean {
  return error instanceof RangeError || (error instanceof Error && error.name === "InternalError");
}
