// Starts a server on loopback for one test.

import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { TestContext } from "node:test";
import { Client, type ClientOptions } from "api";

export type Handler = (request: IncomingMessage, response: ServerResponse) => unknown;

export const customer = { email: "ann@x.io" };
/** The headers of a successful download. */
export const RESULT = { "Dropbox-API-Result": JSON.stringify(customer) };

export async function clientOf(
  t: TestContext,
  handler: Handler,
  options?: ClientOptions,
): Promise<Client> {
  const server = createServer(handler).listen(0, "127.0.0.1");
  t.after(() => server.close().closeAllConnections());
  await once(server, "listening");
  return new Client({
    baseUrl: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    ...options,
  });
}
