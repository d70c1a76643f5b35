// The generated server, which checks the request and the response.

import { createServer } from "node:http";
import { fileURLToPath } from "node:url";
import { build } from "../../../tests/servers/typescript/harness/package.js";

const load = build([fileURLToPath(new URL("../orders.stone", import.meta.url))]);
const { createApp } = await load("server.js");
const { toNodeListener } = await load("runtime/server/node.js");

const app = createApp({ handlers: { orders: { place: async (_context, order) => order } } });
const server = createServer(toNodeListener(app)).listen(0, "127.0.0.1", () => {
  console.log(`http://127.0.0.1:${server.address().port}`);
});
