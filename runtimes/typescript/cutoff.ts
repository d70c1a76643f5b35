// Notices a body that was cut short in Node. If a chunked response has `Connection: close`, Node's
// `fetch` takes a broken connection for the body's end. Only its diagnostics channels show the socket.

import type { Handler } from "./dispatcher.js";
import { once } from "./shape.js";

/** The parts of undici's messages that are used here. */
interface Report {
  request: object;
  socket?: { readableEnded?: boolean; destroyed?: boolean };
  trailers?: unknown;
}

interface Channels {
  subscribe(name: string, listener: (report: Report) => void): void;
}

/** The trailers of each response that ended with its socket. A handler gets the same object. */
const endedWithSocket = /* @__PURE__ */ once(() => {
  const [sockets, found] = [new WeakMap<object, Report["socket"]>(), new WeakSet<object>()];
  const { process } = globalThis as { process?: { getBuiltinModule?(name: string): unknown } };
  const channels = process?.getBuiltinModule?.("node:diagnostics_channel") as Channels | undefined;
  channels?.subscribe("undici:client:sendHeaders", (it) => sockets.set(it.request, it.socket));
  channels?.subscribe("undici:request:trailers", ({ request, trailers }) => {
    const socket = sockets.get(request);
    if (socket?.readableEnded || socket?.destroyed) found.add(Object(trailers));
  });
  return found;
});

/** Returns a test, for a response that has ended and has these headers, of whether it was cut. */
export function watchEnd(handler: Handler): (headers: Headers) => boolean {
  const [{ onComplete }, ended] = [handler, endedWithSocket()];
  let hasSocketEnded = false;
  if (onComplete) {
    handler.onComplete = (trailers) => {
      hasSocketEnded = ended.has(trailers);
      return onComplete.call(handler, trailers);
    };
  }
  return (headers) => hasSocketEnded && /chunked/i.test(headers.get("transfer-encoding") ?? "");
}
