// Tells OpenTelemetry the route of a request, if the program traces. It needs no import for that,
// because OpenTelemetry keeps its state under global symbols, which its own versions share too.

const API = Symbol.for("opentelemetry.js.api.1");
const REQUEST = Symbol.for("OpenTelemetry SDK Context Key RPC_METADATA");

interface Api {
  context?: { active(): { getValue(key: symbol): { type: string; route?: string } | undefined } };
}

/** The instrumentation of `node:http` names its span by this, and sets `http.route`. */
export function nameSpan(base: string, template: string): void {
  const request = (globalThis as { [API]?: Api })[API]?.context?.active().getValue(REQUEST);
  if (request?.type === "http") request.route = base + template;
}
