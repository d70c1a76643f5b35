// Prints the name and the route of the span that OpenTelemetry's instrumentation makes for a call.

import { once } from "node:events";
import { createRequire } from "node:module";
import { HttpInstrumentation } from "@opentelemetry/instrumentation-http";
import { NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { toNodeListener } from "notes-api/server/node";
import { app } from "./app.js";

const exporter = {
  export([span]) {
    console.log(`${span.name}, ${span.attributes["http.route"]}`);
    process.exit();
  },
};
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
new HttpInstrumentation().enable();

// The instrumentation wraps the module as it is required.
const { createServer } = createRequire(import.meta.url)("node:http");
const server = createServer(toNodeListener(app)).listen(0, "127.0.0.1");
await once(server, "listening");
await fetch(`http://127.0.0.1:${server.address().port}/notes/7`, {
  headers: { "X-Api-Key": "sales key" },
});
