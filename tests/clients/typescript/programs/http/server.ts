// Starts a server on loopback for one test, and records its requests.

import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import type { TestContext } from "node:test";

export interface Seen {
  url: string;
  headers: IncomingHttpHeaders;
  body: string;
}

/** `reply` may set the response's status and headers, and returns its body. */
export async function serve(
  t: TestContext,
  reply: (request: Seen, response: ServerResponse) => unknown = () => {},
): Promise<{ baseUrl: string; seen: Seen[] }> {
  const seen: Seen[] = [];
  const server = createServer(async (request, response) => {
    const bytes = await buffer(request).catch(() => undefined);
    if (!bytes) return;
    const found = { url: request.url ?? "", headers: request.headers, body: bytes.toString() };
    seen.push(found);
    const body = await reply(found, response);
    response.end(typeof body === "object" ? JSON.stringify(body) : body);
  }).listen(0, "127.0.0.1");
  t.after(() => server.close().closeAllConnections());
  await once(server, "listening");
  return { baseUrl: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, seen };
}
